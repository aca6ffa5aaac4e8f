//! Sharing independent jobs among threads, with results that do not depend on their number.

use std::sync::atomic::{AtomicUsize, Ordering};

/// How many threads `wanted` stands for, where 0 is one per core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    /// Each thread has tables of its own, and no pass keeps more than this many busy.
    const MOST: usize = 64;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    if wanted == 0 { cores() } else { wanted }.min(MOST)
}

/// The results of jobs `0..jobs`, in order. Each worker runs on a thread of its own, the first on
/// this one, and takes the next job whenever it is free.
pub(crate) fn map<W: Send, R: Send>(
    workers: &mut [W],
    jobs: usize,
    run: impl Fn(&mut W, usize) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let work = |worker: &mut W| {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        taken.take_while(|&job| job < jobs).map(|job| (job, run(worker, job))).collect::<Vec<_>>()
    };
    let Some((own, others)) = workers.split_first_mut() else { return Vec::new() };
    let mut results = std::thread::scope(|scope| {
        // If a thread cannot be started, the others take its share.
        let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, || work(worker)).ok();
        let threads: Vec<_> =
            others.iter_mut().take(jobs.saturating_sub(1)).filter_map(spawn).collect();
        let mut results = work(own);
        for thread in threads {
            results.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(job, _)| job);
    results.into_iter().map(|(_, result)| result).collect()
}

/// `work` applied to each item, in the items' order, where the threads need no memory of their own.
pub(crate) fn map_items<T: Sync, R: Send>(
    threads: usize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    map(&mut vec![(); threads], items.len(), |(), job| work(&items[job]))
}

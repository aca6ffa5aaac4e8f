//! Sharing independent jobs among threads, with results that do not depend on their number.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// How many threads `wanted` stands for, where 0 is one per core.
pub(crate) fn thread_count(wanted: usize) -> usize {
    /// Each thread has tables of its own, and no pass keeps more than this many busy.
    const MOST: usize = 64;
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    if wanted == 0 { cores() } else { wanted }.min(MOST)
}

/// Runs jobs `0..jobs`, and hands each result to `take` on this thread, in the jobs' order.
///
/// Each worker but the first gets a thread of its own, and takes the next job whenever it is free.
/// The first goes with this thread, which runs a job only while the result that is due is not
/// ready. So the work of `take` overlaps that of the jobs.
pub(crate) fn for_each<W: Send, R: Send>(
    workers: &mut [W],
    jobs: usize,
    run: impl Fn(&mut W, usize) -> R + Sync,
    mut take: impl FnMut(&mut W, R),
) {
    let Some((own, others)) = workers.split_first_mut() else { return };
    let next = AtomicUsize::new(0);
    let run_next = |worker: &mut W| {
        let job = next.fetch_add(1, Ordering::Relaxed);
        (job < jobs).then(|| (job, run(worker, job)))
    };
    std::thread::scope(|scope| {
        let (sender, finished) = mpsc::channel();
        for worker in others.iter_mut().take(jobs.saturating_sub(1)) {
            let (sender, run_next) = (sender.clone(), &run_next);
            let work =
                move || while run_next(worker).is_some_and(|done| sender.send(done).is_ok()) {};
            // If a thread cannot be started, the others take its share.
            _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        drop(sender);
        let mut results: Vec<_> = (0..jobs).map(|_| None).collect();
        for due in 0..jobs {
            let result = loop {
                if let Some(result) = results[due].take() {
                    break result;
                }
                let done = finished.try_recv().ok().or_else(|| run_next(own));
                // No result comes only if its thread has panicked, which the scope passes on.
                let Some((job, result)) = done.or_else(|| finished.recv().ok()) else { return };
                results[job] = Some(result);
            };
            take(own, result);
        }
    });
}

/// `work` applied to each item, in the items' order, where the threads need no memory of their own.
pub(crate) fn map_items<T: Sync, R: Send>(
    threads: usize,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::with_capacity(items.len());
    let run = |(): &mut (), job: usize| work(&items[job]);
    for_each(&mut vec![(); threads], items.len(), run, |(), result| results.push(result));
    results
}

//! Timing two pieces of work against each other, and the table that the times go into.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

/// The two sides of a row take turns for about this long.
const ROW_TIME: Duration = Duration::from_millis(600);

/// Items that are timed together. So short a stretch is seldom interrupted in every turn.
const STRETCH: usize = 1024;

/// Nanoseconds per item of each side. A side is a number of items, and the work on a range of them.
/// Each stretch counts with its fastest turn, since other work on the machine only adds time.
pub fn race<A, B>(
    (our_items, mut ours): (usize, impl FnMut(Range<usize>) -> A),
    (their_items, mut theirs): (usize, impl FnMut(Range<usize>) -> B),
) -> [f64; 2] {
    let items = [our_items, their_items];
    let mut least = items.map(|items| vec![Duration::MAX; items.div_ceil(STRETCH)]);
    let (start, mut turns) = (Instant::now(), 0);
    while turns < 5 || start.elapsed() < ROW_TIME {
        take_turn(our_items, &mut ours, &mut least[0]);
        take_turn(their_items, &mut theirs, &mut least[1]);
        turns += 1;
    }
    [0, 1].map(|side| least[side].iter().sum::<Duration>().as_secs_f64() * 1e9 / items[side] as f64)
}

/// It is out of line so that each side's loop is compiled by itself.
#[inline(never)]
fn take_turn<T>(items: usize, work: &mut impl FnMut(Range<usize>) -> T, least: &mut [Duration]) {
    for (first, least) in (0..items).step_by(STRETCH).zip(least) {
        let start = Instant::now();
        let _dropped_later = black_box(work(first..items.min(first + STRETCH)));
        *least = start.elapsed().min(*least);
    }
}

/// The rows of the three tables of the page.
#[derive(Default)]
pub struct Report {
    pub beside_table: Vec<String>,
    pub in_wirings: Vec<String>,
    pub others: Vec<String>,
}

impl Report {
    /// Prints each table after a line with its name.
    pub fn print(&self) {
        let tables = [
            ("lookups", "Table | Times as fast", &self.beside_table),
            ("wirings", "Table wiring | Table wirings", &self.in_wirings),
            ("others", "Baseline | Times as fast", &self.others),
        ];
        for (name, columns, rows) in tables {
            println!("# {name}\n| Library | Work | npnidx | {columns} |\n|---|---|--:|--:|--:|");
            println!("{}", rows.join("\n"));
        }
    }
}

/// A row that ends in how many times as fast our side is.
pub fn speed_row(library: &str, work: &str, times: [f64; 2]) -> String {
    row(library, work, times, times[1] / times[0])
}

/// A row that ends in how many times as long our side takes.
pub fn cost_row(library: &str, work: &str, times: [f64; 2]) -> String {
    row(library, work, times, times[0] / times[1])
}

fn row(library: &str, work: &str, times: [f64; 2], ratio: f64) -> String {
    let [ours, theirs] = times.map(|ns| match ns {
        ..1e3 => format!("{ns:.1} ns"),
        ..1e6 => format!("{:.1} µs", ns / 1e3),
        _ => format!("{:.1} ms", ns / 1e6),
    });
    let decimals = if ratio < 10.0 { 2 } else { 0 };
    format!("| {library} | {work} | {ours} | {theirs} | {ratio:.decimals$} |")
}

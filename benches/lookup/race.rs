//! Timing two pieces of work against each other, and the table that the times go into.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The two sides of a row take turns for about this long.
const ROW_TIME: Duration = Duration::from_millis(600);

/// Nanoseconds per item of each side's fastest turn. Other work on the machine only adds time.
pub fn race<A, B>(
    (our_items, mut ours): (usize, impl FnMut() -> A),
    (their_items, mut theirs): (usize, impl FnMut() -> B),
) -> [f64; 2] {
    let (start, mut turns, mut least) = (Instant::now(), 0, [f64::INFINITY; 2]);
    while turns < 5 || start.elapsed() < ROW_TIME {
        least[0] = least[0].min(nanoseconds(&mut ours) / our_items as f64);
        least[1] = least[1].min(nanoseconds(&mut theirs) / their_items as f64);
        turns += 1;
    }
    least
}

/// It is out of line so that each side's loop is compiled by itself.
#[inline(never)]
fn nanoseconds<T>(work: &mut impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    let _dropped_later = black_box(work());
    start.elapsed().as_secs_f64() * 1e9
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

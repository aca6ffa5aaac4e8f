//! Times the canonicalizer on files of hex truth tables, one per line, on one thread.
//!
//! `cargo bench --bench canon -- FILE...` prints a line for each file, with the median of several
//! passes. `scripts/bench_canon.py` sets these beside ABC.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hashbrown::HashSet;
use npnidx::{Canonicalizer, DcSignature, TruthTable};

/// Passes are repeated for about this long.
const BUDGET: Duration = Duration::from_millis(300);

fn median_seconds(mut pass: impl FnMut()) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 3 || start.elapsed() < BUDGET {
        let start = Instant::now();
        pass();
        times.push(start.elapsed());
    }
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

fn measure(path: &str) -> Result<String, Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(path)?;
    let parse = |line| TruthTable::from_hex(line, None);
    let functions = text.lines().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut canonicalizer = Canonicalizer::new();
    for function in &functions {
        canonicalizer.canonicalize(function)?;
    }
    let candidates = canonicalizer.statistics().candidates();

    let mut form = |function| canonicalizer.canonicalize(function).expect("it did so above");
    let forms = median_seconds(|| functions.iter().for_each(|f| drop(black_box(form(f)))));
    // The time that ABC reports includes counting the classes.
    let mut classes = 0;
    let classify = median_seconds(|| {
        classes = functions.iter().map(|f| form(f).into_form()).collect::<HashSet<_>>().len();
    });
    let signatures = median_seconds(|| {
        functions.iter().for_each(|f| drop(black_box(DcSignature::of_inputs(f))));
    });
    let count = functions.len() as f64;
    let [forms, classify, signatures] = [forms, classify, signatures].map(|s| s * 1e6 / count);
    Ok(format!(
        "functions={count} classes={classes} candidates={:.2} form_us={forms:.3} \
         classify_us={classify:.3} first_order_us={signatures:.3}",
        candidates as f64 / count
    ))
}

fn main() -> Result<(), String> {
    // Cargo passes `--bench`.
    let paths: Vec<_> = std::env::args().skip(1).filter(|path| !path.starts_with("--")).collect();
    if paths.is_empty() {
        eprintln!("usage: cargo bench --bench canon -- FILE...");
    }
    for path in paths {
        println!("{}", measure(&path).map_err(|error| format!("{path}: {error}"))?);
    }
    Ok(())
}

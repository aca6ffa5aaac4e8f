//! Times the canonicalizer on files of hex truth tables, one per line, on one thread.
//!
//! `cargo bench --bench canon -- FILE...` prints a line for each file, with the fastest of several
//! passes. Each pass has a new canonicalizer, which remembers nothing of the last.
//! `scripts/bench_canon.py` sets these beside ABC.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hashbrown::HashSet;
use npnidx::{Canonicalizer, DcSignature, TruthTable};

/// Passes are repeated for about this long.
const BUDGET: Duration = Duration::from_millis(300);

fn least_seconds(mut pass: impl FnMut()) -> f64 {
    let (start, mut passes, mut least) = (Instant::now(), 0, Duration::MAX);
    while passes < 3 || start.elapsed() < BUDGET {
        let start = Instant::now();
        pass();
        least = least.min(start.elapsed());
        passes += 1;
    }
    least.as_secs_f64()
}

fn measure(path: &str) -> Result<String, Box<dyn std::error::Error>> {
    let text = std::fs::read_to_string(path)?;
    let parse = |line| TruthTable::from_hex(line, None);
    let functions = text.lines().map(parse).collect::<Result<Vec<_>, _>>()?;
    let mut canonicalizer = Canonicalizer::new();
    let mut classes = HashSet::new();
    for function in &functions {
        let canonical = canonicalizer.canonicalize(function)?;
        assert!(canonical.transform().apply(function)? == *canonical.form());
        classes.insert(canonical.into_form());
    }
    let (classes, candidates) = (classes.len(), canonicalizer.statistics().candidates());

    let forms = least_seconds(|| {
        let mut canonicalizer = Canonicalizer::new();
        for function in &functions {
            let _ = black_box(canonicalizer.canonicalize(function));
        }
    });
    let signatures = least_seconds(|| {
        for function in &functions {
            black_box(DcSignature::of_inputs(function));
        }
    });
    let count = functions.len() as f64;
    let [forms, signatures] = [forms, signatures].map(|seconds| seconds * 1e6 / count);
    Ok(format!(
        "functions={count} classes={classes} candidates={:.2} form_us={forms:.4} \
         first_order_us={signatures:.3}",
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

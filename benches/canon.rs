//! Canonicalizer benchmarks.
fn main() {}

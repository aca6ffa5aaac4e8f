//! Lists the cells that compute a function, and checks each binding.
//!
//! `cargo run --example query -- libraries/sample.lib '!(a&b | c)'`

use npnidx::{Index, TruthTable};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, source, function] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: query SOURCE FUNCTION".into());
    };
    let index = Index::open_or_build(source)?;
    let cut: TruthTable = function.parse()?;
    for binding in index.lookup(&cut)?.bindings() {
        binding.check(&cut)?;
        println!("area {}: {binding}", binding.area());
        for pin in binding.pins() {
            let phase = if pin.negated() { "the complement of " } else { "" };
            println!("  {} takes {phase}leaf {}, delay {:.1}", pin.name(), pin.leaf(), pin.delay());
        }
    }
    Ok(())
}

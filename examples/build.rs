//! Builds an index from a library file and a cell made in memory, and saves it.
//!
//! `cargo run --example build -- libraries/sample.lib sample.npnidx`

use npnidx::{BuildOptions, Cell, IndexBuilder, Status};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, library, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: build LIBRARY OUT.npnidx".into());
    };
    let mut builder = IndexBuilder::new(BuildOptions::new().with_slew(30.0).with_load(5.0))?;
    builder.add_file(library)?;
    builder.add_cell(
        Cell::new("HOST_MAJ3", 5.0)
            .with_input("A", 1.5)
            .with_input("B", 1.5)
            .with_input("C", 1.5)
            .with_output("Y", "a & b | a & c | b & c".parse()?, &[60.0, 62.0, 55.0]),
    )?;
    let index = builder.build()?;
    for warning in index.warnings() {
        eprintln!("warning: {warning}");
    }
    for cell in index.cells().iter().filter(|cell| cell.status() != Status::Usable) {
        println!("left out: {} ({})", cell.name(), cell.status());
    }
    index.save(output)?;
    println!("{} cells in {} classes", index.cells().len(), index.class_count());
    Ok(())
}

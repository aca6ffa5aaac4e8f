//! Whatever the AIGER reader accepts must map and be written.

#![no_main]

use std::io::sink;
use std::sync::LazyLock;

use npnidx::Index;
use npnidx::mapper::{Aig, MapOptions, map};

const CELLS: &[u8] = include_bytes!("../../libraries/sample.genlib");

static INDEX: LazyLock<Index> = LazyLock::new(|| npnidx_fuzz::build(CELLS).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(aig) = Aig::from_reader("fuzz", bytes) else { return };
    let netlist = map(&INDEX, &aig, &MapOptions::new()).unwrap();
    // A writer may refuse a name, but not panic.
    let _ = (netlist.write_verilog(sink()), netlist.write_blif(sink()));
});

//! Whatever the AIGER reader accepts must map and be written.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| npnidx_fuzz::map_circuit(bytes));

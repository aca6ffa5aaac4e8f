//! Whatever the BLIF reader accepts must map and be written.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The start keeps every mutation in the BLIF reader, and leaves the model's name to it.
    npnidx_fuzz::map_circuit(&[b".model ", bytes].concat());
});

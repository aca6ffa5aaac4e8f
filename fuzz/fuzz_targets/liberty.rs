#![no_main]

libfuzzer_sys::fuzz_target!(|text: &[u8]| npnidx_fuzz::check_library(text));

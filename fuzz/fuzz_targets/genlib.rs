#![no_main]

// The first word keeps the input from being taken for Liberty.
libfuzzer_sys::fuzz_target!(|text: &[u8]| npnidx_fuzz::check_library(&[b"GATE ", text].concat()));

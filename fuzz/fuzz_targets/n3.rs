#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| rddc_fuzz::compile_and_run("a.n3", text));

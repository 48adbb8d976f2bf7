#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rddc_fuzz::read_table(bytes));

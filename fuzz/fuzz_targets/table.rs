//! Any bytes, read as a table, give rows or a clean message.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| maxncsp_fuzz::read_table(bytes));

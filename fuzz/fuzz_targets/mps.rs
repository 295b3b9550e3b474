//! Any text, read as MPS, gives a clean message, or a model that converts to one of the same size.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| maxncsp_fuzz::read_and_convert(text, "model.mps"));

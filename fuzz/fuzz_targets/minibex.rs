//! Any text, read as Minibex, gives a clean message, or a model that converts to one of the same size.

#![no_main]

use maxncsp_formats::{LoadOptions, Loaded, convert};
use maxncsp_fuzz::{parse, write};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let size = |loaded: &Loaded| (loaded.model().variables().len(), loaded.model().soft_count());
    let Ok(direct) = parse(text, "model.mbx") else { return };
    // Large ones only slow the search down.
    if size(&direct).0 + size(&direct).1 < 1_000 {
        let converted = convert(write("model.mbx", text), &LoadOptions::default());
        // A file is refused if it does not look like text, even where only its comments are odd.
        if let Ok(converted) = converted.inspect_err(|error| assert_eq!(error.line(), None, "{error}")) {
            assert_eq!(size(&parse(converted.text(), "model.ncsp").unwrap()), size(&direct));
        }
    }
});

//! Any text, read as `.ncsp`, gives a model or a clean message.

#![no_main]

use maxncsp_fuzz::{parse, write};

libfuzzer_sys::fuzz_target!(
    init: {
        write("t", "n,a,b\np,0.1,2\nq,-3,NA\np,1e-30,0.5\n");
    },
    |text: &str| {
        // A path with a slash could lead out of the run's folder.
        if !(text.contains("for") && text.contains(['/', '\\'])) {
            let _ = parse(text, "model.ncsp");
        }
    }
);

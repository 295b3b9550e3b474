//! Any workbook gives rows or a clean message.
//!
//! The input is its parts with NUL between them, since a mutated archive seldom passes its checksums.
//! An input that starts like an archive is read as it is.

#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const PARTS: [&str; 6] = [
    "xl/s.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return maxncsp_fuzz::read_table(bytes);
    }
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in PARTS.into_iter().zip(bytes.split(|&byte| byte == 0)) {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        archive.start_file(name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    maxncsp_fuzz::read_table(archive.finish().unwrap().get_ref());
});

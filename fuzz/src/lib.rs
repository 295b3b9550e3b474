//! What the fuzz targets of the readers share.

use std::path::PathBuf;
use std::sync::LazyLock;

use maxncsp_formats::{LoadError, LoadOptions, Loaded, convert};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn options() -> LoadOptions {
    LoadOptions::default().with_relax(true)
}

/// Writes a file in this run's own folder.
pub fn write(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = FOLDER.path().join(name);
    // Some file systems wait for the disk when a file is overwritten in place.
    let _ = std::fs::remove_file(&path);
    std::fs::write(&path, content).unwrap();
    path
}

/// Reads a model in that folder, and checks that every message is short and safe to print.
pub fn parse(text: &str, name: &str) -> Result<Loaded, LoadError> {
    let outcome = maxncsp_formats::parse(text, name, FOLDER.path(), &options());
    let messages = match &outcome {
        Ok(loaded) => loaded.warnings().iter().map(ToString::to_string).collect(),
        Err(error) => vec![error.to_string()],
    };
    for message in messages {
        assert!(message.chars().count() < 5_000, "{message}");
        assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
    }
    outcome
}

/// Reads a model of another solver, and checks that it converts to one of the same size.
pub fn read_and_convert(text: &str, name: &str) {
    let size = |loaded: &Loaded| (loaded.model().variables().len(), loaded.model().soft_count());
    let Ok(direct) = parse(text, name) else { return };
    // Large ones only slow the search down.
    if size(&direct).0 + size(&direct).1 < 1_000 {
        let converted = convert(write(name, text), &options());
        // A file is refused if it does not look like text, even where only its comments are odd.
        if let Ok(converted) = converted.inspect_err(|error| assert_eq!(error.line(), None, "{error}")) {
            assert_eq!(size(&parse(converted.text(), "model.ncsp").unwrap()), size(&direct));
        }
    }
}

/// Reads the bytes as a table, with each kind of clause.
pub fn read_table(bytes: &[u8]) {
    write("t", bytes);
    let _ = parse("var x\nsoft for r in \"t\": days(r[1]) * x < r[2]", "table.ncsp");
    let model =
        "var x\nsoft for r in \"t\" where r.n != \"q\" and r.a / 3 < 9 label r.n weight r.b: x^r.a < r.b";
    if let Ok(loaded) = parse(model, "table.ncsp") {
        assert_eq!(loaded.model().soft_names().len(), loaded.model().soft_count());
    }
}

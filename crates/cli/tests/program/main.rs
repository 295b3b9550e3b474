//! The program, run as users run it.

mod files;
mod fit;
mod limits;
mod manual;
mod solve;
mod stored;

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output},
};

use serde_json::Value;
use tempfile::TempDir;

/// The best points are those of [1.5, 3], and the reading 8 is an outlier.
const FIT: &str = "var x in [0, 10]\nconst spread = 1\n\
                   soft near for r in \"data.csv\" label r.name: abs(x - r.value) <= spread\n";
const DATA: &str = "name,value\nfirst,2\nsecond,2.5\nwild,8\n";

/// A scratch folder that holds `fit.ncsp` and `data.csv`, in which the program runs.
struct Folder(TempDir);

struct Run {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap()).with("fit.ncsp", FIT).with("data.csv", DATA)
    }

    fn with(self, name: &str, text: &str) -> Self {
        fs::write(self.path(name), text).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_maxncsp"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    fn output(&self, arguments: &str) -> String {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "maxncsp {arguments}: {}", run.err);
        run.out
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, arguments: &str, cause: &str) {
        let run = self.run(arguments);
        assert_eq!((run.code, run.out.as_str()), (Some(2), ""), "maxncsp {arguments}");
        assert!(run.err.contains(cause), "maxncsp {arguments}: {}", run.err);
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }
}

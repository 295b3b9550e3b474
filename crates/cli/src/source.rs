//! The model named on the command line, and the options that change it.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use maxncsp::{Loaded, RunOptions};

use crate::terminal;

#[derive(clap::Args)]
pub struct Source {
    /// The model: an .ncsp file, Minibex (.mbx, .bch) or a linear program (.mps, .lp)
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    #[command(flatten)]
    changes: Changes,
}

#[derive(clap::Args)]
pub struct Changes {
    /// Replace a `const` of the model; can be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = "Model")]
    set: Vec<(String, String)>,
    /// Read every `a == b` as `abs(a - b) <= T`
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = "Model")]
    tolerance: Option<String>,
    /// Make every constraint hard
    #[arg(long, help_heading = "Model")]
    hard: bool,
    /// Read the integer columns of a linear program as real
    #[arg(long, help_heading = "Model")]
    relax: bool,
}

impl Changes {
    pub fn options(&self) -> RunOptions {
        let options = RunOptions::default().with_all_hard(self.hard).with_relax(self.relax);
        let options = self.set.iter().fold(options, |options, (name, value)| options.with_set(name, value));
        self.tolerance.iter().fold(options, RunOptions::with_tolerance)
    }
}

impl Source {
    pub fn options(&self) -> RunOptions {
        self.changes.options()
    }

    pub fn load(&self) -> anyhow::Result<Loaded> {
        load(&self.model, &self.options())
    }
}

/// Reads a model, and shows its warnings.
pub fn load(path: &Path, options: &RunOptions) -> anyhow::Result<Loaded> {
    let loaded = maxncsp::load(path, &maxncsp::load_options(options))?;
    loaded.warnings().iter().for_each(|warning| terminal::note("warning", warning));
    Ok(loaded)
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts
        .filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .ok_or("write NAME=VALUE, such as radius=0.5")
}

//! `maxncsp convert`

use std::{
    io::Write,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::ensure;
use clap::ValueHint;
use maxncsp::{Destination, formats};

use crate::{source::Source, terminal};

#[derive(clap::Args)]
#[command(mut_arg("model", |model| model.help("The model: Minibex (.mbx, .bch) or a linear program (.mps, .lp)")))]
pub struct Args {
    /// Write the .ncsp model to FILE instead of printing it
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let converted = formats::convert(&self.source.model, &maxncsp::load_options(&self.source.options()))?;
        converted.warnings().iter().for_each(|warning| terminal::note("warning", warning));
        let content = |out: &mut dyn Write| out.write_all(converted.text().as_bytes());
        match self.output.filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(&path.as_path())) {
            Some(path) => {
                let destination = Destination::new(&path)?;
                ensure!(
                    !destination.replaces(&self.source.model),
                    "cannot write {}: it is the model",
                    path.display()
                );
                destination.write(content)?;
            }
            None => terminal::print(content)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

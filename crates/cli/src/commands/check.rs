//! `maxncsp check`

use std::process::ExitCode;

use maxncsp::report::internal::printable;

use crate::{source::Source, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: Source,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let loaded = self.source.load()?;
        let model = loaded.model();
        let (variables, soft, hard) = (model.variables().len(), model.soft_count(), model.hard_count());
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        terminal::print(|out| match self.json {
            true => writeln!(out, r#"{{"variables": {variables}, "soft": {soft}, "hard": {hard}}}"#),
            false => {
                writeln!(
                    out,
                    "The model is valid: {}, {}, {}.",
                    counted(variables, "variable"),
                    counted(soft, "soft constraint"),
                    counted(hard, "hard constraint"),
                )?;
                loaded.table_accounts().iter().try_for_each(|account| writeln!(out, "{}", printable(account)))
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

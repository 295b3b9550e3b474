//! `maxncsp completions`

use std::process::ExitCode;

use clap::CommandFactory;

use crate::{Cli, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        // The generator panics if it cannot write, as on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "maxncsp", &mut script);
        terminal::print(|out| out.write_all(&script))?;
        Ok(ExitCode::SUCCESS)
    }
}

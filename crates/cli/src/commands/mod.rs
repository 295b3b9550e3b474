//! The subcommands, one in each file.

mod check;
mod completions;
mod convert;
mod explain;
mod fit;
mod generate;
mod solve;
mod verify;

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the optimum and the regions that reach it
    Solve(Box<solve::Args>),
    /// Fit a shape or a formula to as many rows of a table as possible
    Fit(Box<fit::Args>),
    /// Read a model, and count its variables and constraints
    Check(check::Args),
    /// Say which constraints conflict, and what to give up
    Explain(explain::Args),
    /// Write a Minibex, MPS or LP model as .ncsp
    Convert(convert::Args),
    /// Write one of the paper's problems as a model
    Generate(generate::Args),
    /// Prove a saved result again
    Verify(verify::Args),
    /// Print the completion script for a shell
    Completions(completions::Args),
}

impl Command {
    /// An error is bad input: `main` prints it and exits with 2.
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Solve(args) => args.run(),
            Self::Fit(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Explain(args) => args.run(),
            Self::Convert(args) => args.run(),
            Self::Generate(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}

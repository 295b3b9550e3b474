//! The `maxncsp` program.

mod cls;
mod commands;
mod interrupt;
mod limits;
mod outputs;
mod progress;
mod source;
mod terminal;

use std::{env, process::ExitCode};

use clap::Parser;
use maxncsp::report::internal::printable;

const BAD_INPUT: u8 = 2;

/// Proves how many numerical constraints can hold at once, and finds where.
#[derive(Parser)]
#[command(name = "maxncsp", version)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    // The parser quotes a faulty argument as it stands, and it may have come from a file's name or contents.
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        let escaped = env::args_os().map(|argument| printable(&argument.to_string_lossy()).into_owned());
        Cli::try_parse_from(escaped).err().unwrap_or(error).exit()
    });
    cli.command.run().unwrap_or_else(|error| {
        terminal::note("error", &error);
        ExitCode::from(BAD_INPUT)
    })
}

//! The harness. Each subcommand is one file, with `Args` and its `run`.

mod bisection;
mod chart;
mod cls_radius;
mod designs;
mod discs;
mod fits;
mod frames;
mod markdown;
mod measure;
mod planted;
mod processor_time;
mod proofs;
mod ransac;
mod scaling;
mod seeds;
mod shapes;
mod table1;
mod techniques;
mod timing;
mod trial;

use std::io::{self, ErrorKind};

use clap::Parser;
use maxncsp_bench::random;

/// Measures the solver. Build it with --release.
#[derive(Parser)]
#[command(name = "maxncsp-bench", version)]
enum Command {
    /// Measure the paper's Table 1, and print it beside the paper's figures
    Table1(table1::Args),
    /// Find the seeds that give the standard instances the paper's optima
    Seeds(seeds::Args),
    /// Count how often CLS finds the optimum, for each size of neighbourhood
    ClsRadius(cls_radius::Args),
    /// Time very many discs, beside bare bisection
    Discs(discs::Args),
    /// Time the fit of a circle, a sine wave and a plane, beside RANSAC
    Fits(fits::Args),
    /// Time fits between matched points, written in several ways, beside RANSAC
    Frames(frames::Args),
    /// Time each shape of `maxncsp fit` among 60% of outliers
    Planted(planted::Args),
    /// Solve random models, and prove each answer again with `verify`
    Proofs(proofs::Args),
    /// Time over-constrained designs of many variables
    Designs(designs::Args),
    /// Measure how time grows with rows and with variables
    Scaling(scaling::Args),
    /// Measure what each technique of `auto` gains, by turning it off
    Techniques(techniques::Args),
}

fn main() -> anyhow::Result<()> {
    let out = &mut io::stdout();
    let outcome = match Command::parse() {
        Command::Table1(args) => args.run(out),
        Command::Seeds(args) => args.run(out),
        Command::ClsRadius(args) => args.run(out),
        Command::Discs(args) => args.run(out),
        Command::Fits(args) => args.run(out),
        Command::Frames(args) => args.run(out),
        Command::Planted(args) => args.run(out),
        Command::Proofs(args) => args.run(out),
        Command::Designs(args) => args.run(out),
        Command::Scaling(args) => args.run(out),
        Command::Techniques(args) => args.run(out),
    };
    // A reader that has gone away, as `head` does, is no error.
    outcome.or_else(|error| match error.downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        _ => Err(error),
    })
}

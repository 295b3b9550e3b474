//! `maxncsp solve`

use std::{path::PathBuf, process::ExitCode, time::Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use maxncsp::{Algorithm, Goal, Model, Report, RunOptions, Score, Settings, Solver};

use crate::{
    cls::Cls,
    interrupt::Interrupt,
    limits::Limits,
    outputs::{OpenOutputs, Outputs},
    progress::ProgressLine,
    source::Source,
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    solving: Solving,
}

// The options that `solve` and `fit` share.
#[derive(clap::Args)]
pub struct Solving {
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    outputs: Outputs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
struct Search {
    /// Pave the points that score K or more, instead of the best ones
    #[arg(long, value_name = "K", allow_hyphen_values = true, group = "goal")]
    at_least: Option<Score>,
    /// Pave the points that score within S of the optimum
    #[arg(long, value_name = "S", allow_hyphen_values = true, group = "goal")]
    slack: Option<Score>,
    /// Prove the optimum and skip the paving
    #[arg(long, group = "goal")]
    optimum_only: bool,
    /// Stop splitting a boundary box at this width [default: follows the size of the answer]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    epsilon: Option<f64>,
    /// Without --epsilon, stop refining at about N boxes
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = Settings::default().box_budget())]
    box_budget: usize,
    /// The search to run; all but `auto` are the paper's
    #[arg(long, value_name = "A", default_value_t, value_parser = algorithms())]
    algorithm: Algorithm,
    /// Seed the random choices
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    seed: u64,
    /// Turn off a technique of `auto`, which never changes a guarantee; can be repeated
    #[arg(long, value_name = "NAME")]
    disable: Vec<String>,
    #[command(flatten)]
    cls: Cls,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(Algorithm::ALL.iter().map(|algorithm| algorithm.name()))
        .try_map(|name| name.parse())
}

impl Search {
    fn settings(&self) -> Settings {
        let goal = match (self.at_least, self.slack) {
            (Some(score), _) => Goal::AtLeast(score),
            (_, Some(slack)) => Goal::Slack(slack),
            _ if self.optimum_only => Goal::OptimumOnly,
            _ => Goal::Best,
        };
        let settings = Settings::default()
            .with_goal(goal)
            .with_algorithm(self.algorithm)
            .with_seed(self.seed)
            .with_cls(self.cls.parameters());
        let settings = self.disable.iter().fold(settings, Settings::with_disabled);
        self.epsilon.into_iter().fold(settings.with_box_budget(self.box_budget), Settings::with_epsilon)
    }
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let run = self.solving.start()?;
        let loaded = self.source.load()?;
        run.finish(loaded.model(), loaded.files(), self.source.options(), |report| report)
    }
}

impl Solving {
    /// Starts the clock, and finds every fault of these options before a model is read.
    pub fn start(&self) -> anyhow::Result<Run<'_>> {
        let (start, interrupt) = (Instant::now(), Interrupt::watch());
        self.limits.apply(self.search.settings(), start).validate()?;
        anyhow::ensure!(
            self.search.algorithm == Algorithm::Cls || self.search.cls.parameters() == Default::default(),
            "the --cls options need --algorithm cls"
        );
        anyhow::ensure!(
            self.search.algorithm == Algorithm::Auto || self.search.disable.is_empty(),
            "--disable needs --algorithm auto"
        );
        Ok(Run { solving: self, start, interrupt, outputs: self.outputs.open()? })
    }
}

/// A search whose options have been checked.
pub struct Run<'a> {
    solving: &'a Solving,
    start: Instant,
    interrupt: Interrupt,
    outputs: OpenOutputs,
}

impl Run<'_> {
    /// Solves a model that was read from `inputs` with `options`, and writes the report as `complete` leaves it.
    pub fn finish(
        self,
        model: &Model,
        inputs: &[PathBuf],
        options: RunOptions,
        complete: impl FnOnce(Report) -> Report,
    ) -> anyhow::Result<ExitCode> {
        let Self { solving, start, interrupt, outputs } = self;
        outputs.refuse_to_replace(inputs)?;
        outputs.check_axes(model)?;

        let options = options.with_search(solving.limits.apply(solving.search.settings(), start));
        let line = ProgressLine::new();
        let solver = Solver::new(model, options.search()).with_cancel(interrupt.cancel());
        let solution = solver.on_progress(move |progress| line.show(progress)).solve()?;

        outputs.write(&complete(Report::new(model, &solution)), &options)?;
        Ok(interrupt.exit_code())
    }
}

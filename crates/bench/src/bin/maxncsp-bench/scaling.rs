//! `maxncsp-bench scaling`

use std::{fs, io::Write, path::PathBuf};

use anyhow::Context;
use maxncsp_bench::{Family, Instance};
use maxncsp_model::Model;
use maxncsp_search::{Goal, Settings};

use crate::{
    chart::{Chart, Panel, Series},
    markdown,
    shapes::regression,
    timing::{Timing, UNKNOWN, size},
    trial::Trial,
};

#[derive(clap::Args)]
#[command(mut_arg("cap", |cap| cap.default_value("15").help("Stop a search after this long, and skip the larger ones of its kind")))]
pub struct Args {
    /// The numbers of discs, and of points for the line
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = size)]
    #[arg(default_value = "100,1000,10000,100000,1000000")]
    rows: Vec<usize>,
    /// The numbers of variables of the regression
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = size)]
    #[arg(default_value = "2,3,4,5,6,7,8,9,10")]
    variables: Vec<usize>,
    /// The number of rows of the regression
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 100)]
    regression_rows: usize,
    #[command(flatten)]
    trial: Trial,
    /// Also draw the times, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

/// The times of one kind of problem at ascending sizes, up to the first that did not finish.
struct Sweep {
    name: &'static str,
    runs: Vec<(usize, Timing)>,
}

impl Args {
    /// Times the proof of the optimum, without paving, on all threads.
    pub fn run(mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        for sizes in [&mut self.rows, &mut self.variables] {
            sizes.sort_unstable();
            sizes.dedup();
        }
        let discs = |rows| Ok(Instance::new(Family::Circle, rows)?.with_seed(self.trial.seed).model());
        let line = |rows| Ok(regression(rows, 2, self.trial.seed)?);
        let by_rows = [self.sweep("Discs", &self.rows, discs)?, self.sweep("Line fit", &self.rows, line)?];
        table(out, "Rows", &self.rows, &by_rows)?;
        writeln!(out)?;
        let linear = |variables| Ok(regression(self.regression_rows, variables, self.trial.seed)?);
        let by_variables = [self.sweep("Linear regression", &self.variables, linear)?];
        table(out, "Variables", &self.variables, &by_variables)?;

        let Some(path) = &self.plot else { return Ok(()) };
        let panel = |title, logarithmic, sweeps: &[Sweep]| {
            let series = sweeps.iter().map(Sweep::series).collect();
            Panel { title, logarithmic, series }
        };
        let panels = [
            panel("Rows, with 2 variables".into(), true, &by_rows),
            panel(format!("Variables, with {} rows", self.regression_rows), false, &by_variables),
        ];
        let chart = Chart { panels, cap: self.trial.cap.as_secs_f64() };
        let draft = path.with_extension(format!("{}.tmp", std::process::id()));
        let written = path.parent().map_or(Ok(()), fs::create_dir_all);
        let written = written.and_then(|()| fs::write(&draft, chart.to_string()));
        let written =
            written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| _ = fs::remove_file(&draft));
        written.with_context(|| format!("cannot write {}", path.display()))
    }

    fn sweep(
        &self,
        name: &'static str,
        sizes: &[usize],
        model: impl Fn(usize) -> anyhow::Result<Model>,
    ) -> anyhow::Result<Sweep> {
        let settings = Settings::default().with_goal(Goal::OptimumOnly);
        let mut runs: Vec<(usize, Timing)> = Vec::new();
        for &size in sizes {
            if runs.last().is_none_or(|(_, timing)| timing.finished().is_some()) {
                runs.push((size, Timing::new(&model(size)?, &settings, self.trial.cap)?));
            }
        }
        Ok(Sweep { name, runs })
    }
}

impl Sweep {
    fn series(&self) -> Series {
        let times = self.runs.iter().filter_map(|(size, timing)| Some((*size, timing.finished()?.seconds)));
        let capped = self.runs.last().filter(|(_, timing)| timing.passed_the_cap()).map(|&(size, _)| size);
        Series { name: self.name, times: times.collect(), capped }
    }
}

fn table(out: &mut dyn Write, title: &str, sizes: &[usize], sweeps: &[Sweep]) -> std::io::Result<()> {
    let headings = sweeps.iter().map(|sweep| [format!("{} (s)", sweep.name), "Optimum".into()]);
    let headings: Vec<String> = headings.flatten().collect();
    let header: Vec<&str> = [title].into_iter().chain(headings.iter().map(String::as_str)).collect();
    let rows = sizes.iter().enumerate().map(|(index, size)| {
        let cells = sweeps.iter().flat_map(|sweep| match sweep.runs.get(index) {
            Some((_, timing)) => [timing.seconds_cell(), timing.optimum_cell()],
            None => ["not run".into(), UNKNOWN.into()],
        });
        [size.to_string()].into_iter().chain(cells).collect()
    });
    markdown::table(out, &header, rows)
}

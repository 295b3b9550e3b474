//! `maxncsp-bench discs`

use std::{fs, io::Write, time::Instant};

use anyhow::ensure;
use maxncsp_bench::{Family, Instance};
use maxncsp_search::Settings;

use crate::{
    bisection,
    markdown::{self, figure},
    timing::{Timing, UNKNOWN, all_threads, size},
    trial::Trial,
};

#[derive(clap::Args)]
#[command(mut_arg("cap", |cap| cap.default_value("120")))]
pub struct Args {
    /// The numbers of discs; bare bisection, which has no cap, runs on the smallest
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = size, default_value = "100000,1000000")]
    counts: Vec<usize>,
    /// The width at which boundary boxes are no longer split
    #[arg(long, value_name = "E", default_value_t = 1e-5)]
    epsilon: f64,
    #[command(flatten)]
    trial: Trial,
}

impl Args {
    pub fn run(mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        // The process's peak never falls, so sizes ascend and the baseline runs last.
        self.counts.sort_unstable();
        let settings = Settings::default().with_epsilon(self.epsilon);
        let instance =
            |count| Instance::new(Family::Circle, count).map(|discs| discs.with_seed(self.trial.seed));
        let mut runs = Vec::new();
        for &count in &self.counts {
            runs.push((
                count,
                Timing::pair(&instance(count)?.model(), &settings, self.trial.cap)?,
                peak_mebibytes(),
            ));
        }
        let (count, smallest, _) = &runs[0];
        let rows = runs.iter().map(|(count, [all, one], peak)| {
            vec![
                count.to_string(),
                all.optimum_cell(),
                all.seconds_cell(),
                one.seconds_cell(),
                one.ratio_cell(all),
                all.ratio_cell(&smallest[0]),
                peak.map_or(UNKNOWN.into(), figure),
            ]
        });
        let all = all_threads();
        let header =
            ["Discs", "Optimum", &all, "One thread (s)", "Gain", "Times the first row", "Peak memory (MiB)"];
        markdown::table(out, &header, rows)?;
        writeln!(out)?;
        baseline(out, &instance(*count)?, self.epsilon, smallest)
    }
}

/// Runs bare bisection, and prints it beside the solver's runs on the same instance.
fn baseline(
    out: &mut dyn Write,
    instance: &Instance,
    epsilon: f64,
    [all, one]: &[Timing; 2],
) -> anyhow::Result<()> {
    let discs = bisection::discs(instance);
    let start = Instant::now();
    let bare = bisection::pave(&discs, epsilon);
    let seconds = start.elapsed().as_secs_f64();

    let (optimum, area) = (bare.optimum.to_string(), format!("{:.2e}", bare.boundary_area));
    let mut rows =
        vec![vec!["Bare bisection, one thread".into(), optimum, area, figure(seconds), "1".into()]];
    for (name, timing) in [("maxncsp, one thread", one), ("maxncsp, all threads", all)] {
        let mut cells = [UNKNOWN; 2].map(String::from);
        if let Some(found) = timing.finished() {
            ensure!(
                (found.lower.to_f64()..=found.upper.to_f64()).contains(&(bare.optimum as f64)),
                "bare bisection finds the optimum {}, and the solver {}",
                bare.optimum,
                timing.optimum_cell()
            );
            cells = [format!("{:.2e}", found.boundary_volume), figure(seconds / found.seconds)];
        }
        let [area, speed] = cells;
        rows.push(vec![name.into(), timing.optimum_cell(), area, timing.seconds_cell(), speed]);
    }
    let title = format!("{} discs", discs.len());
    Ok(markdown::table(out, &[&title, "Optimum", "Boundary area", "Time (s)", "Speed"], rows)?)
}

/// The most memory that this process has held, model included, where the system tells.
fn peak_mebibytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

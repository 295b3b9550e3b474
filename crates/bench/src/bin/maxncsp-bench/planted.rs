//! `maxncsp-bench planted`

use std::io::Write;

use anyhow::ensure;
use maxncsp_bench::planted::{FORMS, Planted, Pose, WITHIN};
use maxncsp_fit::{Fit, Request, Table};
use maxncsp_search::{Goal, Settings, Status};

use crate::{
    markdown::{self, figure},
    processor_time,
    timing::size,
    trial::Trial,
};

#[derive(clap::Args)]
#[command(mut_arg("cap", |cap| cap.help("Stop each search after so much processor time")))]
pub struct Args {
    /// The shapes to fit [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    shapes: Vec<String>,
    /// The number of rows, of which 60% are outliers
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 200)]
    rows: usize,
    #[command(flatten)]
    trial: Trial,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        for name in &self.shapes {
            ensure!(FORMS.iter().any(|(shape, _)| shape == name), "there is no shape {name}");
        }
        let is_chosen = |shape: &str| self.shapes.is_empty() || self.shapes.iter().any(|name| name == shape);
        let mut rows = Vec::new();
        for form in FORMS.into_iter().filter(|(shape, _)| is_chosen(shape)) {
            let mut row = vec![format!("`{}` on {}", form.0, form.1)];
            for pose in [Pose::Tilted, Pose::Upright, Pose::OnMap] {
                row.push(self.time(form, pose, Goal::OptimumOnly)?);
            }
            row.push(self.time(form, Pose::Tilted, Goal::Best)?);
            rows.push(row);
        }
        let header = ["Shape", "Tilted (s)", "Upright (s)", "On a map (s)", "Tilted, with ranges (s)"];
        Ok(markdown::table(out, &header, rows)?)
    }

    fn time(&self, form: (&str, &'static str), pose: Pose, goal: Goal) -> anyhow::Result<String> {
        let planted = Planted::new(form, self.rows, pose, self.trial.seed);
        let (request, start) =
            (Request::new(form.0, Table::Text(planted.csv()), WITHIN.to_string()), processor_time::now());
        let fit = Fit::new(&request)?;
        let writing = (processor_time::now() - start).as_secs_f64();
        let (solution, solving) =
            processor_time::solve(fit.model(), &Settings::default().with_goal(goal), self.trial.cap)?;
        let upper = solution.upper().unwrap_or_default();
        ensure!(upper.to_f64() >= planted.inliers as f64, "{form:?}, {pose:?}: the bound {upper} is too low");
        Ok(match solution.status() {
            Status::Optimal => figure(writing + solving),
            _ => format!("> {}", self.trial.cap.as_secs_f64()),
        })
    }
}

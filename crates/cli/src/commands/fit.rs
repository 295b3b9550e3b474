//! `maxncsp fit`

use std::{path::PathBuf, process::ExitCode};

use clap::ValueHint;
use maxncsp::fit::{Bound, Fit, Request, Table};

use super::solve::Solving;
use crate::{source::Changes, terminal};

#[derive(clap::Args)]
#[command(mut_arg("set", |set| set.help("Fix a parameter; can be repeated")))]
pub struct Args {
    /// line, circle, ellipse, plane, sphere, cylinder, location, rigid, similarity, affine, homography, or a
    /// formula such as "y = a * exp(b * x)"
    #[arg(allow_hyphen_values = true)]
    shape: String,
    /// The table: text, a workbook or a point cloud
    #[arg(value_hint = ValueHint::FilePath)]
    table: PathBuf,
    /// The tolerance: how far a row may be from the fit, in the units of the table
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    within: String,
    /// Limit a parameter, as in b=-1,0; can be repeated
    #[arg(long, value_name = "NAME=LOW,HIGH")]
    bound: Vec<Bound>,
    /// The columns, by name or number, in place of x,y and so on; for a formula, NAME=COLUMN
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    columns: Vec<String>,
    /// What follows the file's name in the model, such as 'sheet "June" where r.z > 0'
    #[arg(long, value_name = "TEXT")]
    clauses: Option<String>,
    /// Print the .ncsp model instead of solving it
    #[arg(long, conflicts_with_all = ["json", "output", "outcomes", "plot"])]
    print_model: bool,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    solving: Solving,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let run = self.solving.start()?;
        let fit = Fit::new(&Request {
            shape: self.shape,
            table: Table::File(self.table.clone()),
            within: self.within,
            bounds: self.bound,
            columns: self.columns,
            clauses: self.clauses.unwrap_or_default(),
            options: self.changes.options(),
            spelling: Default::default(),
        })?;
        fit.warnings().iter().for_each(|warning| terminal::note("warning", warning));
        if self.print_model {
            terminal::print(|out| out.write_all(fit.text().as_bytes()))?;
            return Ok(ExitCode::SUCCESS);
        }
        run.finish(fit.model(), &[self.table], self.changes.options(), |report| {
            let fitted = fit.describe(&report);
            report.with_fit(fitted)
        })
    }
}

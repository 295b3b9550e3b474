//! `maxncsp-bench table1`

use std::{
    io::{self, IsTerminal, Write},
    time::Duration,
};

use maxncsp_bench::Table1Row;
use maxncsp_search::{Algorithm, StopReason};

use crate::{
    markdown::{self, figure},
    measure::{Clock, Measurement, measure, seconds},
};

#[derive(clap::Args)]
pub struct Args {
    /// Give up on a cell after this much processor time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    cap: Duration,
    /// Cap each cell at a second and a half, so as to end within two minutes
    #[arg(long, conflicts_with = "cap")]
    quick: bool,
    /// Print one line for each cell, as CSV, instead of Markdown
    #[arg(long)]
    csv: bool,
}

struct Cell {
    row: Table1Row,
    algorithm: Algorithm,
    outcome: Result<Measurement, StopReason>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let cap = if self.quick { Duration::from_millis(1500) } else { self.cap };
        let mut cells = Vec::new();
        for row in Table1Row::ALL {
            if io::stderr().is_terminal() {
                eprintln!("{} at {}", row.instance().name(), row.epsilon());
            }
            let model = row.instance().model();
            for algorithm in Table1Row::ALGORITHMS {
                let outcome = measure(&model, &row.settings(algorithm), Clock::Processor, cap)?;
                cells.push(Cell { row, algorithm, outcome });
            }
        }
        if self.csv {
            return Ok(write_csv(out, &cells, cap)?);
        }
        write_times(out, &cells, cap)?;
        write_ratios(out, &cells)?;
        Ok(write_details(out, &cells, cap)?)
    }
}

impl Cell {
    fn time(&self, cap: Duration) -> String {
        match &self.outcome {
            Ok(measured) => figure(measured.seconds),
            Err(StopReason::MemoryLimit) => {
                format!("> {} GiB", self.row.settings(self.algorithm).memory_limit() >> 30)
            }
            Err(_) => format!("> {}", cap.as_secs_f64()),
        }
    }

    fn paper_time(&self) -> Option<String> {
        let seconds = self.row.paper_seconds(self.algorithm)?;
        Some(if seconds.is_finite() { seconds.to_string() } else { "> 600".into() })
    }
}

fn write_csv(out: &mut dyn Write, cells: &[Cell], cap: Duration) -> io::Result<()> {
    let measures = "seconds,seconds_to_best,lower,upper,nodes,boxes,inner_volume,boundary_volume";
    writeln!(out, "problem,epsilon,algorithm,paper_seconds,{measures}")?;
    for cell in cells {
        let (name, paper) = (cell.row.instance().name(), cell.paper_time().unwrap_or_default());
        write!(out, "{name},{},{},{paper},", cell.row.epsilon(), cell.algorithm)?;
        match &cell.outcome {
            Ok(Measurement {
                seconds,
                seconds_to_best,
                lower,
                upper,
                nodes,
                boxes,
                inner_volume,
                boundary_volume,
            }) => {
                writeln!(
                    out,
                    "{seconds},{seconds_to_best},{lower},{upper},{nodes},{boxes},{inner_volume},{boundary_volume}"
                )?;
            }
            Err(_) => writeln!(out, "{},,,,,,,", cell.time(cap))?,
        }
    }
    Ok(())
}

fn write_times(out: &mut dyn Write, cells: &[Cell], cap: Duration) -> io::Result<()> {
    writeln!(
        out,
        "Processor seconds on one thread, with a cap of {}. The paper's are in brackets.\n",
        cap.as_secs_f64()
    )?;
    let rows = cells.chunks(Table1Row::ALGORITHMS.len()).map(|cells| {
        let times = cells.iter().map(|cell| match cell.paper_time() {
            Some(paper) => format!("{} ({paper})", cell.time(cap)),
            None => cell.time(cap),
        });
        [cells[0].row.instance().name(), cells[0].row.epsilon().to_string()]
            .into_iter()
            .chain(times)
            .collect()
    });
    markdown::table(out, &[&["Problem", "ε"][..], &Table1Row::ALGORITHMS.map(Algorithm::name)].concat(), rows)
}

fn write_ratios(out: &mut dyn Write, cells: &[Cell]) -> io::Result<()> {
    use Algorithm::{Auto, Cls, Mid, SplitEval};
    type Time = (&'static str, fn(&Measurement) -> f64);
    const TOTAL: Time = ("Total time", |measured| measured.seconds);
    const FIRST: Time = ("Time to the optimum", |measured| measured.seconds_to_best);

    writeln!(out, "\nRatios, over the rows in which both finished.\n")?;
    let pairs = [
        (TOTAL, SplitEval, Mid),
        (TOTAL, SplitEval, Cls),
        (TOTAL, Cls, Mid),
        (FIRST, Cls, Mid),
        (TOTAL, Mid, Auto),
    ];
    let rows = pairs.into_iter().filter_map(|((name, time), above, below)| {
        let column = |algorithm| {
            let cells = cells.iter().filter(move |cell| cell.algorithm == algorithm);
            cells.map(|cell| cell.outcome.as_ref().ok().map(time))
        };
        let mut ratios: Vec<f64> =
            column(above).zip(column(below)).filter_map(|(a, b)| Some(a? / b?)).collect();
        ratios.sort_by(f64::total_cmp);
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let under_one = format!("{} of {}", ratios.partition_point(|&ratio| ratio < 1.0), ratios.len());
        let (least, most) = (figure(*ratios.first()?), figure(*ratios.last()?));
        Some(vec![format!("{name}: {above} / {below}"), figure(mean), least, most, under_one])
    });
    markdown::table(out, &["Ratio", "Geometric mean", "Least", "Most", "Rows under 1"], rows)
}

fn write_details(out: &mut dyn Write, cells: &[Cell], cap: Duration) -> io::Result<()> {
    writeln!(out, "\n<details><summary>Each cell in full</summary>\n")?;
    let header = [
        "Problem",
        "ε",
        "Algorithm",
        "Seconds",
        "To the optimum",
        "Bracket",
        "Nodes",
        "Boxes",
        "Inner volume",
        "Boundary volume",
    ];
    let rows = cells.iter().map(|cell| {
        let mut row = vec![
            cell.row.instance().name(),
            cell.row.epsilon().to_string(),
            cell.algorithm.to_string(),
            cell.time(cap),
        ];
        if let Ok(measured) = &cell.outcome {
            row.extend([
                figure(measured.seconds_to_best),
                format!("[{}, {}]", measured.lower, measured.upper),
            ]);
            row.extend([measured.nodes.to_string(), measured.boxes.to_string()]);
            row.extend([measured.inner_volume, measured.boundary_volume].map(figure));
        }
        row.resize(header.len(), String::new());
        row
    });
    markdown::table(out, &header, rows)?;
    writeln!(out, "\n</details>")
}

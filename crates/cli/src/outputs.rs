//! What `solve` prints, and the files that it writes.

use std::{
    io::{self, ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{anyhow, bail};
use clap::ValueHint;
use maxncsp::{Destination, Model, Plot, PlotFormat, Report, RunOptions, Solution};

use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// Print the result file instead of the summary
    #[arg(long)]
    json: bool,
    /// Write the result (.json) or its boxes (.csv); can be repeated
    #[arg(long, short, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Vec<PathBuf>,
    /// Write a .csv with each soft constraint: kept or given up, and how far it misses
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    outcomes: Option<PathBuf>,
    /// Draw the answer (.svg, .png or .html); can be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    plot: Vec<PathBuf>,
    /// The variables to draw, such as x,y,z [default: the data of a fit, or else the first 8 that are not fixed]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "plot")]
    plot_axes: Vec<String>,
    /// List at most N regions and constraints in the summary
    #[arg(long, value_name = "N", default_value_t = 10)]
    show: usize,
    /// Print the calls, work and successes of each technique; on standard error, if a file goes to standard output
    #[arg(long)]
    stats: bool,
}

#[derive(Clone, Copy)]
enum Content {
    Summary(usize),
    Result,
    Boxes,
    Outcomes,
    Picture(PlotFormat),
}

/// Files that have been found writable, and what goes to standard output.
pub struct OpenOutputs {
    files: Vec<(Destination, Content)>,
    printed: Content,
    axes: Vec<String>,
    stats: bool,
}

impl Outputs {
    /// Finds every fault of the paths now, before the search.
    pub fn open(&self) -> anyhow::Result<OpenOutputs> {
        let printed = if self.json { Content::Result } else { Content::Summary(self.show) };
        let axes = axis_names(&self.plot_axes);
        let mut open = OpenOutputs { files: Vec::new(), printed, axes, stats: self.stats };
        for path in &self.output {
            open.add("--output", path, &[("json", Content::Result), ("csv", Content::Boxes)])?;
        }
        if let Some(path) = &self.outcomes {
            open.add("--outcomes", path, &[("csv", Content::Outcomes)])?;
        }
        let pictures = [("svg", PlotFormat::Svg), ("png", PlotFormat::Png), ("html", PlotFormat::Html)];
        for path in &self.plot {
            open.add(
                "--plot",
                path,
                &pictures.map(|(extension, format)| (extension, Content::Picture(format))),
            )?;
        }
        Ok(open)
    }
}

impl OpenOutputs {
    /// The extension chooses among `formats`. A device or a pipe that has none gets the first.
    fn add(&mut self, option: &str, path: &Path, formats: &[(&str, Content)]) -> anyhow::Result<()> {
        if ["-", "/dev/stdout"].map(Path::new).contains(&path) {
            self.printed = formats[0].1;
            return Ok(());
        }
        let destination = Destination::new(path)?;
        let extension = path.extension().unwrap_or_default();
        let named = formats.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known));
        let Some(&(_, content)) = named.or(formats.first().filter(|_| destination.is_stream())) else {
            let known: Vec<_> = formats.iter().map(|(known, _)| format!(".{known}")).collect();
            bail!("{option} {}: the name must end in {}", path.display(), known.join(" or "));
        };
        if self.files.iter().any(|(earlier, _)| earlier.replaces(path)) {
            bail!("{option} {}: that file is already written by another option", path.display());
        }
        self.files.push((destination, content));
        Ok(())
    }

    pub fn refuse_to_replace(&self, inputs: &[PathBuf]) -> anyhow::Result<()> {
        match self.files.iter().find(|(file, _)| inputs.iter().any(|input| file.replaces(input))) {
            Some((file, _)) => {
                bail!("cannot write {}: it is the model or one of its tables", file.path().display())
            }
            None => Ok(()),
        }
    }

    pub fn check_axes(&self, model: &Model) -> anyhow::Result<()> {
        if self.axes.is_empty() {
            Ok(())
        } else {
            Plot::check_axes(model, &self.axes).map_err(|error| anyhow!("--plot-axes: {error}"))
        }
    }

    /// One output that fails does not keep the others from being written.
    pub fn write(&self, report: &Report, options: &RunOptions) -> anyhow::Result<()> {
        let written = self
            .files
            .iter()
            .map(|(file, content)| file.write(|out| content.write(report, options, &self.axes, out)));
        let mut failures: Vec<_> =
            written.filter_map(Result::err).filter(|error| error.kind() != ErrorKind::BrokenPipe).collect();
        let printed = terminal::print(|out| self.printed.write(report, options, &self.axes, out));
        let printed = printed.and_then(|()| match (self.stats, self.printed) {
            (false, _) => Ok(()),
            (true, Content::Summary(_)) => terminal::print(|out| write_techniques(report.solution(), out)),
            (true, _) => Ok(write_techniques(report.solution(), &mut io::stderr())?),
        });
        let last = failures.pop();
        failures.iter().for_each(|failure| terminal::note("error", failure));
        last.map_or(printed, |failure| Err(failure.into()))
    }
}

impl Content {
    fn write(
        self,
        report: &Report,
        options: &RunOptions,
        axes: &[String],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match self {
            Self::Summary(list_length) => writeln!(out, "{}", report.summary().with_list_length(list_length)),
            Self::Result => report.write_json(options, out),
            Self::Boxes => report.write_boxes_csv(out),
            Self::Outcomes => report.write_outcomes_csv(out),
            Self::Picture(format) => {
                let plot = Plot::new(report.model(), report.solution());
                let plot = if axes.is_empty() { plot } else { plot.and_then(|plot| plot.with_axes(axes)) };
                out.write_all(&plot.map_err(io::Error::other)?.render(format))
            }
        }
    }
}

fn write_techniques(solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\n{:<20} {:>12} {:>15} {:>12}", "Technique", "Calls", "Work", "Successes")?;
    solution.techniques().try_for_each(|(name, stats)| {
        writeln!(out, "{name:<20} {:>12} {:>15} {:>12}", stats.calls, stats.work, stats.successes)
    })
}

/// Joins again what was split at the comma of a name such as `H[1, 2]`.
fn axis_names(pieces: &[String]) -> Vec<String> {
    let names = pieces.chunk_by(|piece, _| piece.contains('[') && !piece.contains(']'));
    names.map(|name| name.iter().map(|piece| piece.trim()).collect::<Vec<_>>().join(", ")).collect()
}

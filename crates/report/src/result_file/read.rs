//! Reads a result file back.

use std::{
    fmt,
    fs::File,
    io::{BufReader, Read},
    path::Path,
};

use encoding_rs_io::DecodeReaderBytesBuilder;
use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;
use maxncsp_search::{Goal, Settings, Solution, Status, StopReason, internal::SolutionParts};
use serde_json::error::Category;

use super::{
    numbers::Exact,
    points::{self, StoredPoint},
    stored::{self, NOT_A_RESULT, Stored},
};
use crate::{RunOptions, internal::printable, text::shortened};

const MOST_BYTES: u64 = 1 << 30;
const LONGEST_MESSAGE: usize = 300;

/// A result file that cannot be read. It displays as `FILE:LINE:COLUMN: cause`, as far as those are known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    file: Option<String>,
    place: Option<(usize, usize)>,
    cause: String,
}

impl ReadError {
    fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, place: None, cause: shortened(&cause.to_string(), LONGEST_MESSAGE) }
    }

    fn too_large() -> Self {
        Self::new("the result is larger than the limit of 1 GiB: solve again with a larger epsilon")
    }

    fn from_json(error: &serde_json::Error) -> Self {
        let whole = error.to_string();
        let cause = whole.rsplit_once(" at line ").map_or(whole.as_str(), |(cause, _)| cause);
        let place = (error.line() > 0).then(|| (error.line(), error.column()));
        let found = match error.classify() {
            _ if matches!(place, Some((1, 0 | 1))) || cause == "missing field `format`" => {
                return Self::new(NOT_A_RESULT);
            }
            Category::Io => Self::new(format_args!("cannot read the result: {cause}")),
            Category::Eof => Self::new("the file ends too soon: it has been cut short"),
            Category::Syntax => Self::new(format_args!("this is not valid JSON: {cause}")),
            Category::Data => Self::new(cause),
        };
        Self { place, ..found }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.place) {
            (Some(file), Some((line, column))) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some((line, column))) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

/// A stored result. Its lengths and indices fit together, but none of its claims has been proved.
#[derive(Clone, Debug)]
pub struct ResultFile {
    solution: Solution,
    options: RunOptions,
    fingerprint: Option<String>,
    variables: Vec<String>,
    constraints: Vec<String>,
    stated_volumes: (f64, f64),
}

impl ResultFile {
    /// Reads a result file of at most 1 GiB. Fields that this release does not know are ignored.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let read = match File::open(&path) {
            Ok(file) if file.metadata().is_ok_and(|found| found.len() > MOST_BYTES) => {
                Err(ReadError::too_large())
            }
            Ok(file) => Self::from_reader(file),
            Err(cause) => Err(ReadError::new(format_args!("cannot read the result: {cause}"))),
        };
        let file = printable(&path.as_ref().to_string_lossy()).into_owned();
        read.map_err(|error| ReadError { file: Some(file), ..error })
    }

    /// The same from any source of bytes: UTF-8, or UTF-16 with a byte-order mark as PowerShell writes it.
    pub fn from_reader(source: impl Read) -> Result<Self, ReadError> {
        with_default_float_mode(|| Self::decode(source))
    }

    fn decode(source: impl Read) -> Result<Self, ReadError> {
        let mut source = source.take(MOST_BYTES + 1);
        let decoded = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(&mut source);
        let stored = serde_json::from_reader(BufReader::with_capacity(1 << 16, decoded));
        if source.limit() == 0 {
            return Err(ReadError::too_large());
        }
        Self::assemble(stored.map_err(|error| ReadError::from_json(&error))?).map_err(ReadError::new)
    }

    fn assemble(mut stored: Stored) -> Result<Self, String> {
        check_shape(&mut stored)?;
        let status = Status::ALL.iter().copied().find(|status| status.name() == stored.status);
        let reason =
            StopReason::ALL.iter().find(|reason| Some(reason.name()) == stored.stop_reason.as_deref());
        let score = |exact: Option<Exact>| exact.map(|exact| exact.0);

        let mut parts = SolutionParts::default();
        parts.status = status.ok_or_else(|| format!("there is no status `{}`", stored.status))?;
        parts.stop_reason = reason.copied();
        (parts.lower, parts.upper) = (score(stored.optimum.lower), score(stored.optimum.upper));
        parts.level = score(stored.level);
        parts.dimension = stored.variables.len();
        parts.subsets = stored.subsets;
        parts.witness = stored.witness.map(StoredPoint::into_witness).transpose()?;
        parts.roots = points::roots(stored.roots, stored.regions, parts.witness.as_ref())?;
        parts.near = stored.near.map(Into::into);
        let side = |[low, high]: [f64; 2]| maxncsp_interval::Interval::new(low, high);
        parts.within =
            stored.within.map(|within| (within.sides.into_iter().map(side).collect(), within.upper.0));
        if let Some(root) = parts.roots.iter().find(|root| root.point().len() != parts.dimension) {
            return Err(format!(
                "a root has dimension {}, but `variables` lists {}",
                root.point().len(),
                parts.dimension
            ));
        }
        (parts.inner_sides, parts.inner_subsets) = (stored.inner.sides, stored.inner.subsets);
        parts.boundary_sides = stored.boundary.sides;
        (parts.blamed_soft, parts.blamed_hard) = (stored.blamed.soft, stored.blamed.hard);
        (parts.stats.nodes, parts.stats.seconds) = (stored.stats.nodes, stored.stats.seconds);
        parts.stats.seconds_to_best = stored.stats.seconds_to_best;
        for (name, stored) in stored.stats.techniques {
            let stats = parts.techniques.entry(name).or_default();
            (stats.calls, stats.work, stats.successes) = (stored.calls, stored.work, stored.successes);
        }
        Ok(Self {
            solution: Solution::from_parts(parts)
                .ok_or("an inner box or a point names a subset that is not listed")?,
            options: options(stored.settings)?,
            fingerprint: stored.fingerprint,
            variables: stored.variables,
            constraints: stored.constraints,
            stated_volumes: (stored.volume.inner.0, stored.volume.boundary.0),
        })
    }

    /// The answer.
    #[must_use]
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The answer, without the rest.
    #[must_use]
    pub fn into_solution(self) -> Solution {
        self.solution
    }

    /// The options that it was found with.
    #[must_use]
    pub fn options(&self) -> &RunOptions {
        &self.options
    }

    /// The [`fingerprint`](crate::fingerprint) of its model, if the file has one.
    #[must_use]
    pub fn fingerprint(&self) -> Option<&str> {
        self.fingerprint.as_deref()
    }

    /// The names of the variables.
    #[must_use]
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names of the soft constraints.
    #[must_use]
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }

    /// The inner and the boundary volume, as the file states them.
    #[doc(hidden)]
    #[must_use]
    pub fn stated_volumes(&self) -> (f64, f64) {
        self.stated_volumes
    }

    /// Whether its axes and indices make sense in `model`. Only the fingerprint tells whether that is the same one.
    #[must_use]
    pub fn fits(&self, model: &Model) -> bool {
        self.variables.len() == model.variables().len()
            && self.constraints.len() == model.soft_count()
            && self.solution.blamed_hard().iter().all(|&index| index < model.hard_count())
    }
}

/// Also sorts the subsets, as a solution promises.
fn check_shape(stored: &mut Stored) -> Result<(), String> {
    let (axes, count) = (stored.variables.len(), stored.constraints.len());
    let witness_axes = stored.witness.as_ref().map(|witness| witness.point.len());
    for (what, found) in [
        ("an inner box", stored.inner.dimension),
        ("a boundary box", stored.boundary.dimension),
        ("the witness", witness_axes),
        ("`within`", stored.within.as_ref().map(|within| within.sides.len())),
        ("`near`", stored.near.as_ref().map(|near| near.point.len())),
    ] {
        if let Some(found) = found.filter(|&found| found != axes) {
            return Err(format!("{what} has dimension {found}, but `variables` lists {axes}"));
        }
    }
    if stored.inner.subsets.len() != stored.inner.count {
        return Err("an inner box has no `subset`".to_owned());
    }
    for indices in stored.subsets.iter_mut().chain([&mut stored.blamed.soft]) {
        indices.sort_unstable();
        if let Some(last) = indices.last().filter(|&&last| last >= count) {
            return Err(format!("a subset holds the index {last}, but `constraints` lists only {count}"));
        }
        if let Some(pair) = indices.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("a subset holds the index {} twice", pair[0]));
        }
    }
    Ok(())
}

fn options(stored: stored::Settings) -> Result<RunOptions, String> {
    let [at_least, slack] = [stored.at_least, stored.slack].map(|score| score.map(|score| score.0));
    let goal = Goal::from_options(at_least, slack, stored.optimum_only);
    let mut search = Settings::default().with_goal(goal).with_seed(stored.seed);
    if let Some(name) = stored.algorithm {
        search = search.with_algorithm(name.parse().map_err(|error| format!("{error}"))?);
    }
    search = stored.epsilon.into_iter().fold(search, Settings::with_epsilon);
    search = stored.box_budget.into_iter().fold(search, Settings::with_box_budget);
    search = stored.disabled.into_iter().fold(search, Settings::with_disabled);
    if let Some(cls) = stored.cls {
        let counts = search.cls().with_tries(cls.tries).with_steps(cls.steps).with_neighbours(cls.neighbours);
        search = search.with_cls(counts.with_radius(cls.radius).with_width(cls.width));
    }
    let options =
        RunOptions::default().with_search(search).with_all_hard(stored.hard).with_relax(stored.relax);
    let options =
        stored.set.into_iter().fold(options, |options, (name, value)| options.with_set(name, value.0));
    Ok(stored.tolerance.into_iter().fold(options, |options, tolerance| options.with_tolerance(tolerance.0)))
}

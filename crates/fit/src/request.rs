//! What a user asks for, and the numbers in it.

use std::{path::PathBuf, str::FromStr};

use maxncsp_formats::{
    LoadError, LoadOptions,
    internal::{Piece, outline, quote},
    parse,
};
use maxncsp_interval::Interval;
use maxncsp_report::{RunOptions, internal::Spelling};

/// A shape or a formula to fit to a table.
#[derive(Clone, Debug)]
pub struct Request {
    /// The name of a shape, or a formula.
    pub shape: String,
    /// The rows.
    pub table: Table,
    /// The tolerance, as a constant expression.
    pub within: String,
    /// The last one for a name counts.
    pub bounds: Vec<Bound>,
    /// Names or numbers of columns; for a formula, `NAME=COLUMN`.
    pub columns: Vec<String>,
    /// What follows the file's name in the model.
    pub clauses: String,
    /// Its constants fix parameters. Its search is not used.
    pub options: RunOptions,
    /// How errors name an option.
    pub spelling: Spelling,
}

/// Where the rows are.
#[derive(Clone, Debug)]
pub enum Table {
    /// In any file that a model can read.
    File(PathBuf),
    /// In this CSV text, whose every row is data.
    Text(String),
}

/// Limits on a parameter, as constant expressions.
#[derive(Clone, Debug)]
pub struct Bound {
    /// Such as `radius`, `centre` or `centre[1]`.
    pub name: String,
    /// It may be `-inf`.
    pub low: String,
    /// It may be `inf`.
    pub high: String,
}

impl FromStr for Bound {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "write NAME=LOW,HIGH, such as b=-1,0 or a=0,inf";
        let (name, ends) = text.split_once('=').ok_or(EXPECTED)?;
        let ends = ends.trim();
        let ends = ends.strip_prefix('[').and_then(|ends| ends.strip_suffix(']')).unwrap_or(ends);
        let is_outside = |&at: &usize| ends[..at].matches('(').count() == ends[..at].matches(')').count();
        let commas = Vec::from_iter(ends.match_indices(',').map(|(at, _)| at).filter(is_outside));
        let [comma] = commas[..] else { return Err(EXPECTED) };
        let [name, low, high] = [name, &ends[..comma], &ends[comma + 1..]].map(|part| part.trim().to_owned());
        if name.is_empty() || low.is_empty() || high.is_empty() {
            Err(EXPECTED)
        } else {
            Ok(Self { name, low, high })
        }
    }
}

/// Why nothing can be fitted. It displays as the cause, and then a likely fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct FitError(String);

pub(crate) type Result<T, E = FitError> = std::result::Result<T, E>;

impl FitError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    pub(crate) fn with_help(self, help: impl AsRef<str>) -> Self {
        Self(format!("{}\nhelp: {}", self.0, help.as_ref()))
    }

    /// The cause and the help of an error in a model that the user did not write, and so not its place.
    pub(crate) fn without_place(what: &str, error: &LoadError) -> Self {
        error.help().into_iter().fold(Self(format!("{what}{}", error.message())), Self::with_help)
    }
}

impl From<LoadError> for FitError {
    fn from(error: LoadError) -> Self {
        Self(error.to_string())
    }
}

impl Request {
    /// With no option.
    pub fn new(shape: impl Into<String>, table: Table, within: impl Into<String>) -> Self {
        let (bounds, columns, clauses, options, spelling) = Default::default();
        Self {
            shape: shape.into(),
            table,
            within: within.into(),
            bounds,
            columns,
            clauses,
            options,
            spelling,
        }
    }

    /// The option that is `--flag` on the command line and `keyword=` in Python.
    pub(crate) fn option(&self, flag: &str, keyword: &str) -> String {
        if self.spelling == Spelling::Flags { format!("--{flag}") } else { format!("{keyword}=") }
    }
}

/// A range as typed, and its value.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub ends: [String; 2],
    pub value: Interval,
}

impl Range {
    /// `what` starts the message of an error.
    fn read(low: &str, high: &str, what: &str) -> Result<Self> {
        let refuse = |error| FitError::without_place(&format!("{what}: "), &error);
        let [low, high] = [low, high].map(|end| expression(end).map_err(refuse));
        let ends = [low?, high?];
        let text = format!("var x in [{}, {}]", ends[0], ends[1]);
        let loaded = parse(&text, "", "", &LoadOptions::default()).map_err(refuse)?;
        Ok(Self { ends, value: loaded.model().domain()[0] })
    }

    pub fn is_point(&self) -> bool {
        self.ends[0] == self.ends[1]
    }
}

/// What a token is, and its bytes.
type Token = (Piece, std::ops::Range<usize>);

/// The tokens of `text` on one line, with no comment that could swallow what is written after it.
pub(crate) fn tokens(text: &str, name: &str) -> Result<(String, Vec<Token>), LoadError> {
    let mut line = text.trim().replace(['\n', '\r'], " ");
    let pieces = outline(&line, name)?;
    line.truncate(pieces.last().map_or(0, |(_, bytes)| bytes.end));
    Ok((line, pieces))
}

fn expression(text: &str) -> Result<String, LoadError> {
    Ok(tokens(text, "")?.0)
}

/// A request whose numbers have been checked.
pub(crate) struct Terms<'r> {
    pub request: &'r Request,
    /// The tolerance, as typed.
    pub within: String,
    pub tolerance: f64,
    /// By names without spaces. A fixed parameter has a range of one point.
    pub bounds: Vec<(String, Range)>,
}

impl<'r> Terms<'r> {
    pub fn new(request: &'r Request) -> Result<Self> {
        let (set, option) = (request.options.set(), request.option("within", "within"));
        let (tolerances, fixed): (Vec<_>, Vec<_>) = set.partition(|(name, _)| *name == "within");
        let typed = tolerances.first().map_or(request.within.as_str(), |(_, value)| value);
        let within = Range::read(typed, typed, &option).ok();
        let within = within.filter(|within| within.value.lo() > 0.0 && within.value.is_bounded());
        let Some(Range { ends: [within, _], value }) = within else {
            return Err(FitError::new(format!("{option} must be a number above 0, not {}", quote(typed)))
                .with_help("it is how far a row may be from the fit, in the units of the table"));
        };
        let bounds = request.bounds.iter().map(|bound| (&*bound.name, &*bound.low, &*bound.high));
        let bounds = bounds.chain(fixed.into_iter().map(|(name, value)| (name, value, value)));
        let bounds = bounds.map(|(name, low, high)| {
            let range = Range::read(low, high, &format!("the bounds of {}", quote(name)))?;
            Ok((name.replace(' ', "").replace("center", "centre"), range))
        });
        Ok(Self { request, within, tolerance: value.hi(), bounds: bounds.collect::<Result<_>>()? })
    }

    pub fn bound(&self, name: &str) -> Option<&Range> {
        self.bounds.iter().rfind(|(bounded, _)| is_same_name(bounded, name)).map(|(_, range)| range)
    }

    /// The user's upper bound on a size, if there is one.
    pub fn largest(&self, name: &str) -> Option<f64> {
        self.bound(name).map(|range| range.value.hi())
    }

    /// The greatest size of an entry of the variable `name`, which is `otherwise` where the user sets no bound.
    pub fn magnitude(&self, name: &str, otherwise: f64) -> f64 {
        let entries = self.bounds.iter().filter(|(bounded, _)| bounded.starts_with(&format!("{name}[")));
        let whole = self.bound(name).map_or(otherwise, |range| range.value.mag());
        entries.map(|(_, range)| range.value.mag()).fold(whole, f64::max)
    }
}

/// Whether a bound's name is that of a parameter.
pub(crate) fn is_same_name(bounded: &str, name: &str) -> bool {
    bounded == name.replace(' ', "").replace("center", "centre")
}

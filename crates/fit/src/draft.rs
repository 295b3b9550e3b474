//! A model's text, line by line, and what the summary is to say of it.

use maxncsp_formats::internal::{list, quote};
use maxncsp_interval::Interval;
use maxncsp_report::internal::{Quantity, Rounding, leading_place, rounded};

use crate::{
    request::{FitError, Result, Terms, is_same_name},
    source::Source,
};

/// The lowest and the highest value of an entry, as the model writes them.
pub(crate) type Side = [String; 2];

/// A name of the model that results show.
pub(crate) struct Output {
    pub name: String,
    pub sizes: Vec<usize>,
    /// Whether the summary lists it. The result file has all.
    pub is_listed: bool,
}

/// A hard constraint that keeps an entry of an output within a range.
pub(crate) struct Limit {
    pub entry: String,
    pub range: Interval,
}

pub(crate) struct Draft<'t> {
    pub terms: &'t Terms<'t>,
    /// The name of the constant that holds the tolerance.
    pub within: String,
    declarations: Vec<String>,
    /// Those that only name a part of the answer.
    answers: Vec<String>,
    variables: Vec<(String, Vec<usize>)>,
    /// The names of those that cover every orientation.
    pub angles: Vec<String>,
    pub outputs: Vec<Output>,
    pub limits: Vec<Limit>,
    /// What must hold of a row `r`, and the same in words.
    pub condition: String,
    pub rule: String,
    /// The same condition with a constant tolerance, if that one varies. Least squares need this form.
    pub residual_condition: Option<String>,
    pub searched: Vec<String>,
    pub fewest_rows: usize,
    pub digits: i32,
    pub warnings: Vec<String>,
}

impl<'t> Draft<'t> {
    pub fn new(terms: &'t Terms, within: &str) -> Self {
        Self {
            terms,
            within: within.to_owned(),
            declarations: vec![format!("const {within} = {}", terms.within)],
            answers: Vec::new(),
            variables: Vec::new(),
            angles: Vec::new(),
            outputs: Vec::new(),
            limits: Vec::new(),
            condition: String::new(),
            rule: String::new(),
            residual_condition: None,
            searched: Vec::new(),
            fewest_rows: 1,
            digits: 6,
            warnings: Vec::new(),
        }
    }

    pub fn line(&mut self, line: impl Into<String>) {
        self.declarations.push(line.into());
    }

    /// Declares variables whose ranges the summary states. `meaning` explains a name that results do not show.
    pub fn var(&mut self, name: &str, sizes: &[usize], sides: &[Side], meaning: &str) {
        let sides = self.declare(name, sizes, sides);
        let meaning = if meaning.is_empty() { String::new() } else { format!(" ({meaning})") };
        self.state(name, &meaning, &sides);
    }

    /// Declares variables that reach every orientation, as `coverage` says, unless the user bounds them.
    pub fn angles(&mut self, name: &str, sizes: &[usize], [low, high]: [&str; 2], coverage: &str) {
        let whole = [low.to_owned(), high.to_owned()];
        let sides = self.declare(name, sizes, std::slice::from_ref(&whole));
        if sides.iter().any(|side| *side != whole) {
            return self.state(name, "", &sides);
        }
        self.searched.push(coverage.to_owned());
        self.angles.push(name.to_owned());
    }

    fn state(&mut self, name: &str, meaning: &str, sides: &[Side]) {
        let shown = if sides.iter().all(|side| *side == sides[0]) { &sides[..1] } else { sides };
        let ranges = Vec::from_iter(shown.iter().map(|[low, high]| format!("[{low}, {high}]")));
        self.searched.push(match shown {
            [[low, high]] if low == high => format!("{name} = {low}"),
            [[low, high]] if low == "-inf" && high == "inf" => format!("every {name}"),
            _ => format!("{name}{meaning} in {}", ranges.join(" x ")),
        });
    }

    /// One of `sides` serves all entries. Gives the side of each, with the user's bounds in place.
    fn declare(&mut self, name: &str, sizes: &[usize], sides: &[Side]) -> Vec<Side> {
        let side = |entry: usize| {
            let own = self.terms.bound(&Quantity::entry_name(name, sizes, entry));
            own.or(self.terms.bound(name)).map_or(&sides[entry % sides.len()], |range| &range.ends).clone()
        };
        let sides = Vec::from_iter((0..sizes.iter().product()).map(side));
        let [low, high] = [(0, "low"), (1, "high")].map(|(end, word)| {
            if sides.iter().all(|side| side[end] == sides[0][end]) {
                return sides[0][end].clone();
            }
            let ends = Vec::from_iter(sides.iter().map(|side| side[end].clone()));
            self.line(format!("const {name}_{word} = {}", array(sizes, &ends)));
            format!("{name}_{word}")
        });
        let shape = if sizes.is_empty() { String::new() } else { format!("[{}]", list(sizes, 2)) };
        self.line(match (&*low, &*high) {
            ("-inf", "inf") => format!("var {name}{shape}"),
            _ if low == high && sizes.is_empty() => format!("const {name} = {low}"),
            _ => format!("var {name}{shape} in [{low}, {high}]"),
        });
        self.variables.push((name.to_owned(), sizes.to_vec()));
        sides
    }

    /// Shows a name that is already declared.
    pub fn show(&mut self, name: &str, sizes: &[usize]) {
        self.outputs.push(Output { name: name.to_owned(), sizes: sizes.to_vec(), is_listed: true });
    }

    /// Names a part of the answer, and shows it.
    pub fn answer(&mut self, name: &str, sizes: &[usize], value: impl AsRef<str>) {
        self.answers.push(format!("let {name} = {}", value.as_ref()));
        self.show(name, sizes);
    }

    /// Keeps the last output out of the summary, where another says the same.
    pub fn unlist(&mut self) {
        self.outputs.last_mut().into_iter().for_each(|output| output.is_listed = false);
    }

    /// The user's bounds on outputs that are no variables, as hard constraints. Call it last.
    pub fn limit_outputs(&mut self) -> Result<()> {
        let entries = |name: &str, sizes: &[usize]| {
            Vec::from_iter((0..sizes.iter().product()).map(|entry| Quantity::entry_name(name, sizes, entry)))
        };
        for (bounded, range) in &self.terms.bounds {
            let meant = |name: &str, sizes: &[usize]| {
                let is_meant = |entry: &String| is_same_name(bounded, name) || is_same_name(bounded, entry);
                Vec::from_iter(entries(name, sizes).into_iter().filter(is_meant))
            };
            if self.variables.iter().any(|(name, sizes)| !meant(name, sizes).is_empty()) {
                continue;
            }
            let meant =
                Vec::from_iter(self.outputs.iter().flat_map(|output| meant(&output.name, &output.sizes)));
            if meant.is_empty() {
                return Err(self.no_such_parameter(bounded));
            }
            if range.is_point() {
                return Err(FitError::new(format!("{} is computed, and cannot be fixed", quote(bounded)))
                    .with_help("give it a narrow range"));
            }
            for entry in meant {
                let [low, high] = &range.ends;
                self.answers.push(format!("hard: {entry} in [{low}, {high}]"));
                self.searched.push(format!("only those with {entry} in [{low}, {high}]"));
                self.limits.push(Limit { entry, range: range.value });
            }
        }
        Ok(())
    }

    fn no_such_parameter(&self, name: &str) -> FitError {
        let mut names = Vec::from_iter(self.outputs.iter().map(|output| &output.name));
        let others =
            Vec::from_iter(self.variables.iter().map(|(name, _)| name).filter(|name| !names.contains(name)));
        names.extend(others);
        FitError::new(format!("{} has no parameter {}", quote(&self.terms.request.shape), quote(name)))
            .with_help(format!("its parameters are {}", list(names.into_iter().map(|name| quote(name)), 20)))
    }

    /// Every line but the statement on the rows.
    pub fn declarations(&self) -> String {
        [&self.declarations[..], &self.answers].concat().join("\n")
    }

    pub fn text(&self, source: &Source, condition: &str, is_hard: bool) -> String {
        let (kind, declarations) = (if is_hard { "hard" } else { "soft" }, self.declarations.join("\n"));
        let statement = format!("{kind} row for r in {}:\n    {condition}", source.clause);
        let answers = match self.answers.join("\n") {
            answers if answers.is_empty() => answers,
            answers => format!("\n# The answer in the table's terms.\n{answers}\n"),
        };
        format!("# {}\n{declarations}\n\n{statement}\n{answers}", self.rule)
    }
}

/// A vector or a matrix of `entries`, which run row by row.
pub(crate) fn array(sizes: &[usize], entries: &[String]) -> String {
    match sizes {
        [] => entries[0].clone(),
        [count, rest @ ..] => {
            format!("[{}]", list(entries.chunks(entries.len() / count).map(|part| array(rest, part)), *count))
        }
    }
}

pub(crate) fn vector(entries: &[String]) -> String {
    array(&[entries.len()], entries)
}

/// Short decimals that enclose a range.
pub(crate) fn side([low, high]: [f64; 2]) -> Side {
    let place = leading_place(high - low) - 1;
    [rounded(low, place, Rounding::Down), rounded(high, place, Rounding::Up)]
}

pub(crate) fn sides(ranges: Vec<[f64; 2]>) -> Vec<Side> {
    ranges.into_iter().map(side).collect()
}

/// The same from `-most` to `most`.
pub(crate) fn either_way(most: f64) -> [Side; 1] {
    [side([-most, most])]
}

/// A size rounded up to two digits.
pub(crate) fn round_up(size: f64) -> f64 {
    rounded(size, leading_place(size) - 1, Rounding::Up).parse().unwrap_or(size)
}

/// A float as its shortest decimal.
pub(crate) fn decimal(x: f64) -> String {
    if x == 0.0 || (1e-5..1e12).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

//! A formula whose names are columns or parameters.

use std::{cmp::Reverse, ops::Range};

use maxncsp_formats::{
    LoadOptions,
    internal::{FirstRow, Piece, loose, quote, suggest},
    parse,
};

use crate::{
    columns::{chosen, missing, numbered, with_unit},
    draft::Draft,
    request::{FitError, Result, Terms, tokens},
    source::{Source, cell},
};

const EXAMPLE: &str = "write a formula such as \"y = a * x + b\"";
/// The columns of a table that has no header.
const DEFAULT_NAMES: [&str; 3] = ["x", "y", "z"];

/// They stand between two expressions, and are not reserved.
const LOOP_WORDS: [&str; 2] = ["for", "where"];

/// A name in the formula, and the cell that it stands for.
type Column<'n> = (&'n str, String);

struct Formula {
    text: String,
    /// Each use of a name that is no function.
    uses: Vec<(String, Range<usize>)>,
    equals: Range<usize>,
    /// Whether each side is one name or number, and needs no brackets.
    is_single: [bool; 2],
}

impl Formula {
    fn read(typed: &str) -> Result<Self> {
        let (text, pieces) = tokens(typed, "the formula")?;
        let signs = Vec::from_iter((0..pieces.len()).filter(|&at| pieces[at].0 == Piece::Sign('=')));
        let has_inequality = pieces.iter().any(|(piece, _)| *piece == Piece::Inequality);
        let at = match signs[..] {
            [at] if at > 0 && at + 1 < pieces.len() && !has_inequality => at,
            _ => {
                return Err(
                    FitError::new("a formula has two sides, and one `=` between them").with_help(EXAMPLE)
                );
            }
        };
        for pair in pieces.windows(2) {
            let [left, right] = [0, 1].map(|at| &text[pair[at].1.clone()]);
            let ends_a_factor =
                matches!(pair[0].0, Piece::Name(_) | Piece::Sign(')')) || left.parse::<f64>().is_ok();
            if ends_a_factor
                && matches!(pair[1].0, Piece::Name(_))
                && ![left, right].iter().any(|word| LOOP_WORDS.contains(word))
            {
                return Err(FitError::new("in the formula: a product needs its sign")
                    .with_help(format!("write `{left} * {right}`")));
            }
        }
        let is_call = |at: usize| pieces.get(at + 1).is_some_and(|(next, _)| *next == Piece::Sign('('));
        let uses = pieces.iter().enumerate().filter_map(|(at, (piece, bytes))| match piece {
            Piece::Name(name) if !is_call(at) => Some((name.clone(), bytes.clone())),
            _ => None,
        });
        let (equals, is_single) = (pieces[at].1.clone(), [at == 1, at + 2 == pieces.len()]);
        Ok(Self { text, uses: uses.collect(), equals, is_single })
    }

    /// Without repeats, in the order of their first use.
    fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for (name, _) in &self.uses {
            if !names.contains(&name.as_str()) {
                names.push(name);
            }
        }
        names
    }

    fn side(&self, side: usize) -> Range<usize> {
        if side == 0 { 0..self.equals.start } else { self.equals.end..self.text.len() }
    }

    fn names_on(&self, side: usize) -> impl Iterator<Item = &str> {
        let uses = self.uses.iter().filter(move |(_, bytes)| self.side(side).contains(&bytes.start));
        uses.map(|(name, _)| name.as_str())
    }

    /// Whether the name that stands alone on the left is no column, or the right has none.
    fn lacks_a_column(&self, cells: &[Column]) -> bool {
        let has_column =
            |side| self.names_on(side).any(|name| cells.iter().any(|(column, _)| *column == name));
        cells.is_empty()
            || (self.is_single[0] && self.names_on(0).count() == 1 && !(has_column(0) && has_column(1)))
    }

    /// A side with cells in place of the names of columns.
    fn written(&self, side: usize, cells: &[Column]) -> String {
        let (mut text, mut rest) = (String::new(), self.side(side));
        for (name, bytes) in self.uses.iter().filter(|(_, bytes)| self.side(side).contains(&bytes.start)) {
            if let Some((_, cell)) = cells.iter().find(|(column, _)| column == name) {
                text = text + &self.text[rest.start..bytes.start] + cell;
                rest.start = bytes.end;
            }
        }
        (text + &self.text[rest]).trim().to_owned()
    }

    /// Reads each side alone, so that neither can close a bracket for the other.
    fn check(&self, parameters: &[&str], cells: &[Column]) -> Result<()> {
        let stand_ins = Vec::from_iter(cells.iter().map(|(name, _)| (*name, "r.x".to_owned())));
        let table = LoadOptions::default().with_table("", b"x\n".as_slice().into());
        for side in 0..2 {
            let written = self.written(side, &stand_ins).replace("days(r.x", "days(r.date");
            let text = format!("var {}\nsoft for r in \"\": 0 <= {written}", parameters.join(", "));
            if let Some(error) =
                parse(&text, "", "", &table).err().filter(|error| error.first_row().is_none())
            {
                return Err(FitError::without_place("in the formula: ", &error));
            }
        }
        Ok(())
    }
}

pub(crate) fn draft<'t>(source: &Source, terms: &'t Terms) -> Result<Draft<'t>> {
    let formula = Formula::read(&terms.request.shape)?;
    let names = formula.names();
    let (header, mut cells) = find_columns(&names, source, terms)?;
    if formula.lacks_a_column(&cells) {
        cells.extend(columns_with_units(&names, &header, &cells, terms)?);
    }
    let is_column = |name: &str| cells.iter().any(|(column, _)| *column == name);
    let parameters = Vec::from_iter(names.iter().copied().filter(|name| !is_column(name)));
    let is_used = |column: &str| {
        names.iter().any(|name| {
            loose(name) == loose(column) || (is_column(name) && with_unit(name, &header) == Some(column))
        })
    };
    let unused = Vec::from_iter(header.iter().filter(|column| !is_used(column)));
    let near = |name: &str| suggest(name, unused.iter().map(|column| column.as_str()));

    // A misspelt column would pass for a parameter, and then every row would fit.
    let is_doubtful = |name: &&str| !is_column(name) && terms.bound(name).is_none();
    let lone = formula.names_on(0).find(|name| formula.is_single[0] && is_doubtful(name));
    let is_constant = !formula.names_on(1).any(is_column);
    let mut doubtful = formula.names_on(1).filter(is_doubtful).collect::<Vec<_>>();
    // Parameters tend to have short names, from the start of the alphabet.
    doubtful.sort_by_key(|name| (near(name).is_none(), Reverse((name.len(), name.to_lowercase()))));
    let stray =
        doubtful.first().copied().filter(|_| is_constant && parameters.len() > 1 && formula.is_single[0]);
    if let Some(name) = lone.or(stray).or(parameters.first().copied().filter(|_| cells.is_empty())) {
        let (bound, columns) =
            (terms.request.option("bound", "bounds"), terms.request.option("columns", "columns"));
        let help = near(name).unwrap_or_else(|| {
            format!("{columns} says which column a name stands for; if it is a parameter, give it a range with {bound}")
        });
        return Err(missing(name, &header, source).with_help(help));
    }
    let free = Vec::from_iter(
        parameters.iter().filter(|name| !terms.bound(name).is_some_and(|range| range.is_point())),
    );
    if free.is_empty() || cells.is_empty() {
        let lacking = if free.is_empty() { "parameter to fit" } else { "column" };
        return Err(FitError::new(format!("the formula has no {lacking}"))
            .with_help(format!("a name that is no column is a parameter; {EXAMPLE}")));
    }
    formula.check(&parameters, &cells)?;

    let is_taken = |name: &String| names.iter().any(|used| used.starts_with(name.as_str()));
    let within = std::iter::successors(Some("within".to_owned()), |name| Some(format!("{name}_")));
    let mut draft = Draft::new(terms, &within.into_iter().find(|name| !is_taken(name)).unwrap_or_default());
    for &name in &parameters {
        draft.var(name, &[], &[["-inf".to_owned(), "inf".to_owned()]], "");
        if free.contains(&&name) {
            draft.show(name, &[]);
        }
        let doubt = match name {
            "e" if formula.text.replace(' ', "").contains("e^") => {
                Some("write `exp(x)` for `e^x`".to_owned())
            }
            _ => near(name).filter(|_| name.chars().count() > 2),
        };
        let doubt = doubt.filter(|_| is_doubtful(&name));
        draft
            .warnings
            .extend(doubt.map(|doubt| format!("{} is no column, and so a parameter; {doubt}", quote(name))));
    }
    let [left, right] = [0, 1].map(|side| formula.written(side, &cells));
    let left = if formula.is_single[0] { left } else { format!("({left})") };
    draft.condition = format!("abs({right} - {left}) <= {}", draft.within);
    draft.rule = format!("A row holds where {} to within {}.", formula.text, terms.within);
    draft.fewest_rows = free.len();
    draft.limit_outputs()?;
    Ok(draft)
}

/// The names of all columns, and the cell of each of `names` that is one.
fn find_columns<'n>(
    names: &[&'n str],
    source: &Source,
    terms: &Terms,
) -> Result<(Vec<String>, Vec<Column<'n>>)> {
    let given = Vec::from_iter(terms.request.columns.iter().map(|entry| match entry.split_once('=') {
        Some((name, column)) => (name.trim(), Some(column.trim())),
        None => (entry.trim(), None),
    }));
    let first_row =
        source.first_row(names.iter().copied().chain(given.iter().filter_map(|(_, column)| *column)))?;
    let mut renamed = Vec::new();
    for (place, &(name, column)) in given.iter().enumerate() {
        renamed.push(match (column, &first_row) {
            (None, FirstRow::Values(_)) => (name, numbered(place + 1)),
            _ => (name, chosen(column.unwrap_or(name), &first_row, source)?),
        });
    }
    let header = match first_row {
        FirstRow::Names(header) => header,
        FirstRow::Values(width) => {
            if given.is_empty() {
                renamed.extend(DEFAULT_NAMES.into_iter().zip((1..=width).map(numbered)));
            }
            renamed.iter().map(|(name, _)| (*name).to_owned()).collect()
        }
    };
    // In `T = T0 + k * t` on a table with `t`, only that name is the column.
    let is_column = |name: &str| {
        header.iter().any(|column| {
            column == name
                || (loose(column) == loose(name)
                    && !names.contains(&column.as_str())
                    && terms.bound(name).is_none())
        })
    };
    let mut cells = Vec::new();
    for &name in names {
        match renamed.iter().find(|(given, _)| *given == name) {
            Some((_, cell)) => cells.push((name, cell.clone())),
            None if is_column(name) => cells.push((name, cell(name)?)),
            None => {}
        }
    }
    Ok((header, cells))
}

/// The cell of each further one of `names` that has a column with a unit. One with a bound is a parameter.
fn columns_with_units<'n>(
    names: &[&'n str],
    header: &[String],
    known: &[Column],
    terms: &Terms,
) -> Result<Vec<Column<'n>>> {
    let is_open = |name: &&str| terms.bound(name).is_none() && known.iter().all(|(known, _)| known != name);
    let found =
        names.iter().copied().filter(is_open).filter_map(|name| Some((name, with_unit(name, header)?)));
    let found = Vec::from_iter(found);
    // Of `T` and `t`, only one is the column `t (s)`.
    let is_best = |&&(name, column): &&(&str, &str)| {
        column.starts_with(name) || found.iter().all(|&(other, its)| other == name || its != column)
    };
    found.iter().filter(is_best).map(|&(name, column)| Ok((name, cell(column)?))).collect()
}

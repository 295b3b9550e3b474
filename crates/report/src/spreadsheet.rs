//! Boxes and outcomes as CSV that a spreadsheet opens safely.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use maxncsp_interval::IntervalBox;
use maxncsp_model::Score;

use crate::{Report, internal::printable, judge::Judge, text::shortened};

const MOST_NAMES_IN_A_CELL: usize = 10;
const LONGEST_NAME_IN_A_LIST: usize = 200;

struct PointRow {
    kind: &'static str,
    region: Option<usize>,
    sides: IntervalBox,
    subset: usize,
    exact: String,
}

impl Report<'_> {
    /// Writes a row for each box: its kind, region, score, bounds, and the constraints not in its subset.
    /// Points that stand for solutions of equalities follow, each as the box round it.
    pub fn write_boxes_csv(&self, out: impl Write) -> io::Result<()> {
        let solution = self.solution();
        let judge = Judge::soft(self.model());
        let subsets: Vec<_> =
            solution.subsets().iter().map(|subset| self.subset_cells(&judge, subset)).collect();
        let mut header = ["kind", "region", "score"].map(String::from).to_vec();
        for variable in self.model().variables() {
            header.extend(
                ["low", "high"].map(|end| as_text(&format!("{}_{end}", variable.name())).into_owned()),
            );
        }
        header.push("not_in_subset".to_owned());
        let points = self.point_rows();
        let has_fractions = points.iter().any(|point| !point.exact.is_empty());
        header.extend(has_fractions.then(|| "exact".to_owned()));

        let mut sheet = open(out, header.iter().chain(subsets.iter().map(|(_, names)| names)))?;
        sheet.write_record(&header).map_err(cause)?;
        let blank = (String::new(), String::new());
        let inner = solution.inner().zip(self.regions().of_inner());
        let inner = inner.map(|((sides, subset), region)| ("inner", Some(region), sides, &subsets[subset]));
        let boundary = solution.boundary().zip(self.regions().of_boundary());
        let boundary = boundary.map(|(sides, region)| ("boundary", region, sides, &blank));
        let boxes = inner.chain(boundary).map(|row| (row, ""));
        let points = points
            .iter()
            .map(|row| ((row.kind, row.region, &row.sides[..], &subsets[row.subset]), &row.exact[..]));
        let (mut whole, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
        for ((kind, region, sides, (score, names)), exact) in boxes.chain(points) {
            for cell in [kind, region.map_or("", |region| whole.format(region + 1)), score] {
                sheet.write_field(cell).map_err(cause)?;
            }
            for bound in sides.iter().flat_map(|side| [side.lo(), side.hi()]) {
                sheet.write_field(float.format(bound)).map_err(cause)?;
            }
            sheet
                .write_record([&names[..]].into_iter().chain(has_fractions.then_some(exact)))
                .map_err(cause)?;
        }
        sheet.flush()
    }

    /// Writes a row for each soft constraint: its name, weight, outcome and miss.
    pub fn write_outcomes_csv(&self, out: impl Write) -> io::Result<()> {
        let names = self.model().soft_names();
        let mut sheet = open(out, &names)?;
        sheet.write_record(["constraint", "weight", "outcome", "miss"]).map_err(cause)?;
        let mut float = zmij::Buffer::new();
        for (index, (statement, row)) in self.model().soft_rows().enumerate() {
            let (name, weight) = (as_text(&names[index]), statement.weight(row).to_string());
            let miss = self.misses()[index].map_or("", |miss| float.format(miss));
            sheet
                .write_record([&name, weight.as_str(), self.outcomes()[index].name(), miss])
                .map_err(cause)?;
        }
        sheet.flush()
    }

    /// The witness if it is no float point, the roots, and the near point.
    fn point_rows(&self) -> Vec<PointRow> {
        let (solution, regions) = (self.solution(), self.regions());
        let proved =
            solution.witness().filter(|witness| !witness.is_float()).into_iter().chain(solution.roots());
        let mut rows: Vec<PointRow> = proved
            .map(|root| {
                // Named, because a spreadsheet would take a bare `1/10` for a date.
                let named = self.model().variables().iter().zip(root.exact().unwrap_or_default());
                let exact: Vec<String> =
                    named.map(|(variable, x)| format!("{} = {x}", as_text(variable.name()))).collect();
                PointRow {
                    kind: "root",
                    region: regions.of_point(root),
                    sides: root.sides(),
                    subset: root.subset(),
                    exact: exact.join(" | "),
                }
            })
            .collect();
        rows.extend(solution.near().map(|near| {
            let (sides, subset) = (IntervalBox::from_point(near.point()), near.subset());
            PointRow { kind: "near", region: None, sides, subset, exact: String::new() }
        }));
        rows
    }

    /// The weight of a subset, and the first names that it lacks.
    fn subset_cells(&self, judge: &Judge, subset: &[usize]) -> (String, String) {
        let located = subset.iter().map(|&constraint| judge.locate(constraint));
        let score =
            located.map(|(statement, row)| statement.weight(row)).try_fold(Score::ZERO, Score::checked_add);
        let count = self.model().soft_count();
        let lacking = (0..count).filter(|constraint| subset.binary_search(constraint).is_err());
        let lacking = lacking.take(MOST_NAMES_IN_A_CELL).map(|constraint| judge.locate(constraint));
        let mut names: Vec<_> = lacking
            .map(|(statement, row)| {
                as_text(&shortened(&statement.row_name(row), LONGEST_NAME_IN_A_LIST)).into_owned()
            })
            .collect();
        if count - subset.len() > names.len() {
            names.push(format!("and {} more", count - subset.len() - names.len()));
        }
        (score.map(|score| score.to_string()).unwrap_or_default(), names.join(" | "))
    }
}

/// Excel reads UTF-8 only after a byte-order mark, which other readers dislike: it is written only when needed.
fn open<'t, W: Write>(mut out: W, texts: impl IntoIterator<Item = &'t String>) -> io::Result<csv::Writer<W>> {
    if !texts.into_iter().all(|text| text.is_ascii()) {
        out.write_all("\u{feff}".as_bytes())?;
    }
    Ok(csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out))
}

/// Puts an apostrophe before whatever a spreadsheet would run as a formula. One set up for decimal commas
/// starts a new cell at each semicolon, so those count as starts too.
fn as_text(text: &str) -> Cow<'_, str> {
    let is_formula = |cell: &str| {
        cell.trim_start_matches(|c: char| c == '"' || c.is_whitespace()).starts_with(['=', '+', '-', '@'])
    };
    let text = printable(text);
    if !text.split(';').any(is_formula) {
        return text;
    }
    let cells = text.split(';').map(|cell| format!("{}{cell}", if is_formula(cell) { "'" } else { "" }));
    cells.collect::<Vec<_>>().join(";").into()
}

/// Keeps the kind of the error, by which callers know a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

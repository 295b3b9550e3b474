//! The shapes. Each is a function that writes its model.

mod flat;
mod location;
mod motions;
mod orientation;
mod round;

use maxncsp_formats::internal::{list, quote, suggest};
use maxncsp_report::internal::{Rounding, leading_place, rounded};

use crate::{
    columns,
    draft::{Draft, vector},
    pilot::Pilot,
    points::Points,
    request::{FitError, Result, Terms},
    source::Source,
};

pub(crate) struct Shape {
    name: &'static str,
    /// In the plane, and then in space if it can be in both.
    forms: &'static [Form],
    /// Whether its model depends on about where the answer lies.
    has_pilot: bool,
    write: fn(&mut Draft, &Data),
}

struct Form {
    columns: &'static [&'static str],
    /// How many of them, from the first, are the coordinates of a point.
    dimension: usize,
    fewest_rows: usize,
    /// Points that span fewer dimensions do not determine the shape.
    least_rank: usize,
}

const fn form(columns: &'static [&str], dimension: usize, fewest_rows: usize, least_rank: usize) -> Form {
    Form { columns, dimension, fewest_rows, least_rank }
}

const XY: &[&str] = &["x", "y"];
const XYZ: &[&str] = &["x", "y", "z"];
const XYUV: &[&str] = &["x", "y", "u", "v"];

#[rustfmt::skip]
const SHAPES: [Shape; 11] = [
    Shape { name: "line", forms: &[form(XY, 2, 2, 1)], has_pilot: true, write: flat::line },
    Shape { name: "circle", forms: &[form(XY, 2, 3, 2)], has_pilot: false, write: round::sphere },
    Shape { name: "ellipse", forms: &[form(XY, 2, 5, 2)], has_pilot: true, write: round::ellipse },
    Shape { name: "plane", forms: &[form(XYZ, 3, 3, 2)], has_pilot: true, write: flat::plane },
    Shape { name: "sphere", forms: &[form(XYZ, 3, 4, 3)], has_pilot: false, write: round::sphere },
    Shape { name: "cylinder", forms: &[form(XYZ, 3, 5, 1)], has_pilot: true, write: round::cylinder },
    Shape {
        name: "location",
        forms: &[form(&["x", "y", "range"], 2, 2, 1), form(&["x", "y", "z", "range"], 3, 3, 2)],
        has_pilot: false,
        write: location::location,
    },
    Shape {
        name: "rigid",
        forms: &[form(XYUV, 2, 2, 1), form(&["x", "y", "z", "u", "v", "w"], 3, 3, 2)],
        has_pilot: true,
        write: motions::rigid,
    },
    Shape { name: "similarity", forms: &[form(XYUV, 2, 2, 1)], has_pilot: true, write: motions::similarity },
    Shape { name: "affine", forms: &[form(XYUV, 2, 3, 2)], has_pilot: true, write: motions::affine },
    Shape { name: "homography", forms: &[form(XYUV, 2, 4, 2)], has_pilot: true, write: motions::homography },
];

impl Shape {
    /// `None` for a formula.
    pub fn named(text: &str) -> Result<Option<&'static Self>> {
        let shape = SHAPES.iter().find(|shape| shape.name.eq_ignore_ascii_case(text.trim()));
        if shape.is_some() || text.contains(['=', '<', '>']) {
            return Ok(shape);
        }
        let names = || SHAPES.iter().map(|shape| shape.name);
        let near = suggest(text, names()).map_or(String::new(), |near| near + " ");
        Err(FitError::new(format!("unknown shape {}", quote(text))).with_help(format!(
            "{near}the shapes are {}; or write a formula such as \"y = a * x + b\"",
            list(names(), SHAPES.len())
        )))
    }

    pub fn draft<'t>(&self, source: &Source, terms: &'t Terms) -> Result<Draft<'t>> {
        let cells = columns::choose(&Vec::from_iter(self.forms.iter().map(|form| form.columns)), source)?;
        let form = self.forms.iter().find(|form| form.columns.len() == cells.len()).unwrap_or(&self.forms[0]);
        let rows = Points::read(source, &cells, form.fewest_rows)?;
        let rank = rows.columns(0..form.dimension).rank();
        if rank < form.least_rank {
            let place = ["at one place", "on one line", "in one plane"][rank];
            let (table, shape) = (&source.name, quote(self.name));
            let cause = format!(
                "degenerate data: the points of {table} are all {place}, which does not determine {shape}"
            );
            return Err(FitError::new(cause));
        }
        let write = |cells: &[String], pilot: Option<&Pilot>| {
            let mut draft = Draft::new(terms, "within");
            draft.digits = (leading_place(rows.magnitude() / terms.tolerance) + 4).clamp(draft.digits, 17);
            (self.write)(&mut draft, &Data { rows: &rows, dimension: form.dimension, cells, pilot });
            draft.limit_outputs().map(|()| draft)
        };
        let pilot = if self.has_pilot {
            Pilot::run(&rows, source, form.fewest_rows, |cells| write(cells, None))?
        } else {
            None
        };
        write(&cells, pilot.as_ref())
    }
}

/// What a shape's model is written for.
struct Data<'a> {
    rows: &'a Points,
    dimension: usize,
    /// How the model reads each column.
    cells: &'a [String],
    pilot: Option<&'a Pilot>,
}

impl Data<'_> {
    fn points(&self) -> Points {
        self.rows.columns(0..self.dimension)
    }

    /// The other columns: the matches, or the ranges.
    fn partners(&self) -> Points {
        self.rows.columns(self.dimension..self.cells.len())
    }

    fn point(&self) -> String {
        vector(&self.cells[..self.dimension])
    }

    /// The entries of an output at the pilot's answer.
    fn guess(&self, name: &str) -> Option<Vec<f64>> {
        self.pilot.map(|pilot| pilot.value(name))
    }

    /// Declares a constant amid the inliers' points, or with `of_partners` their matches. Gives its text and value.
    fn middle(&self, draft: &mut Draft, name: &str, of_partners: bool) -> (String, Vec<f64>) {
        let first = if of_partners { self.dimension } else { 0 };
        let axes = first..first + self.dimension;
        let (middle, size) = match self.pilot.map(|pilot| pilot.inliers.columns(axes.clone())) {
            Some(inliers) => (inliers.mean(), inliers.size()),
            None => (self.rows.columns(axes.clone()).median(), self.rows.columns(axes).size()),
        };
        let place = leading_place(size.max(draft.terms.tolerance)) - 2;
        let entries = Vec::from_iter(middle.iter().map(|&x| rounded(x, place, Rounding::Nearest)));
        draft.line(format!("const {name} = {}", vector(&entries)));
        (format!("({})", entries.join(", ")), entries.iter().filter_map(|entry| entry.parse().ok()).collect())
    }

    /// Says that a row holds where `distance`, a function of its point `p`, is within the tolerance of 0.
    fn near(&self, draft: &mut Draft, distance: &str, noun: &str) {
        draft.line(format!("let distance(p) = {distance}"));
        draft.condition = format!("abs(distance({})) <= within", self.point());
        draft.rule = format!("A row holds where its point is within {} of the {noun}.", draft.terms.within);
    }
}

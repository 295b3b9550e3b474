//! What every kind of picture needs to know of a solution.

use std::{cell::OnceCell, collections::BTreeSet};

use maxncsp_interval::Interval;
use maxncsp_model::{Compiled, Model, Score};
use maxncsp_search::{Solution, Status};

use super::{
    length,
    scene::Colour,
    view::{self, Frame, Span},
};

/// The most variables whose pairs fit in one picture.
pub const MOST_AXES: usize = 8;

/// Okabe and Ito's colours, which stay apart under each kind of colour blindness, after the boundary's grey.
pub const COLOURS: [Colour; 8] = [
    Colour(0x606060),
    Colour(0xd55e00),
    Colour(0x0072b2),
    Colour(0x009e73),
    Colour(0xe69f00),
    Colour(0xcc79a7),
    Colour(0x56b4e9),
    Colour(0xf0e442),
];
/// The index in [`COLOURS`] of boundary boxes.
pub const BOUNDARY: usize = 0;
/// The index in [`COLOURS`] that subsets share once the others are taken.
pub const OTHERS: usize = COLOURS.len() - 1;

/// More marks would only hide each other.
pub const MOST_ROOTS: usize = 2000;

/// What a panel shows: a variable against another, or against the score.
#[derive(Clone, Copy)]
pub struct Plane {
    pub x: usize,
    pub y: Option<usize>,
}

pub struct Answer<'a> {
    pub solution: &'a Solution,
    pub model: Option<&'a Model>,
    pub variables: &'a [&'a str],
    pub constraints: &'a [String],
    /// The variables that are drawn.
    pub axes: Vec<usize>,
    /// The range that shows the answer, for every variable.
    pub spans: Vec<Span>,
    /// The subsets of inner boxes, the largest share first.
    pub ranked: Vec<usize>,
    classes: Vec<usize>,
    /// The height of each subset's boxes, with one variable.
    heights: Vec<f64>,
    level: f64,
    weights: Vec<Score>,
    compiled: OnceCell<Option<Compiled>>,
    coordinate_pairs: OnceCell<BTreeSet<[usize; 2]>>,
}

impl<'a> Answer<'a> {
    pub fn new(
        solution: &'a Solution,
        model: Option<&'a Model>,
        variables: &'a [&'a str],
        constraints: &'a [String],
        axes: Option<Vec<usize>>,
    ) -> Self {
        let domain = |axis: usize| model.map_or(Interval::ENTIRE, |model| model.variables()[axis].outer());
        let spans = view::answer_spans(solution, domain);
        let axes = axes.unwrap_or_else(|| {
            let mut axes: Vec<usize> = (0..solution.dimension()).collect();
            axes.sort_by_key(|&axis| domain(axis).is_point());
            let free = axes.iter().filter(|&&axis| !domain(axis).is_point()).count();
            axes.truncate(free.clamp(2, MOST_AXES));
            axes.sort_unstable();
            axes
        });

        let ranked = rank_subsets(solution, &axes, &spans);
        let mut classes = vec![OTHERS; solution.subsets().len()];
        for (rank, &subset) in ranked.iter().enumerate() {
            classes[subset] = (rank + 1).min(OTHERS);
        }
        let rows = model.into_iter().flat_map(Model::soft_rows);
        let mut answer = Self {
            solution,
            model,
            variables,
            constraints,
            axes,
            spans,
            ranked,
            classes,
            heights: Vec::new(),
            level: solution.level().map_or(0.0, Score::to_f64),
            weights: rows.map(|(constraint, row)| constraint.weight(row)).collect(),
            compiled: OnceCell::new(),
            coordinate_pairs: OnceCell::new(),
        };
        if solution.dimension() == 1 {
            let height = |subset| answer.score(subset).map_or(answer.level, Score::to_f64);
            answer.heights = (0..solution.subsets().len()).map(height).collect();
        }
        answer
    }

    pub fn compiled(&self) -> Option<&Compiled> {
        self.compiled.get_or_init(|| self.model.map(Compiled::new)).as_ref()
    }

    /// Whether the model measures a distance or an angle in the plane of two variables.
    pub fn are_coordinates(&self, x: usize, y: usize) -> bool {
        let pairs = || self.model.map(length::coordinate_pairs).unwrap_or_default();
        self.coordinate_pairs.get_or_init(pairs).contains(&[x, y])
    }

    /// Whether there is a best point, and neither it nor any inner box or root counts this soft constraint.
    pub fn is_given_up(&self, constraint: usize) -> bool {
        let points = self.solution.witness().into_iter().chain(self.solution.roots());
        let mut subsets = points.map(|point| point.subset()).chain(self.ranked.iter().copied());
        self.solution.witness().is_some()
            && subsets.all(|subset| self.solution.subsets()[subset].binary_search(&constraint).is_err())
    }

    /// The level of the boxes, if points that are not known to be the best reach it.
    pub fn lesser_level(&self) -> Option<Score> {
        self.solution.level().filter(|&level| Some(level) != self.solution.upper())
    }

    /// The weight of a subset, if the model is at hand.
    pub fn score(&self, subset: usize) -> Option<Score> {
        self.model?;
        let members = &self.solution.subsets()[subset];
        members.iter().try_fold(Score::ZERO, |sum, &member| sum.checked_add(self.weights[member]))
    }

    /// The name of a hard or a soft constraint.
    pub fn constraint_name(&self, hard: bool, mut index: usize) -> String {
        if !hard {
            return self.constraints[index].clone();
        }
        for statement in
            self.model.iter().flat_map(|model| model.constraints()).filter(|found| found.is_hard())
        {
            match index.checked_sub(statement.rows()) {
                Some(later) => index = later,
                None => return statement.row_name(index),
            }
        }
        String::new()
    }

    /// The range of a variable's domain, if it is known and bounded.
    pub fn domain(&self, axis: usize) -> Option<Span> {
        let domain = self.model?.variables()[axis].outer();
        domain.is_bounded().then(|| Span::around(domain.lo(), domain.hi()))
    }

    /// Every box with its subset, if it is inner.
    pub fn boxes(&self) -> impl Iterator<Item = (&'a [Interval], Option<usize>)> + Clone + use<'a> {
        let boundary = self.solution.boundary().map(|sides| (sides, None));
        boundary.chain(self.solution.inner().map(|(sides, subset)| (sides, Some(subset))))
    }

    /// A box's index in [`COLOURS`].
    pub fn class(&self, subset: Option<usize>) -> usize {
        subset.map_or(BOUNDARY, |subset| self.classes[subset])
    }

    /// The score that a box's bar reaches, with one variable.
    pub fn height(&self, subset: Option<usize>) -> f64 {
        subset.map_or(self.level, |subset| self.heights[subset])
    }

    /// Every box's class and its shadow on a plane.
    pub fn shadows(&self, plane: Plane) -> impl Iterator<Item = (usize, Frame)> + Clone {
        self.boxes().map(move |(sides, subset)| {
            let y = match plane.y {
                Some(axis) => sides[axis].into(),
                None => Span { low: 0.0, high: self.height(subset) },
            };
            (self.class(subset), [sides[plane.x].into(), y])
        })
    }

    /// The witness on a plane.
    pub fn best_point(&self, plane: Plane) -> Option<[f64; 2]> {
        Some(self.on(plane, self.solution.witness()?.point(), self.solution.lower()))
    }

    /// The further roots on a plane.
    pub fn roots(&self, plane: Plane) -> impl Iterator<Item = [f64; 2]> {
        let roots = self.solution.roots().iter().take(MOST_ROOTS);
        roots.map(move |root| {
            self.on(plane, root.point(), self.score(root.subset()).or(self.solution.level()))
        })
    }

    /// The near point on a plane.
    pub fn near_point(&self, plane: Plane) -> Option<[f64; 2]> {
        self.solution.near().map(|near| self.on(plane, near.point(), Some(near.score())))
    }

    fn on(&self, plane: Plane, point: &[f64], score: Option<Score>) -> [f64; 2] {
        [point[plane.x], plane.y.map_or_else(|| score.map_or(0.0, Score::to_f64), |axis| point[axis])]
    }

    /// The range of the score's axis.
    pub fn score_span(&self) -> Span {
        let scores = [self.solution.lower(), self.solution.upper(), self.solution.level()];
        let top = scores.into_iter().flatten().max().map_or(0.0, Score::to_f64);
        Span { low: 0.0, high: if top > 0.0 { 1.12 * top.clamp(1e-290, 1e290) } else { 1.12 } }
    }

    pub fn headline(&self) -> String {
        let solution = self.solution;
        let total = self.model.map_or(String::new(), |model| format!(" of {}", model.total_weight()));
        let bracket = match (solution.lower(), solution.upper()) {
            (Some(lower), Some(upper)) if lower == upper => format!("Optimum {lower}{total}"),
            (Some(lower), Some(upper)) => format!("Optimum between {lower} and {upper}"),
            (None, Some(upper)) => format!("No point found; optimum at most {upper}{total}"),
            (_, None) => return "No point satisfies the hard constraints".to_owned(),
        };
        match solution.status() {
            Status::Optimal => bracket + ", proved",
            Status::Stopped => bracket + ", stopped early",
            _ => bracket,
        }
    }

    /// What the boxes are, and what the picture leaves out.
    pub fn caption(&self) -> String {
        let solution = self.solution;
        let (inner, boundary) = (solution.inner().len(), solution.boundary().len());
        let mut caption = match solution.level() {
            _ if solution.status() == Status::Infeasible => "There are no boxes.".to_owned(),
            None => "The best points were not paved.".to_owned(),
            Some(level) if inner + boundary == 0 => format!("No point scores {level} or more."),
            Some(level) => format!(
                "Points that score {level} or more: {} inner and {} boundary boxes.",
                grouped(inner),
                grouped(boundary)
            ),
        };
        if self.boxes().any(|(sides, _)| !sides.iter().all(|side| side.is_bounded())) {
            caption += " Some boxes are unbounded.";
        }
        caption
    }
}

pub fn grouped(count: usize) -> String {
    crate::digits::grouped(count as u64)
}

fn rank_subsets(solution: &Solution, axes: &[usize], spans: &[Span]) -> Vec<usize> {
    let mut shares: Vec<Option<f64>> = vec![None; solution.subsets().len()];
    for (sides, subset) in solution.inner() {
        let share = |&axis: &usize| {
            let place = |value| spans[axis].fraction(value).clamp(0.0, 1.0);
            (place(sides[axis].hi()) - place(sides[axis].lo())).max(1e-9)
        };
        *shares[subset].get_or_insert(0.0) += axes.iter().map(share).product::<f64>();
    }
    let mut ranked: Vec<_> =
        shares.iter().enumerate().filter_map(|(subset, share)| Some((subset, (*share)?))).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.into_iter().map(|(subset, _)| subset).collect()
}

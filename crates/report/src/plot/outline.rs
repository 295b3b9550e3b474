//! Traces where the constraints of a two-variable model start to hold.

use maxncsp_interval::{Enclosure, Interval, Verdict};
use maxncsp_model::{
    Compiled,
    internal::{Band, Tape},
};
use maxncsp_operators::{Classifier, ps};

use super::{
    answer::{Answer, Plane},
    contour::{self, Ends},
    scene::{Colour, INK, Pen, Point},
    view::{self, Frame},
};

/// The cells along each side of the frame.
const CELLS: i32 = 128;
const MOST_OUTLINES: usize = 120;
/// The steps of arithmetic after which a frame gets no further outline.
const MOST_STEPS: usize = 30_000_000;

/// The outlines in one frame.
#[derive(Default)]
pub struct Outlines {
    pub drawn: Vec<Outline>,
    /// Whether some that cross the frame were left out.
    pub is_sample: bool,
}

impl Outlines {
    pub fn is_crowded(&self) -> bool {
        self.drawn.len() > 30
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Soft,
    GivenUp,
    Hard,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Soft, Self::GivenUp, Self::Hard];

    pub fn pen(self, is_crowded: bool) -> Pen {
        match (self, is_crowded) {
            (Self::Soft, false) => Pen::solid(Colour(0x41566b), 1.0),
            (Self::Soft, true) => Pen::solid(Colour(0xa9b7c6), 0.6),
            (Self::GivenUp, false) => Pen::dotted(Colour(0xb2182b), 1.3),
            (Self::GivenUp, true) => Pen::dotted(Colour(0xd88b95), 0.9),
            (Self::Hard, _) => Pen { colour: INK, width: 1.2, dashes: Some([5.0, 3.0]) },
        }
    }

    /// What pointing at one outline says.
    pub fn state(self) -> &'static str {
        match self {
            Self::Soft => "soft",
            Self::GivenUp => "given up",
            Self::Hard => "hard",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Soft => "soft constraints",
            Self::GivenUp => "constraints given up",
            Self::Hard => "hard constraints",
        }
    }
}

pub struct Outline {
    pub kind: Kind,
    pub name: String,
    /// In shares of the frame, from its low corner.
    pub lines: Vec<Vec<Point>>,
}

pub fn outlines(answer: &Answer, plane: Plane, frame: Frame) -> Outlines {
    let mut outlines = Outlines::default();
    if answer.variables.len() != 2 {
        return outlines;
    }
    let Some(model) = answer.compiled() else { return outlines };
    let mut region = frame.map(|span| Interval::new(span.low, span.high));
    region.swap(0, plane.x);
    let crossing = most_telling_first(answer, model, &region);
    let mut steps = 0;
    for (rank, &constraint) in crossing.iter().enumerate() {
        if rank == MOST_OUTLINES || steps > MOST_STEPS {
            outlines.is_sample = true;
            break;
        }
        let Some(index) = model.soft_index(constraint).or(model.hard_index(constraint)) else { continue };
        let tape = &model.tapes()[model.tape_of(constraint)];
        let mut tracer = Tracer { tape, constraint, plane, frame, values: Vec::new(), steps: &mut steps };
        let lines = tracer.trace();
        if !lines.is_empty() {
            let kind = match model.is_hard(constraint) {
                true => Kind::Hard,
                false if answer.is_given_up(index) => Kind::GivenUp,
                false => Kind::Soft,
            };
            outlines.drawn.push(Outline {
                kind,
                name: answer.constraint_name(kind == Kind::Hard, index),
                lines,
            });
        }
    }
    outlines.is_sample |= steps > MOST_STEPS;
    outlines
}

/// The constraints that cross `region`: a few hard ones, those along the answer's edge, then an even sample.
fn most_telling_first(answer: &Answer, model: &Compiled, region: &[Interval]) -> Vec<u32> {
    let mut classifier = Classifier::new(model);
    let mut crossing = ps(&mut classifier, &(0..model.len()).collect::<Vec<_>>(), region);
    if crossing.len() > MOST_OUTLINES {
        let mut on_edge = vec![false; model.len() as usize];
        let boundary = answer.solution.boundary();
        let stride = boundary.len().div_ceil(40).max(1);
        for sides in boundary.step_by(stride) {
            ps(&mut classifier, &crossing, sides)
                .into_iter()
                .for_each(|found| on_edge[found as usize] = true);
        }
        // Multiplying by the golden ratio shuffles the rows, so that a sorted table gives no lopsided sample.
        crossing.sort_by_key(|&constraint| {
            let telling = on_edge[constraint as usize] || (model.is_hard(constraint) && constraint < 20);
            (!telling, constraint.wrapping_mul(0x9e37_79b9))
        });
    }
    crossing
}

/// Traces one constraint.
struct Tracer<'a> {
    tape: &'a Tape,
    constraint: u32,
    plane: Plane,
    frame: Frame,
    values: Vec<Enclosure>,
    steps: &'a mut usize,
}

impl Tracer<'_> {
    fn trace(&mut self) -> Vec<Vec<Point>> {
        let mut edges = Vec::new();
        for band in self.tape.bands() {
            edges.extend(band.comparisons().map(|(_, bound)| (band.value, bound)));
        }
        edges.sort_unstable();
        edges.dedup();
        let mut lines = Vec::new();
        for edge in edges {
            let frame = self.frame;
            let mut excess = |areas: &[Frame]| areas.iter().map(|&area| self.excess(edge, area)).collect();
            let mut segments = contour::segments(&mut excess, frame, CELLS, Ends::Open);
            segments
                .retain(|[(_, a), (_, b)]| self.decides(edge, [0, 1].map(|axis| a[axis].midpoint(b[axis]))));
            lines.extend(contour::lines(&segments));
        }
        lines
    }

    /// Fills `values` on a rectangle.
    fn evaluate(&mut self, area: Frame) {
        let mut region = area.map(|span| Interval::new(span.low, span.high));
        region.swap(0, self.plane.x);
        self.tape.evaluate(self.constraint, &region, &mut self.values);
        *self.steps += self.values.len();
    }

    /// How far a value passes its bound. Once the steps are spent, it is nowhere defined.
    fn excess(&mut self, (value, bound): (usize, usize), area: Frame) -> Enclosure {
        if *self.steps > MOST_STEPS {
            return Interval::EMPTY.into();
        }
        self.evaluate(area);
        (self.values[value].value - self.values[bound].value).into()
    }

    /// Whether crossing this edge at `point` changes the whole condition, as it does not inside a union.
    fn decides(&mut self, edge: (usize, usize), point: Point) -> bool {
        if self.tape.bands().len() == 1 {
            return true;
        }
        self.evaluate(view::at([0, 1].map(|side| self.frame[side].at(point[side]))));
        let values = &self.values;
        let holds = |band: Band| {
            let holds = |(relation, bound): (maxncsp_interval::Relation, usize)| {
                relation.verdict(values[band.value], values[bound]) == Verdict::HoldsEverywhere
            };
            band.comparisons().all(holds)
        };
        // Lane 0 has the edge's bands true, and lane 1 has them false.
        let lanes = self.tape.logic().lanes(&|index| match self.tape.bands()[index] {
            band if band.comparisons().any(|(_, bound)| (band.value, bound) == edge) => 0b01,
            band if holds(band) => 0b11,
            _ => 0,
        });
        lanes & 0b11 == 0b01
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use maxncsp_model::{Condition, Model, Var};

    use super::*;
    use crate::plot::view::Span;

    /// Checks the outline's length on [-2, 2]², and that `distance` from the true one is small along it.
    fn check(condition: impl Fn(Var, Var) -> Condition, length: f64, distance: impl Fn(f64, f64) -> f64) {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.var(name, -2.0, 2.0).unwrap());
        model.soft(condition(x, y)).unwrap();
        let model = Compiled::new(&model);
        let (tape, span) = (&model.tapes()[0], Span { low: -2.0, high: 2.0 });
        let plane = Plane { x: 0, y: Some(1) };
        let mut tracer =
            Tracer { tape, constraint: 0, plane, frame: [span; 2], values: Vec::new(), steps: &mut 0 };
        let lines = tracer.trace();
        assert!(
            lines.iter().flatten().all(|point| distance(span.at(point[0]), span.at(point[1])).abs() < 0.03)
        );
        let pairs = lines.iter().flat_map(|line| line.windows(2));
        let traced: f64 =
            pairs.map(|pair| 4.0 * (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum();
        assert!((traced / length - 1.0).abs() < 0.02, "{traced} against {length}");
    }

    #[test]
    fn outlines_follow_the_edge_of_the_whole_condition() {
        let circle = |x: f64, y: f64| (x - 0.5).hypot(y) - 1.0;
        check(|x, y| ((x - 0.5).sqr() + y.sqr()).le(1.0), 2.0 * PI, circle);
        check(|x, y| (x - 0.5).hypot(y).equals(1.0), 2.0 * PI, circle);
        check(|x, y| (x - 0.5).hypot(y).differs(1.0), 2.0 * PI, circle);
        check(|x, y| ((x - 0.5).hypot(y) - 1.0).abs().le(1e-6), 4.0 * PI, circle);
        check(|x, y| x.ge(0.1) | y.ge(0.1), 4.2, |x, y| x.max(y) - 0.1);
        check(|x, y| x.ge(0.1) & y.ge(0.1), 3.8, |x, y| x.min(y) - 0.1);
        check(|x, _| (1.0 / (x - 0.01)).le(1.0), 4.0, |x, _| x - 1.01);
    }
}

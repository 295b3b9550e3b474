//! Chooses the ranges that a picture shows.

use maxncsp_interval::Interval;
use maxncsp_search::Solution;

use super::scene::Point;

/// Keeps every width and every padded end finite.
const FARTHEST: f64 = 1e300;
const MARGIN: f64 = 0.05;

/// A range of one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

/// A rectangle: its horizontal and vertical ranges.
pub type Frame = [Span; 2];

impl From<Interval> for Span {
    fn from(side: Interval) -> Self {
        Self { low: side.lo().clamp(-FARTHEST, FARTHEST), high: side.hi().clamp(-FARTHEST, FARTHEST) }
    }
}

impl Span {
    pub const NOTHING: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    /// A finite range that shows `low` to `high` with a margin, and has room for ticks between its floats.
    pub fn around(low: f64, high: f64) -> Self {
        let (low, high) = (low.clamp(-FARTHEST, FARTHEST), high.clamp(-FARTHEST, FARTHEST));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            0.0 if size == 0.0 => 1.0,
            0.0 => MARGIN * size,
            width => (MARGIN * width).max(1e-13 * size),
        };
        Self { low: low - margin.max(1e-290), high: high + margin.max(1e-290) }
    }

    /// The range of those values that are finite.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.abs() <= FARTHEST);
        finite.fold(Self::NOTHING, |span, value| span.hull(Self { low: value, high: value }))
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        (value - self.low) / self.width()
    }

    /// The inverse of [`fraction`](Self::fraction).
    pub fn at(self, fraction: f64) -> f64 {
        self.low + fraction * self.width()
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meets(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// The same centre, at least this wide.
    pub fn widened(self, width: f64) -> Self {
        let extra = (width - self.width()).max(0.0) / 2.0;
        Self { low: self.low - extra, high: self.high + extra }
    }
}

/// The frame that is one point.
pub fn at(point: Point) -> Frame {
    point.map(|at| Span { low: at, high: at })
}

pub fn holds(frame: Frame, point: Point) -> bool {
    (0..2).all(|side| (frame[side].low..=frame[side].high).contains(&point[side]))
}

/// Whether `area` lies in `frame` with two pixels to spare.
pub fn encloses(frame: Frame, area: Frame) -> bool {
    (0..2).all(|side| frame[side].low + 2.0 < area[side].low && area[side].high < frame[side].high - 2.0)
}

pub fn overlaps(others: &[Frame], area: Frame) -> bool {
    others.iter().any(|other| other[0].meets(area[0]) && other[1].meets(area[1]))
}

pub fn corners([x, y]: Frame) -> [Point; 4] {
    [[x.low, y.low], [x.high, y.low], [x.high, y.high], [x.low, y.high]]
}

/// The part of a straight piece that lies in a frame, in shares of its length.
pub fn crossing([from, to]: [Point; 2], frame: Frame) -> Option<Span> {
    let mut part = Span { low: 0.0, high: 1.0 };
    for side in 0..2 {
        let Span { low, high } = frame[side];
        match to[side] - from[side] {
            0.0 if (low..=high).contains(&from[side]) => {}
            step if step.is_finite() && step != 0.0 => {
                let [a, b] = [low, high].map(|end| (end - from[side]) / step);
                part = Span { low: part.low.max(a.min(b)), high: part.high.min(a.max(b)) };
            }
            _ => return None,
        }
    }
    (part.low <= part.high).then_some(part)
}

/// The parts of a line that lie in a frame.
pub fn clipped(line: &[Point], frame: Frame) -> Vec<Vec<Point>> {
    let (mut parts, mut goes_on) = (Vec::<Vec<Point>>::new(), false);
    for pair in line.windows(2) {
        let part = crossing([pair[0], pair[1]], frame);
        if let Some(Span { low, high }) = part {
            let at = |share: f64| [0, 1].map(|side| pair[0][side] + share * (pair[1][side] - pair[0][side]));
            match parts.last_mut().filter(|_| goes_on) {
                Some(last) => last.push(at(high)),
                None => parts.push(vec![at(low), at(high)]),
            }
        }
        goes_on = part.is_some_and(|part| part.high == 1.0);
    }
    parts
}

/// The smallest frame round this one whose sides are in the proportion of `size`.
pub fn with_equal_scales(frame: Frame, size: [f64; 2]) -> Frame {
    let per_pixel = (frame[0].width() / size[0]).max(frame[1].width() / size[1]);
    [0, 1].map(|side| frame[side].widened(per_pixel * size[side]))
}

/// For each variable, a range that shows the boxes; without boxes, the domain and the witness.
pub fn answer_spans(solution: &Solution, domain: impl Fn(usize) -> Interval) -> Vec<Span> {
    let boxes = || solution.inner().map(|(sides, _)| sides).chain(solution.boundary());
    let hulls = |boxes: &mut dyn Iterator<Item = &[Interval]>| {
        let mut hulls = vec![Span::NOTHING; solution.dimension()];
        for sides in boxes {
            hulls.iter_mut().zip(sides).for_each(|(hull, &side)| *hull = hull.hull(side.into()));
        }
        hulls
    };
    let inner = hulls(&mut solution.inner().map(|(sides, _)| sides));
    let boundary = hulls(&mut solution.boundary());
    let inner_is_bounded = inner.iter().all(|span| span.width() < FARTHEST);
    let span = |axis: usize| {
        let hull = inner[axis].hull(boundary[axis]);
        let hull = if hull.low <= hull.high { hull } else { domain(axis).into() };
        // The box round a root is a point at any scale that shows its constraints.
        let is_root =
            solution.witness().is_some_and(|witness| witness.freedom().is_some() || !witness.is_float());
        if is_root && hull.width() < 1e-9 * hull.high.abs().max(1e-3) {
            let middle = if hull.low <= 0.0 && 0.0 <= hull.high { 0.0 } else { hull.high };
            return Span::around(middle, middle);
        }
        if hull.width() < FARTHEST {
            return Span::around(hull.low, hull.high);
        }
        let witness = solution.witness().map(|witness| witness.point()[axis]);
        let ends = boxes().flat_map(|sides| [sides[axis].lo(), sides[axis].hi()]);
        near_part(
            hull,
            if inner_is_bounded { inner[axis] } else { Span::NOTHING },
            ends.chain(witness).chain([hull.low, hull.high]),
        )
    };
    (0..solution.dimension()).map(span).collect()
}

/// The part of an unbounded hull where something happens. Its boxes end at every scale, so the far ends go.
fn near_part(hull: Span, kept: Span, ends: impl Iterator<Item = f64> + Clone) -> Span {
    let ends = ends.filter(|end| end.abs() < FARTHEST);
    let nearest =
        ends.clone().filter(|&end| end != 0.0).min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let reach = 10.0 * nearest.abs().max(1.0);
    let near =
        ends.filter(|end| end.abs() <= reach).fold(kept, |near, end| near.hull(Span { low: end, high: end }));
    let near = if near.low <= near.high { near } else { Span { low: 0.0, high: 0.0 } };
    let extra = (near.width() / 2.0).max(reach / 10.0);
    Span::around((near.low - extra).max(hull.low), (near.high + extra).min(hull.high))
}

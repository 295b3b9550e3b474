//! A box with a choice of the soft constraints that are kept, and how it is divided.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::Compiled;
use maxncsp_operators::Newton;

use crate::core::points;

/// Sides are cut beside their middle, where the roots of symmetric systems tend to lie.
const CUT: f64 = 0.47;
/// An axis can look unimportant for ever, so once in so many levels the widest is split.
const LEVELS_BETWEEN_WIDEST: u32 = 8;

/// It stands for the points of the box that satisfy `needed`, and that no constraint which was given up counts for.
/// The boxes of different cases may overlap.
#[derive(Clone)]
pub(crate) struct Case {
    pub sides: IntervalBox,
    /// The hard and the kept constraints, ascending, less the inequalities that hold on the whole box.
    pub(super) needed: Vec<u32>,
    /// The soft constraints that are neither kept, given up nor decided, ascending.
    pub(super) open: Vec<u32>,
    /// The weight that is not yet lost.
    pub upper: u128,
    /// The splits of the box since the last choice.
    pub(super) depth: u32,
    /// Whether the kept equalities leave no freedom that an open one would remove.
    pub(super) is_determined: bool,
}

impl Case {
    pub(super) fn new(model: &Compiled, sides: IntervalBox) -> Self {
        let (needed, open) = (0..model.len()).partition(|&id| model.is_hard(id));
        Self { sides, needed, open, upper: model.total_weight(), depth: 0, is_determined: false }
    }

    /// Drops what the box decides, and keeps what the level cannot do without. False if that is out of reach.
    pub(super) fn classify(&mut self, newton: &mut Newton, equalities: &[u32], level: u128) -> bool {
        let (model, verdicts) = (newton.model(), newton.verdicts(&self.sides, &self.needed));
        if verdicts.contains(&Verdict::HoldsNowhere) {
            return false;
        }
        let mut verdicts = verdicts.into_iter();
        self.needed
            .retain(|id| verdicts.next() == Some(Verdict::Undecided) || equalities.binary_search(id).is_ok());
        let verdicts = newton.verdicts(&self.sides, &self.open);
        for (id, verdict) in std::mem::take(&mut self.open).into_iter().zip(verdicts) {
            match verdict {
                Verdict::HoldsNowhere => self.upper -= model.weight(id),
                Verdict::Undecided => self.open.push(id),
                Verdict::HoldsEverywhere => {
                    self.needed.extend(equalities.binary_search(&id).is_ok().then_some(id))
                }
            }
        }
        let Some(slack) = self.upper.checked_sub(level) else { return false };
        self.needed.extend(self.open.extract_if(.., |id| model.weight(*id) > slack));
        self.needed.sort_unstable();
        true
    }

    /// The case that gives up an open constraint, and the one that keeps it.
    pub(super) fn choose(mut self, id: u32, weight: u128) -> [Self; 2] {
        self.open.retain(|&other| other != id);
        self.depth = 0;
        let without = Self { upper: self.upper - weight, ..self.clone() };
        self.needed.insert(self.needed.partition_point(|&other| other < id), id);
        [without, self]
    }

    /// The open equality to decide next, while any would remove some freedom: the one with the fewest variables
    /// that nothing kept has, so that conflicts show early.
    pub(super) fn next_choice(&mut self, newton: &mut Newton, equalities: &[u32]) -> Option<u32> {
        let (model, is_equality) = (newton.model(), |id: &u32| equalities.binary_search(id).is_ok());
        let open: Vec<u32> = self.open.iter().copied().filter(is_equality).collect();
        if self.is_determined || open.is_empty() {
            return None;
        }
        let mut kept: Vec<u32> = self.needed.iter().copied().filter(is_equality).collect();
        let axes = |id: u32| model.tapes()[model.tape_of(id)].axes();
        let mut is_used = vec![false; self.sides.len()];
        kept.iter().flat_map(|&id| axes(id)).for_each(|&axis| is_used[axis] = true);
        let new_axes = |id: u32| axes(id).iter().filter(|&&axis| !is_used[axis]).count();
        let next =
            open.iter().copied().min_by_key(|&id| (new_axes(id), std::cmp::Reverse(model.weight(id))))?;
        if new_axes(next) == 0 {
            let point = self.ordinary_point();
            let rank = newton.rank(&kept, &point);
            kept.extend(open);
            self.is_determined = rank > 0 && rank == newton.rank(&kept, &point);
        }
        (!self.is_determined).then_some(next)
    }

    /// A point of the box that is unlikely to be singular, as its centre often is.
    pub(super) fn ordinary_point(&self) -> Vec<f64> {
        let coordinate = |(axis, &side): (usize, &Interval)| {
            let (centre, turn) =
                (points::centre(side), ((axis + 1) as f64 * std::f64::consts::SQRT_2).fract());
            Some(centre + 0.4 * (turn - 0.5) * points::scale(side, centre))
                .filter(|&x| side.contains(x))
                .unwrap_or(centre)
        };
        self.sides.iter().enumerate().map(coordinate).collect()
    }

    /// A side's width as a share of the size of its values, which is taken to be no less than a thousandth.
    fn relative_width(&self, axis: usize, domain: &[Interval]) -> f64 {
        let (side, least) = (self.sides[axis], 1e-3 * domain[axis].width().min(1.0));
        match side.split_point() {
            None => 0.0,
            Some(_) => (side.width() / side.mag().max(least)).min(2.0),
        }
    }

    pub(super) fn is_narrow(&self, width: f64, domain: &[Interval]) -> bool {
        (0..self.sides.len())
            .all(|axis| self.sides[axis].is_bounded() && self.relative_width(axis, domain) <= width)
    }

    /// The halves on the axis with the largest relative smear, the one nearer to 0 last. `None` if every axis that
    /// an undecided constraint uses is as narrow as `width`.
    pub(super) fn split(&self, newton: &mut Newton, width: f64) -> Option<[Self; 2]> {
        let (model, undecided) = (newton.model(), [&self.needed[..], &self.open].concat());
        let smear = newton.smear(&undecided, &self.sides);
        let relative = |axis: usize| self.relative_width(axis, model.domain());
        let takes_widest = self.depth % LEVELS_BETWEEN_WIDEST == LEVELS_BETWEEN_WIDEST - 1;
        let merit =
            |axis: usize| if takes_widest { (relative(axis), smear[axis]) } else { (smear[axis], 0.0) };
        let wide = (0..smear.len()).filter(|&axis| smear[axis] > 0.0 && relative(axis) > width);
        let axis = wide.reduce(|best, axis| if merit(axis) > merit(best) { axis } else { best })?;

        let side = self.sides[axis];
        let cut = Some(side.lo() + CUT * side.width()).filter(|&cut| side.lo() < cut && cut < side.hi());
        let cut = cut.or(side.split_point())?;
        let mut halves = [Interval::new(side.lo(), cut), Interval::new(cut, side.hi())];
        halves.sort_by(|a, b| b.mag().total_cmp(&a.mag()));
        Some(halves.map(|half| {
            let mut case = Self { depth: self.depth + 1, ..self.clone() };
            case.sides[axis] = half;
            case
        }))
    }
}

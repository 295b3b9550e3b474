//! The search of far points in projective coordinates, where the rules have linear consequences.

use maxncsp_interval::{Interval, IntervalBox, Relation};
use maxncsp_model::{Condition, Constraint, Expr, Fraction, Model};
use num_rational::BigRational;

use crate::trusted::hunt::Hunt;
use crate::trusted::point::{CONSTANT, Consequences, Form, Squares};
use crate::trusted::rules::Rules;
use crate::trusted::substitution::unbounded_model;

/// What the advice proposes. Any values are sound.
pub(crate) struct Projection {
    /// The centre and the radius of the *core*, for each axis on which points can be far.
    pub core: Vec<Option<(f64, f64)>>,
    /// What one more variable stands for, unless it is empty.
    pub shared: Squares,
}

impl Hunt<'_> {
    /// The part of `sides` that is in the core, if no point sought is in the rest.
    pub(super) fn confined(&self, projection: &Projection, sides: &IntervalBox) -> Option<IntervalBox> {
        let (rules, mut core) = (self.rules, sides.clone());
        let mut keys = projection.shared.iter().flat_map(|(_, form)| form.keys());
        (projection.core.len() == core.len() && keys.all(|&key| key < core.len() || key == CONSTANT))
            .then_some(())?;
        let rows = |rule| Consequences::of(rules, rule).rows(&projection.shared, sides.len());
        let rows: Vec<_> = (0..rules.count())
            .map(|rule| (!rules.is_stopped()).then(|| rows(rule)))
            .collect::<Option<_>>()?;
        for (axis, side) in core.iter_mut().enumerate() {
            let Some((centre, radius)) = projection.core[axis] else { continue };
            (centre.is_finite() && radius.is_finite() && radius > 0.0).then_some(())?;
            *side = side.intersect(Interval::point(centre) + Interval::new(-radius, radius));
        }
        for (largest, sign) in (0..sides.len()).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            let face = Face { projection, largest, sign };
            if let Some(sides) = face.sides(sides) {
                self.clears(&face.model(rules, &rows)?, sides).then_some(())?;
            }
        }
        Some(core)
    }
}

/// A point beyond the core has a coordinate that is the most radii from its centre: `sign / w` of them, on the
/// axis `largest`, where `w` takes its place. The others are `u / w` radii from theirs, with `u` in [-1, 1].
/// The new variable is the shared squares times `w`.
pub(super) struct Face<'a> {
    pub projection: &'a Projection,
    pub largest: usize,
    pub sign: f64,
}

impl Face<'_> {
    /// A box that holds the face's points of `sides`, if there are any.
    pub fn sides(&self, sides: &IntervalBox) -> Option<IntervalBox> {
        let Projection { core, shared } = self.projection;
        let radii = |axis: usize| {
            core[axis]
                .map(|(centre, radius)| (sides[axis] - Interval::point(centre)) / Interval::point(radius))
        };
        let beyond =
            (radii(self.largest)? * Interval::point(self.sign)).intersect(Interval::new(1.0, f64::INFINITY));
        let w = Some(Interval::ONE / beyond).filter(|_| beyond.hi() > 1.0)?;
        let side = |axis| match radii(axis) {
            _ if axis == self.largest => w,
            Some(radii) => (radii * w).intersect(Interval::new(-1.0, 1.0)),
            None => sides[axis],
        };
        Some((0..sides.len()).map(side).chain(shared.first().map(|_| Interval::ENTIRE)).collect())
    }

    /// A model with the same weights, and with the `rows` of each rule times `w` in the place of that rule.
    pub fn model(&self, rules: &Rules, rows: &[Vec<Form>]) -> Option<Model> {
        let (shared, dimension) = (&self.projection.shared, rules.dimension());
        let mut model = unbounded_model(dimension + usize::from(!shared.is_empty()))?;
        for (rule, rows) in rows.iter().enumerate().take_while(|_| !rules.is_stopped()) {
            let condition = Condition::all(rows.iter().map(|row| self.times_w(row).le(0.0)));
            let constraint = match rules.hard().contains(&rule) {
                true => Constraint::hard(condition),
                false => Constraint::soft(condition).with_weight(rules.weight(&[rule])),
            };
            model.add(constraint).ok()?;
        }
        let squares = shared.iter().map(|(multiple, form)| self.times_w(form).sqr() * enclosure(multiple));
        if let Some(sum) = squares.reduce(|sum, square| sum + square) {
            let product = Expr::variable(dimension) * Expr::variable(self.largest);
            model.hard(Condition::compare(sum, Relation::Eq, product)).ok()?;
        }
        (!rules.watch.has_stopped()).then_some(model)
    }

    fn times_w(&self, form: &Form) -> Expr {
        let (w, mut of_w, mut terms) = (Expr::variable(self.largest), Interval::ZERO, Vec::new());
        for (&axis, factor) in form {
            let factor = enclosure(factor);
            match self.projection.core.get(axis) {
                _ if axis == CONSTANT => of_w += factor,
                None => terms.push(Expr::variable(axis) * factor),
                Some(None) => terms.push(Expr::variable(axis) * factor * &w),
                Some(&Some((centre, radius))) => {
                    of_w += factor * Interval::point(centre);
                    let u = if axis == self.largest { self.sign.into() } else { Expr::variable(axis) };
                    terms.push(u * (factor * Interval::point(radius)));
                }
            }
        }
        terms.into_iter().fold(w * of_w, |sum, term| sum + term)
    }
}

fn enclosure(number: &BigRational) -> Interval {
    Fraction::from(number.clone()).enclosure()
}

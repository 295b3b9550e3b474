//! The residuals of a fit and their gradients at a point, in floats. No guarantee rests on them.

use maxncsp_interval::{BATCH, Interval, Step, internal::AffineEvaluator};
use maxncsp_model::{
    Compiled,
    internal::{Norm, Reach},
};

use super::parts::Parts;

/// Dense gradients do not pay beyond this, and no fit of more can be proved.
pub(crate) const MOST_PARAMETERS: usize = 12;

/// The tolerance of an equality, as a share of the sizes of its terms.
pub(crate) const EQUALITY_TOLERANCE: f64 = 1e-6;

/// Whether some statement has more rows than the model has variables, as a fit does.
pub(crate) fn is_fit(model: &Compiled) -> bool {
    let axes = model.domain().len();
    (1..=MOST_PARAMETERS).contains(&axes)
        && model
            .tapes()
            .iter()
            .any(|tape| tape.constraints().len() > axes && !model.is_hard(tape.constraints().start))
}

/// Whether the bound on some length depends on the variables, as it does once a denominator is cleared.
pub(crate) fn has_varying_tolerance(model: &Compiled) -> bool {
    model.tapes().iter().any(|tape| {
        let mut norms = tape.bands().iter().filter_map(|band| tape.norm(band));
        norms.any(|Norm { reach: Reach::Length(slot) | Reach::Square(slot), .. }| {
            !matches!(tape.program().steps()[slot], Step::Constant(_) | Step::Column(_))
        })
    })
}

/// One band of one row, scaled by its tolerance.
#[derive(Clone)]
pub(crate) struct Term {
    pub id: u32,
    /// Its place among the values and gradients.
    pub components: std::ops::Range<usize>,
    /// Whether it holds where their length is at most 1, or else where its only value is at most 0.
    pub is_ball: bool,
    /// Whether it is a fit's hard equality, taken as a ball of a tiny tolerance.
    pub is_equality: bool,
    /// How far it is from holding: negative where it does, and infinite where it is undefined.
    pub excess: f64,
}

pub(crate) struct Residuals<'a> {
    pub model: &'a Compiled,
    is_fit: bool,
    tapes: Vec<Option<Parts>>,
    region: Vec<Interval>,
    /// In the order of their constraints.
    pub terms: Vec<Term>,
    pub values: Vec<f64>,
    gradients: Vec<f64>,
}

impl<'a> Residuals<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let (region, terms, values, gradients) = Default::default();
        let tapes = model.tapes().iter().map(|_| None).collect();
        Self { model, is_fit: is_fit(model), tapes, region, terms, values, gradients }
    }

    #[inline]
    pub fn gradient(&self, component: usize) -> &[f64] {
        &self.gradients[component * self.region.len()..][..self.region.len()]
    }

    /// The terms of each constraint.
    pub fn rows(&self) -> impl Iterator<Item = &[Term]> {
        self.terms.chunk_by(|a, b| a.id == b.id)
    }

    /// Takes the ascending constraints `ids` at `point`.
    pub fn evaluate(&mut self, point: &[f64], ids: &[u32], work: &mut u64) {
        self.evaluate_with(point, ids, false, work);
    }

    /// The same. If it `fixes_tolerances`, the gradients leave out how those depend on the variables.
    pub fn evaluate_with(&mut self, point: &[f64], ids: &[u32], fixes_tolerances: bool, work: &mut u64) {
        // On a box this small an affine form is the tangent.
        let around = |&x: &f64| {
            Interval::point(x) + Interval::new(-1.0, 1.0) * Interval::point(1e-12 * x.abs() + 1e-60)
        };
        let Self { model, is_fit, tapes, region, terms, values, gradients } = self;
        region.clear();
        region.extend(point.iter().map(around));
        let axes = point.len();
        let mut inverses = [0.0; MOST_PARAMETERS];
        inverses
            .iter_mut()
            .zip(&*region)
            .for_each(|(inverse, &side)| *inverse = 1.0 / AffineEvaluator::frame(side).1);
        terms.clear();
        values.clear();
        gradients.clear();
        for (index, tape, run) in model.runs(ids) {
            let Parts { evaluator, bands } =
                tapes[index].get_or_insert_with(|| Parts::new(tape, Option::is_some));
            evaluator.set_box(region);
            for rows in run.chunks(BATCH) {
                evaluator.run(tape.table(), rows, tape.constraints().start);
                *work +=
                    (100 + tape.program().steps().len() * (10 + rows.len()) + 10 * axes * rows.len()) as u64;
                for ((lane, &id), (band, norm)) in
                    rows.iter().enumerate().flat_map(|row| bands.iter().map(move |band| (row, band)))
                {
                    let value = |slot: usize| evaluator.form(slot).centre()[lane];
                    let add_gradient = |gradient: &mut [f64], slot: usize, factor: f64| {
                        let form = evaluator.form(slot);
                        for (index, &axis) in form.axes().iter().enumerate() {
                            gradient[axis] += factor * form.slope(index)[lane] * inverses[axis];
                        }
                    };
                    let first = values.len();
                    let mut push = |slot: usize, offset: f64, scale: f64, reach: Option<(usize, f64)>| {
                        let (scaled, start) = ((value(slot) - offset) * scale, gradients.len());
                        values.push(scaled);
                        gradients.resize(start + axes, 0.0);
                        add_gradient(&mut gradients[start..], slot, scale);
                        reach.into_iter().for_each(|(slot, factor)| {
                            add_gradient(&mut gradients[start..], slot, -scaled * factor)
                        });
                    };
                    let is_equality = *is_fit
                        && model.is_hard(id)
                        && band.low.zip(band.high).is_some_and(|(low, high)| low.slot == high.slot);
                    let is_ball = match (
                        norm,
                        band.low.map(|edge| value(edge.slot)),
                        band.high.map(|edge| value(edge.slot)),
                    ) {
                        (Some(Norm { components, reach }), ..) => {
                            let (slot, length, power) = match *reach {
                                Reach::Length(slot) => (slot, value(slot), 1.0),
                                Reach::Square(slot) => (slot, value(slot).sqrt(), 0.5),
                            };
                            let scale = if length > 0.0 { 1.0 / length } else { f64::NAN };
                            let reach = (!fixes_tolerances).then(|| (slot, power / value(slot)));
                            components.iter().for_each(|&part| push(part, 0.0, scale, reach));
                            true
                        }
                        (_, Some(target), _) if is_equality => {
                            let form = evaluator.form(band.value);
                            let terms =
                                form.axes().iter().enumerate().map(|(index, &axis)| {
                                    form.slope(index)[lane] * inverses[axis] * point[axis]
                                });
                            let size = terms.fold(target.abs(), |size, term| size + term.abs());
                            push(band.value, target, 1.0 / (EQUALITY_TOLERANCE * size), None);
                            true
                        }
                        (_, Some(low), Some(high)) => {
                            push(band.value, 0.5 * (low + high), 2.0 / (high - low), None);
                            true
                        }
                        (_, low, high) => {
                            push(
                                band.value,
                                low.or(high).unwrap_or(0.0),
                                if low.is_some() { -1.0 } else { 1.0 },
                                None,
                            );
                            false
                        }
                    };
                    let excess = if is_ball {
                        dot(&values[first..], &values[first..]).sqrt() - 1.0
                    } else {
                        values[first]
                    };
                    let is_defined = (excess + gradients[first * axes..].iter().sum::<f64>()).is_finite();
                    let excess = if is_defined { excess } else { f64::INFINITY };
                    terms.push(Term { id, components: first..values.len(), is_ball, is_equality, excess });
                }
            }
        }
    }

    /// The weight of the soft rows that seem to hold.
    pub fn score(&self) -> f64 {
        let holding = self.rows().filter(|terms| terms.iter().all(|term| term.excess <= 0.0));
        holding.map(|terms| self.model.weight(terms[0].id) as f64).sum()
    }
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

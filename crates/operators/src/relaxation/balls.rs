//! Tangent cuts of a bound on a length. One plane says little of a length on a box that is as wide as its bound.

use maxncsp_interval::{Interval, internal::AffineEvaluator};
use maxncsp_model::internal::{Norm, Reach};

/// A miss below this share of what the box can change is not worth a cut.
const LEAST_MISS: f64 = 1e-3;

/// A value within `error` of `centre + slopes · e`.
#[derive(Clone)]
struct Plane {
    centre: f64,
    slopes: Vec<f64>,
    error: f64,
}

impl Plane {
    fn of(slot: usize, evaluator: &AffineEvaluator, axes: usize) -> Option<Self> {
        let (form, mut slopes) = (evaluator.form(slot), vec![0.0; axes]);
        form.axes().iter().enumerate().for_each(|(index, &axis)| slopes[axis] = form.slope(index)[0]);
        form.error()[0].is_finite().then(|| Self { centre: form.centre()[0], slopes, error: form.error()[0] })
    }

    fn at(&self, place: &[f64]) -> f64 {
        self.slopes.iter().zip(place).fold(self.centre, |sum, (slope, at)| sum + slope * at)
    }
}

/// At each solution the vector of `components` is no longer than `reach`.
#[derive(Clone)]
pub(super) struct Ball {
    components: Vec<Plane>,
    reach: Plane,
    /// A miss that the errors could explain, or that is too small to matter.
    allowed: f64,
}

impl Ball {
    /// From the evaluator's last run, on one row.
    pub fn new(norm: &Norm, evaluator: &AffineEvaluator, axes: usize) -> Option<Self> {
        let plane = |slot: usize| Plane::of(slot, evaluator, axes);
        let components: Vec<Plane> = norm.components.iter().copied().map(plane).collect::<Option<_>>()?;
        let reach = match norm.reach {
            Reach::Length(slot) => plane(slot)?,
            Reach::Square(slot) => {
                let Plane { centre, slopes, error } = plane(slot)?;
                let most =
                    slopes.iter().fold(Interval::point(centre) + Interval::point(error), |sum, slope| {
                        sum + Interval::point(slope.abs())
                    });
                Plane {
                    centre: Some(most.sqrt().hi()).filter(|most| most.is_finite())?,
                    slopes: vec![0.0; axes],
                    error: 0.0,
                }
            }
        };
        let slack =
            |own: &Plane| own.error + LEAST_MISS * own.slopes.iter().map(|slope| slope.abs()).sum::<f64>();
        Some(Self { allowed: components.iter().chain([&reach]).map(slack).sum(), components, reach })
    }

    fn length(&self, place: &[f64]) -> f64 {
        self.components.iter().map(|own| own.at(place).powi(2)).sum::<f64>().sqrt()
    }

    /// How many times more than it may `place` misses by.
    pub fn miss(&self, place: &[f64]) -> f64 {
        (self.length(place) - self.reach.at(place)) / self.allowed
    }

    /// Slopes, and the most that `slopes · e` is at a solution. No vector is shorter than its part along the
    /// direction that it has at `place`.
    pub fn cut(&self, place: &[f64]) -> Option<(Vec<(usize, f64)>, f64)> {
        let direction = Vec::from_iter(self.components.iter().map(|own| Interval::point(own.at(place))));
        let length = direction.iter().fold(Interval::ZERO, |length, &part| length.hypot(part));
        (length.lo() > 0.0 && length.is_bounded()).then_some(())?;
        let factors = direction.into_iter().map(|part| part / length).chain([-Interval::ONE]);
        let (mut slopes, mut rest) = (vec![Interval::ZERO; place.len()], Interval::ZERO);
        for (factor, own) in factors.zip(self.components.iter().chain([&self.reach])) {
            rest += factor * (Interval::point(own.centre) + Interval::new(-own.error, own.error));
            slopes
                .iter_mut()
                .zip(&own.slopes)
                .for_each(|(sum, &slope)| *sum += factor * Interval::point(slope));
        }
        for slope in &slopes {
            rest += (*slope - Interval::point(slope.mid())) * Interval::new(-1.0, 1.0);
        }
        Some((slopes.iter().map(|slope| slope.mid()).enumerate().collect(), -rest.lo()))
    }
}

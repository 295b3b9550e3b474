//! A volume that suits the answer: it ignores fixed axes, and is finite on unbounded ones.

use maxncsp_interval::Interval;

pub(crate) struct Measure(Vec<Gauge>);

#[derive(Clone, Copy)]
enum Gauge {
    Fixed,
    /// The inverse of the answer's half width.
    Bounded(f64),
    /// Lengths shrink with the distance from a centre, beyond this reach.
    Unbounded {
        centre: f64,
        reach: f64,
    },
}

impl Measure {
    /// The measure under which `hull` has about the size 1. `focus` is a point of interest.
    pub fn new(hull: &[Interval], focus: Option<&[f64]>) -> Self {
        let gauge = |(axis, side): (usize, &Interval)| match half_width(*side) {
            half if half < 1e-300 || side.split_point().is_none() => Gauge::Fixed,
            half if half.is_finite() => Gauge::Bounded(1.0 / half),
            _ => {
                let centre = focus.map_or(0.0, |point| point[axis]);
                Gauge::Unbounded { centre, reach: centre.abs().clamp(4.0, 1e300) }
            }
        };
        Self(hull.iter().enumerate().map(gauge).collect())
    }

    #[inline]
    pub fn of(&self, sides: &[Interval]) -> f64 {
        self.0.iter().zip(sides).fold(1.0, |product, (gauge, &side)| product * gauge.of(side))
    }
}

impl Gauge {
    #[inline]
    fn of(self, side: Interval) -> f64 {
        match self {
            Self::Fixed => 1.0,
            Self::Bounded(inverse) => half_width(side) * inverse,
            Self::Unbounded { centre, reach } => {
                let squeezed = |x: f64| {
                    let offset = (x - centre) / reach;
                    if offset.is_finite() { offset / (1.0 + offset.abs()) } else { offset.signum() }
                };
                0.5 * (squeezed(side.hi()) - squeezed(side.lo())).max(0.0)
            }
        }
    }
}

#[inline]
fn half_width(side: Interval) -> f64 {
    0.5 * side.hi() - 0.5 * side.lo()
}

//! The problems Circle-n and Sphere-n.

use std::{fmt, str::FromStr};

use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Expr, Model};
use rand_chacha::{
    ChaCha8Rng,
    rand_core::{Rng, SeedableRng},
};

const MOST_BALLS: usize = 10_000_000;
const AXES: [&str; 3] = ["x", "y", "z"];
/// Centres and radii are whole numbers of millionths.
const UNIT: i32 = 1_000_000;

/// A kind of problem: where do the most of some random balls overlap?
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Discs in [-3, 3]².
    Circle,
    /// Balls in [-3, 3]³.
    Sphere,
}

impl Family {
    fn name(self) -> &'static str {
        match self {
            Self::Circle => "circle",
            Self::Sphere => "sphere",
        }
    }

    fn axes(self) -> &'static [&'static str] {
        match self {
            Self::Circle => &AXES[..2],
            Self::Sphere => &AXES,
        }
    }
}

/// Why there is no such instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InstanceError {
    /// The name is not a family followed by a count.
    #[error("there is no problem {0:?}: write circle or sphere and a count, such as circle25 or sphere10")]
    UnknownName(String),
    /// The count is 0 or too large.
    #[error("the count must be from 1 to {MOST_BALLS}")]
    Count,
}

/// One problem. Centres are uniform in the domain and radii in [0.5, 1.5], to six decimals.
///
/// It displays as a complete `.ncsp` model, and parses from a name such as `circle25`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instance {
    family: Family,
    count: usize,
    seed: u64,
}

impl Instance {
    /// The five with the paper's sizes and optima, each with its optimum.
    pub const STANDARD: [(Self, u32); 5] = [
        (Self { family: Family::Circle, count: 5, seed: 1 }, 2),
        (Self { family: Family::Circle, count: 25, seed: 20 }, 9),
        (Self { family: Family::Circle, count: 100, seed: 2800 }, 21),
        (Self { family: Family::Sphere, count: 10, seed: 3 }, 3),
        (Self { family: Family::Sphere, count: 100, seed: 108 }, 9),
    ];

    /// The standard instance of this size if there is one, or else the one of seed 0.
    pub fn new(family: Family, count: usize) -> Result<Self, InstanceError> {
        if !(1..=MOST_BALLS).contains(&count) {
            return Err(InstanceError::Count);
        }
        let mut standard = Self::STANDARD.into_iter().map(|(instance, _)| instance);
        let same_size = standard.find(|instance| (instance.family, instance.count) == (family, count));
        Ok(same_size.unwrap_or(Self { family, count, seed: 0 }))
    }

    /// Another of the same size.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Its kind.
    #[must_use]
    pub fn family(&self) -> Family {
        self.family
    }

    /// The seed that it is drawn from.
    #[must_use]
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Its family and count, such as `circle25`.
    #[must_use]
    pub fn name(&self) -> String {
        format!("{}{}", self.family.name(), self.count)
    }

    /// The model that its text describes, constraint for constraint.
    #[must_use]
    pub fn model(&self) -> Model {
        let (mut centres, mut radii) = (vec![Vec::new(); self.family.axes().len()], Vec::new());
        let enclose = |millionths: i32| Interval::point(millionths.into()) / Interval::point(UNIT.into());
        for (centre, radius) in self.balls() {
            centres.iter_mut().zip(centre).for_each(|(column, x)| column.push(enclose(x)));
            radii.push(enclose(radius));
        }
        let mut model = Model::new();
        let squares = self.family.axes().iter().zip(centres).map(|(&name, column)| {
            (model.var(name, -3.0, 3.0).expect("the names differ") - Expr::enclosed_column(column)).sqr()
        });
        let distance = squares.reduce(|sum, square| sum + square).expect("there is an axis");
        let inside = Constraint::soft(distance.le(Expr::enclosed_column(radii).sqr()));
        model.add(inside.named(self.family.name())).expect("the columns are alike");
        model
    }

    /// Draws from the generator's raw words, which no release of `rand` can change.
    fn balls(&self) -> impl Iterator<Item = (Vec<i32>, i32)> {
        let (mut rng, axes) = (ChaCha8Rng::seed_from_u64(self.seed), self.family.axes());
        let mut between =
            move |low: i32, high: i32| low + (rng.next_u64() % u64::from(high.abs_diff(low) + 1)) as i32;
        (0..self.count).map(move |_| {
            let centre = axes.iter().map(|_| between(-3 * UNIT, 3 * UNIT)).collect();
            (centre, between(UNIT / 2, 3 * UNIT / 2))
        })
    }
}

/// Reads `circle25` or `Sphere-10`. A family alone is its smallest standard instance.
impl FromStr for Instance {
    type Err = InstanceError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let lower = name.trim().to_ascii_lowercase();
        let word = lower.trim_end_matches(|c: char| c.is_ascii_digit());
        let mut standard = Self::STANDARD.into_iter().map(|(instance, _)| instance);
        let smallest =
            standard.find(|instance| instance.family.name() == word.strip_suffix('-').unwrap_or(word));
        let smallest = smallest.ok_or_else(|| InstanceError::UnknownName(name.to_owned()))?;
        match &lower[word.len()..] {
            "" => Ok(smallest),
            count => Self::new(smallest.family, count.parse().map_err(|_| InstanceError::Count)?),
        }
    }
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (family, axes) = (self.family.name(), self.family.axes());
        let decimal = |millionths: i32| format!("{}.{:06}", millionths.abs() / UNIT, millionths.abs() % UNIT);
        writeln!(f, "# maxncsp generate {} --seed {}", self.name(), self.seed)?;
        writeln!(f, "var {} in [-3, 3]", axes.join(", "))?;
        for (number, (centre, radius)) in (1..).zip(self.balls()) {
            let square = |(axis, x): (&&str, i32)| {
                format!("({axis} {} {})^2", if x < 0 { '+' } else { '-' }, decimal(x))
            };
            let squares: Vec<String> = axes.iter().zip(centre).map(square).collect();
            writeln!(f, "soft {family}{number}: {} <= {}^2", squares.join(" + "), decimal(radius))?;
        }
        Ok(())
    }
}

//! The variables and constraints of one problem.

use maxncsp_interval::{Interval, IntervalBox, Relation, with_default_float_mode};
use rustc_hash::FxHashSet;

use crate::{Condition, Constraint, Expr, Fraction, ModelError, Score, Var, exact::Value};

const MOST_UNITS: u128 = 10u128.pow(37);
const MOST_CONSTRAINTS: usize = 2_000_000_000;

/// A variable's name and domain.
#[derive(Clone, Debug)]
pub struct Variable {
    name: String,
    low: Option<Interval>,
    high: Option<Interval>,
    exact: [Option<Fraction>; 2],
}

impl Variable {
    /// Its name.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// An enclosure of its lower bound, if it has one.
    #[must_use]
    pub fn low(&self) -> Option<Interval> {
        self.low
    }

    /// An enclosure of its upper bound, if it has one.
    #[must_use]
    pub fn high(&self) -> Option<Interval> {
        self.high
    }

    /// Its lower and its upper bound: fractions, where those are known.
    #[doc(hidden)]
    #[must_use]
    pub fn bounds(&self) -> [Option<Value>; 2] {
        [(self.low, &self.exact[0]), (self.high, &self.exact[1])].map(|(bound, exact)| {
            exact.clone().map(Value::Exact).or_else(|| Some(Value::from_enclosure(bound?.into())))
        })
    }

    /// An interval that holds the whole domain. A bound such as 0.1 is no float, so it may hold more.
    #[must_use]
    pub fn outer(&self) -> Interval {
        with_default_float_mode(|| {
            Interval::new(
                self.low.map_or(f64::NEG_INFINITY, Interval::lo),
                self.high.map_or(f64::INFINITY, Interval::hi),
            )
        })
    }

    /// An interval that lies within the domain; it can be empty.
    #[must_use]
    pub fn inner(&self) -> Interval {
        with_default_float_mode(|| {
            Interval::new(
                self.low.map_or(f64::NEG_INFINITY, Interval::hi),
                self.high.map_or(f64::INFINITY, Interval::lo),
            )
        })
    }
}

/// Variables with domains, hard constraints that must hold, and soft constraints with weights.
///
/// Soft constraints are numbered from 0 in the order in which they were added, row by row.
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: Vec<Variable>,
    names: FxHashSet<String>,
    constraints: Vec<Constraint>,
    soft_count: usize,
    hard_count: usize,
    /// The power of ten of which every weight is a multiple, and their sum in that unit.
    unit: Option<i32>,
    total_units: u128,
    stamp: u32,
}

impl Model {
    /// A model with nothing in it.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable in `[low, high]`. A bound can be infinite.
    pub fn var(&mut self, name: impl Into<String>, low: f64, high: f64) -> Result<Var, ModelError> {
        with_default_float_mode(|| {
            let bound = |value: f64, open: f64| (value != open).then(|| Interval::point(value));
            self.var_between(name, bound(low, f64::NEG_INFINITY), bound(high, f64::INFINITY))
        })
    }

    /// Adds a variable whose bounds are real numbers, each given by an enclosure, or absent.
    pub fn var_between(
        &mut self,
        name: impl Into<String>,
        low: Option<Interval>,
        high: Option<Interval>,
    ) -> Result<Var, ModelError> {
        let [low, high] = [low, high].map(|bound| bound.map(|bound| Value::Enclosed(bound.into())));
        self.var_valued(name, low, high)
    }

    /// Adds a variable whose bounds keep their exact values.
    #[doc(hidden)]
    pub fn var_valued(
        &mut self,
        name: impl Into<String>,
        low: Option<Value>,
        high: Option<Value>,
    ) -> Result<Var, ModelError> {
        let exact = [&low, &high].map(|bound| bound.as_ref()?.exact().cloned());
        let [low, high] =
            [low, high].map(|bound| bound.map(|bound| with_default_float_mode(|| bound.enclosure().value)));
        let variable = Variable { name: name.into(), low, high, exact };
        if with_default_float_mode(|| variable.outer().is_empty()) {
            return Err(ModelError::EmptyDomain(variable.name));
        }
        if !self.names.insert(variable.name.clone()) {
            return Err(ModelError::DuplicateVariable(variable.name));
        }
        self.variables.push(variable);
        Ok(Var(self.variables.len() - 1))
    }

    /// Adds a soft constraint of weight 1, or one for each row.
    pub fn soft(&mut self, condition: Condition) -> Result<(), ModelError> {
        self.add(Constraint::soft(condition))
    }

    /// Adds a hard constraint, or one for each row.
    pub fn hard(&mut self, condition: Condition) -> Result<(), ModelError> {
        self.add(Constraint::hard(condition))
    }

    /// Adds a constraint with its name, weights and labels.
    pub fn add(&mut self, mut constraint: Constraint) -> Result<(), ModelError> {
        constraint.check(self.variables.len())?;
        let rows = constraint.rows();
        if rows > MOST_CONSTRAINTS - self.soft_count - self.hard_count {
            return Err(ModelError::TooManyConstraints);
        }
        (self.unit, self.total_units) =
            self.weighed_with(&constraint).ok_or(ModelError::WeightsTooFarApart)?;
        let (count, kind) = if constraint.is_hard() {
            (&mut self.hard_count, "hard")
        } else {
            (&mut self.soft_count, "soft")
        };
        *count += rows;
        if constraint.name.is_empty() {
            constraint.name = format!("{kind}{}", self.constraints.len() + 1);
        }
        self.constraints.push(constraint);
        Ok(())
    }

    fn weighed_with(&self, constraint: &Constraint) -> Option<(Option<i32>, u128)> {
        let weights = (0..constraint.rows()).map(|row| constraint.weight(row));
        let Some(unit) = weights.clone().filter_map(Score::last_place).chain(self.unit).min() else {
            return Some((None, 0));
        };
        let mut total = self.total_weight().exact_units(unit)?;
        for weight in weights {
            total = total.checked_add(weight.exact_units(unit)?)?;
        }
        (total < MOST_UNITS).then_some((Some(unit), total))
    }

    /// The same model, with every `a == b` read as `abs(a - b) <= tolerance`.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: Interval) -> Self {
        let tolerance = Expr::from(tolerance);
        for constraint in &mut self.constraints {
            constraint.condition =
                constraint.condition.map_comparisons(&mut |left, relation, right| match relation {
                    Relation::Eq => (left - right).abs().le(&tolerance),
                    _ => Condition::compare(left, relation, right),
                });
        }
        self
    }

    /// The variables, in the order of the axes.
    #[must_use]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// A box that holds the whole domain.
    #[must_use]
    pub fn domain(&self) -> IntervalBox {
        self.variables.iter().map(Variable::outer).collect()
    }

    /// The statements as they were added, hard and soft.
    #[must_use]
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Each soft constraint in order, as its statement and row.
    pub fn soft_rows(&self) -> impl Iterator<Item = (&Constraint, usize)> {
        self.rows_of_kind(false)
    }

    /// Each hard constraint in order, as its statement and row.
    pub fn hard_rows(&self) -> impl Iterator<Item = (&Constraint, usize)> {
        self.rows_of_kind(true)
    }

    fn rows_of_kind(&self, hard: bool) -> impl Iterator<Item = (&Constraint, usize)> {
        let statements = self.constraints.iter().filter(move |constraint| constraint.is_hard() == hard);
        statements.flat_map(|constraint| (0..constraint.rows()).map(move |row| (constraint, row)))
    }

    /// The full name of each soft constraint.
    #[must_use]
    pub fn soft_names(&self) -> Vec<String> {
        self.soft_rows().map(|(constraint, row)| constraint.row_name(row)).collect()
    }

    /// The number of soft constraints, counting each row.
    #[must_use]
    pub fn soft_count(&self) -> usize {
        self.soft_count
    }

    /// The number of hard constraints, counting each row.
    #[must_use]
    pub fn hard_count(&self) -> usize {
        self.hard_count
    }

    /// The score of a point that satisfies everything.
    #[must_use]
    pub fn total_weight(&self) -> Score {
        Score::new(self.total_units, self.unit())
    }

    /// Not 0 if it was read from text in a way that the first release would not. Its fingerprint holds this.
    #[doc(hidden)]
    #[must_use]
    pub fn stamp(&self) -> u32 {
        self.stamp
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_stamp(self, stamp: u32) -> Self {
        Self { stamp, ..self }
    }

    pub(crate) fn unit(&self) -> i32 {
        self.unit.unwrap_or(0)
    }
}

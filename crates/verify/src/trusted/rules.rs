//! The model's constraints, as inequalities under `and` and `or`.

use std::sync::OnceLock;

use maxncsp_interval::{Interval, IntervalBox, Relation, UnaryOp, volume};
use maxncsp_model::{Condition, Expr, Model, Score, Variable, internal::ClosedCondition};

use crate::trusted::formula::{Builder, Formula, Term};
use crate::trusted::point::{LinearRow, linear_rows};
use crate::watch::Watch;

/// A number of the largest decimal unit that divides all of a model's weights.
pub(crate) type Weight = u128;
/// The weight of a hard rule, which is more than all soft ones together.
pub(crate) const HARD: Weight = Weight::MAX;

/// `small < large` or `small <= large`, between two slots of a formula.
#[derive(Clone, Copy)]
pub(crate) struct Inequality {
    pub formula: usize,
    pub small: usize,
    pub relation: Relation,
    pub large: usize,
    pub repeats_a_variable: bool,
}

pub(crate) enum Logic {
    Inequality(Inequality),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

/// One row of one statement. Rules are numbered as the model's soft constraints, with the hard ones after.
#[derive(Clone, Copy)]
struct Rule {
    statement: usize,
    row: usize,
}

pub(crate) struct Rules<'a> {
    pub model: &'a Model,
    pub formulas: Vec<Formula>,
    logic: Vec<Logic>,
    /// The axes that each statement uses.
    axes: Vec<Vec<usize>>,
    /// Whether each is of the form `a == b`.
    equations: Vec<bool>,
    rules: Vec<Rule>,
    pub weights: Vec<Weight>,
    /// The weights' unit, as a power of ten.
    unit: i32,
    linear_rows: Vec<OnceLock<Vec<LinearRow>>>,
    /// A box that holds the domain.
    pub outer: IntervalBox,
    /// A box that the domain holds.
    pub inner: IntervalBox,
    pub watch: &'a Watch<'a>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(model: &'a Model, watch: &'a Watch<'a>) -> Self {
        let (statements, mut formulas) = (model.constraints(), Vec::new());
        let (mut logic, mut axes) = (Vec::new(), Vec::new());
        for statement in statements {
            let first = formulas.len();
            logic.push(read(statement.condition(), false, &mut formulas));
            axes.push(formulas[first..].iter().flat_map(|formula| formula.axes.iter().copied()).collect());
        }
        let is_equation = |condition: &Condition| {
            matches!(condition.closed(), ClosedCondition::Compare(_, Relation::Eq, _))
        };
        let equations = statements.iter().map(|statement| is_equation(statement.condition())).collect();
        let of_kind = |hard| {
            let chosen = (0..statements.len()).filter(move |&index| statements[index].is_hard() == hard);
            chosen.flat_map(|statement| {
                (0..statements[statement].rows()).map(move |row| Rule { statement, row })
            })
        };
        let rules: Vec<Rule> = of_kind(false).chain(of_kind(true)).collect();
        let scores = || model.soft_rows().map(|(statement, row)| statement.weight(row));
        let unit = scores()
            .map(decimal)
            .filter(|&(digits, _)| digits > 0)
            .map(|(_, place)| place)
            .min()
            .unwrap_or(0);
        let mut weights: Vec<Weight> = scores().map(|score| in_units(score, unit).0).collect();
        weights.resize(rules.len(), HARD);
        let linear_rows = rules.iter().map(|_| OnceLock::new()).collect();
        let inner = model.variables().iter().map(Variable::inner).collect();
        Self {
            model,
            formulas,
            logic,
            axes,
            equations,
            rules,
            weights,
            unit,
            linear_rows,
            outer: model.domain(),
            inner,
            watch,
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.watch.must_stop()
    }

    pub fn dimension(&self) -> usize {
        self.outer.len()
    }

    pub fn count(&self) -> usize {
        self.rules.len()
    }

    pub fn hard(&self) -> std::ops::Range<usize> {
        self.model.soft_count()..self.count()
    }

    pub fn axes(&self, rule: usize) -> &[usize] {
        &self.axes[self.rules[rule].statement]
    }

    pub fn is_equation(&self, rule: usize) -> bool {
        self.equations[self.rules[rule].statement]
    }

    /// Linear inequalities that hold wherever a rule does.
    pub fn linear_rows(&self, rule: usize) -> &[LinearRow] {
        self.linear_rows[rule].get_or_init(|| linear_rows(self, rule))
    }

    /// A rule's condition and row.
    pub fn logic(&self, rule: usize) -> (&Logic, usize) {
        let Rule { statement, row } = self.rules[rule];
        (&self.logic[statement], row)
    }

    /// The same as it was written.
    pub fn condition(&self, rule: usize) -> (&Condition, usize) {
        let Rule { statement, row } = self.rules[rule];
        (self.model.constraints()[statement].condition(), row)
    }

    pub fn variables(&self) -> &[Variable] {
        self.model.variables()
    }

    pub fn name(&self, rule: usize) -> String {
        let Rule { statement, row } = self.rules[rule];
        self.model.constraints()[statement].row_name(row)
    }

    pub fn weight(&self, subset: &[usize]) -> Score {
        Score::new(subset.iter().map(|&rule| self.weights[rule]).sum(), self.unit)
    }

    pub fn total_weight(&self) -> Weight {
        self.weights[..self.hard().start].iter().sum()
    }

    /// A score as a weight, rounded down and up.
    pub fn units(&self, score: Score) -> (Weight, Weight) {
        in_units(score, self.unit)
    }

    /// The volume of a box, leaving out the variables that the model fixes.
    pub fn volume(&self, sides: &[Interval]) -> f64 {
        let free = sides.iter().zip(&self.outer).filter(|(_, domain)| !domain.is_point());
        volume(&free.map(|(&side, _)| side).collect::<Vec<_>>())
    }
}

/// The digits of a score up to the last that is not 0, and the power of ten of that one.
fn decimal(score: Score) -> (u128, i32) {
    if score == Score::ONE {
        return (1, 0);
    }
    let text = score.to_string();
    let (number, power) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let all = [whole, fraction].concat();
    let digits = all.trim_end_matches('0');
    let power: i32 = power.parse().expect("a score is written as a number");
    (digits.parse().unwrap_or(0), power + (all.len() - digits.len()) as i32 - fraction.len() as i32)
}

/// A score in units of ten to the `unit`, rounded down and up; saturating.
fn in_units(score: Score, unit: i32) -> (Weight, Weight) {
    let (digits, place) = decimal(score);
    let factor = 10u128.saturating_pow(place.abs_diff(unit));
    if place >= unit {
        (digits.saturating_mul(factor), digits.saturating_mul(factor))
    } else {
        (digits / factor, digits.div_ceil(factor))
    }
}

/// Where a condition holds or, if `negated`, where it fails. Where it is undefined it does neither.
fn read(condition: &Condition, negated: bool, formulas: &mut Vec<Formula>) -> Logic {
    let (parts, all) = match condition.closed() {
        ClosedCondition::Compare(left, relation, right) => {
            return comparison(left, if negated { relation.negated() } else { relation }, right, formulas);
        }
        ClosedCondition::Not(part) => return read(part, !negated, formulas),
        ClosedCondition::All(parts) => (parts, !negated),
        ClosedCondition::Any(parts) => (parts, negated),
    };
    join(all, parts.iter().map(|part| read(part, negated, formulas)).collect())
}

fn join(all: bool, mut parts: Vec<Logic>) -> Logic {
    match (parts.len(), all) {
        (1, _) => parts.remove(0),
        (_, true) => Logic::All(parts),
        (_, false) => Logic::Any(parts),
    }
}

fn comparison(left: &Expr, relation: Relation, right: &Expr, formulas: &mut Vec<Formula>) -> Logic {
    let mut builder = Builder::default();
    let (left, right) = builder.read(left, right);
    let (order, (all, pairs)) = match relation {
        Relation::Eq => (Relation::Le, (true, vec![(left, right), (right, left)])),
        Relation::Ne => (Relation::Lt, (false, vec![(left, right), (right, left)])),
        Relation::Lt | Relation::Le => (relation, without_kink(&mut builder, left, right)),
        Relation::Gt | Relation::Ge => (relation.mirrored(), without_kink(&mut builder, right, left)),
    };
    let slots: Vec<_> =
        pairs.into_iter().map(|(small, large)| [builder.slot(small), builder.slot(large)]).collect();
    let formula = builder.finish(slots.as_flattened());
    let parts = slots.into_iter().map(|[small, large]| {
        let repeats_a_variable = formula.repeats_a_variable([small, large]);
        Logic::Inequality(Inequality {
            formula: formulas.len(),
            small,
            relation: order,
            large,
            repeats_a_variable,
        })
    });
    let logic = join(all, parts.collect());
    formulas.push(formula);
    logic
}

/// `small` below `large`, as ordered pairs of which all (true) or any (false) must hold. A residual can
/// be monotone on a box where its size is not, so an outermost `abs` or square is taken apart.
fn without_kink(builder: &mut Builder, small: Term, large: Term) -> (bool, Vec<(Term, Term)>) {
    let band =
        match (builder.argument_of(UnaryOp::Abs, small), builder.argument_of(UnaryOp::Sqr, small), large) {
            (Some(residual), ..) => Some((residual, large)),
            (_, Some(residual), Term::Fixed(_)) => Some((residual, builder.unary(UnaryOp::Sqrt, large))),
            _ => None,
        };
    if let Some((residual, reach)) = band {
        (true, vec![(residual, reach), (builder.unary(UnaryOp::Neg, reach), residual)])
    } else if let Some(residual) = builder.argument_of(UnaryOp::Abs, large) {
        (false, vec![(small, residual), (residual, builder.unary(UnaryOp::Neg, small))])
    } else {
        (true, vec![(small, large)])
    }
}

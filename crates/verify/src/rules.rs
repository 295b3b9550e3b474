//! The model's constraints, as inequalities under `and` and `or`.

use maxncsp_interval::{Interval, IntervalBox, Relation, UnaryOp, volume};
use maxncsp_model::{Condition, Expr, Model, Score, Variable, internal::ClosedCondition};

use crate::formula::{Builder, Formula, Term};
use crate::watch::Watch;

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
    model: &'a Model,
    pub formulas: Vec<Formula>,
    logic: Vec<Logic>,
    rules: Vec<Rule>,
    /// A box that holds the domain.
    pub outer: IntervalBox,
    /// A box that the domain holds.
    pub inner: IntervalBox,
    pub watch: Watch<'a>,
}

impl<'a> Rules<'a> {
    pub fn new(model: &'a Model, watch: Watch<'a>) -> Self {
        let (statements, mut formulas) = (model.constraints(), Vec::new());
        let logic =
            statements.iter().map(|statement| read(statement.condition(), false, &mut formulas)).collect();
        let of_kind = |hard| {
            let chosen = (0..statements.len()).filter(move |&index| statements[index].is_hard() == hard);
            chosen.flat_map(|statement| {
                (0..statements[statement].rows()).map(move |row| Rule { statement, row })
            })
        };
        let rules = of_kind(false).chain(of_kind(true)).collect();
        let inner = model.variables().iter().map(Variable::inner).collect();
        Self { model, formulas, logic, rules, outer: model.domain(), inner, watch }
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

    pub fn is_hard(&self, rule: usize) -> bool {
        rule >= self.model.soft_count()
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

    /// `total` with the weight of a rule that it does not count yet.
    pub fn plus_weight(&self, total: Score, rule: usize) -> Score {
        let Rule { statement, row } = self.rules[rule];
        let weight = self.model.constraints()[statement].weight(row);
        total.checked_add(weight).expect("a model's weights have an exact sum")
    }

    pub fn weight(&self, subset: &[usize]) -> Score {
        subset.iter().fold(Score::ZERO, |total, &rule| self.plus_weight(total, rule))
    }

    /// The volume of a box, leaving out the variables that the model fixes.
    pub fn volume(&self, sides: &[Interval]) -> f64 {
        let free = sides.iter().zip(&self.outer).filter(|(_, domain)| !domain.is_point());
        volume(&free.map(|(&side, _)| side).collect::<Vec<_>>())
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
    let formula = builder.finish();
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

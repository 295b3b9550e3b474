//! A model's constraints one by one, and smaller models made from some of them.

use std::ptr;

use maxncsp_interval::{Interval, Verdict};
use maxncsp_model::{Compiled, Condition, Constraint, Expr, ExprKind, Model, Score, internal::Value};
use maxncsp_operators::Classifier;
use rustc_hash::FxHashMap;

use crate::{
    ConstraintId::{self, Hard, Soft},
    point::Point,
};

/// Every list of constraints here is ascending.
pub(crate) struct Rows<'a> {
    model: &'a Model,
    pub compiled: Compiled,
    /// The statement and row of each soft constraint, and of each hard one.
    places: [Vec<(usize, usize)>; 2],
    /// The soft constraints that weigh something.
    pub soft: Vec<ConstraintId>,
    pub hard: Vec<ConstraintId>,
}

pub(crate) const SOUND_PART: &str = "a part of a valid model is valid";

/// The members of `all` that are not in the ascending list `some`.
pub(crate) fn without(all: &[ConstraintId], some: &[ConstraintId]) -> Vec<ConstraintId> {
    all.iter().copied().filter(|id| some.binary_search(id).is_err()).collect()
}

pub(crate) fn is_subset(some: &[ConstraintId], all: &[ConstraintId]) -> bool {
    some.iter().all(|id| all.binary_search(id).is_ok())
}

pub(crate) fn union(some: &[ConstraintId], others: &[ConstraintId]) -> Vec<ConstraintId> {
    let mut all = [some, others].concat();
    all.sort();
    all.dedup();
    all
}

impl<'a> Rows<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut places = [Vec::new(), Vec::new()];
        for (index, statement) in model.constraints().iter().enumerate() {
            places[usize::from(statement.is_hard())].extend((0..statement.rows()).map(|row| (index, row)));
        }
        let hard = (0..model.hard_count()).map(Hard).collect();
        let mut rows = Self { model, compiled: Compiled::new(model), places, soft: Vec::new(), hard };
        rows.soft = (0..model.soft_count()).map(Soft).filter(|&id| rows.weight(id) > Score::ZERO).collect();
        rows
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    fn place(&self, id: ConstraintId) -> (usize, usize) {
        match id {
            Soft(index) => self.places[0][index],
            Hard(index) => self.places[1][index],
        }
    }

    pub fn name(&self, id: ConstraintId) -> String {
        let (statement, row) = self.place(id);
        self.model.constraints()[statement].row_name(row)
    }

    fn weight(&self, id: ConstraintId) -> Score {
        let (statement, row) = self.place(id);
        self.model.constraints()[statement].weight(row)
    }

    pub fn weigh(&self, ids: &[ConstraintId]) -> Score {
        ids.iter().fold(Score::ZERO, |sum, &id| sum.checked_add(self.weight(id)).expect(SOUND_PART))
    }

    /// One constraint's condition, with its cells as constants.
    pub fn condition(&self, id: ConstraintId) -> Condition {
        let (statement, row) = self.place(id);
        self.rebuild(statement, |column| Expr::constant(&column.leaf_value(row).expect(SOUND_PART)))
    }

    /// What holds no column stays the same node, by which the search knows one quantity in two statements.
    fn rebuild(&self, statement: usize, column: impl Fn(&Expr) -> Expr) -> Condition {
        let mut rebuilt: FxHashMap<*const ExprKind, Expr> = FxHashMap::default();
        let mut side = |root: &Expr| {
            let mut pending = vec![root];
            while let Some(&expr) = pending.last() {
                let known = |operand| rebuilt.get(&ptr::from_ref(Expr::kind(operand))).ok_or(operand);
                let new = match expr.kind() {
                    _ if known(expr).is_ok() => known(expr).cloned(),
                    _ if expr.rows().is_none() => Ok(expr.clone()),
                    ExprKind::Column(_) => Ok(column(expr)),
                    _ => expr.map_operands(|operand| known(operand).cloned()),
                };
                match new {
                    Ok(new) => {
                        rebuilt.insert(expr.kind(), new);
                        pending.pop();
                    }
                    Err(operand) => pending.push(operand),
                }
            }
            rebuilt[&ptr::from_ref(root.kind())].clone()
        };
        let condition = self.model.constraints()[statement].condition();
        condition.map_comparisons(&mut |left, relation, right| {
            Condition::compare(side(left), relation, side(right))
        })
    }

    /// A model on the part of the domain in `region`, in which `hard` must hold. Its soft constraints are
    /// `soft`, in that order.
    pub fn submodel(&self, region: &[Interval], hard: &[ConstraintId], soft: &[ConstraintId]) -> Model {
        let mut part = Model::new();
        for (variable, side) in self.model.variables().iter().zip(region) {
            let (inner, [low, high]) = (variable.inner(), variable.bounds());
            let float = |x: f64| Some(Value::from_enclosure(Interval::point(x).into()));
            let low = if side.lo() > inner.lo() { float(side.lo()) } else { low };
            let high = if side.hi() < inner.hi() { float(side.hi()) } else { high };
            part.var_valued(variable.name(), low, high).expect(SOUND_PART);
        }
        for (ids, must_hold) in [(hard, true), (soft, false)] {
            for run in ids.chunk_by(|&a, &b| self.place(a).0 == self.place(b).0) {
                let rows: Vec<usize> = run.iter().map(|&id| self.place(id).1).collect();
                let condition =
                    self.rebuild(self.place(run[0]).0, |column| column.select_rows(&rows).expect(SOUND_PART));
                let statement = if must_hold {
                    Constraint::hard(condition)
                } else {
                    Constraint::soft(condition).with_weights(run.iter().map(|&id| self.weight(id)))
                };
                part.add(statement.with_rows(run.len())).expect(SOUND_PART);
            }
        }
        part
    }

    /// The constraints, hard and soft, that are proved at a point.
    pub fn holding_at(&self, point: &Point) -> Vec<ConstraintId> {
        self.having([&point.sides[..]], |verdict| verdict == Verdict::HoldsEverywhere)
    }

    /// The constraints whose verdict is `wanted` on at least one of the boxes.
    pub fn having<'b>(
        &self,
        boxes: impl IntoIterator<Item = &'b [Interval]>,
        wanted: impl Fn(Verdict) -> bool,
    ) -> Vec<ConstraintId> {
        let compiled = &self.compiled;
        let mut classifier = Classifier::new(compiled);
        let (mut found, mut left) = (Vec::new(), (0..compiled.len()).collect::<Vec<u32>>());
        for sides in boxes {
            classifier.classify(sides, &std::mem::take(&mut left), |index, verdict| {
                if wanted(verdict) {
                    found.extend(
                        compiled.soft_index(index).map(Soft).or(compiled.hard_index(index).map(Hard)),
                    );
                } else {
                    left.push(index);
                }
            });
        }
        found.sort_unstable();
        found
    }
}

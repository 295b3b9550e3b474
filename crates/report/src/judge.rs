//! Evaluates constraints as they were written, so that a miss is in the user's own units.

use maxncsp_interval::{BATCH, Enclosure, Evaluator, Interval, Kernel, Program, Relation, Verdict};
use maxncsp_model::{
    Condition, Constraint, Model,
    internal::{ClosedCondition, Flat},
};

/// A statement with fewer rows is not worth an evaluator's buffers.
const FEWEST_FOR_LANES: usize = 8;

/// What a condition does on a box.
#[derive(Clone, Copy)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    /// About how far it is from holding; infinite where it is undefined. Meant for a box that is a point.
    pub miss: f64,
}

/// Judges a model's soft constraints, or its hard ones, numbered as the model numbers them.
pub(crate) struct Judge<'m> {
    statements: Vec<(&'m Constraint, Option<Box<Sides>>)>,
    ends: Vec<usize>,
    values: Vec<Enclosure>,
    table: Vec<Interval>,
    work: usize,
}

/// The sides of one statement's comparisons.
struct Sides {
    flat: Flat,
    evaluator: Option<Evaluator>,
}

impl<'m> Judge<'m> {
    pub fn soft(model: &'m Model) -> Self {
        Self::new(model, false)
    }

    pub fn hard(model: &'m Model) -> Self {
        Self::new(model, true)
    }

    fn new(model: &'m Model, hard: bool) -> Self {
        let chosen = model.constraints().iter().filter(|constraint| constraint.is_hard() == hard);
        let ends = chosen.clone().scan(0, |end, constraint| {
            *end += constraint.rows();
            Some(*end)
        });
        let statements = chosen.map(|constraint| (constraint, None)).collect();
        Self { statements, ends: ends.collect(), values: Vec::new(), table: Vec::new(), work: 0 }
    }

    /// The statement and row of a constraint.
    pub fn locate(&self, constraint: usize) -> (&'m Constraint, usize) {
        let (index, start) = self.statement_of(constraint);
        (self.statements[index].0, constraint - start)
    }

    /// About how many steps it has computed so far.
    pub fn work(&self) -> usize {
        self.work
    }

    /// Whether each of `constraints`, which ascend, is proved on the whole of `region`.
    pub fn all_hold(&mut self, region: &[Interval], constraints: &[usize]) -> bool {
        let mut all = true;
        self.each(region, constraints, |_, found| all &= found.verdict == Verdict::HoldsEverywhere);
        all
    }

    /// Calls `visit` with each of `constraints`, which ascend, and what it does on `region`.
    pub fn each(
        &mut self,
        region: &[Interval],
        mut constraints: &[usize],
        mut visit: impl FnMut(usize, Judgement),
    ) {
        while let Some(&first) = constraints.first() {
            let (index, start) = self.statement_of(first);
            let run;
            (run, constraints) = constraints.split_at(constraints.partition_point(|&c| c < self.ends[index]));
            let (statement, sides) = &mut self.statements[index];
            let Sides { flat, evaluator } =
                &mut **sides.get_or_insert_with(|| Box::new(Sides::new(statement)));
            self.work += (run.len() + FEWEST_FOR_LANES) * flat.steps().len().max(1);
            let Some(evaluator) = evaluator else {
                for &constraint in run {
                    flat.evaluate(region, constraint - start, &mut self.values);
                    let mut sides = flat.roots().iter().map(|&root| self.values[root]);
                    visit(constraint, judge(statement.condition(), false, &mut sides));
                }
                continue;
            };
            evaluator.set_box(region);
            let lanes: [u32; BATCH] = std::array::from_fn(|lane| lane as u32);
            for batch in run.chunks(BATCH) {
                self.table.clear();
                for &constraint in batch {
                    self.table.extend(flat.columns().iter().map(|cells| cells[constraint - start]));
                }
                evaluator.run(&self.table, &lanes[..batch.len()], 0);
                for (lane, &constraint) in batch.iter().enumerate() {
                    let mut sides = flat.roots().iter().map(|&root| evaluator.enclosure(root, lane));
                    visit(constraint, judge(statement.condition(), false, &mut sides));
                }
            }
        }
    }

    fn statement_of(&self, constraint: usize) -> (usize, usize) {
        let index = self.ends.partition_point(|&end| end <= constraint);
        (index, index.checked_sub(1).map_or(0, |before| self.ends[before]))
    }
}

impl Sides {
    fn new(statement: &Constraint) -> Self {
        let flat = Flat::new(
            statement.condition().comparisons().into_iter().flat_map(|(left, _, right)| [left, right]),
        );
        let evaluator = (statement.rows() >= FEWEST_FOR_LANES && !flat.columns().is_empty()).then(|| {
            let program = Program::new(flat.steps().to_vec(), flat.columns().len());
            Evaluator::new(Kernel::detect(), &program, statement.rows())
        });
        Self { flat, evaluator }
    }
}

/// Judges `condition`, or its negation, given the sides of its comparisons from left to right.
fn judge(condition: &Condition, negated: bool, sides: &mut impl Iterator<Item = Enclosure>) -> Judgement {
    let (needs_all, parts) = match condition.closed() {
        ClosedCondition::Compare(_, relation, _) => {
            let mut side = || sides.next().expect("each comparison has two sides");
            return compare(side(), if negated { relation.negated() } else { relation }, side());
        }
        ClosedCondition::Not(part) => return judge(part, !negated, sides),
        ClosedCondition::All(parts) => (!negated, parts),
        ClosedCondition::Any(parts) => (negated, parts),
    };
    let mut whole = match needs_all {
        true => Judgement { verdict: Verdict::HoldsEverywhere, miss: 0.0 },
        false => Judgement { verdict: Verdict::HoldsNowhere, miss: f64::INFINITY },
    };
    let neutral = whole.verdict;
    for part in parts {
        let part = judge(part, negated, sides);
        whole.miss = if needs_all { whole.miss.max(part.miss) } else { whole.miss.min(part.miss) };
        if part.verdict != neutral && (whole.verdict == neutral || part.verdict != Verdict::Undecided) {
            whole.verdict = part.verdict;
        }
    }
    whole
}

fn compare(left: Enclosure, relation: Relation, right: Enclosure) -> Judgement {
    let excess = left.value.mid() - right.value.mid();
    let miss = match relation {
        _ if excess.is_nan() => f64::INFINITY,
        Relation::Lt | Relation::Le => excess,
        Relation::Gt | Relation::Ge => -excess,
        Relation::Eq => excess.abs(),
        Relation::Ne => 0.0,
    };
    Judgement { verdict: relation.verdict(left, right), miss: if miss > 0.0 { miss } else { 0.0 } }
}

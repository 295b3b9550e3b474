//! What becomes of each soft constraint on the proved part of an answer.

use maxncsp_interval::{Interval, IntervalBox, Verdict, internal::Tree};
use maxncsp_model::{Model, Score};
use maxncsp_search::Solution;

use crate::judge::Judge;

/// The steps that may be computed to settle what the subsets leave open: a few tenths of a second.
const WORK_BUDGET: usize = 30_000_000;
const SAMPLED_BOXES: usize = 32;
const MOST_HALVINGS: usize = 12;

/// What a soft constraint does on the inner boxes, the witness and the roots, which are the proved part of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It holds at every such point.
    Kept,
    /// It holds at none: it is an outlier.
    GivenUp,
    /// It holds at some and not at others.
    Depends,
    /// None of these could be proved, or there is no such point.
    Undecided,
}

impl Outcome {
    /// Its name in result files.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::GivenUp => "given-up",
            Self::Depends => "depends",
            Self::Undecided => "undecided",
        }
    }
}

/// What has been proved of one constraint so far.
#[derive(Clone, Copy, Default)]
struct Evidence {
    holds_somewhere: bool,
    fails_somewhere: bool,
    unexplored_part: bool,
}

impl Evidence {
    fn outcome(self) -> Outcome {
        match (self.holds_somewhere, self.fails_somewhere, self.unexplored_part) {
            (true, true, _) => Outcome::Depends,
            (true, false, false) => Outcome::Kept,
            (false, true, false) => Outcome::GivenUp,
            _ => Outcome::Undecided,
        }
    }
}

pub(crate) fn outcomes(model: &Model, solution: &Solution) -> Vec<Outcome> {
    let Some(witness) = solution.witness() else { return vec![Outcome::Undecided; model.soft_count()] };
    let mut in_use = vec![false; solution.subsets().len()];
    let proved = || std::iter::once(witness).chain(solution.roots());
    proved().for_each(|point| in_use[point.subset()] = true);
    solution.inner().for_each(|(_, subset)| in_use[subset] = true);
    let mut listings = vec![0; model.soft_count()];
    let mut subset_count = 0;
    for (subset, _) in solution.subsets().iter().zip(in_use).filter(|&(_, in_use)| in_use) {
        subset_count += 1;
        subset.iter().for_each(|&constraint| listings[constraint] += 1);
    }

    // Where a subset weighs the upper bound, no further constraint with a weight can hold.
    let has_only_witness = solution.inner().len() == 0 && solution.roots().is_empty();
    let least_score = if has_only_witness { solution.lower() } else { solution.level() };
    let subsets_are_full = least_score >= solution.upper();
    let mut evidence = Vec::with_capacity(listings.len());
    let mut open = Vec::new();
    for ((statement, row), listings) in model.soft_rows().zip(listings) {
        let omitted = listings < subset_count;
        let fails_somewhere = omitted && subsets_are_full && statement.weight(row) != Score::ZERO;
        if omitted && !fails_somewhere {
            open.push(evidence.len());
        }
        evidence.push(Evidence { holds_somewhere: listings > 0, fails_somewhere, unexplored_part: false });
    }

    if !open.is_empty() {
        let mut inquiry =
            Inquiry { solution, judge: Judge::soft(model), evidence: &mut evidence, budget: usize::MAX };
        for point in proved() {
            let left = inquiry.examine(&point.sides(), &open);
            inquiry.abandon(&inquiry.unlisted(left, point.subset()));
        }
        inquiry.examine_inner_boxes(&open);
    }
    evidence.into_iter().map(Evidence::outcome).collect()
}

/// Evaluates the constraints on which the subsets are silent.
struct Inquiry<'a> {
    solution: &'a Solution,
    judge: Judge<'a>,
    evidence: &'a mut [Evidence],
    budget: usize,
}

impl Inquiry<'_> {
    fn examine_inner_boxes(&mut self, open: &[usize]) {
        let (boxes, subsets): (Vec<_>, Vec<_>) = self.solution.inner().unzip();
        let Some(tree) = Tree::new(boxes.len(), |index| boxes[index]) else { return };
        let open = self.examine(tree.hull(Tree::ROOT), open);
        self.budget = self.judge.work() + WORK_BUDGET;
        // A few points show most constraints that vary, which then need no further look.
        for sides in boxes.iter().step_by(boxes.len().div_ceil(SAMPLED_BOXES)) {
            self.examine(&middle(sides), &open);
        }
        self.descend(&tree, Tree::ROOT, &open, &|index| (boxes[index], subsets[index]));
    }

    fn descend<'b>(
        &mut self,
        tree: &Tree,
        node: usize,
        open: &[usize],
        inner: &impl Fn(usize) -> (&'b [Interval], usize),
    ) {
        if self.is_spent() {
            return self.abandon(open);
        }
        let open = self.examine(tree.hull(node), open);
        match tree.children(node) {
            _ if open.is_empty() => {}
            Some(children) => children.into_iter().for_each(|child| self.descend(tree, child, &open, inner)),
            None => {
                for (sides, subset) in tree.members(node).iter().map(|&member| inner(member)) {
                    self.halve(sides, &self.unlisted(open.clone(), subset), 0);
                }
            }
        }
    }

    fn halve(&mut self, sides: &[Interval], open: &[usize], depth: usize) {
        let mut open = self.examine(sides, open);
        if open.is_empty() {
            return;
        }
        self.examine(&middle(sides), &open);
        // Once a part is left unexplored, more halving could only show that the constraint varies.
        open.retain(|&constraint| depth == 0 || !self.evidence[constraint].unexplored_part);
        let whole = IntervalBox::from(sides);
        let halves = (0..sides.len()).find_map(|turn| whole.bisect((depth + turn) % sides.len()));
        match halves.filter(|_| depth < MOST_HALVINGS && !self.is_spent()) {
            Some((low, high)) => [low, high].iter().for_each(|half| self.halve(half, &open, depth + 1)),
            None => self.abandon(&open),
        }
    }

    /// Notes the verdicts on a region that holds a proved point, and returns the constraints still open on it.
    fn examine(&mut self, region: &[Interval], open: &[usize]) -> Vec<usize> {
        let mut open = open.to_vec();
        open.retain(|&constraint| self.evidence[constraint].outcome() != Outcome::Depends);
        if self.is_spent() {
            return open;
        }
        let mut undecided = Vec::new();
        self.judge.each(region, &open, |constraint, found| match found.verdict {
            Verdict::HoldsEverywhere => self.evidence[constraint].holds_somewhere = true,
            Verdict::HoldsNowhere => self.evidence[constraint].fails_somewhere = true,
            Verdict::Undecided => undecided.push(constraint),
        });
        undecided
    }

    fn unlisted(&self, mut constraints: Vec<usize>, subset: usize) -> Vec<usize> {
        constraints.retain(|constraint| self.solution.subsets()[subset].binary_search(constraint).is_err());
        constraints
    }

    fn abandon(&mut self, open: &[usize]) {
        open.iter().for_each(|&constraint| self.evidence[constraint].unexplored_part = true);
    }

    fn is_spent(&self) -> bool {
        self.judge.work() > self.budget
    }
}

fn middle(sides: &[Interval]) -> IntervalBox {
    sides.iter().map(|side| Interval::point(side.mid())).collect()
}

pub(crate) fn misses(model: &Model, solution: &Solution) -> Vec<Option<f64>> {
    let mut misses = vec![None; model.soft_count()];
    if let Some(witness) = solution.witness() {
        solution.subsets()[witness.subset()].iter().for_each(|&constraint| misses[constraint] = Some(0.0));
        let others: Vec<usize> =
            (0..misses.len()).filter(|&constraint| misses[constraint].is_none()).collect();
        Judge::soft(model).each(&IntervalBox::from_point(witness.point()), &others, |constraint, found| {
            misses[constraint] = found.miss.is_finite().then_some(found.miss);
        });
    }
    misses
}

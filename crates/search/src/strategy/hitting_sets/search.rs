//! Branch and cut over the constraints to give up. The covering program bounds each part of the search, and the
//! polyhedron answers its solution with a point or with more conflicts.

use maxncsp_model::Compiled;

use super::cover::{Choice, Cover, WHOLE, miss};
use crate::relax::{
    polyhedron::{Answer, Conflict, Found, Polyhedron, Witness},
    work::{Spent, Work},
};

/// How many times a fractional solution is answered with cuts before branching: at the root, and below it.
const ROUNDS: (usize, usize) = (50, 1);
/// After so many sets that have no conflict and no proved point either, no better bound is sought.
const MOST_DOUBTS: usize = 16;
/// Each round of the elastic heuristic gives up one in so many of the constraints that are missed.
const ELASTIC_STRIDE: usize = 8;

/// A part of the search, and a weight that is lost throughout it.
#[derive(Clone)]
pub(super) struct Node {
    pub choices: Vec<Choice>,
    pub bound: u128,
    pub is_root: bool,
}

/// The soft constraints that have rows are its *items*. It takes the others to hold.
pub(super) struct BranchAndCut<'a> {
    pub model: &'a Compiled,
    pub polyhedron: Polyhedron<'a>,
    pub items: Vec<u32>,
    pub weights: Vec<u128>,
    cover: Cover,
    /// The last one is next.
    pub open: Vec<Node>,
    /// Only a smaller loss is of interest.
    pub cutoff: u128,
    /// The least loss of a set that was neither refuted nor proved, and how many such sets there were.
    doubt: (u128, usize),
    /// The items that the elastic heuristic has given up so far, until it has ended.
    elastic: Option<Vec<usize>>,
    pub seeks_points: bool,
    pub best: Option<Witness>,
    pub nodes: u64,
    total: u128,
}

impl<'a> BranchAndCut<'a> {
    pub fn new(model: &'a Compiled, polyhedron: Polyhedron<'a>) -> Self {
        let items = Vec::from_iter(polyhedron.constraints().filter(|&constraint| !model.is_hard(constraint)));
        let weights = Vec::from_iter(items.iter().map(|&constraint| model.weight(constraint)));
        let mut search = Self {
            model,
            polyhedron,
            cover: Cover::new(&weights),
            items,
            weights,
            open: Vec::new(),
            cutoff: u128::MAX,
            doubt: (u128::MAX, 0),
            elastic: Some(Vec::new()),
            seeks_points: true,
            best: None,
            nodes: 0,
            total: model.total_weight(),
        };
        search.open.push(search.root());
        search
    }

    pub fn root(&self) -> Node {
        Node { choices: vec![Choice::Open; self.items.len()], bound: 0, is_root: true }
    }

    /// The loss of a point with this score.
    pub fn loss(&self, score: u128) -> u128 {
        self.total.saturating_sub(score)
    }

    /// No point scores more. `None` if none satisfies the hard constraints.
    pub fn upper(&self) -> Option<u128> {
        self.total.checked_sub(
            self.open.iter().map(|node| node.bound).fold(self.cutoff.min(self.doubt.0), u128::min),
        )
    }

    /// Goes on until no part is open. It can be called again after it was spent.
    pub fn run(&mut self, work: &mut Work) -> Result<(), Spent> {
        self.run_elastic(work)?;
        while let Some(leaf) = self.next_leaf(work)? {
            self.note_doubt(leaf.bound);
        }
        Ok(())
    }

    /// The next part whose choices give up so much that the polyhedron has no conflict left.
    pub fn next_leaf(&mut self, work: &mut Work) -> Result<Option<Node>, Spent> {
        while let Some(mut node) = self.open.pop() {
            let fractions = match self.tighten(&mut node, work) {
                Ok(Some(fractions)) => fractions,
                Ok(None) => continue,
                Err(spent) => {
                    self.open.push(node);
                    return Err(spent);
                }
            };
            (self.nodes, node.is_root) = (self.nodes + 1, false);
            let is_drawn_on = |&item: &usize| node.choices[item] == Choice::Open && fractions[item] > WHOLE;
            let drawn_on = Vec::from_iter((0..self.items.len()).filter(is_drawn_on));
            // A heavy constraint whose fraction is far from whole changes the bound most.
            let merit = |item: usize| self.weights[item] as f64 * fractions[item] * (1.5 - fractions[item]);
            let fractional = drawn_on.iter().copied().filter(|&item| fractions[item] < 1.0 - WHOLE);
            let branching = fractional.max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            for item in branching.map_or(drawn_on, |item| vec![item]) {
                node.choices[item] = Choice::Keep;
                self.open.push(node.clone());
                node.choices[item] = Choice::GiveUp;
            }
            if branching.is_some() {
                self.open.push(node);
                continue;
            }
            node.bound = node.bound.max(self.cover.rule_out_too_heavy(&mut node.choices, self.cutoff));
            if node.bound < self.cutoff {
                return Ok(Some(node));
            }
        }
        Ok(None)
    }

    /// Raises the node's bound by cuts. Returns the covering program's solution, unless the cutoff is reached.
    fn tighten(&mut self, node: &mut Node, work: &mut Work) -> Result<Option<Vec<f64>>, Spent> {
        let (mut rounds, mut last) = (if node.is_root { ROUNDS.0 } else { ROUNDS.1 }, None);
        loop {
            if node.bound < self.cutoff {
                node.bound = node.bound.max(self.cover.bound(&mut node.choices, self.cutoff, work)?);
            }
            if node.bound >= self.cutoff {
                return Ok(None);
            }
            let fractions = self.cover.fractions();
            let is_whole = fractions.iter().all(|fraction| fraction.min(1.0 - fraction) <= WHOLE);
            if (rounds == 0 && !is_whole) || last.as_ref() == Some(&fractions) {
                return Ok(Some(fractions));
            }
            rounds = rounds.saturating_sub(usize::from(!is_whole));
            let cutoff = self.cutoff;
            if !self.separate(&fractions, work)? && self.cutoff == cutoff {
                return Ok(Some(fractions));
            }
            last = Some(fractions);
        }
    }

    /// Looks for conflicts that the fractions do not cover, and for a point. True if it found such a conflict.
    fn separate(&mut self, fractions: &[f64], work: &mut Work) -> Result<bool, Spent> {
        let mut given_up = Vec::from_iter((0..self.items.len()).filter(|&item| fractions[item] > WHOLE));
        self.keep_all_but(&given_up, work);
        // Conflicts that share no constraint raise the bound fastest.
        let mut is_cut = false;
        loop {
            match self.polyhedron.check(work)? {
                Answer::Conflict(conflict) => {
                    is_cut |= self.learn(&conflict, fractions, work);
                    let mut soft = conflict
                        .constraints
                        .iter()
                        .filter(|&&constraint| !self.model.is_hard(constraint))
                        .peekable();
                    if soft.peek().is_none() {
                        return Ok(is_cut);
                    }
                    soft.for_each(|&constraint| self.polyhedron.keep(constraint, false));
                }
                Answer::Likely if !is_cut => break,
                Answer::Likely | Answer::Unknown => return Ok(is_cut),
            }
        }
        given_up.sort_by(|&a, &b| fractions[a].total_cmp(&fractions[b]));
        self.take_back(&given_up, fractions, work)
    }

    /// Keeps each of these items in turn unless it then conflicts, and tries the set that results.
    fn take_back(&mut self, given_up: &[usize], fractions: &[f64], work: &mut Work) -> Result<bool, Spent> {
        let (mut lost, mut is_cut) = (0, false);
        for &item in given_up {
            // The conflicts of an item that is mostly given up are likely to be covered.
            if (lost >= self.cutoff || !self.seeks_points) && fractions[item] > 0.5 {
                return Ok(is_cut);
            }
            self.polyhedron.keep(self.items[item], true);
            match self.polyhedron.check(work)? {
                Answer::Likely => continue,
                Answer::Conflict(conflict) => is_cut |= self.learn(&conflict, fractions, work),
                Answer::Unknown => {}
            }
            self.polyhedron.keep(self.items[item], false);
            lost += self.weights[item];
        }
        while self.seeks_points && lost < self.cutoff {
            match self.polyhedron.witness(work)? {
                Found::Point(witness) => self.offer(witness),
                // Floats did not see it.
                Found::Conflict(conflict) => {
                    is_cut |= self.learn(&conflict, fractions, work);
                    let is_member = |&&item: &&usize| conflict.constraints.contains(&self.items[item]);
                    let Some(&item) = given_up.iter().rfind(is_member) else { break };
                    self.polyhedron.keep(self.items[item], false);
                    lost += self.weights[item];
                    continue;
                }
                Found::Nothing => {}
            }
            self.note_doubt(lost);
            break;
        }
        Ok(is_cut)
    }

    fn offer(&mut self, witness: Witness) {
        let loss = self.loss(self.model.weigh(&witness.held));
        if loss < self.cutoff {
            (self.cutoff, self.best) = (loss, Some(witness));
        }
    }

    fn note_doubt(&mut self, loss: u128) {
        if loss < self.cutoff {
            self.doubt = (self.doubt.0.min(loss), self.doubt.1 + 1);
        }
        if self.doubt.1 > MOST_DOUBTS {
            self.cutoff = self.cutoff.min(self.doubt.0);
        }
    }

    /// Adds a conflict's cuts to the pool. True if the fractions miss one.
    fn learn(&mut self, conflict: &Conflict, fractions: &[f64], work: &mut Work) -> bool {
        let mut is_cut = false;
        for mut cut in self.polyhedron.cuts(conflict, work) {
            for (constraint, _) in &mut cut.shares {
                *constraint = self.items.partition_point(|item| item < constraint) as u32;
            }
            is_cut |= miss(&cut, fractions) > WHOLE;
            work.add(300 + 30 * cut.shares.len());
            self.cover.add(cut);
        }
        is_cut
    }

    pub fn keep_all_but(&mut self, given_up: &[usize], work: &mut Work) {
        let mut is_kept = vec![true; self.items.len()];
        given_up.iter().for_each(|&item| is_kept[item] = false);
        self.items
            .iter()
            .zip(is_kept)
            .for_each(|(&constraint, is_kept)| self.polyhedron.keep(constraint, is_kept));
        work.add(5 * self.items.len());
    }

    /// Chinneck's heuristic: gives up what the elastic program misses most for its weight, until it misses nothing.
    fn run_elastic(&mut self, work: &mut Work) -> Result<(), Spent> {
        let Some(mut given_up) = self.elastic.clone() else { return Ok(()) };
        let nothing = vec![0.0; self.items.len()];
        self.keep_all_but(&Vec::from_iter(0..self.items.len()), work);
        if let Answer::Likely = self.polyhedron.check(work)? {
            loop {
                self.keep_all_but(&given_up, work);
                let misses = self.polyhedron.least_misses(work)?.into_iter();
                let place = |constraint: u32| self.items.partition_point(|&item| item < constraint);
                let mut misses =
                    Vec::from_iter(misses.map(|(id, miss)| (place(id), miss / self.model.weight(id) as f64)));
                if misses.is_empty() {
                    break;
                }
                misses.sort_by(|a, b| b.1.total_cmp(&a.1));
                given_up.extend(misses[..misses.len().div_ceil(ELASTIC_STRIDE)].iter().map(|miss| miss.0));
                self.elastic = Some(given_up.clone());
            }
            given_up.reverse();
            given_up.sort_by_key(|&item| std::cmp::Reverse(self.weights[item]));
            if let Answer::Likely = self.polyhedron.check(work)? {
                self.take_back(&given_up, &nothing, work)?;
            }
        }
        self.elastic = None;
        Ok(())
    }
}

//! The state that Alg. 3 and 4 share: the list L, the result list, and `maxSat`.

use std::collections::{BTreeMap, VecDeque};

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_operators::{Classifier, CpnBox};

use super::precision::Precision;
use crate::{
    Phase, Progress, Settings,
    core::{Incumbent, Run},
    monitor::Limits,
};

/// What `chooseOneFrom` looks at.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// Only the age of a box.
    Blind,
    /// Its upper bound, then its age.
    BestFirst,
}

/// A box, and its block: one of the disjoint regions that the search first cut the domain into.
pub(super) struct Entry {
    pub cpn: CpnBox,
    pub block: usize,
}

impl Entry {
    /// An estimate, with room for the lists' spare capacity and a share of the ancestors' CS.
    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of::<Interval>() * self.cpn.region().len() + 16 * self.cpn.ps().len()
    }
}

pub(super) struct Lists<'a> {
    pub classifier: Classifier<'a>,
    pub precision: Precision,
    /// The pass ends when the lists hold this many boxes, or `nodes` reaches `most_nodes`.
    pub most_boxes: usize,
    pub most_nodes: u64,
    pub nodes: u64,
    pub best: Option<Incumbent>,
    pub results: Vec<Entry>,
    run: Run<'a>,
    order: Order,
    /// L, by rank.
    pending: BTreeMap<u128, VecDeque<Entry>>,
    boxes: usize,
    bytes: usize,
    /// No stored box has a higher upper bound, unless `max_sat` is as high.
    stored_upper: Option<u128>,
    /// The size and `max_sat` at which boxes were last dropped.
    swept: (usize, Option<u128>),
    blocks: usize,
    /// The block of the box in hand, and whether each of its parts starts a new one.
    block: (usize, bool),
}

impl<'a> Lists<'a> {
    /// The lists, with the domain as the only result.
    pub fn new(run: Run<'a>, order: Order) -> Self {
        let mut classifier = Classifier::new(run.model);
        let domain = CpnBox::new(&mut classifier, run.model.domain().clone());
        let mut lists = Self {
            classifier,
            precision: Precision::fixed(f64::INFINITY, domain.region().len()),
            most_boxes: usize::MAX,
            most_nodes: u64::MAX,
            nodes: 1,
            best: None,
            results: Vec::new(),
            run,
            order,
            pending: BTreeMap::new(),
            boxes: 0,
            bytes: 0,
            stored_upper: None,
            swept: (0, None),
            blocks: 1,
            block: (0, false),
        };
        lists.update_max_sat(&domain);
        lists.store(domain);
        lists
    }

    pub fn settings(&self) -> &'a Settings {
        self.run.settings
    }

    pub fn limits(&self) -> &'a Limits {
        self.run.limits
    }

    pub fn max_sat(&self) -> Option<u128> {
        self.best.as_ref().map(|best| best.score)
    }

    /// The score to pave, as far as it is known.
    pub fn level(&self) -> Option<u128> {
        self.run.settings.goal().level(self.run.model, self.max_sat())
    }

    pub fn update_max_sat(&mut self, cpn: &CpnBox) {
        if let Some(score) = cpn.lower().filter(|&score| Some(score) > self.max_sat()) {
            let found = Incumbent::new(cpn.region().mid(), cpn.cs().into(), score);
            self.best = Some(Incumbent { seconds: self.limits().seconds(), ..found });
        }
    }

    /// Whether a box with this upper bound can hold a better point, or one of the level.
    pub fn is_interesting(&self, upper: Option<u128>) -> bool {
        upper > self.max_sat() || reaches(upper, self.level())
    }

    /// Whether splitting can tell nothing more that the goal asks for.
    pub fn is_settled(&self, cpn: &CpnBox) -> bool {
        cpn.ps().is_empty() || (cpn.upper() <= self.max_sat() && reaches(cpn.lower(), self.level()))
    }

    pub fn is_narrow(&self, cpn: &CpnBox) -> bool {
        self.precision.largest_side(self.run.model, cpn).is_none()
    }

    /// The halves of a box, unless it is narrow or has no undecided constraint.
    pub fn split(&self, cpn: &CpnBox) -> Option<[IntervalBox; 2]> {
        self.precision.split(self.run.model, cpn)
    }

    /// Characterizes a part of `whole`.
    pub fn part(&mut self, whole: &CpnBox, region: IntervalBox) -> CpnBox {
        self.nodes += 1;
        let part = whole.part(&mut self.classifier, region);
        self.update_max_sat(&part);
        part
    }

    pub fn add_parts(&mut self, whole: &CpnBox, regions: impl IntoIterator<Item = IntervalBox>) {
        for region in regions {
            let part = self.part(whole, region);
            self.add(part);
        }
    }

    /// Adds a box to L, unless it violates a hard constraint.
    pub fn add(&mut self, cpn: CpnBox) {
        if cpn.upper().is_some() {
            let entry = self.enter(cpn);
            self.list(entry);
        }
    }

    /// Adds a box to the result list, unless it falls below the best score.
    pub fn store(&mut self, cpn: CpnBox) {
        if self.is_interesting(cpn.upper()) {
            self.stored_upper = self.stored_upper.max(cpn.upper());
            let entry = self.enter(cpn);
            self.results.push(entry);
        }
    }

    fn enter(&mut self, cpn: CpnBox) -> Entry {
        let (inherited, is_new) = self.block;
        let entry = Entry { cpn, block: if is_new { self.blocks } else { inherited } };
        self.blocks += usize::from(is_new);
        self.boxes += 1;
        self.bytes += entry.bytes();
        entry
    }

    fn list(&mut self, entry: Entry) {
        let rank = entry.cpn.upper().filter(|_| self.order == Order::BestFirst).unwrap_or(0);
        self.pending.entry(rank).or_default().push_back(entry);
    }

    /// `chooseOneFrom(L)`, or `None` when the pass is over.
    pub fn choose_one(&mut self) -> Option<CpnBox> {
        if self.boxes >= self.most_boxes.min(2 * self.swept.0) && self.swept.1 != self.max_sat() {
            self.sweep();
        }
        self.report();
        self.limits().note_memory(self.bytes);
        // A stopped answer keeps to the budget, and dropping a box costs a tenth of writing one.
        self.limits().note_boxes(
            self.boxes.min(self.settings().box_budget()) + self.boxes / 10,
            self.run.model.domain().len(),
        );
        if self.limits().should_stop() || self.boxes >= self.most_boxes || self.nodes >= self.most_nodes {
            return None;
        }
        // Oldest first at the start, so that a stopped search has looked everywhere; then newest first,
        // which keeps L short.
        let is_early = self.blocks < self.run.settings.box_budget() / 4;
        let mut rank = self.pending.last_entry()?;
        let entry = if is_early { rank.get_mut().pop_front() } else { rank.get_mut().pop_back() }?;
        if rank.get().is_empty() {
            rank.remove();
        }
        self.boxes -= 1;
        self.bytes -= entry.bytes();
        self.block = (entry.block, is_early);
        Some(entry.cpn)
    }

    /// Drops the boxes that have fallen below the best score; for the baseline, only stored ones.
    fn sweep(&mut self) {
        let (mut results, mut pending) =
            (std::mem::take(&mut self.results), std::mem::take(&mut self.pending));
        results.retain(|entry| self.is_interesting(entry.cpn.upper()));
        pending.retain(|&rank, _| self.order == Order::Blind || self.is_interesting(Some(rank)));
        let all = results.iter().chain(pending.values().flatten());
        (self.boxes, self.bytes) =
            all.fold((0, 0), |(boxes, bytes), entry| (boxes + 1, bytes + entry.bytes()));
        (self.results, self.pending, self.swept) = (results, pending, (self.boxes, self.max_sat()));
    }

    /// Starts a pass: moves the stored boxes that are `open` back to L.
    pub fn reopen(&mut self, open: impl Fn(&CpnBox) -> bool) {
        self.stored_upper = None;
        for entry in std::mem::take(&mut self.results) {
            if open(&entry.cpn) {
                self.list(entry);
            } else {
                self.stored_upper = self.stored_upper.max(entry.cpn.upper());
                self.results.push(entry);
            }
        }
    }

    /// Ends a pass: stores whatever is left in L.
    pub fn close(&mut self) {
        self.results.extend(std::mem::take(&mut self.pending).into_values().flatten());
        self.sweep();
    }

    fn report(&mut self) {
        let (lower, model) = (self.max_sat(), self.run.model);
        self.run.reporter.report(self.run.context.limits, |seconds| {
            let pending = self.pending.last_key_value().and_then(|(&rank, entries)| match self.order {
                Order::BestFirst => Some(rank),
                Order::Blind => entries.iter().filter_map(|entry| entry.cpn.upper()).max(),
            });
            let upper = pending.max(self.stored_upper).max(lower);
            let phase = if upper > lower { Phase::Proving } else { Phase::Paving };
            let [lower, upper] = [lower, upper].map(|units| units.map(|units| model.score(units)));
            Progress { phase, lower, upper, nodes: self.nodes, boxes: self.boxes, seconds }
        });
    }
}

/// Whether there is a level, and `score` reaches it.
pub(super) fn reaches(score: Option<u128>, level: Option<u128>) -> bool {
    level.is_some() && score >= level
}

//! Counts what each technique costs and gains.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::TechniqueStats;

/// The counts of one search. They are sums, so the order in which threads add to them does not matter.
#[derive(Default)]
pub(crate) struct Statistics(Mutex<BTreeMap<String, TechniqueStats>>);

impl Statistics {
    pub fn add(&self, name: &str, more: TechniqueStats) {
        let mut all = self.lock();
        let sum = all.entry(name.into()).or_default();
        sum.calls += more.calls;
        sum.work += more.work;
        sum.successes += more.successes;
    }

    /// The counts of every [`Meter`] that has been dropped.
    pub fn take(&self) -> BTreeMap<String, TechniqueStats> {
        std::mem::take(&mut self.lock())
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, TechniqueStats>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One thread's counts for one technique. They join the search's when it is dropped.
pub(crate) struct Meter<'a> {
    name: &'static str,
    counts: TechniqueStats,
    statistics: &'a Statistics,
}

impl<'a> Meter<'a> {
    pub fn new(name: &'static str, statistics: &'a Statistics) -> Self {
        Self { name, counts: TechniqueStats::default(), statistics }
    }

    /// Counts one call.
    #[inline(always)]
    pub fn count(&mut self, work: u64, is_success: bool) {
        self.counts.calls += 1;
        self.counts.work += work;
        self.counts.successes += u64::from(is_success);
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        self.statistics.add(self.name, self.counts);
    }
}

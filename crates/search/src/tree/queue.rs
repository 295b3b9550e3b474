//! The boxes that a proof has yet to explore, and the ties that it keeps for the paving.

use std::{collections::BTreeMap, mem::take};

use maxncsp_interval::{Interval, IntervalBox};

use crate::core::{Bracket, Job, hull, widen};

/// Past this much memory, the boxes closest to being refuted go first, which shrinks the queue.
const CROWDED_BYTES: usize = 256 << 20;
/// Past these, only the hull of the ties is kept: paving that costs no more than storing them.
const MOST_TIES: usize = 30_000;
const MOST_TIE_BYTES: usize = 64 << 20;
/// About one round's.
const NEXT_JOBS: usize = 32;
/// Freeing more boxes than this takes long enough to overrun a time limit.
const MOST_FREED_IN_PLACE: usize = 20_000;

#[derive(Default)]
pub(super) struct Queue {
    /// Boxes that may beat the best score, by bound and then by age.
    open: BTreeMap<(u128, u64), Job>,
    /// Those that cannot lower the upper bound, but may hold a better point; the largest first.
    optional: BTreeMap<(u32, u64), Job>,
    serial: u64,
    bytes: usize,
    crowded_bytes: usize,
    ties: Vec<Job>,
    tie_bytes: usize,
    /// The hull of the boxes given up or not stored, and their highest bound.
    forgotten: Option<(IntervalBox, u128)>,
}

impl Queue {
    pub fn new(memory_limit: usize) -> Self {
        let mut queue = Self::default();
        queue.crowded_bytes = CROWDED_BYTES.min(memory_limit / 8);
        queue
    }

    pub fn clear(&mut self) {
        let crowded_bytes = take(self).crowded_bytes;
        self.crowded_bytes = crowded_bytes;
    }

    pub fn drop_ties(&mut self) {
        (self.ties, self.tie_bytes) = Default::default();
    }

    /// The highest bound of a box that could lower the upper bound.
    pub fn top(&self) -> Option<u128> {
        self.open.last_key_value().map(|(key, _)| key.0)
    }

    pub fn has_optional(&self) -> bool {
        !self.optional.is_empty()
    }

    pub fn is_crowded(&self) -> bool {
        self.bytes > self.crowded_bytes
    }

    pub fn len(&self) -> usize {
        self.open.len() + self.optional.len() + self.ties.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.tie_bytes
    }

    /// The next jobs, which are optional ones only if there are no others.
    pub fn take(&mut self, count: usize) -> Vec<Job> {
        let (is_optional, is_crowded) = (self.open.is_empty(), self.is_crowded());
        let next = || match (is_optional, is_crowded) {
            (true, _) => self.optional.pop_first().map(|(_, job)| job),
            (_, true) => self.open.pop_first().map(|(_, job)| job),
            _ => self.open.pop_last().map(|(_, job)| job),
        };
        let jobs: Vec<Job> = std::iter::from_fn(next).take(count).collect();
        self.bytes -= jobs.iter().map(Job::bytes).sum::<usize>();
        jobs
    }

    pub fn file(&mut self, job: Job, bracket: Bracket) {
        self.serial += 1;
        if Some(job.upper) > bracket.best {
            self.bytes += job.bytes();
            if Some(job.upper) <= bracket.stuck {
                self.optional.insert((job.depth, self.serial), job);
            } else {
                self.open.insert((job.upper, self.serial), job);
            }
        } else if self.ties.len() >= MOST_TIES || self.tie_bytes > MOST_TIE_BYTES.min(self.crowded_bytes) {
            self.forget(&job, bracket);
        } else if job.upper >= bracket.level() {
            self.tie_bytes += job.bytes();
            self.ties.push(job);
        }
    }

    pub fn forget(&mut self, job: &Job, bracket: Bracket) {
        if job.upper >= bracket.level() {
            let (hull, upper) = self.forgotten.get_or_insert_with(|| (job.sides[..].into(), job.upper));
            widen(hull, &job.sides);
            *upper = job.upper.max(*upper);
        }
    }

    /// Moves the boxes whose standing has changed since the best score was `before`.
    pub fn refile(&mut self, before: Option<u128>, bracket: Bracket) {
        let mut moved = Vec::new();
        if bracket.best != before {
            self.drop_ties();
            self.forgotten.take_if(|(_, upper)| *upper < bracket.level());
            moved.extend(take(&mut self.optional).into_values());
        }
        let settled = bracket.best.max(bracket.stuck);
        while let Some(entry) = self.open.first_entry().filter(|entry| Some(entry.key().0) <= settled) {
            moved.push(entry.remove());
        }
        for job in moved {
            self.bytes -= job.bytes();
            self.file(job, bracket);
        }
    }

    /// The deepest of the next boxes, round which most of the work is likely to lie.
    pub fn busiest(&self) -> Option<&Job> {
        self.open.values().rev().take(NEXT_JOBS).max_by_key(|job| job.depth)
    }

    /// The boxes with the highest bound.
    pub fn top_jobs(&self) -> impl Iterator<Item = &Job> {
        self.open.values().rev().take_while(|job| Some(job.upper) == self.top())
    }

    /// The hull of the boxes that could lower the upper bound.
    pub fn open_hull(&self) -> Option<IntervalBox> {
        hull(self.open.values().map(|job| &*job.sides))
    }

    /// Takes the inside of `cell` out of every box.
    pub fn remove(&mut self, cell: &[Interval], bracket: Bracket) {
        let meets =
            |job: &Job| job.sides.iter().zip(cell).all(|(side, &cell)| !side.intersect(cell).is_empty());
        let mut cut = Vec::new();
        let mut keeps = |job: &Job| {
            cut.extend(meets(job).then(|| job.clone()));
            !meets(job)
        };
        self.open.retain(|_, job| keeps(job));
        self.optional.retain(|_, job| keeps(job));
        self.bytes -= cut.iter().map(Job::bytes).sum::<usize>();
        cut.extend(self.ties.extract_if(.., |job| meets(job)).inspect(|job| self.tie_bytes -= job.bytes()));
        for job in cut {
            for piece in IntervalBox::from(&*job.sides).difference(cell) {
                self.file(Job { sides: piece[..].into(), ..job.clone() }, bracket);
            }
        }
    }

    /// All its boxes if it has kept them and they are at most `most`, or else their hull.
    pub fn into_boxes(mut self, most: usize) -> Result<Vec<Job>, Option<IntervalBox>> {
        if self.forgotten.is_none() && self.len() <= most {
            let (open, optional) =
                (take(&mut self.open).into_values(), take(&mut self.optional).into_values());
            return Ok(take(&mut self.ties).into_iter().chain(open).chain(optional).collect());
        }
        let jobs = self.ties.iter().chain(self.open.values()).chain(self.optional.values());
        Err(hull(self.forgotten.iter().map(|(hull, _)| &hull[..]).chain(jobs.map(|job| &*job.sides))))
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        if self.len() > MOST_FREED_IN_PLACE {
            let boxes = (take(&mut self.open), take(&mut self.optional), take(&mut self.ties));
            // Without a thread they are freed here after all.
            let _ = std::thread::Builder::new().spawn(move || drop(boxes));
        }
    }
}

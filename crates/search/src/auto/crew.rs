//! Runs a round of tasks on threads, with outcomes in the order of the tasks.

use std::sync::{
    Mutex, OnceLock, PoisonError,
    atomic::{AtomicUsize, Ordering},
};

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Compiled;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{
    explorer::Explorer,
    job::Job,
    orders::{Orders, Outcome},
};
use crate::monitor::Limits;

/// Threads repay their start only after about a millisecond of work.
const WORTH_STARTING: u64 = 1_000_000;
const WORTH_WAKING: u64 = 40_000;

/// The calling thread, and helpers that are started when a round first needs them.
pub(crate) struct Crew<'a> {
    model: &'a Compiled,
    limits: &'a Limits,
    threads: Option<usize>,
    own: Explorer<'a>,
    helpers: Option<Option<Helpers<'a>>>,
}

struct Helpers<'a> {
    pool: ThreadPool,
    explorers: Vec<Mutex<Option<Explorer<'a>>>>,
}

impl<'a> Crew<'a> {
    pub fn new(model: &'a Compiled, limits: &'a Limits, threads: Option<usize>) -> Self {
        Self { model, limits, threads, own: Explorer::new(model), helpers: None }
    }

    /// Runs `tasks`, which should cost about `expected` work, and calls `tick` now and then.
    pub fn run(
        &mut self,
        tasks: &[Vec<Job>],
        orders: Orders,
        expected: u64,
        mut tick: impl FnMut(),
    ) -> Vec<Outcome> {
        if self.helpers.is_none() && tasks.len() > 1 && expected >= WORTH_STARTING {
            self.helpers = Some(Helpers::start(self.threads));
        }
        let outcomes: Vec<OnceLock<Outcome>> = tasks.iter().map(|_| OnceLock::new()).collect();
        let (next, model, limits) = (AtomicUsize::new(0), self.model, self.limits);
        let run_next = |explorer: &mut Explorer| {
            let index = next.fetch_add(1, Ordering::Relaxed);
            tasks
                .get(index)
                .map(|jobs| outcomes[index].get_or_init(|| explorer.run(jobs, orders, limits)))
                .is_some()
        };
        let mut take_part = || {
            while run_next(&mut self.own) {
                tick();
            }
        };
        match &self.helpers {
            Some(Some(Helpers { pool, explorers })) if tasks.len() > 1 && expected >= WORTH_WAKING => {
                pool.in_place_scope(|scope| {
                    for explorer in explorers.iter().take(tasks.len() - 1) {
                        scope.spawn(|_| {
                            let mut explorer = explorer.lock().unwrap_or_else(PoisonError::into_inner);
                            with_default_float_mode(|| {
                                let explorer = explorer.get_or_insert_with(|| Explorer::new(model));
                                while run_next(explorer) {}
                            });
                        });
                    }
                    take_part();
                });
            }
            _ => take_part(),
        }
        outcomes.into_iter().filter_map(OnceLock::into_inner).collect()
    }
}

impl Helpers<'_> {
    /// `None` for one thread, or if the system gives no more: the answer is the same without.
    fn start(threads: Option<usize>) -> Option<Self> {
        let helpers = threads.or_else(|| Some(std::thread::available_parallelism().ok()?.get()))? - 1;
        let pool = (helpers > 0).then(|| ThreadPoolBuilder::new().num_threads(helpers).build().ok())??;
        Some(Self { pool, explorers: (0..helpers).map(|_| Mutex::new(None)).collect() })
    }
}

//! Runs a round of tasks on threads.

use std::sync::{
    Mutex, OnceLock, PoisonError,
    atomic::{AtomicUsize, Ordering},
};

use maxncsp_interval::with_default_float_mode;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::search::Executor;
use crate::{
    Progress,
    core::{Context, Derivation, Set},
    tree::{Explorer, Outcome, Overflow, Pace, Round, Techniques},
};

/// Threads repay their start only after about a millisecond of work.
const WORTH_STARTING: u64 = 1_000_000;
const WORTH_WAKING: u64 = 40_000;
/// A dive is long enough to repay its queueing, and short enough that a better score is soon shared.
const LEAST_JOB_WORK: u64 = 20_000;
const MOST_JOB_WORK: u64 = 4_000_000;
/// Enough dives and tasks for a round to keep many threads busy.
const DIVES: u64 = 32;
const MOST_TASKS: usize = 256;
/// A round takes one part in so many of the work so far, which bounds what a stale score can waste.
const ROUNDS: u64 = 8;

/// The calling thread, and helpers that are started when a round first needs them.
pub(crate) struct Threads<'a, T: Techniques<'a>> {
    context: Context<'a>,
    own: Explorer<'a, T>,
    helpers: Option<Option<Helpers<'a, T>>>,
}

struct Helpers<'a, T: Techniques<'a>> {
    pool: ThreadPool,
    explorers: Vec<Mutex<Option<Explorer<'a, T>>>>,
}

impl<'a, T: Techniques<'a>> Threads<'a, T> {
    pub fn new(context: Context<'a>) -> Self {
        Self { context, own: Explorer::new(context), helpers: None }
    }
}

impl<'a, T: for<'b> Techniques<'b> + 'static> Executor for Threads<'a, T> {
    fn pace(&self, work: u64) -> Pace {
        let job_work = (work / (ROUNDS * DIVES)).clamp(LEAST_JOB_WORK, MOST_JOB_WORK);
        Pace {
            job_work,
            task_work: u64::MAX,
            // While dives are at their shortest the proof is young, and likely to end without costly bounds.
            allowance: if job_work > LEAST_JOB_WORK { job_work / 8 } else { 0 },
            overflow: Overflow::Queue,
            round_work: (work / ROUNDS).clamp(job_work, 4 * DIVES * job_work),
            least_jobs: DIVES as usize,
            most_tasks: MOST_TASKS,
            growth: 2,
        }
    }

    fn run(&mut self, round: &Round, _: Progress, tick: &mut dyn FnMut()) -> Vec<Outcome> {
        let (&Round { ref tasks, orders, expected }, context) = (round, self.context);
        if self.helpers.is_none() && tasks.len() > 1 && expected >= WORTH_STARTING {
            self.helpers = Some(Helpers::start(context.settings.threads()));
        }
        let outcomes: Vec<OnceLock<Outcome>> = tasks.iter().map(|_| OnceLock::new()).collect();
        let next = AtomicUsize::new(0);
        let run_next = |explorer: &mut Explorer<'a, T>| {
            let index = next.fetch_add(1, Ordering::Relaxed);
            tasks.get(index).map(|task| outcomes[index].get_or_init(|| explorer.run(task, orders))).is_some()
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
                                let explorer = explorer.get_or_insert_with(|| Explorer::new(context));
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

    fn derive<'b>(&'b self, context: Context<'b>, _: Derivation) -> Box<dyn Executor + 'b> {
        Box::new(Threads::<T>::new(context))
    }
}

impl<'a, T: Techniques<'a>> Helpers<'a, T> {
    /// `None` for one thread, or if the system gives no more: the answer is the same without.
    fn start(threads: Option<usize>) -> Option<Self> {
        let helpers = threads.or_else(|| Some(std::thread::available_parallelism().ok()?.get()))? - 1;
        let pool = (helpers > 0).then(|| ThreadPoolBuilder::new().num_threads(helpers).build().ok())??;
        Some(Self { pool, explorers: (0..helpers).map(|_| Mutex::new(None)).collect() })
    }
}

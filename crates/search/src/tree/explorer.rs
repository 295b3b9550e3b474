//! Runs tasks, with the buffers that one thread keeps between them. None of those changes an outcome.

use super::{
    descent::{Buffers, Descent},
    kit::{Kit, Techniques},
    paving::{FACETS, Paving},
    plunge::{PLUNGING, plunge},
    proving::{Order, Proving},
    purpose::Purpose,
    task::{Aim, Orders, Outcome, Task},
};
use crate::{
    core::{Bound, Bracket, Context, Evaluators, Heuristic, Job, Meter, Scope, Set},
    monitor::Limits,
};

/// The depth of recursion at which a box is handed back, to spare the stack.
const MOST_LEVELS: usize = 160;

pub(crate) struct Explorer<'a, T: Techniques<'a>> {
    limits: &'a Limits,
    evaluators: Evaluators<'a>,
    kit: Kit<'a, T>,
    stack: Vec<Buffers>,
    facets: Option<Meter<'a>>,
    plunging: Option<Meter<'a>>,
}

impl<'a, T: Techniques<'a>> Set<'a> for Explorer<'a, T> {
    fn new(context: Context<'a>) -> Self {
        Self {
            limits: context.limits,
            evaluators: Evaluators::new(context.model),
            kit: Kit::new(context),
            stack: std::iter::repeat_with(Buffers::default).take(MOST_LEVELS).collect(),
            facets: context.settings.epsilon().and_then(|_| context.meter(FACETS)),
            plunging: context.meter(PLUNGING),
        }
    }

    fn list(names: &mut Vec<&'static str>) {
        Kit::<T>::list(names);
        names.extend([FACETS, PLUNGING]);
    }
}

impl<'a, T: Techniques<'a>> Explorer<'a, T> {
    pub fn run(&mut self, task: &Task, orders: Orders) -> Outcome {
        let Self { limits, evaluators, kit, stack, facets, plunging } = self;
        kit.cheap.begin_task();
        kit.costly.begin_task();
        kit.contractors.begin_task();
        match orders.aim {
            Aim::Pave { level, leaf } => {
                let scope = Scope { level, ..Scope::new(evaluators, limits, Bracket::default()) };
                let paving = Paving { level, leaf, facets: facets.as_mut(), start: 0 };
                explore(Descent::new(kit, scope, paving), stack, &task.jobs, orders)
            }
            Aim::Prove(bracket, overflow) => {
                let mut scope =
                    Scope { allowance: orders.allowance, ..Scope::new(evaluators, limits, bracket) };
                for (start, seed) in task.starts.iter().take_while(|_| !limits.should_stop()) {
                    kit.heuristics.search(start, *seed, &mut scope);
                }
                let heuristic_work = scope.work;
                let mut descent =
                    Descent::new(kit, scope, Proving::new(Order::Promising, overflow, bracket.stuck));
                descent.outcome.heuristic_work = heuristic_work;
                if let Some((order, meter)) = task.plunge.as_ref().zip(plunging.as_mut()) {
                    plunge(&mut descent, stack, order);
                    meter.count(descent.scope.work - heuristic_work, !descent.outcome.stuck.is_empty());
                }
                explore(descent, stack, &task.jobs, orders)
            }
        }
    }
}

fn explore<'a, T: Techniques<'a>>(
    mut descent: Descent<'_, 'a, T, impl Purpose>,
    stack: &mut [Buffers],
    jobs: &[Job],
    orders: Orders,
) -> Outcome {
    let end = descent.scope.work.saturating_add(orders.task_work);
    for job in jobs {
        match end.saturating_sub(descent.scope.work) {
            left @ 1.. if descent.scope.limits.reason().is_none() => {
                descent.explore(stack, job, orders.job_work.min(left))
            }
            _ => descent.outcome.pending.push(job.clone()),
        }
    }
    descent.finish()
}

//! Puts questions to the search, within the time and the effort that each part of the work may take.

use std::time::{Duration, Instant};

use maxncsp_model::{Condition, Model};
use maxncsp_search::{Cancel, Goal, Settings, Solution, Solver, Status, StopReason, internal::Allowance};

use crate::{
    ConstraintId,
    linear::Linear,
    point::{Best, Point},
    rows::Rows,
};

/// Work is counted in steps of about a nanosecond. One question may take this much, and a multiple of
/// what the optimum took; a part of the explanation may take as much as many such questions.
const QUESTION_WORK: u64 = 100_000_000;
const QUESTION_MULTIPLE: u64 = 2;
const PART_WORK: u64 = 3_000_000_000;
const PART_MULTIPLE: u64 = 6;
/// A linear model's questions are so much quicker that this lists as much.
const LINEAR_PART_WORK: u64 = 500_000_000;
/// What it costs to set a search up: in all, for each statement and for each row.
const SETUP_WORK: [u64; 3] = [20_000, 5_000, 200];
/// Enough boxes to show most of the best sets, and to confine the search for the others.
const BOX_BUDGET: usize = 2_000;

pub(crate) enum Answer {
    /// They all hold at this point.
    Feasible(Point),
    /// They all hold here to within rounding, which proves nothing.
    Near(Point),
    Infeasible,
    Unknown,
}

pub(crate) struct Oracle<'a> {
    pub rows: &'a Rows<'a>,
    linear: Option<Linear<'a>>,
    settings: Settings,
    cancel: Cancel,
    effort: f64,
    /// When all the work must end, and when the present part must.
    end: Option<Instant>,
    part_end: Option<Instant>,
    optimum_work: u64,
    work_left: u64,
    pub stop_reason: Option<StopReason>,
}

impl<'a> Oracle<'a> {
    pub fn new(rows: &'a Rows<'a>, given: &Settings, start: Instant, cancel: Cancel, effort: f64) -> Self {
        let mut settings = Settings::default()
            .with_box_budget(BOX_BUDGET)
            .with_memory_limit(given.memory_limit())
            .with_seed(given.seed());
        if let Some(threads) = given.threads() {
            settings = settings.with_threads(threads);
        }
        let end = given.time_limit().and_then(|limit| start.checked_add(limit));
        Self {
            rows,
            linear: None,
            settings,
            cancel,
            effort,
            end,
            part_end: end,
            optimum_work: 0,
            work_left: 0,
            stop_reason: None,
        }
    }

    /// Starts a part of the work, which may take this share of the time that is left.
    pub fn begin_part(&mut self, share: f64) {
        let now = Instant::now();
        self.part_end = self.end.map(|end| now + end.saturating_duration_since(now).mul_f64(share));
        self.work_left =
            self.allowance(if self.linear.is_some() { LINEAR_PART_WORK } else { PART_WORK }, PART_MULTIPLE);
    }

    fn allowance(&self, base: u64, multiple: u64) -> u64 {
        ((base as f64 + multiple as f64 * self.optimum_work as f64) * self.effort) as u64
    }

    /// Whether the present part must end.
    pub fn is_spent(&mut self) -> bool {
        if self.cancel.is_cancelled() {
            self.stop_reason = Some(StopReason::Cancelled);
        } else if self.time_left().is_some_and(|left| left.is_zero()) {
            self.stop_reason.get_or_insert(StopReason::TimeLimit);
        } else {
            return self.work_left == 0;
        }
        true
    }

    fn time_left(&self) -> Option<Duration> {
        self.part_end.map(|end| end.saturating_duration_since(Instant::now()))
    }

    fn timed_settings(&self) -> Settings {
        self.time_left().into_iter().fold(self.settings.clone(), Settings::with_time_limit)
    }

    fn spend<T>(
        &mut self,
        allowed: u64,
        task: impl FnOnce(&mut Option<Linear<'a>>, &mut Allowance) -> T,
    ) -> T {
        let mut allowance = Allowance::new(allowed, &self.timed_settings(), self.cancel.clone());
        let outcome = task(&mut self.linear, &mut allowance);
        self.work_left = self.work_left.saturating_sub(allowance.done);
        self.stop_reason = self.stop_reason.or(allowance.stop_reason());
        outcome
    }

    /// Puts a question to the linear program, if the model has one. It may take what is left of the part.
    pub fn linear<T>(
        &mut self,
        question: impl FnOnce(&mut Linear<'a>, &mut Allowance) -> Option<T>,
    ) -> Option<T> {
        self.linear.as_ref()?;
        self.spend(self.work_left, |linear, allowance| question(linear.as_mut()?, allowance))
    }

    fn run(&mut self, model: &Model, goal: Goal, work: u64) -> (Solution, u64) {
        let settings = self.timed_settings().with_goal(goal);
        let solver = Solver::new(model, &settings).with_cancel(self.cancel.clone());
        let (solution, work) = solver.solve_within(work).expect("the settings were checked");
        self.stop_reason = self.stop_reason.or(solution.stop_reason());
        (solution, work)
    }

    /// Solves the whole model, with no limit but time, and paves its best points roughly.
    pub fn optimum(&mut self) -> Solution {
        let (solution, work) = self.run(self.rows.model(), Goal::Best, u64::MAX);
        self.optimum_work = work;
        let model = &self.rows.compiled;
        self.spend(self.allowance(PART_WORK, PART_MULTIPLE), |linear, allowance| {
            *linear = Linear::new(model, allowance)
        });
        solution
    }

    /// Brackets the optimum of a smaller model.
    pub fn bracket(&mut self, model: &Model) -> Solution {
        let allowed = self.allowance(QUESTION_WORK, QUESTION_MULTIPLE).max(1);
        let (solution, work) = self.run(model, Goal::OptimumOnly, allowed);
        let counts = [1, model.constraints().len(), model.soft_count() + model.hard_count()];
        let setup: u64 = SETUP_WORK.iter().zip(counts).map(|(each, count)| each * count as u64).sum();
        self.work_left = self.work_left.saturating_sub(work + setup);
        solution
    }

    /// Whether the constraints, and `further` if it is given, can all hold.
    pub fn ask(&mut self, constraints: &[ConstraintId], further: Option<Condition>) -> Answer {
        if further.is_none()
            && let Some(answer) = self.linear(|linear, allowance| linear.ask(constraints, allowance))
        {
            return answer;
        }
        if self.is_spent() {
            return Answer::Unknown;
        }
        let mut model = self.rows.submodel(&self.rows.model().domain(), constraints, &[]);
        if further.is_some_and(|condition| model.hard(condition).is_err()) {
            return Answer::Unknown;
        }
        let solution = self.bracket(&model);
        match Best::of(&solution) {
            Some(best) if best.is_near => Answer::Near(best.point),
            Some(best) => Answer::Feasible(best.point),
            None if solution.status() == Status::Infeasible => Answer::Infeasible,
            None => Answer::Unknown,
        }
    }
}

//! Sorts constraints by their verdict on a box, on the many-lane kernel.

use maxncsp_interval::{
    BATCH, Evaluator, Interval, IntervalBox, Kernel, Program, Relation, Step, Verdict,
    with_default_float_mode,
};
use maxncsp_model::{
    Compiled,
    internal::{Band, Tape},
};

/// More constraints than this keep the lanes busy on one box, and spare the copying of their rows.
const MOST_ACROSS_BOXES: usize = 16;

/// Tests constraints on boxes with outward-rounded intervals. It keeps its buffers between calls.
#[derive(Clone)]
pub struct Classifier<'a> {
    model: &'a Compiled,
    kernel: Kernel,
    evaluators: Vec<Option<Evaluator>>,
    bands: Vec<(u64, u64)>,
    /// Evaluators that read the box from their table, so that each lane can have its own, and that table.
    across_boxes: Vec<Option<Evaluator>>,
    table: Vec<Interval>,
}

/// The verdicts on some constraints of one tape, one lane for each.
#[allow(missing_docs)]
pub struct Batch<'b> {
    pub tape: &'b Tape,
    pub evaluator: &'b Evaluator,
    pub bands: &'b [(u64, u64)],
    pub constraints: &'b [u32],
    pub holds: u64,
    pub fails: u64,
}

impl<'a> Classifier<'a> {
    /// A classifier on the widest kernel that the processor has.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        let evaluators = model.tapes().iter().map(|_| None).collect();
        Self {
            model,
            kernel: Kernel::detect(),
            evaluators,
            bands: Vec::new(),
            across_boxes: Vec::new(),
            table: Vec::new(),
        }
    }

    /// The model whose constraints it tests.
    #[must_use]
    pub fn model(&self) -> &'a Compiled {
        self.model
    }

    /// Calls `visit` with each of `constraints` and its verdict on `region`, in order.
    /// Ascending order is much the fastest.
    ///
    /// # Panics
    /// If the model has no such constraint, or more variables than `region` has sides.
    pub fn classify(
        &mut self,
        region: &[Interval],
        constraints: &[u32],
        mut visit: impl FnMut(u32, Verdict),
    ) {
        let mut visit_batch = |batch: Batch| {
            for (lane, &constraint) in batch.constraints.iter().enumerate() {
                let verdict = match (batch.holds >> lane & 1, batch.fails >> lane & 1) {
                    (1, _) => Verdict::HoldsEverywhere,
                    (_, 1) => Verdict::HoldsNowhere,
                    _ => Verdict::Undecided,
                };
                visit(constraint, verdict);
            }
        };
        with_default_float_mode(|| {
            self.batches(region, constraints, |batch| with_default_float_mode(|| visit_batch(batch)))
        });
    }

    /// The verdict on one constraint.
    ///
    /// # Panics
    /// As [`classify`](Self::classify).
    pub fn verdict(&mut self, region: &[Interval], constraint: u32) -> Verdict {
        let mut found = Verdict::Undecided;
        self.classify(region, &[constraint], |_, verdict| found = verdict);
        found
    }

    /// Visits the verdicts batch by batch. For the search alone, which has set the floating-point mode; no
    /// part of the stable API.
    #[doc(hidden)]
    pub fn batches(&mut self, region: &[Interval], constraints: &[u32], mut visit: impl FnMut(Batch)) {
        self.batches_while(region, constraints, |batch| {
            visit(batch);
            true
        });
    }

    /// The same until `visit` gives false. True if it never did.
    #[doc(hidden)]
    pub fn batches_while(
        &mut self,
        region: &[Interval],
        constraints: &[u32],
        mut visit: impl FnMut(Batch) -> bool,
    ) -> bool {
        for (index, tape, run) in self.model.runs(constraints) {
            let evaluator = self.evaluators[index].get_or_insert_with(|| {
                Evaluator::fused(self.kernel, tape.program(), tape.constraints().len()).with_quick_functions()
            });
            evaluator.set_box(region);
            for constraints in run.chunks(tape.constraints().len().min(BATCH)) {
                evaluator.run(tape.table(), constraints, tape.constraints().start);
                let (holds, fails) = judge(tape, evaluator, constraints.len(), &mut self.bands);
                if !visit(Batch { tape, evaluator, bands: &self.bands, constraints, holds, fails }) {
                    return false;
                }
            }
        }
        true
    }

    /// Calls `visit` with the index of each of `regions` and each of `constraints` that holds on all of it.
    /// Few constraints would leave lanes idle, so each lane then takes a box and a constraint. For the search
    /// alone, as [`batches`](Self::batches).
    #[doc(hidden)]
    pub fn holding_on_each(
        &mut self,
        regions: &[IntervalBox],
        constraints: &[u32],
        mut visit: impl FnMut(usize, u32),
    ) {
        let rows: [u32; BATCH] = std::array::from_fn(|lane| lane as u32);
        self.across_boxes.resize_with(self.evaluators.len(), || None);
        for (index, tape, run) in self.model.runs(constraints) {
            if run.len() > MOST_ACROSS_BOXES || tape.axes().is_empty() {
                for (at, region) in regions.iter().enumerate() {
                    self.batches(region, run, |batch| {
                        set_lanes(batch.holds).for_each(|lane| visit(at, batch.constraints[lane]));
                    });
                }
                continue;
            }
            let evaluator = self.across_boxes[index].get_or_insert_with(|| {
                let mut evaluator = Evaluator::new(self.kernel, &with_box_in_row(tape), BATCH);
                evaluator.set_box(&[]);
                evaluator
            });
            let together = BATCH / run.len();
            for (chunk, regions) in regions.chunks(together).enumerate() {
                self.table.clear();
                for region in regions {
                    for &constraint in run {
                        self.table.extend(tape.row(constraint).iter().copied());
                        self.table.extend(tape.axes().iter().map(|&axis| region[axis]));
                    }
                }
                let count = regions.len() * run.len();
                evaluator.run(&self.table, &rows[..count], 0);
                let (holds, _) = judge(tape, evaluator, count, &mut self.bands);
                for (at, lanes) in (0..count).step_by(run.len()).map(|first| holds >> first).enumerate() {
                    let own = lanes & ((1 << run.len()) - 1);
                    set_lanes(own).for_each(|lane| visit(chunk * together + at, run[lane]));
                }
            }
        }
    }
}

/// The program of `tape`, reading its variables from further columns.
fn with_box_in_row(tape: &Tape) -> Program {
    let columns = tape.program().columns();
    let steps = tape.program().steps().iter().map(|&step| match step {
        Step::Variable(axis) => Step::Column(columns + tape.axes().partition_point(|&other| other < axis)),
        other => other,
    });
    Program::new(steps.collect(), columns + tape.axes().len())
}

fn set_lanes(lanes: u64) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(lanes), |lanes| Some(lanes & lanes.wrapping_sub(1)));
    rest.take_while(|&lanes| lanes != 0).map(|lanes| lanes.trailing_zeros() as usize)
}

/// Of the `count` lanes of the last run, those where the condition holds, and those where it holds nowhere.
/// `bands` gets the same for each band.
#[inline(always)]
fn judge(tape: &Tape, evaluator: &Evaluator, count: usize, bands: &mut Vec<(u64, u64)>) -> (u64, u64) {
    let lanes = u64::MAX >> (BATCH - count);
    bands.clear();
    bands.extend(tape.bands().iter().map(|band| {
        let edges =
            band.comparisons().map(|(relation, bound)| evaluator.compare(band.value, relation, bound));
        edges.fold((lanes, empty_lanes(evaluator, band)), |(holds, fails), edge| {
            (holds & edge.0, fails | edge.1)
        })
    }));
    let holds = lanes & tape.logic().lanes(&|band| bands[band].0);
    let fails = lanes & !tape.logic().lanes(&|band| !bands[band].1);
    (holds, fails)
}

/// The lanes in which a band's bounds leave no room, as in `abs(x) < 0`. No value decides those.
#[inline]
fn empty_lanes(evaluator: &Evaluator, band: &Band) -> u64 {
    band.low.zip(band.high).map_or(0, |(low, high)| {
        evaluator
            .compare(low.slot, if low.strict || high.strict { Relation::Lt } else { Relation::Le }, high.slot)
            .1
    })
}

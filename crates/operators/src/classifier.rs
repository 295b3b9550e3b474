//! Sorts constraints by their verdict on a box, on the many-lane kernel.

use maxncsp_interval::{BATCH, Evaluator, Interval, Kernel, Relation, Verdict, with_default_float_mode};
use maxncsp_model::{
    Compiled,
    internal::{Band, Tape},
};

/// Tests constraints on boxes with outward-rounded intervals. It keeps its buffers between calls.
#[derive(Clone)]
pub struct Classifier<'a> {
    model: &'a Compiled,
    kernel: Kernel,
    evaluators: Vec<Option<Evaluator>>,
    bands: Vec<(u64, u64)>,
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
        Self { model, kernel: Kernel::detect(), evaluators, bands: Vec::new() }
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
        for (index, tape, run) in self.model.runs(constraints) {
            let evaluator = self.evaluators[index].get_or_insert_with(|| {
                Evaluator::new(self.kernel, tape.program(), tape.constraints().len()).with_quick_functions()
            });
            evaluator.set_box(region);
            for constraints in run.chunks(tape.constraints().len().min(BATCH)) {
                evaluator.run(tape.table(), constraints, tape.constraints().start);
                let lanes = u64::MAX >> (BATCH - constraints.len());
                self.bands.clear();
                self.bands.extend(tape.bands().iter().map(|band| {
                    let edges = band
                        .comparisons()
                        .map(|(relation, bound)| evaluator.compare(band.value, relation, bound));
                    edges.fold((lanes, empty_lanes(evaluator, band)), |(holds, fails), edge| {
                        (holds & edge.0, fails | edge.1)
                    })
                }));
                let bands = &self.bands;
                let holds = lanes & tape.logic().lanes(&|band| bands[band].0);
                let fails = lanes & !tape.logic().lanes(&|band| !bands[band].1);
                visit(Batch { tape, evaluator, bands, constraints, holds, fails });
            }
        }
    }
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

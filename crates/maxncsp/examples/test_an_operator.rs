//! Tests two operators of your own on random models: a contractor, and a choice of configuration.
//!
//! `cargo run -p maxncsp --features proptest --example test_an_operator`

use maxncsp::{
    Interval, IntervalBox, Settings, Solver,
    interval::{Verdict, arb_point_in},
    model::{Compiled, arb_model, reference_verdict},
    operators::{Classifier, Oco},
    search::{Choice, ChooseConfiguration, assert_inner_boxes_sound},
};
use proptest::prelude::*;

/// Drops the lower half of each side, if the constraint fails on all of it.
struct DropLowerHalves<'a>(Classifier<'a>);

impl Oco for DropLowerHalves<'_> {
    fn model(&self) -> &Compiled {
        self.0.model()
    }

    fn contract(&mut self, constraint: u32, region: &mut [Interval]) -> bool {
        for axis in 0..region.len() {
            if let Some((lower, upper)) = IntervalBox::from(&*region).bisect(axis)
                && self.0.verdict(&lower, constraint) == Verdict::HoldsNowhere
            {
                region[axis] = upper[axis];
            }
        }
        true
    }
}

struct NearestToOrigin;

impl ChooseConfiguration for NearestToOrigin {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        choice
            .current()
            .region()
            .iter()
            .map(|side| Interval::point(0f64.clamp(side.lo(), side.hi())))
            .collect()
    }
}

fn main() {
    let config = ProptestConfig { cases: 100, failure_persistence: None, ..ProptestConfig::default() };

    let with_point = arb_model().prop_flat_map(|model| (arb_point_in(&model.domain()), Just(model)));
    proptest!(config.clone(), |((point, model) in with_point)| {
        let (compiled, soft): (_, Vec<_>) = (Compiled::new(&model), model.soft_rows().collect());
        let mut operator = DropLowerHalves(Classifier::new(&compiled));
        for constraint in 0..compiled.len() {
            let Some((statement, row)) = compiled.soft_index(constraint).map(|index| soft[index]) else { continue };
            if reference_verdict(statement.condition(), row, &IntervalBox::from_point(&point)) == Verdict::HoldsEverywhere {
                let mut region = model.domain();
                prop_assert!(operator.contract(constraint, &mut region) && region.contains_point(&point));
            }
        }
    });
    println!("The contractor lost no solution.");

    let settings = Settings::default().with_box_budget(50);
    proptest!(config, |(model in arb_model())| {
        assert_inner_boxes_sound(&model, &Solver::new(&model, &settings).ia_max_ncsp(NearestToOrigin)?);
    });
    println!("The search with this choice gave sound inner boxes.");
}

//! The operators' contracts on random models, judged point by point on the model as it was written.

mod equations;

use maxncsp_interval::{Interval, IntervalBox, Verdict, arb_point_in};
use maxncsp_model::{Compiled, Model, arb_model, internal::Projective, reference_verdict};
use maxncsp_operators::{Ac3, BoxNarrowing, Classifier, CpnBox, Hc4Revise, Oco, cs, iea, ieo, ns, ps};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{RngSeed, TestCaseResult},
};

const EPSILON: [f64; 3] = [0.01, 0.1, 0.001];

fn with_points() -> impl Strategy<Value = (Model, Vec<Vec<f64>>)> {
    arb_model()
        .prop_flat_map(|model| (vec(arb_point_in(&model.domain()), 24), Just(model)))
        .prop_map(|(a, b)| (b, a))
}

fn at(model: &Model, compiled: &Compiled, constraint: u32, point: &[f64]) -> Verdict {
    let (statement, row) = match compiled.soft_index(constraint) {
        Some(index) => model.soft_rows().nth(index),
        None => model.hard_rows().nth(compiled.hard_index(constraint).unwrap()),
    }
    .unwrap();
    reference_verdict(statement.condition(), row, &IntervalBox::from_point(point))
}

fn loses_no_solution(model: &Model, points: &[Vec<f64>], mut oco: impl Oco) -> TestCaseResult {
    let compiled = oco.model().clone();
    let satisfied = |point: &[f64]| -> Vec<u32> {
        (0..compiled.len()).filter(|&c| at(model, &compiled, c, point) == Verdict::HoldsEverywhere).collect()
    };
    let start = |point: &[f64], other: &[f64]| {
        [model.domain(), IntervalBox::from_point(point).hull(&IntervalBox::from_point(other))]
    };
    for pair in points.chunks(2) {
        for constraint in satisfied(&pair[0]) {
            for before in start(&pair[0], &pair[1]) {
                let mut after = before.clone();
                prop_assert!(oco.contract(constraint, &mut after), "{constraint} refuted at {:?}", pair[0]);
                prop_assert!(
                    after.is_subset_of(&before) && after.contains_point(&pair[0]),
                    "{constraint}: {after:?}"
                );
            }
        }
    }
    let mut ac3 = Ac3::new(oco);
    for pair in points.chunks(2).take(4) {
        for before in start(&pair[0], &pair[1]) {
            let mut after = before.clone();
            prop_assert!(ac3.propagate(&satisfied(&pair[0]), &mut after));
            prop_assert!(after.is_subset_of(&before) && after.contains_point(&pair[0]));
        }
    }
    Ok(())
}

/// Checks `seed ⊆ grown ⊆ domain`, and that no probe pulled into `grown` breaks a constraint.
fn stays_inside(
    model: &Model,
    constraints: &[u32],
    seed: &IntervalBox,
    grown: &IntervalBox,
    probes: &[Vec<f64>],
) -> TestCaseResult {
    let compiled = Compiled::new(model);
    prop_assert!(seed.is_subset_of(grown) && grown.is_subset_of(&model.domain()));
    for probe in probes {
        let point: Vec<f64> =
            probe.iter().zip(grown).map(|(x, side)| x.clamp(side.lo(), side.hi())).collect();
        for &constraint in constraints {
            prop_assert_ne!(at(model, &compiled, constraint, &point), Verdict::HoldsNowhere, "{:?}", point);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn lanes_across_boxes_find_what_one_box_at_a_time_does((model, points) in with_points(), copies in 1..4usize) {
        let compiled = Compiled::new(&model);
        let mut classifier = Classifier::new(&compiled);
        let all: Vec<u32> = (0..compiled.len()).collect();
        let regions: Vec<_> =
            points.iter().cycle().take(copies * points.len()).map(|point| IntervalBox::from_point(point)).collect();
        let mut found = vec![Vec::new(); regions.len()];
        classifier.holding_on_each(&regions, &all, |index, constraint| found[index].push(constraint));
        for (region, found) in regions.iter().zip(found) {
            prop_assert_eq!(found, cs(&mut classifier, &all, region));
        }
    }

    #[test]
    fn hc4_revise_contracts_and_loses_no_solution((model, points) in with_points()) {
        loses_no_solution(&model, &points, Hc4Revise::new(&Compiled::new(&model)))?;
    }

    #[test]
    fn box_narrowing_contracts_and_loses_no_solution((model, points) in with_points()) {
        loses_no_solution(&model, &points[..6], BoxNarrowing::new(&Compiled::new(&model)))?;
    }

    #[test]
    fn ieo_and_iea_grow_the_seed_inside_the_relation((model, points) in with_points()) {
        let compiled = Compiled::new(&model);
        let mut classifier = Classifier::new(&compiled);
        for point in &points[..3] {
            let seed = IntervalBox::from_point(point);
            let held = CpnBox::new(&mut classifier, seed.clone()).cs();
            for constraint in 0..compiled.len() {
                let grown = ieo(&mut classifier, constraint, &seed, &model.domain(), &EPSILON);
                prop_assert!(grown.is_some() || !held.contains(&constraint));
                if let Some(grown) = grown {
                    stays_inside(&model, &[constraint], &seed, &grown, &points)?;
                }
            }
            let grown = iea(&mut classifier, &held, &seed, &model.domain(), &EPSILON).unwrap();
            stays_inside(&model, &held, &seed, &grown, &points)?;
        }
    }

    #[test]
    fn projective_coordinates_keep_each_verdict(model in arb_model(), shapes in vec(0..5usize, 3), images in vec((vec(-8..=8, 3), 0..5), 12)) {
        let compiled = Compiled::new(&model);
        let ends = [(-1.0, 1.0), (1.5, f64::INFINITY), (f64::NEG_INFINITY, -0.5), (f64::NEG_INFINITY, f64::INFINITY), (-0.5, 3.0)];
        let shapes = &shapes[..model.variables().len()];
        let region: IntervalBox = shapes.iter().map(|&shape| Interval::new(ends[shape].0, ends[shape].1)).collect();
        let mut units = Projective::plain_units(&region);
        units.iter_mut().zip(shapes).filter(|(_, shape)| **shape == 4).for_each(|(own, _)| *own = Some((0.25, 0.5)));
        let projective = compiled.projective(&region, units.clone());
        let (mut classifier, added) = (Classifier::new(&projective.model), projective.model.len() - compiled.len());
        for (eighths, halvings) in images {
            // Short binary fractions, so that the change of coordinates is exact.
            let (w, u) = (0.5f64.powi(halvings), eighths.iter().map(|&n| f64::from(n) / 8.0));
            let point: Vec<f64> = units.iter().zip(u.clone()).map(|(own, u)| own.map_or(u, |(origin, unit)| origin + unit * u / w)).collect();
            let image: IntervalBox = u.take(shapes.len()).chain([w]).map(Interval::point).collect();
            let sizes = units.iter().zip(&image).filter(|(own, _)| own.is_some()).map(|(_, u)| u.mag());
            let is_far = sizes.fold(0.0, f64::max) == 1.0;
            if is_far || w == 1.0 {
                let is_inside = image.is_subset_of(projective.model.domain()) && (0..added).all(|id| classifier.verdict(&image, id) == Verdict::HoldsEverywhere);
                prop_assert_eq!(is_inside, region.contains_point(&point));
                let is_covered = if is_far { projective.far_faces().iter().any(|face| image.is_subset_of(face)) } else { projective.core().contains_point(&point) };
                prop_assert!(is_covered || !is_inside);
            }
            prop_assert_eq!(projective.original(&image), IntervalBox::from_point(&point));
            for constraint in 0..compiled.len() {
                let verdicts = [at(&model, &compiled, constraint, &point), classifier.verdict(&image, constraint + added)];
                prop_assert!(verdicts[0] == verdicts[1] || verdicts.contains(&Verdict::Undecided), "{constraint} at {point:?}");
            }
        }
    }

    #[test]
    fn cs_ps_and_ns_partition_the_constraints_truly((model, points) in with_points()) {
        let compiled = Compiled::new(&model);
        let mut classifier = Classifier::new(&compiled);
        let all: Vec<u32> = (0..compiled.len()).collect();
        let whole = CpnBox::new(&mut classifier, model.domain());
        let sets = [cs, ps, ns].map(|operator| operator(&mut classifier, &all, whole.region()));
        prop_assert_eq!(sets, [whole.cs(), whole.ps().to_vec(), whole.ns()]);

        for three in points.chunks(3) {
            let side = |axis: usize| three.iter().fold(Interval::EMPTY, |side, point| side.hull(Interval::point(point[axis])));
            let part = whole.part(&mut classifier, (0..three[0].len()).map(side).collect());
            let mut together = [part.cs(), part.ps().to_vec(), part.ns()].concat();
            together.sort_unstable();
            prop_assert_eq!(&together, &all);
            for point in three {
                prop_assert!(part.cs().iter().all(|&c| at(&model, &compiled, c, point) != Verdict::HoldsNowhere));
                prop_assert!(part.ns().iter().all(|&c| at(&model, &compiled, c, point) != Verdict::HoldsEverywhere));
            }
            let has_hard = |set: &[u32]| set.iter().any(|&c| compiled.is_hard(c));
            let (certain, undecided) = (compiled.weigh(&part.cs()), compiled.weigh(part.ps()));
            prop_assert_eq!(part.upper(), (!has_hard(&part.ns())).then_some(certain + undecided));
            prop_assert_eq!(part.lower(), (!has_hard(&part.ns()) && !has_hard(part.ps())).then_some(certain));
        }
    }
}

//! Known answers, among them each case where the paper's operators, read literally, go wrong.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox};
use maxncsp_model::{Compiled, Condition, Expr, Model, Var};
use maxncsp_operators::{Ac3, BoxNarrowing, Classifier, CpnBox, Hc4Revise, Oco, iea, ieo};

const INF: f64 = f64::INFINITY;

/// Soft constraints on x and y, both in `[-reach, reach]`.
fn plane<const N: usize>(reach: f64, conditions: impl Fn(Var, Var) -> [Condition; N]) -> Compiled {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -reach, reach).unwrap());
    conditions(x, y).into_iter().for_each(|condition| model.soft(condition).unwrap());
    Compiled::new(&model)
}

fn all(model: &Compiled) -> Vec<u32> {
    (0..model.len()).collect()
}

fn propagated(oco: impl Oco) -> Option<IntervalBox> {
    let (constraints, mut region) = (all(oco.model()), oco.model().domain().clone());
    Ac3::new(oco).propagate(&constraints, &mut region).then_some(region)
}

fn grown(model: &Compiled, seed: [f64; 2], epsilon: f64) -> IntervalBox {
    let seed = IntervalBox::from_point(&seed);
    iea(&mut Classifier::new(model), &all(model), &seed, model.domain(), &[epsilon; 2]).unwrap()
}

#[track_caller]
fn assert_near(found: &[Interval], wanted: [[f64; 2]; 2], tolerance: f64) {
    let near = |a: f64, b: f64| a == b || (a - b).abs() <= tolerance;
    let fits = found.iter().zip(wanted).all(|(side, [lo, hi])| near(side.lo(), lo) && near(side.hi(), hi));
    assert!(fits, "{found:?} is not {wanted:?}");
}

#[test]
fn both_ocos_contract_by_and_or_and_definedness() {
    let model = plane(4.0, |x, y| {
        [(x.within(-3.0, -2.0) | (x.within(1.0, 2.0) & y.le(9.0)) | x.gt(4.0)) & y.sqrt().le(9.0)]
    });
    assert_near(&propagated(Hc4Revise::new(&model)).unwrap(), [[-3.0, 2.0], [0.0, 4.0]], 0.0);
    assert_near(&propagated(BoxNarrowing::new(&model)).unwrap(), [[-3.0, 2.0], [0.0, 4.0]], 0.01);
}

#[test]
fn box_narrowing_is_tighter_where_a_variable_repeats() {
    let model = plane(4.0, |x, _| [(x + x + x).le(3.0)]);
    assert_eq!(propagated(Hc4Revise::new(&model)).unwrap()[0].hi(), 4.0);
    assert!(propagated(BoxNarrowing::new(&model)).unwrap()[0].hi() < 1.01);
}

#[test]
fn hc4_revise_asks_nothing_of_a_branch_that_is_not_taken() {
    let model = plane(4.0, |x, y| [Expr::binary(BinaryOp::IfPositive, x, y.sqrt()).le(1.0)]);
    assert_eq!(&propagated(Hc4Revise::new(&model)).unwrap(), model.domain());
}

#[test]
fn ac3_revises_a_constraint_again_and_always_ends() {
    let chain = plane(INF, |x, y| [y.within(x - 1.0, x + 1.0), x.within(2.0, 3.0)]);
    assert_near(&propagated(Hc4Revise::new(&chain)).unwrap(), [[2.0, 3.0], [1.0, 4.0]], 0.0);
    let contradiction = |reach| plane(reach, |x, y| [x.ge(0.0), y.ge(x + 1.0), x.ge(y + 1.0)]);
    assert_eq!(propagated(Hc4Revise::new(&contradiction(4.0))), None);
    assert!(propagated(Hc4Revise::new(&contradiction(INF))).unwrap()[0].lo() > 10.0);
}

#[test]
fn ps_holds_a_constraint_that_intervals_cannot_decide() {
    let true_everywhere = plane(1.0, |x, _| [(x.exp() - x).ge(0.5)]);
    assert_eq!(
        CpnBox::new(&mut Classifier::new(&true_everywhere), true_everywhere.domain().clone()).ps(),
        [0]
    );
}

#[test]
fn an_extension_lies_inside_the_relation_and_no_face_can_move() {
    let disc = plane(3.0, |x, y| [(x.sqr() + y.sqr()).le(2.0)]);
    let square = grown(&disc, [0.0, 0.0], 1e-3);
    assert_near(&square, [[-1.0, 1.0]; 2], 2e-3);
    assert!(square[0].mag().powi(2) + square[1].mag().powi(2) <= 2.0);
}

#[test]
fn ieo_returns_a_box_that_is_satisfied_whole() {
    let model = plane(3.0, |x, y| [(x + y).le(6.0)]);
    assert_eq!(&grown(&model, [0.0, 0.0], 0.5), model.domain());
}

#[test]
fn ieo_ends_where_midpoints_stall() {
    let model = plane(3.0, |x, _| [x.lt(1.0)]);
    assert_eq!(grown(&model, [0.0, 0.0], 0.0)[0].hi(), 1f64.next_down());
}

#[test]
fn ieo_goes_on_from_a_wall_and_from_the_boundary() {
    let model = plane(3.0, |x, y| [x.le(1.0) & y.le(2.0)]);
    for seed in [[-3.0, 0.0], [1.0, 2.0]] {
        assert_near(&grown(&model, seed, 1e-3), [[-3.0, 1.0], [-3.0, 2.0]], 1e-3);
    }
}

#[test]
fn iea_does_not_collapse_when_constraints_use_different_variables() {
    let model = plane(3.0, |x, y| [x.le(1.0), y.ge(-2.0)]);
    assert_near(&grown(&model, [0.0, 0.0], 1e-3), [[-3.0, 1.0], [-2.0, 3.0]], 1e-3);
}

#[test]
fn ieo_grows_in_an_unbounded_box() {
    let model = plane(INF, |x, y| [x.ge(-1e9) & y.sqr().le(4.0)]);
    assert_near(&grown(&model, [0.0, 0.0], 1e-3), [[-1e9, INF], [-2.0, 2.0]], 1e-3);
}

#[test]
fn ieo_refuses_a_seed_outside_the_relation_or_the_box() {
    let model = plane(3.0, |x, _| [x.le(1.0)]);
    for seed in [[2.0, 0.0], [-4.0, 0.0], [f64::NAN, 0.0]] {
        let seed = IntervalBox::from_point(&seed);
        assert_eq!(ieo(&mut Classifier::new(&model), 0, &seed, model.domain(), &[0.1; 2]), None);
    }
}

#[test]
fn constraints_on_one_tape_are_extended_together_and_so_leave_no_slack() {
    // Alone, the slanted bound gives up height for width, and the upright one then takes that width away.
    let model = plane(4.0, |x, y| [(x + y * Expr::column([1.0, 0.0])).le(Expr::column([4.0, 0.5]))]);
    let (seed, mut classifier) = (IntervalBox::from_point(&[0.0; 2]), Classifier::new(&model));
    let [a, b] = [0, 1].map(|row| ieo(&mut classifier, row, &seed, model.domain(), &[0.001; 2]).unwrap());
    assert_near(&[0, 1].map(|axis| a[axis].intersect(b[axis])), [[-4.0, 0.5], [-4.0, 2.0]], 0.01);
    assert_near(&grown(&model, [0.0; 2], 0.001), [[-4.0, 0.5], [-4.0, 3.5]], 0.01);
}

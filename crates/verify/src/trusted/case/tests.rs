//! Whatever the advice, no rule of inference loses a point that is sought.

use maxncsp_interval::Verdict;
use maxncsp_model::{Condition, Constraint, Expr, Fraction, Model, arb_condition, reference_verdict};
use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::advice::{Advice, Adviser, Notes};
use crate::trusted::hunt::{Hunt, Quarry};
use crate::trusted::point::Root;
use crate::trusted::tree::Tree;
use crate::watch::Watch;

/// One use of a rule of inference. Positions wrap round the open rules.
#[derive(Clone, Debug)]
enum Hint {
    Evaluate(u8),
    LineariseExactly,
    TestSlabs,
    Sweep([i8; 2], usize),
    Combine(Vec<(usize, usize, i8)>),
    CombineExactly(Vec<(usize, usize, i8)>, Option<usize>),
    Narrow(usize),
    JudgeClosely(usize),
    Isolate([i8; 2]),
    SplitAxis(usize, i8),
    SplitRules(Vec<u32>),
    Slices(usize, i8, usize),
    /// The adviser's own choices.
    Examine,
}

fn arb_hint() -> impl Strategy<Value = Hint> {
    let (parts, place) = (|| prop::collection::vec((0..9usize, 0..2usize, -3..4i8), 1..4), || -8..9i8);
    prop_oneof![
        (0..3u8).prop_map(Hint::Evaluate),
        Just(Hint::LineariseExactly),
        Just(Hint::TestSlabs),
        ([-3..4i8, -3..4i8], 0..2usize).prop_map(|(direction, which)| Hint::Sweep(direction, which)),
        parts().prop_map(Hint::Combine),
        (parts(), prop::option::of(0..2usize)).prop_map(|(parts, axis)| Hint::CombineExactly(parts, axis)),
        (0..9usize).prop_map(Hint::Narrow),
        (0..9usize).prop_map(Hint::JudgeClosely),
        [place(), place()].prop_map(Hint::Isolate),
        (0..2usize, place()).prop_map(|(axis, at)| Hint::SplitAxis(axis, at)),
        prop::collection::vec(0..7u32, 1..3).prop_map(Hint::SplitRules),
        (0..2usize, place(), 0..9usize).prop_map(|(axis, at, rule)| Hint::Slices(axis, at, rule)),
        Just(Hint::Examine),
    ]
}

pub(crate) fn quarter(count: i8) -> f64 {
    f64::from(count) / 4.0
}

fn follow<'a>(hint: &Hint, mut case: Case<'a>, space: &mut Workspace) -> Vec<Case<'a>> {
    let (rules, count) = (case.rules, case.open.len());
    match *hint {
        _ if count == 0 => {}
        Hint::Evaluate(detail) => {
            case.evaluate([Detail::Intervals, Detail::Slabs, Detail::Lengths][usize::from(detail)], space)
        }
        Hint::LineariseExactly => {
            case.linearise_exactly(space);
            case.test_slabs(space);
        }
        Hint::TestSlabs => case.test_slabs(space),
        Hint::Sweep(direction, which) => case.sweep(&direction.map(quarter), which, space),
        Hint::Combine(ref parts) => {
            let parts: Vec<_> =
                parts.iter().map(|&(rule, which, by)| (rule % count, which, quarter(by))).collect();
            case.combine(&parts, space);
        }
        Hint::CombineExactly(ref parts, axis) => {
            let parts: Vec<_> =
                parts.iter().map(|&(rule, which, by)| (rule % count, which, by.into())).collect();
            case.combine_exactly(&parts, axis, space);
        }
        Hint::Narrow(rule) => case.narrow(rule % count, space),
        Hint::JudgeClosely(rule) => drop(case.judge_closely(rule % count, space)),
        Hint::Isolate(point) => case.isolate(&Root::new(&point.map(quarter), &None), space),
        Hint::SplitAxis(axis, at) => return case.split(&Split::Axis(axis, vec![quarter(at)])),
        Hint::SplitRules(ref chosen) => return case.split(&Split::Rules(chosen.clone())),
        Hint::Slices(axis, at, rule) => {
            case.shrink_by_parts(&Split::Axis(axis, vec![quarter(at)]), |part| {
                part.narrow(rule % count, space)
            });
        }
        Hint::Examine => {
            let paving = Tree::new(&[], Vec::new());
            let hunt = Hunt { rules, quarry: Quarry::Feasible, paving: &paving, roots: &[], effort: 0.0 };
            let mut notes = Notes::new(&paving, &case.sides);
            if let (Advice::Split(split), _) = Adviser::new(&hunt).examine(&mut case, &mut notes) {
                return case.split(&split);
            }
        }
    }
    case.charge_conflicts(space);
    vec![case]
}

/// Conditions with small whole coefficients, so that many pass exactly through points of the grid.
pub(crate) fn arb_simple_condition() -> impl Strategy<Value = Condition> {
    (0..9, [-2..3i8, -2..3i8], -8..9i8, 0..6i8).prop_map(|(shape, [a, b], c, reach)| {
        let (x, y, reach) = (Expr::variable(0), Expr::variable(1), quarter(reach));
        let line = &x * f64::from(a) + &y * f64::from(b) + quarter(c);
        match shape {
            0 => line.le(0.0),
            1 => line.gt(0.0),
            2 => Condition::compare(line, maxncsp_interval::Relation::Eq, 0.0),
            3 | 4 => line.abs().le(reach),
            5 => line.hypot(y - quarter(a)).le(reach),
            6 => (line.sqr() + (x - quarter(b)).sqr()).le(reach),
            7 => Condition::compare(x * &y, maxncsp_interval::Relation::Eq, line),
            _ => line.le(-reach) | line.sqr().sqrt().le(reach),
        }
    })
}

pub(crate) fn model_of(conditions: &[(Condition, u32)], reach: f64) -> Model {
    let mut model = Model::new();
    for name in ["x", "y"] {
        model.var(name, -reach, reach).unwrap();
    }
    for (condition, weight) in conditions {
        model.add(Constraint::soft(condition.clone()).with_weight(*weight)).unwrap();
    }
    model
}

fn holds(condition: &Condition, point: [f64; 2]) -> bool {
    reference_verdict(condition, 0, &point.map(Interval::point)) == Verdict::HoldsEverywhere
}

proptest! {
    #![proptest_config(Config {
        cases: 700, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn no_hint_loses_a_best_point_of_the_grid(
        conditions in prop::collection::vec(
            (prop_oneof![6 => arb_simple_condition(), 1 => arb_condition(2)], 1..3u32),
            2..8,
        ),
        reach in prop::sample::select(vec![2.0, 2.0, 2.0, f64::INFINITY]),
        hints in prop::collection::vec(arb_hint(), 12),
    ) {
        let (model, watch) = (model_of(&conditions, reach), Watch::new(None, &|| false, None));
        let rules = Rules::new(&model, &watch);
        let grid = (-4..5).flat_map(|x| (-4..5).map(move |y| [2 * x, 2 * y].map(quarter)));
        let truths = |point| Vec::from_iter(conditions.iter().map(|(condition, _)| holds(condition, point)));
        let mut points: Vec<_> = grid.map(|point| (point, truths(point))).collect();
        let score = |truths: &[bool]| -> Weight {
            rules.weights.iter().zip(truths).map(|(&weight, &holds)| weight * Weight::from(holds)).sum()
        };
        let best = points.iter().map(|(_, truths)| score(truths)).max().unwrap();
        points.retain(|(_, truths)| score(truths) == best);

        let (mut cases, mut space) = (vec![Case::new(&rules, model.domain(), best)], Workspace::new(&rules));
        for hint in [Hint::Evaluate(2)].iter().chain(&hints) {
            let parts = cases.into_iter().flat_map(|case| follow(hint, case, &mut space));
            cases = parts.filter(|case| !case.is_closed).collect();
            for (point, truths) in &points {
                let is_in = |case: &Case| {
                    let failing = case.open.iter().filter(|open| !truths[open.rule as usize]);
                    let lost = failing.fold(0, |lost, open| case.cost(open).saturating_add(lost));
                    case.sides.contains_point(point) && lost <= case.slack
                };
                prop_assert!(cases.iter().any(is_in), "{hint:?} loses {point:?}");
            }
        }
    }

    #[test]
    fn an_exact_slab_tells_which_neighbouring_floats_hold_a_root(root in 1..4000i64, shift in 1..300i64) {
        // On the positive axis, the one solution of `(x + shift)² == value` is the fraction `root`.
        let [root, shift] = [root, shift].map(|whole| BigRational::new(whole.into(), 997.into()));
        let number = |exact: BigRational| Expr::from(Fraction::from(exact));
        let equation = (Expr::variable(0) + number(shift.clone())).sqr().equals(number((&root + shift).pow(2)));
        let (model, watch) = (model_of(&[(equation, 1)], 9.0), Watch::new(None, &|| false, None));
        let rules = Rules::new(&model, &watch);
        let mut low = Fraction::from(root.clone()).to_f64().next_down().next_down();
        for _ in 0..4 {
            let side = Interval::new(low, low.next_up());
            let ends = [side.lo(), side.hi()].map(|end| BigRational::from_float(end).unwrap());
            let (mut case, mut space) = (Case::new(&rules, [side; 2].into_iter().collect(), 1), Workspace::new(&rules));
            case.linearise_exactly(&mut space);
            case.test_slabs(&mut space);
            prop_assert_eq!(!case.is_closed, ends[0] <= root && root <= ends[1]);
            low = side.hi();
        }
    }
}

/// Checks the form of `expr` on a box against plain intervals at points of it.
fn assert_form_holds(expr: &Expr, sides: [Interval; 2]) {
    let mut builder = crate::trusted::formula::Builder::default();
    let (term, _) = builder.read(expr, expr);
    let slot = builder.slot(term);
    let formula = builder.finish(&[slot]);
    let evaluate = |sides: [Interval; 2]| {
        let mut values = Vec::new();
        formula.evaluate_on(0, &sides, &mut values);
        values
    };
    let (values, origin) = (evaluate(sides), sides.map(Interval::mid));
    let (mut forms, mut terms) = (affine::Forms::default(), Vec::new());
    forms.start(&formula, &sides, &origin);
    formula.slots.iter().for_each(|&slot| forms.compute(&formula, slot, &values, true));
    let offset = forms.export(&formula, (slot, None), &mut terms);
    let places = |side: Interval| {
        [0.0, 0.3, 0.5, 0.8, 1.0].map(|share| (side.lo() + share * side.width()).min(side.hi()))
    };
    for point in
        places(sides[0]).into_iter().flat_map(|x| places(sides[1]).map(|y| [x, y].map(Interval::point)))
    {
        let term = |&(axis, coefficient): &(usize, f64)| {
            Interval::point(coefficient) * (point[axis] - Interval::point(origin[axis]))
        };
        let (value, form) =
            (evaluate(point)[slot], terms.iter().map(term).fold(offset, |sum, term| sum + term));
        assert!(
            !value.defined || !value.value.intersect(form).is_empty(),
            "{expr:?} on {sides:?} at {point:?}"
        );
    }
}

#[test]
fn the_form_of_each_operation_holds_its_values() {
    use maxncsp_interval::{BinaryOp, UnaryOp};
    let (x, y) = (Expr::variable(0), Expr::variable(1));
    let (u, v) = (&x + &x * &y * 0.125, &y - 0.1);
    let unary = UnaryOp::ALL.iter().map(|&op| Expr::unary(op, &u));
    let others = [v, 3.0.into(), 2.5.into(), (-2.0).into(), 0.0.into()];
    let binary = BinaryOp::ALL.iter().flat_map(|&op| others.iter().map(move |other| (op, other)));
    let binary = binary.flat_map(|(op, other)| [Expr::binary(op, &u, other), Expr::binary(op, other, &u)]);
    let ranges = [(-2.5, 1.0), (-0.6, 0.01), (-0.25, 0.5), (0.0, 0.9), (0.3, 1e-15), (1.0, 6.0), (1.7, 0.3)];
    let ranges = ranges.map(|(lo, width)| Interval::new(lo, lo + width));
    for expr in unary.chain(binary) {
        for (a, b) in ranges.iter().flat_map(|&a| ranges.map(|b| (a, b))) {
            assert_form_holds(&expr, [a, b]);
        }
    }
}

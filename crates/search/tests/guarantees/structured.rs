//! Random problems of the shapes that `auto` treats specially: separate parts, unbounded axes and designs.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};
use proptest::{collection::vec, option, prelude::*, sample::select};

use crate::problem::{Claim, Problem, ROWS, Statement, Term, binary, familiar, fixed, number, problem};

#[derive(Clone, Debug)]
pub struct Case {
    pub problem: Problem,
    /// Simpler problems, whose best points, set side by side, are likely to be among its own.
    pub guides: Vec<Problem>,
}

fn move_term(term: &mut Term, axis_of: &impl Fn(usize) -> usize) {
    match term {
        Term::Var(axis) => *axis = axis_of(*axis),
        Term::Unary(_, a) => move_term(a, axis_of),
        Term::Binary(_, a, b) => [a, b].into_iter().for_each(|term| move_term(term, axis_of)),
        _ => {}
    }
}

fn move_claim(claim: &mut Claim, axis_of: &impl Fn(usize) -> usize) {
    match claim {
        Claim::Compare(a, _, b) => [a, b].into_iter().for_each(|term| move_term(term, axis_of)),
        Claim::Both(a, b) | Claim::Either(a, b) => {
            [a, b].into_iter().for_each(|claim| move_claim(claim, axis_of))
        }
        Claim::Not(a) => move_claim(a, axis_of),
    }
}

fn table(claim: Claim) -> Statement {
    Statement { claim, rows: ROWS, weights: Some([100; ROWS]) }
}

/// Two or three problems on variables of their own, and perhaps a bound on the sum of all.
pub fn in_parts() -> impl Strategy<Value = Case> {
    let fit = vec(familiar().prop_map(table), 1..=2)
        .prop_map(|statements| Problem { domain: vec![[Some(-300), Some(300)]; 2], statements });
    let link = option::of((number(), option::weighted(0.7, select(&[30, 100, 255]))));
    (vec(prop_oneof![2 => fit, 1 => problem()], 2..=3), link).prop_map(|(parts, link)| {
        let mut whole = Problem { domain: Vec::new(), statements: Vec::new() };
        for Problem { domain, mut statements } in parts.clone() {
            let axis_of = |axis| whole.domain.len() + axis % domain.len();
            statements.iter_mut().for_each(|statement| move_claim(&mut statement.claim, &axis_of));
            whole.domain.extend(domain);
            whole.statements.extend(statements);
        }
        if let Some((most, weight)) = link {
            let sum = (1..whole.domain.len())
                .fold(Term::Var(0), |sum, axis| binary(BinaryOp::Add, sum, Term::Var(axis)));
            let claim = Claim::Compare(sum, Relation::Le, Term::Number(most));
            whole.statements.push(Statement { claim, rows: 1, weights: weight.map(|weight| [weight; ROWS]) });
        }
        Case { problem: whole, guides: parts }
    })
}

/// A table of bands, which floats cannot tell apart far out, beside conditions that grow in other ways.
pub fn unbounded() -> impl Strategy<Value = Case> {
    use BinaryOp::{Add, Atan2, Div, Hypot, Max, Min, Mul, PowConst, Sub};
    use UnaryOp::{Abs, Atan, Neg, Sqr, Sqrt};
    let leaf = prop_oneof![2 => (0..2usize).prop_map(Term::Var), 1 => fixed()];
    let term = leaf.prop_recursive(2, 6, 2, |part| {
        prop_oneof![
            2 => (select(&[Abs, Atan, Neg, Sqr, Sqrt]), part.clone()).prop_map(|(op, a)| Term::Unary(op, Box::new(a))),
            5 => (select(&[Add, Atan2, Div, Hypot, Max, Min, Mul, Sub]), part.clone(), part.clone())
                .prop_map(|(op, a, b)| binary(op, a, b)),
            1 => (part, select(&[-100, 150, 300])).prop_map(|(a, n)| binary(PowConst, a, Term::Number(n))),
        ]
    });
    let other =
        (term, select(&[Relation::Le, Relation::Gt]), fixed(), option::weighted(0.85, Just([100; ROWS])))
            .prop_map(|(term, relation, bound, weights)| Statement {
                claim: Claim::Compare(term, relation, bound),
                rows: 1,
                weights,
            });
    let column = || proptest::array::uniform(number()).prop_map(Term::Column);
    let bands = (column(), column(), 10..100).prop_map(|(time, reading, reach)| {
        let line = binary(Add, binary(Mul, time, Term::Var(0)), Term::Var(1));
        table(Claim::Compare(
            Term::Unary(Abs, Box::new(binary(Sub, line, reading))),
            Relation::Le,
            Term::Number(reach),
        ))
    });
    let side = (number(), 0..5).prop_map(|(end, shape)| match shape {
        0 => [Some(end), None],
        1 => [None, Some(end)],
        _ => [None, None],
    });
    (vec(side, 2), vec(bands, 1..=2), vec(other, 0..=3)).prop_map(|(domain, bands, others)| {
        let problem = Problem { domain, statements: [bands, others].concat() };
        let bounded = problem.domain.iter().map(|[low, high]| [low.or(Some(-9000)), high.or(Some(9000))]);
        Case { guides: vec![Problem { domain: bounded.collect(), ..problem.clone() }], problem }
    })
}

/// Bounds on sums and products of several variables, which conflict only in combination.
pub fn designs() -> impl Strategy<Value = Case> {
    let bound = (vec(-9..=9, 5), -2..=2, number(), option::weighted(0.9, select(&[100, 100, 30, 255])));
    (3..=5usize, vec(bound, 6..=11)).prop_map(|(axes, bounds)| {
        let statement = |(slopes, curve, least, weight): (Vec<i32>, i32, i32, Option<i32>)| {
            let times = |tenths: i32, term| binary(BinaryOp::Mul, Term::Number(10 * tenths), term);
            let product = times(curve, binary(BinaryOp::Mul, Term::Var(0), Term::Var(2)));
            let sum = (0..axes)
                .fold(product, |sum, axis| binary(BinaryOp::Add, sum, times(slopes[axis], Term::Var(axis))));
            let claim = Claim::Compare(sum, Relation::Ge, Term::Number(least.abs()));
            Statement { claim, rows: 1, weights: weight.map(|weight| [weight; ROWS]) }
        };
        let domain = vec![[Some(-300), Some(300)]; axes];
        let problem = Problem { domain, statements: bounds.into_iter().map(statement).collect() };
        Case { guides: vec![problem.clone()], problem }
    })
}

/// Linear conditions of every kind in more variables than a paving can fill, some of them unbounded.
pub fn programs() -> impl Strategy<Value = Case> {
    let relation = select(&[Relation::Ge, Relation::Le, Relation::Gt, Relation::Eq]);
    let row =
        (vec((0..7usize, -2..=2), 1..=3), relation, -4..=4, option::weighted(0.9, select(&[100, 100, 255])));
    let side = select(&[[Some(0), Some(300)], [Some(-300), Some(300)], [Some(0), None], [None, None]]);
    (vec(side, 7), vec(row, 8..=14)).prop_map(|(domain, rows)| {
        let statement = |(terms, relation, bound, weight): (Vec<(usize, i32)>, _, i32, Option<i32>)| {
            let term = |(axis, slope)| binary(BinaryOp::Mul, Term::Number(100 * slope), Term::Var(axis));
            let sum =
                terms.into_iter().map(term).reduce(|sum, term| binary(BinaryOp::Add, sum, term)).unwrap();
            let claim = Claim::Compare(sum, relation, Term::Number(50 * bound));
            Statement { claim, rows: 1, weights: weight.map(|weight| [weight; ROWS]) }
        };
        Case {
            guides: Vec::new(),
            problem: Problem { domain, statements: rows.into_iter().map(statement).collect() },
        }
    })
}

/// Regions that share one float with an odd last bit, or that miss each other by a hair along a circle.
pub fn touching() -> impl Strategy<Value = Case> {
    use BinaryOp::{Add, Hypot, Mul, PowConst};
    (any::<bool>(), 1..3).prop_map(|(is_circle, whole)| {
        let just_over = |exponent: i32| {
            let hair = binary(PowConst, Term::Number(200), Term::Number(-100 * exponent));
            binary(Add, Term::Number(100), binary(Mul, Term::Number(100 * (2 * whole - 1)), hair))
        };
        let square = |axis| Term::Unary(UnaryOp::Sqr, Box::new(Term::Var(axis)));
        let claims = match is_circle {
            true => [
                Claim::Compare(binary(Hypot, Term::Var(0), Term::Var(1)), Relation::Le, Term::Number(100)),
                Claim::Compare(binary(Add, square(0), square(1)), Relation::Ge, just_over(22)),
            ],
            false => {
                [Relation::Le, Relation::Ge].map(|order| Claim::Compare(Term::Var(0), order, just_over(52)))
            }
        };
        let statements = claims.map(|claim| Statement { rows: 1, ..table(claim) }).into();
        Case { problem: Problem { domain: vec![[Some(-300), Some(300)]; 2], statements }, guides: Vec::new() }
    })
}

//! Random problems in a form of their own, with exact decimals, and their translation to a `Model`.

use std::time::Duration;

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp};
use maxncsp_model::{Condition, Constraint, Expr, Fraction, Model, Score};
use maxncsp_search::{ClsParameters, Goal, Settings};
use proptest::{collection::vec, option, prelude::*, sample::select};

pub const ROWS: usize = 5;

/// Every number in a problem is a whole number of these.
pub type Hundredths = i32;

#[derive(Clone, Debug)]
pub enum Term {
    /// Taken modulo the number of variables.
    Var(usize),
    Number(Hundredths),
    Pi,
    Column([Hundredths; ROWS]),
    Unary(UnaryOp, Box<Term>),
    Binary(BinaryOp, Box<Term>, Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Claim {
    Compare(Term, Relation, Term),
    Both(Box<Claim>, Box<Claim>),
    Either(Box<Claim>, Box<Claim>),
    Not(Box<Claim>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub claim: Claim,
    /// 1, or `ROWS` for a table. A statement of one row reads the first cell of each column.
    pub rows: usize,
    /// `None` if it is hard.
    pub weights: Option<[Hundredths; ROWS]>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub domain: Vec<[Option<Hundredths>; 2]>,
    pub statements: Vec<Statement>,
}

pub fn score(hundredths: Hundredths) -> Score {
    Score::new(hundredths.try_into().unwrap(), -2)
}

fn decimal(hundredths: Hundredths) -> Interval {
    Interval::from_decimal(&format!("{hundredths}e-2")).unwrap()
}

impl Problem {
    pub fn model(&self) -> Model {
        let mut model = Model::new();
        for (axis, [low, high]) in self.domain.iter().enumerate() {
            model.var_between(format!("x{axis}"), low.map(decimal), high.map(decimal)).unwrap();
        }
        for Statement { claim, rows, weights } in &self.statements {
            let condition = self.condition(claim, *rows);
            let constraint = match weights {
                Some(weights) => {
                    Constraint::soft(condition).with_weights(weights[..*rows].iter().map(|&w| score(w)))
                }
                None => Constraint::hard(condition).with_rows(*rows),
            };
            model.add(constraint).unwrap();
        }
        model
    }

    fn condition(&self, claim: &Claim, rows: usize) -> Condition {
        match claim {
            Claim::Compare(left, relation, right) => {
                Condition::compare(self.expr(left, rows), *relation, self.expr(right, rows))
            }
            Claim::Both(a, b) => self.condition(a, rows) & self.condition(b, rows),
            Claim::Either(a, b) => self.condition(a, rows) | self.condition(b, rows),
            Claim::Not(a) => !self.condition(a, rows),
        }
    }

    fn expr(&self, term: &Term, rows: usize) -> Expr {
        match term {
            Term::Var(axis) => Expr::variable(axis % self.domain.len()),
            Term::Number(number) => format!("{number}e-2").parse::<Fraction>().unwrap().into(),
            Term::Pi => Interval::PI.into(),
            Term::Column(cells) if rows == 1 => decimal(cells[0]).into(),
            Term::Column(cells) => Expr::enclosed_column(cells.map(decimal)),
            Term::Unary(op, a) => Expr::unary(*op, self.expr(a, rows)),
            Term::Binary(op, a, b) => Expr::binary(*op, self.expr(a, rows), self.expr(b, rows)),
        }
    }
}

pub fn number() -> impl Strategy<Value = Hundredths> + Clone {
    prop_oneof![
        (-3..=3).prop_map(|n| n * 100),
        (-8..=8).prop_map(|n| n * 25),
        (-20..=20).prop_map(|n| n * 10)
    ]
}

pub fn fixed() -> BoxedStrategy<Term> {
    let column = proptest::array::uniform(number()).prop_map(Term::Column);
    prop_oneof![10 => number().prop_map(Term::Number), 10 => column, 1 => Just(Term::Pi)].boxed()
}

pub fn binary(op: BinaryOp, a: Term, b: Term) -> Term {
    Term::Binary(op, Box::new(a), Box::new(b))
}

fn term() -> BoxedStrategy<Term> {
    let leaf = prop_oneof![2 => (0..6usize).prop_map(Term::Var), 1 => fixed()];
    let grown = leaf.prop_recursive(3, 10, 2, |part| {
        let unary =
            prop_oneof![1 => select(&[UnaryOp::Abs, UnaryOp::Sqr, UnaryOp::Sqrt]), 2 => select(UnaryOp::ALL)];
        let joins =
            prop_oneof![select(&[BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul]), select(BinaryOp::ALL)];
        prop_oneof![
            3 => (unary, part.clone()).prop_map(|(op, a)| Term::Unary(op, Box::new(a))),
            5 => (joins, part.clone(), part.clone()).prop_map(|(op, a, b)| binary(op, a, b)),
            1 => (part, number()).prop_map(|(a, n)| binary(BinaryOp::PowConst, a, Term::Number(n))),
        ]
    });
    grown.boxed()
}

/// Bands round a line, and discs: what fitting and covering problems are made of.
pub fn familiar() -> impl Strategy<Value = Claim> {
    (fixed(), fixed(), 1..150, any::<bool>()).prop_map(|(a, b, reach, is_band)| {
        let (x, y) = (Term::Var(0), binary(BinaryOp::Sub, Term::Var(1), b));
        let size = match is_band {
            true => {
                Term::Unary(UnaryOp::Abs, Box::new(binary(BinaryOp::Add, binary(BinaryOp::Mul, a, x), y)))
            }
            false => binary(BinaryOp::Hypot, binary(BinaryOp::Sub, x, a), y),
        };
        Claim::Compare(size, Relation::Le, Term::Number(reach))
    })
}

fn claim() -> impl Strategy<Value = Claim> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let sides = (term(), select(&[Le, Ge, Lt, Gt, Le, Ge, Lt, Gt, Eq, Ne]), prop_oneof![fixed(), term()]);
    let comparison = sides.prop_map(|(left, relation, right)| Claim::Compare(left, relation, right));
    let simple = prop_oneof![4 => comparison, 1 => familiar()].boxed();
    let joined = simple.clone().prop_recursive(2, 4, 2, |part| {
        let part = part.prop_map(Box::new);
        prop_oneof![
            (part.clone(), part.clone()).prop_map(|(a, b)| Claim::Both(a, b)),
            (part.clone(), part.clone()).prop_map(|(a, b)| Claim::Either(a, b)),
            part.prop_map(Claim::Not),
        ]
    });
    prop_oneof![2 => simple, 1 => joined]
}

pub fn problem() -> impl Strategy<Value = Problem> {
    let side = (number(), number(), 0..16).prop_map(|(a, b, shape)| match shape {
        0..6 => [Some(-300), Some(300)],
        6..12 => [Some(a.min(b)), Some(a.max(b))],
        12 => [Some(a), Some(a)],
        13 => [Some(a), None],
        14 => [None, Some(a)],
        _ => [None, None],
    });
    let weights =
        prop_oneof![Just([100; ROWS]), proptest::array::uniform(select(&[0, 10, 20, 30, 100, 255]))];
    let statement = (claim(), select(&[1, 1, ROWS]), option::weighted(0.87, weights));
    let statement = statement.prop_map(|(claim, rows, weights)| Statement { claim, rows, weights });
    (vec(side, 1..=3), vec(statement, 1..=4)).prop_map(|(domain, statements)| Problem { domain, statements })
}

/// Every goal, with and without epsilon, small budgets, and limits that stop a search at once or midway.
pub fn settings() -> impl Strategy<Value = Settings> {
    let amount = (0..12).prop_map(|n| score(n * 25));
    let goal = prop_oneof![
        4 => Just(Goal::Best),
        2 => amount.clone().prop_map(Goal::AtLeast),
        2 => amount.prop_map(Goal::Slack),
        1 => Just(Goal::OptimumOnly),
    ];
    let epsilon = option::weighted(0.4, select(&[2.0, 0.9, 0.4]));
    (goal, epsilon, select(&[1, 12, 60, 200]), 0..16usize, 0..4u64).prop_map(
        |(goal, epsilon, budget, limit, seed)| {
            let cls = ClsParameters::default().with_tries(2).with_steps(2).with_neighbours(2);
            let cls = cls.with_width(if seed == 3 { 0.25 } else { 0.0 });
            let settings =
                Settings::default().with_goal(goal).with_box_budget(budget).with_seed(seed).with_cls(cls);
            let settings =
                epsilon.into_iter().fold(settings, Settings::with_epsilon).with_memory_limit(2 << 20);
            match limit {
                12..15 => settings.with_memory_limit(4000 << (2 * (limit - 12))),
                15 => settings.with_time_limit(Duration::ZERO),
                _ => settings,
            }
        },
    )
}

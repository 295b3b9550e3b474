//! Exact polynomials in the parts of a program that are no sums or products, for proving identities.
//!
//! Such a part is an *atom*. Some have a known square, as a cosine and a root do, and no product keeps their
//! second power. Each step is an identity wherever the program is defined, so a polynomial that comes to nothing
//! is 0 there. One that does not may be 0 all the same.

use std::collections::BTreeMap;

use maxncsp_interval::{BinaryOp, Step, UnaryOp};

use crate::Fraction;

/// Proving that a product of three rotations is orthogonal takes a few thousand.
const MOST_TERMS: usize = 50_000;
/// A slot is expanded by recursion.
const MOST_DEPTH: usize = 100;

/// The factor of each product of atoms, which ascend. No factor is 0.
pub(super) type Polynomial = BTreeMap<Vec<usize>, Fraction>;

#[derive(Clone, PartialEq)]
pub(super) enum Atom {
    /// A slot that uses no variable, and may differ from row to row.
    Cell(usize),
    /// One that is the same in every row, and no float.
    Constant(usize),
    /// A variable, or a function of variables that is none of the below.
    Slot(usize),
    /// A sine is its argument times this.
    Sinc(Polynomial),
    Cosine(Polynomial),
    Reciprocal(Polynomial),
}

/// Each method gives `None` once the work or a fraction grows too large.
pub(super) struct Algebra<'s> {
    steps: &'s [Step],
    /// Whether each slot uses a variable, and whether it may differ from row to row.
    uses: Vec<(bool, bool)>,
    expanded: Vec<Option<Polynomial>>,
    /// With the square of each, in earlier atoms, if that is known.
    atoms: Vec<(Atom, Option<Polynomial>)>,
    terms: usize,
}

pub(super) fn number(value: Fraction) -> Polynomial {
    Polynomial::from_iter(value.sign().is_ne().then(|| (Vec::new(), value)))
}

impl<'s> Algebra<'s> {
    /// With `constants_may_differ`, a constant that is no float may be another real in each row.
    pub fn new(steps: &'s [Step], constants_may_differ: bool) -> Self {
        let mut uses: Vec<(bool, bool)> = Vec::new();
        for step in steps {
            uses.push(match *step {
                Step::Variable(_) => (true, false),
                Step::Constant(value) => (false, constants_may_differ && !value.is_point()),
                Step::Unary(_, a) => uses[a],
                Step::Binary(_, a, b) => (uses[a].0 || uses[b].0, uses[a].1 || uses[b].1),
                _ => (false, true),
            });
        }
        Self { steps, uses, expanded: vec![None; steps.len()], atoms: Vec::new(), terms: 0 }
    }

    pub fn atom(&self, index: usize) -> &Atom {
        &self.atoms[index].0
    }

    /// Reads `slot` as `same`, which has its value in every row.
    pub fn identify(&mut self, slot: usize, same: usize) {
        self.expanded[slot] = self.slot(same);
    }

    /// `None` too if a cell and a variable meet in anything but a sum or a product.
    pub fn slot(&mut self, slot: usize) -> Option<Polynomial> {
        self.at_depth(slot, 0)
    }

    fn at_depth(&mut self, slot: usize, depth: usize) -> Option<Polynomial> {
        if self.expanded[slot].is_none() && depth < MOST_DEPTH {
            self.expanded[slot] = Some(self.expand(slot, depth + 1)?);
        }
        self.expanded[slot].clone()
    }

    fn expand(&mut self, slot: usize, depth: usize) -> Option<Polynomial> {
        let (step, (has_variable, has_cell)) = (self.steps[slot], self.uses[slot]);
        let (a, b) = match step {
            Step::Constant(value) if value.is_point() => return Fraction::from_float(value.lo()).map(number),
            _ if !has_variable && has_cell => return Some(self.intern(Atom::Cell(slot), None)),
            _ if !has_variable => return Some(self.intern(Atom::Constant(slot), None)),
            Step::Unary(_, a) => (self.at_depth(a, depth)?, Polynomial::new()),
            Step::Binary(_, a, b) => (self.at_depth(a, depth)?, self.at_depth(b, depth)?),
            _ => Default::default(),
        };
        match step {
            Step::Unary(UnaryOp::Neg, _) => self.minus(b, &a),
            Step::Unary(UnaryOp::Sqr, _) => self.times(&a, &a),
            Step::Binary(BinaryOp::Add, ..) => self.plus(a, &b),
            Step::Binary(BinaryOp::Sub, ..) => self.minus(a, &b),
            Step::Binary(BinaryOp::Mul, ..) => self.times(&a, &b),
            Step::Binary(BinaryOp::Div, _, divisor) if !self.uses[divisor].1 => {
                let reciprocal = match b.get(&Vec::new()).filter(|_| b.len() == 1) {
                    Some(value) => number(value.recip()?),
                    None => self.intern(Atom::Reciprocal(b), None),
                };
                self.times(&a, &reciprocal)
            }
            _ if has_cell => None,
            Step::Unary(UnaryOp::Sinc, _) => Some(self.intern(Atom::Sinc(a), None)),
            Step::Unary(UnaryOp::Sin, _) => self.sine(&a),
            Step::Unary(UnaryOp::Cos, _) => {
                let sine = self.sine(&a)?;
                let square = self.times(&sine, &sine)?;
                let square = self.minus(number(Fraction::whole(1)), &square)?;
                Some(self.intern(Atom::Cosine(a), Some(square)))
            }
            Step::Unary(UnaryOp::Sqrt, _) => Some(self.intern(Atom::Slot(slot), Some(a))),
            Step::Unary(UnaryOp::Abs, _) | Step::Binary(BinaryOp::Hypot, ..) => {
                let squares = (self.times(&a, &a)?, self.times(&b, &b)?);
                let square = self.plus(squares.0, &squares.1)?;
                Some(self.intern(Atom::Slot(slot), Some(square)))
            }
            _ => Some(self.intern(Atom::Slot(slot), None)),
        }
    }

    fn sine(&mut self, angle: &Polynomial) -> Option<Polynomial> {
        let sinc = self.intern(Atom::Sinc(angle.clone()), None);
        self.times(angle, &sinc)
    }

    fn intern(&mut self, atom: Atom, square: Option<Polynomial>) -> Polynomial {
        self.terms += self.atoms.len() / 8;
        let index = self.atoms.iter().position(|(known, _)| *known == atom).unwrap_or_else(|| {
            self.atoms.push((atom, square));
            self.atoms.len() - 1
        });
        Polynomial::from([(vec![index], Fraction::whole(1))])
    }

    pub fn plus(&mut self, mut a: Polynomial, b: &Polynomial) -> Option<Polynomial> {
        b.iter().try_for_each(|(atoms, factor)| self.add_term(&mut a, atoms.clone(), factor.clone()))?;
        Some(a)
    }

    pub fn minus(&mut self, mut a: Polynomial, b: &Polynomial) -> Option<Polynomial> {
        b.iter().try_for_each(|(atoms, factor)| self.add_term(&mut a, atoms.clone(), factor.neg()?))?;
        Some(a)
    }

    pub fn times(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::new();
        for ((left, x), (right, y)) in a.iter().flat_map(|left| b.iter().map(move |right| (left, right))) {
            self.add_term(&mut product, [&left[..], right].concat(), x.mul(y)?)?;
        }
        Some(product)
    }

    fn add_term(&mut self, sum: &mut Polynomial, atoms: Vec<usize>, factor: Fraction) -> Option<()> {
        let mut pending = vec![(atoms, factor)];
        while let Some((mut atoms, factor)) = pending.pop() {
            self.terms += 1 + atoms.len() / 16;
            (self.terms <= MOST_TERMS).then_some(())?;
            atoms.sort_unstable();
            let square_at =
                |at: usize| self.atoms[atoms[at]].1.as_ref().filter(|_| atoms[at - 1] == atoms[at]);
            if let Some((at, square)) = (1..atoms.len()).find_map(|at| Some((at, square_at(at)?))) {
                for (others, share) in square {
                    pending.push(([&atoms[..at - 1], &atoms[at + 1..], others].concat(), factor.mul(share)?));
                }
                continue;
            }
            let total = sum.remove(&atoms).map_or(Some(factor.clone()), |before| before.add(&factor))?;
            if total.sign().is_ne() {
                sum.insert(atoms, total);
            }
        }
        Some(())
    }

    /// Whether it is proved to be 0, once it is multiplied through by its divisors.
    pub fn is_zero(&mut self, mut polynomial: Polynomial) -> Option<bool> {
        for index in (0..self.atoms.len()).rev() {
            let Atom::Reciprocal(divisor) = self.atom(index).clone() else { continue };
            let mut by_power = Vec::new();
            for (mut atoms, factor) in std::mem::take(&mut polynomial) {
                let power = atoms.extract_if(.., |atom| *atom == index).count();
                by_power.resize(by_power.len().max(power + 1), Polynomial::new());
                by_power[power].insert(atoms, factor);
            }
            for part in by_power {
                let raised = self.times(&polynomial, &divisor)?;
                polynomial = self.plus(raised, &part)?;
            }
        }
        Some(polynomial.is_empty())
    }
}

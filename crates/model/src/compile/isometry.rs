//! Recognises rows that ask a rigid motion to take a point near its match, however the rotation is written.
//!
//! Such a row bounds the length of `M p + t - q`, where `p` and `q` come from its cells, `M` and `t` from the
//! variables, and the columns of `M` are proved to be orthonormal.

use std::{collections::BTreeMap, sync::Arc};

use maxncsp_interval::{Enclosure, Interval, Step};

use super::{
    norm::{Norm, Reach},
    polynomial::{Algebra, Atom, Polynomial, number},
    tape::{Logic, Tape},
};
use crate::Fraction;

/// A rotation has two or three dimensions.
const MOST_AXES: usize = 3;
/// The search keeps a bit for each pair. For so many rows that takes 8 MB on each thread, and 0.1 s to make.
const MOST_ROWS: usize = 8192;

/// The slots to multiply.
type Product = Vec<usize>;

/// The way from a row of a tape to its [`Match`].
struct Isometry {
    /// Each coordinate of `p`.
    point: Vec<Product>,
    /// Each of `-q` as a sum of multiples of such, and whether `M` has an entry in its row.
    partner: Vec<(Vec<(Interval, Product)>, bool)>,
    reach: Reach,
}

/// Let `point`, `turned` and `unturned` stand for their differences between two rows. Where both rows hold,
/// `hypot(|point| - |turned|, |unturned|)` is at most the sum of their reaches.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// `p`
    pub point: [Interval; MOST_AXES],
    /// The coordinates of `q` that the rotation acts on, and 0 for the others.
    pub turned: [Interval; MOST_AXES],
    /// The others, such as the height under a turn about the vertical.
    pub unturned: [Interval; MOST_AXES],
    /// The row's tolerance is no larger.
    pub reach: f64,
}

impl Tape {
    /// One for each row. `None` if they are too many or of another kind, or that cannot be proved.
    #[must_use]
    pub fn matches(&self) -> Option<&[Match]> {
        let find = || {
            (MOST_AXES..=MOST_ROWS).contains(&self.constraints().len()).then_some(())?;
            let (isometry, mut values) = (self.isometry()?, Vec::new());
            let anywhere = vec![Interval::ENTIRE; self.axes().last()? + 1];
            let matches = self.constraints().map(|id| {
                self.evaluate(id, &anywhere, &mut values);
                isometry.of_row(&values)
            });
            Some(Arc::from_iter(matches))
        };
        self.matches.get_or_init(find).as_deref()
    }

    /// For a tape of a chart, in which the rotation no longer shows. What they rule out holds for `source`,
    /// which is all that a chart's bounds claim.
    pub(super) fn with_matches_of(mut self, source: &Self) -> Self {
        self.matches = source.matches().map(Arc::from).into();
        self
    }

    fn isometry(&self) -> Option<Isometry> {
        let needed =
            if let Logic::All(parts) = self.logic() { parts } else { std::slice::from_ref(self.logic()) };
        let bands =
            needed.iter().filter_map(|part| if let Logic::Band(band) = part { Some(*band) } else { None });
        bands.filter_map(|band| self.norm(&self.bands()[band])).find_map(|norm| self.isometry_of(&norm))
    }

    fn isometry_of(&self, norm: &Norm) -> Option<Isometry> {
        let axes = Some(norm.components.len()).filter(|axes| (2..=MOST_AXES).contains(axes))?;
        let mut algebra = Algebra::new(self.program().steps(), self.has_merged_constants);
        self.identify_equal_columns(&mut algebra);

        // What multiplies each product of cells, in each component. What multiplies none is `t`.
        let mut factors = BTreeMap::<Vec<usize>, Vec<Polynomial>>::new();
        for (axis, &slot) in norm.components.iter().enumerate() {
            for (mut atoms, factor) in algebra.slot(slot)? {
                let cells =
                    Vec::from_iter(atoms.extract_if(.., |atom| matches!(algebra.atom(*atom), Atom::Cell(_))));
                if !cells.is_empty() {
                    factors.entry(cells).or_insert_with(|| vec![Polynomial::new(); axes])[axis]
                        .insert(atoms, factor);
                }
            }
        }
        let slots = |atoms: &[usize]| -> Option<Vec<usize>> {
            let slot = |&atom: &usize| match *algebra.atom(atom) {
                Atom::Cell(slot) | Atom::Constant(slot) => Some(slot),
                _ => None,
            };
            atoms.iter().map(slot).collect()
        };
        let (mut point, mut columns, mut partner) = (Vec::new(), Vec::new(), vec![(Vec::new(), false); axes]);
        for (cells, column) in factors {
            let turns = column.iter().flat_map(Polynomial::keys).any(|atoms| slots(atoms).is_none());
            for (entry, (terms, is_turned)) in column.iter().zip(&mut partner) {
                *is_turned |= turns && !entry.is_empty();
                for (atoms, factor) in entry.iter().filter(|_| !turns) {
                    terms.push((factor.enclosure(), slots(&[&cells[..], atoms].concat())?));
                }
            }
            if turns {
                point.push(slots(&cells)?);
                columns.push(column);
            }
        }
        let is_isometry = (1..=axes).contains(&columns.len()) && are_orthonormal(&columns, &mut algebra)?;
        is_isometry.then_some(Isometry { point, partner, reach: norm.reach })
    }

    /// A program that was built from arrays may have a copy of a column for each use.
    fn identify_equal_columns(&self, algebra: &mut Algebra) {
        let steps = self.program().steps().iter().enumerate();
        let columns = steps
            .filter_map(|(slot, step)| if let Step::Column(at) = *step { Some((slot, at)) } else { None });
        let columns = Vec::from_iter(columns.take(MOST_AXES * (MOST_AXES + 2)));
        for (index, &(slot, at)) in columns.iter().enumerate() {
            let is_same = |other: usize| {
                self.constraints()
                    .map(|id| self.row(id))
                    .all(|row| row[at].is_point() && row[at] == row[other])
            };
            if let Some(&(same, _)) = columns[..index].iter().find(|(_, other)| is_same(*other)) {
                algebra.identify(slot, same);
            }
        }
    }
}

fn are_orthonormal(columns: &[Vec<Polynomial>], algebra: &mut Algebra) -> Option<bool> {
    for (i, j) in (0..columns.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let mut excess = number(Fraction::whole(-i64::from(i == j)));
        for (a, b) in columns[i].iter().zip(&columns[j]) {
            let product = algebra.times(a, b)?;
            excess = algebra.plus(excess, &product)?;
        }
        if !algebra.is_zero(excess)? {
            return Some(false);
        }
    }
    Some(true)
}

impl Isometry {
    /// `values` are the slots of a row of the tape, at any point.
    fn of_row(&self, values: &[Enclosure]) -> Match {
        let product = |factor, slots: &[usize]| {
            slots.iter().fold(factor, |product, &slot| product * values[slot].value)
        };
        let reach = match self.reach {
            Reach::Length(slot) => values[slot].value,
            Reach::Square(slot) => values[slot].value.sqrt(),
        };
        let [mut point, mut turned, mut unturned] = [[Interval::ZERO; MOST_AXES]; 3];
        point.iter_mut().zip(&self.point).for_each(|(x, slots)| *x = product(Interval::ONE, slots));
        for (axis, (terms, is_turned)) in self.partner.iter().enumerate() {
            let sum = terms.iter().fold(Interval::ZERO, |sum, (factor, slots)| sum - product(*factor, slots));
            (if *is_turned { &mut turned } else { &mut unturned })[axis] = sum;
        }
        Match { point, turned, unturned, reach: reach.hi().max(0.0) }
    }
}

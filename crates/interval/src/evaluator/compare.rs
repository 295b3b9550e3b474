//! Verdicts for all the lanes of a run at once.

use pulp::{Simd, WithSimd};

use super::registers::Registers;
use crate::lanes::Bits;
use crate::{BATCH, Relation};

pub(super) struct Compare<'a> {
    pub registers: &'a Registers,
    /// A slot, not its place: copying one through here stalls on the store for longer than the comparison takes.
    pub left: usize,
    pub relation: Relation,
    pub right: usize,
    pub rows: usize,
}

impl WithSimd for Compare<'_> {
    type Output = (u64, u64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (u64, u64) {
        let Self { registers, left, relation, right, rows } = self;
        let (pairs, defined) = registers.view::<S>();
        let (left, right) =
            if matches!(relation, Relation::Gt | Relation::Ge) { (right, left) } else { (left, right) };
        let (left, right) = (registers.place(left), registers.place(right));
        let (mut certain, mut possible) = (Bits::none(simd), Bits::none(simd));
        let vectors = rows.div_ceil(S::F64_LANES);
        let (lefts, rights) = (left.values(simd, pairs, vectors), right.values(simd, pairs, vectors));
        // A macro, so that the relation is chosen outside the loop.
        macro_rules! collect {
            (|$a:ident, $b:ident| $always:expr, $sometimes:expr) => {
                for vector in 0..vectors {
                    let ($a, $b) = (lefts.at(vector), rights.at(vector));
                    certain.add(vector, $always);
                    possible.add(vector, $sometimes);
                }
            };
        }
        // An empty side is NaN, which fails every one of these.
        match relation {
            Relation::Lt | Relation::Gt => collect!(|a, b| a.hi.lt(b.lo), a.lo.lt(b.hi)),
            Relation::Le | Relation::Ge => collect!(|a, b| a.hi.le(b.lo), a.lo.le(b.hi)),
            Relation::Eq => collect!(|a, b| a.hi.le(b.lo) & b.hi.le(a.lo), a.lo.le(b.hi) & b.lo.le(a.hi)),
            Relation::Ne => collect!(|a, b| a.hi.lt(b.lo) | b.hi.lt(a.lo), a.lo.lt(b.hi) | b.lo.lt(a.hi)),
        }
        let used = u64::MAX >> (BATCH - rows);
        let defined = defined[left.slot()] & defined[right.slot()];
        (certain.get() & defined & used, !possible.get() & used)
    }
}

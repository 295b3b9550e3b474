//! Verdicts for all the lanes of a run at once.

use pulp::{Simd, WithSimd};

use super::registers::{Place, Registers, lane_bits};
use crate::lanes::Mask;
use crate::{BATCH, Relation};

pub(super) struct Compare<'a> {
    pub registers: &'a Registers,
    pub left: Place,
    pub relation: Relation,
    pub right: Place,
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
        let (mut certain, mut possible) = (simd.splat_u64s(0), simd.splat_u64s(0));
        let vectors = rows.div_ceil(S::F64_LANES);
        let (lefts, rights) = (left.values(simd, pairs, vectors), right.values(simd, pairs, vectors));
        for (vector, &bits) in lane_bits::<S>()[..vectors].iter().enumerate() {
            let (a, b) = (lefts.at(vector), rights.at(vector));
            // An empty side is NaN, which fails every one of these.
            let (always, sometimes) = match relation {
                Relation::Lt | Relation::Gt => (a.hi.lt(b.lo), a.lo.lt(b.hi)),
                Relation::Le | Relation::Ge => (a.hi.le(b.lo), a.lo.le(b.hi)),
                Relation::Eq => (a.hi.le(b.lo) & b.hi.le(a.lo), a.lo.le(b.hi) & b.lo.le(a.hi)),
                Relation::Ne => (a.hi.lt(b.lo) | b.hi.lt(a.lo), a.lo.lt(b.hi) | b.lo.lt(a.hi)),
            };
            certain = always.collect(bits, certain);
            possible = sometimes.collect(bits, possible);
        }
        let used = u64::MAX >> (BATCH - rows);
        let defined = defined[left.slot()] & defined[right.slot()];
        (Mask::<S>::finish(certain) & defined & used, !Mask::<S>::finish(possible) & used)
    }
}

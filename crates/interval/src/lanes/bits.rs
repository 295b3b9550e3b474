//! One bit for each lane of a run, collected vector by vector.

use pulp::Simd;

use super::Mask;
use crate::BATCH;

/// The bit that stands for each lane of a run.
static LANE_BITS: [u64; BATCH] = {
    let mut bits = [0; BATCH];
    let mut lane = 0;
    while lane < BATCH {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

/// The masks of AVX-512 are bits already. Those of other kernels are collected in lanes, and joined at the end.
pub(crate) struct Bits<S: Simd> {
    joined: u64,
    in_lanes: S::u64s,
}

impl<S: Simd> Bits<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { joined: 0, in_lanes: simd.splat_u64s(0) }
    }

    #[inline(always)]
    pub fn add(&mut self, vector: usize, lanes: Mask<S>) {
        let Mask(simd, mask) = lanes;
        if const { S::F64_LANES == 8 && size_of::<S::m64s>() == 1 } {
            self.joined |= u64::from(pulp::bytemuck::bytes_of(&mask)[0]) << (vector * S::F64_LANES);
        } else {
            let bits = S::as_simd_u64s(&LANE_BITS).0[vector];
            self.in_lanes = simd.or_u64s(self.in_lanes, simd.select_u64s(mask, bits, simd.splat_u64s(0)));
        }
    }

    #[inline(always)]
    pub fn get(self) -> u64 {
        self.joined | union::<S>(self.in_lanes)
    }
}

#[inline(always)]
pub(super) fn union<S: Simd>(lanes: S::u64s) -> u64 {
    let mut union = 0;
    for lane in pulp::bytemuck::cast_slice::<_, u64>(std::slice::from_ref(&lanes)) {
        union |= lane;
    }
    union
}

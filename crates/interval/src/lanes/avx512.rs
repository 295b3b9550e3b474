//! What AVX-512 does otherwise than the narrower kernels: each instruction names its own rounding.
//!
//! That gives the tightest bounds, as the tests of residuals do, so only the sign of a zero can differ.

use std::any::Any;
use std::arch::x86_64::{__m256d, __m512d, _CMP_UNORD_Q};
use std::arch::x86_64::{_MM_FROUND_NO_EXC, _MM_FROUND_TO_NEG_INF, _MM_FROUND_TO_POS_INF};

use pulp::bytemuck::cast;
use pulp::{Simd, x86::V4};

use super::Floats;
use crate::Interval;

pub(super) const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
pub(super) const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;

#[derive(Clone, Copy)]
pub(super) struct Avx512(V4);

macro_rules! rounded {
    ($($name:ident $instruction:ident($first:ident $(, $second:ident)?)),*) => {$(
        #[inline(always)]
        pub fn $name<S: Simd, const WAY: i32>(self, $first: Floats<S> $(, $second: Floats<S>)?) -> Floats<S> {
            Floats($first.0, cast(self.0.avx512f.$instruction::<WAY>(cast($first.1) $(, cast($second.1))?)))
        }
    )*};
}

impl Avx512 {
    /// Whether `simd` is AVX-512, which the compiler knows.
    #[inline(always)]
    pub fn of<S: Simd>(simd: S) -> Option<Self> {
        if const { S::F64_LANES == 8 }
            && let Some(&v4) = (&simd as &dyn Any).downcast_ref()
        {
            return Some(Self(v4));
        }
        None
    }

    rounded!(
        add _mm512_add_round_pd(a, b),
        sub _mm512_sub_round_pd(a, b),
        mul _mm512_mul_round_pd(a, b),
        div _mm512_div_round_pd(a, b),
        sqrt _mm512_sqrt_round_pd(a)
    );

    /// Whether any lane of the four is NaN.
    #[inline(always)]
    pub fn has_nan<S: Simd>(self, [a, b, c, d]: [Floats<S>; 4]) -> bool {
        let avx512 = self.0.avx512f;
        let first = avx512._mm512_cmp_pd_mask::<_CMP_UNORD_Q>(cast(a.1), cast(b.1));
        first | avx512._mm512_cmp_pd_mask::<_CMP_UNORD_Q>(cast(c.1), cast(d.1)) != 0
    }

    /// The lower and the upper bounds of eight intervals, each of which is loaded whole.
    #[inline(always)]
    pub fn bounds(self, [a, b, c, d, e, f, g, h]: [Interval; 8]) -> [__m512d; 2] {
        let (even, odd) = (self.four(a, c, e, g), self.four(b, d, f, h));
        [self.0.avx512f._mm512_unpacklo_pd(even, odd), self.0.avx512f._mm512_unpackhi_pd(even, odd)]
    }

    #[inline(always)]
    fn four(self, a: Interval, b: Interval, c: Interval, d: Interval) -> __m512d {
        let avx512 = self.0.avx512f;
        avx512._mm512_insertf64x4::<1>(avx512._mm512_castpd256_pd512(self.two(a, b)), self.two(c, d))
    }

    #[inline(always)]
    fn two(self, a: Interval, b: Interval) -> __m256d {
        self.0.avx._mm256_set_m128d(cast([b.lo(), b.hi()]), cast([a.lo(), a.hi()]))
    }
}

//! Eight `f32` lanes, on AVX2 or in plain arrays. Both round alike, so they give the same search.

use std::{
    array,
    ops::{Add, Div, Mul, Sub},
};

pub(crate) const LANES: usize = 8;
/// With more variables than this, slabs are too dense to pay.
pub(crate) const MOST_AXES: usize = 24;

/// Eight floats in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(crate) struct Octet(pub [f32; LANES]);

type Floats = [f32; LANES];

/// An instruction set. No operand is ever NaN.
pub(crate) trait Lanes: Copy {
    fn add(self, a: Floats, b: Floats) -> Floats;
    fn sub(self, a: Floats, b: Floats) -> Floats;
    fn mul(self, a: Floats, b: Floats) -> Floats;
    fn div(self, a: Floats, b: Floats) -> Floats;
    fn min(self, a: Floats, b: Floats) -> Floats;
    fn max(self, a: Floats, b: Floats) -> Floats;
    fn abs(self, a: Floats) -> Floats;
    fn sqrt(self, a: Floats) -> Floats;
    /// Bit `i` says whether `a[i] < b[i]`.
    fn less(self, a: Floats, b: Floats) -> u8;
    /// `negative` where the sign bit of `sign` is set, else `positive`.
    fn by_sign(self, sign: Floats, negative: Floats, positive: Floats) -> Floats;
    /// `set` where the lane's bit is set, else `clear`.
    fn by_bit(self, bits: u8, set: Floats, clear: Floats) -> Floats;
    /// The lanes of `a` at whole `places` below [`LANES`].
    fn pick(self, a: Floats, places: Floats) -> Floats;
    /// For values from 0 to 2²⁴.
    fn truncate(self, a: Floats) -> [u32; LANES];

    #[inline(always)]
    fn splat(self, value: f32) -> Vector<Self> {
        Vector(self, [value; LANES])
    }

    /// For values up to 2²⁴.
    #[inline(always)]
    fn whole(self, values: &[u32; LANES]) -> Vector<Self> {
        Vector(self, values.map(|value| value.cast_signed() as f32))
    }

    #[inline(always)]
    fn load(self, octet: &Octet) -> Vector<Self> {
        Vector(self, octet.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

macro_rules! lanewise {
    ($($name:ident |$a:ident, $b:ident| $value:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Floats, b: Floats) -> Floats {
            array::from_fn(|lane| {
                let ($a, $b) = (a[lane], b[lane]);
                $value
            })
        }
    )*};
}

impl Lanes for Portable {
    lanewise! {
        add |a, b| a + b;
        sub |a, b| a - b;
        mul |a, b| a * b;
        div |a, b| a / b;
        min |a, b| if a < b { a } else { b };
        max |a, b| if a > b { a } else { b };
    }

    #[inline(always)]
    fn abs(self, a: Floats) -> Floats {
        a.map(f32::abs)
    }

    #[inline(always)]
    fn sqrt(self, a: Floats) -> Floats {
        a.map(f32::sqrt)
    }

    #[inline(always)]
    fn less(self, a: Floats, b: Floats) -> u8 {
        (0..LANES).fold(0, |bits, lane| bits | u8::from(a[lane] < b[lane]) << lane)
    }

    #[inline(always)]
    fn by_sign(self, sign: Floats, negative: Floats, positive: Floats) -> Floats {
        array::from_fn(|lane| if sign[lane].is_sign_negative() { negative[lane] } else { positive[lane] })
    }

    #[inline(always)]
    fn by_bit(self, bits: u8, set: Floats, clear: Floats) -> Floats {
        array::from_fn(|lane| if bits >> lane & 1 == 1 { set[lane] } else { clear[lane] })
    }

    #[inline(always)]
    fn pick(self, a: Floats, places: Floats) -> Floats {
        places.map(|place| a[place as usize])
    }

    #[inline(always)]
    fn truncate(self, a: Floats) -> [u32; LANES] {
        a.map(|value| value as u32)
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use pulp::{cast, x86::V3};

    use super::{Floats, LANES, Lanes};

    macro_rules! instructions {
        ($($name:ident $instruction:ident),*) => {$(
            #[inline(always)]
            fn $name(self, a: Floats, b: Floats) -> Floats {
                cast(self.avx.$instruction(cast(a), cast(b)))
            }
        )*};
    }

    impl Lanes for V3 {
        instructions!(add _mm256_add_ps, sub _mm256_sub_ps, mul _mm256_mul_ps, div _mm256_div_ps);
        instructions!(min _mm256_min_ps, max _mm256_max_ps);

        #[inline(always)]
        fn abs(self, a: Floats) -> Floats {
            cast(self.abs_f32x8(cast(a)))
        }

        #[inline(always)]
        fn sqrt(self, a: Floats) -> Floats {
            cast(self.avx._mm256_sqrt_ps(cast(a)))
        }

        #[inline(always)]
        fn less(self, a: Floats, b: Floats) -> u8 {
            self.avx._mm256_movemask_ps(cast(self.cmp_lt_f32x8(cast(a), cast(b)))) as u8
        }

        #[inline(always)]
        fn by_sign(self, sign: Floats, negative: Floats, positive: Floats) -> Floats {
            cast(self.avx._mm256_blendv_ps(cast(positive), cast(negative), cast(sign)))
        }

        #[inline(always)]
        fn by_bit(self, bits: u8, set: Floats, clear: Floats) -> Floats {
            let to_sign_bit = cast([31u32, 30, 29, 28, 27, 26, 25, 24]);
            let signs = self.avx2._mm256_sllv_epi32(cast([u32::from(bits); LANES]), to_sign_bit);
            self.by_sign(cast(signs), set, clear)
        }

        #[inline(always)]
        fn pick(self, a: Floats, places: Floats) -> Floats {
            cast(self.avx2._mm256_permutevar8x32_ps(cast(a), cast(self.truncate(places))))
        }

        #[inline(always)]
        fn truncate(self, a: Floats) -> [u32; LANES] {
            cast(self.avx._mm256_cvttps_epi32(cast(a)))
        }
    }
}

/// Eight floats in a register.
#[derive(Clone, Copy)]
pub(crate) struct Vector<L>(L, Floats);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<L: Lanes> $name for Vector<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$method(self.1, other.1))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<L: Lanes> Vector<L> {
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt(self.1))
    }

    #[inline(always)]
    pub fn store(self) -> Octet {
        Octet(self.1)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min(self.1, other.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max(self.1, other.1))
    }

    #[inline(always)]
    pub fn less(self, other: Self) -> u8 {
        self.0.less(self.1, other.1)
    }

    #[inline(always)]
    pub fn by_sign(self, negative: Self, positive: Self) -> Self {
        Self(self.0, self.0.by_sign(self.1, negative.1, positive.1))
    }

    /// Keeps the lanes whose bit is set, and puts `filler` in the others.
    #[inline(always)]
    pub fn only(self, bits: u8, filler: f32) -> Self {
        Self(self.0, self.0.by_bit(bits, self.1, [filler; LANES]))
    }

    #[inline(always)]
    pub fn pick(self, places: Self) -> Self {
        Self(self.0, self.0.pick(self.1, places.1))
    }

    #[inline(always)]
    pub fn truncate(self) -> [u32; LANES] {
        self.0.truncate(self.1)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.1;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn least(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.1;
        lesser(lesser(lesser(a, e), lesser(c, g)), lesser(lesser(b, f), lesser(d, h)))
    }
}

#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Work that is compiled once for each instruction set and for each common number of axes.
pub(crate) trait Routine {
    type Output;
    /// `N` is the number of axes, or [`MOST_AXES`] for any number.
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> Self::Output;
}

/// The instruction set chosen at run time.
#[derive(Clone, Copy)]
pub(crate) enum Processor {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
}

impl Processor {
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) =
            pulp::x86::V3::try_new().filter(|_| maxncsp_interval::Kernel::detect().lanes() > 1)
        {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    #[inline]
    pub(crate) fn run<R: Routine>(self, axes: usize, routine: R) -> R::Output {
        match axes {
            2 => self.run_on::<R, 2>(routine),
            3 => self.run_on::<R, 3>(routine),
            4 => self.run_on::<R, 4>(routine),
            _ => self.run_on::<R, MOST_AXES>(routine),
        }
    }

    #[inline(never)]
    fn run_on<R: Routine, const N: usize>(self, routine: R) -> R::Output {
        match self {
            // Few x86 processors lack AVX2, so one copy of the portable code does for them.
            #[cfg(target_arch = "x86_64")]
            Self::Portable => run_portable::<R, MOST_AXES>(routine),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Portable => run_portable::<R, N>(routine),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(avx2) => avx2.vectorize(
                #[inline(always)]
                || routine.run::<_, N>(avx2),
            ),
        }
    }
}

#[inline(never)]
fn run_portable<R: Routine, const N: usize>(routine: R) -> R::Output {
    routine.run::<_, N>(Portable)
}

/// The number of axes, as a constant where the routine was compiled for it.
#[inline(always)]
pub(crate) fn axes<const N: usize>(actual: usize) -> usize {
    if N == MOST_AXES { actual.min(N) } else { N }
}

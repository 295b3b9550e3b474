//! The basic operations on one interval: by `inari` where it compiles, else by the kernel's one lane.
//! Both give the tightest bounds, so the results are the same.
//!
//! With AVX-512, what rounds is never inlined. LLVM 22 misprints `inari`'s assembly once it uses a register above
//! the sixteenth, as a large caller can make it do, and the build then fails.

use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::Interval;
use crate::lanes::Lanes;

#[cfg(not(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma"))))]
type Engine = Lanes<pulp::Scalar>;

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
type Engine = inari::Interval;

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
mod conversions {
    use crate::Interval;

    /// Only on targets where `inari` compiles: AArch64, and x86-64 with AVX and FMA enabled.
    impl From<Interval> for inari::Interval {
        #[inline]
        fn from(x: Interval) -> Self {
            Self::try_from((x.lo(), x.hi())).unwrap_or(Self::EMPTY)
        }
    }

    /// Only on targets where `inari` compiles: AArch64, and x86-64 with AVX and FMA enabled.
    impl From<inari::Interval> for Interval {
        #[inline]
        fn from(x: inari::Interval) -> Self {
            Self::new(x.inf(), x.sup())
        }
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $assign_trait:ident $assign:ident),*) => {$(
        impl $trait for Interval {
            type Output = Self;

            #[cfg_attr(target_feature = "avx512f", inline(never))]
            fn $method(self, other: Self) -> Self {
                Engine::from(self).$method(Engine::from(other)).into()
            }
        }

        impl $assign_trait for Interval {
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    )*};
}
operators!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign
);

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.hi(), -self.lo())
    }
}

impl Interval {
    /// The absolute values.
    #[must_use]
    pub fn abs(self) -> Self {
        Engine::from(self).abs().into()
    }

    /// The squares, which is tighter than `self * self`.
    #[must_use]
    #[cfg_attr(target_feature = "avx512f", inline(never))]
    pub fn sqr(self) -> Self {
        Engine::from(self).sqr().into()
    }

    /// The square roots of the members that are not negative.
    #[must_use]
    pub fn sqrt(self) -> Self {
        Engine::from(self).sqrt().into()
    }

    /// The lesser of a member of each.
    #[must_use]
    pub fn min(self, other: Self) -> Self {
        Engine::from(self).min(other.into()).into()
    }

    /// The greater of a member of each.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Engine::from(self).max(other.into()).into()
    }

    /// `sqrt(self² + other²)`, without overflow or underflow in the squares.
    #[must_use]
    pub fn hypot(self, other: Self) -> Self {
        Lanes::from(self).hypot(other.into()).into()
    }

    /// The floors of the members.
    #[must_use]
    pub fn floor(self) -> Self {
        Self::new(self.lo().floor(), self.hi().floor())
    }

    /// The ceilings of the members.
    #[must_use]
    pub fn ceil(self) -> Self {
        Self::new(self.lo().ceil(), self.hi().ceil())
    }

    /// The signs of the members: -1, 0 or 1.
    #[must_use]
    pub fn sign(self) -> Self {
        let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
        Self::new(sign(self.lo()), sign(self.hi()))
    }
}

//! The choice of vector instructions, made at run time.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use pulp::{Arch, Simd, WithSimd};

static MOST_LANES: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Makes the whole process act as on a processor with at most so many `lanes`, to test that no answer changes.
pub fn limit_lanes(lanes: usize) {
    MOST_LANES.store(lanes, Ordering::Relaxed);
}

/// A set of vector instructions that this processor has. Every kernel gives the same bounds.
#[derive(Clone, Copy)]
pub struct Kernel(Arch);

impl Kernel {
    /// The widest kernel that this processor can run.
    #[must_use]
    pub fn detect() -> Self {
        Self(Arch::new()).at_most(MOST_LANES.load(Ordering::Relaxed))
    }

    /// The kernels that this processor can run, narrowest first.
    #[must_use]
    pub fn available() -> Vec<Self> {
        let mut kernels: Vec<Self> = Self::candidates().collect();
        kernels.dedup_by_key(|kernel| kernel.lanes());
        kernels
    }

    fn candidates() -> impl DoubleEndedIterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let avx2 = pulp::x86::V3::try_new().map(Arch::V3);
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = None;
        [Some(Arch::Scalar), avx2, Some(Arch::new())].into_iter().flatten().map(Self)
    }

    /// This kernel, or else the widest that has no more than so many `lanes`.
    pub(crate) fn at_most(self, lanes: usize) -> Self {
        if self.lanes() <= lanes {
            return self;
        }
        Self::candidates().rfind(|kernel| kernel.lanes() <= lanes).unwrap_or(Self(Arch::Scalar))
    }

    /// How many intervals one instruction works on.
    #[must_use]
    pub fn lanes(self) -> usize {
        struct Count;
        impl WithSimd for Count {
            type Output = usize;

            #[inline(always)]
            fn with_simd<S: Simd>(self, _: S) -> usize {
                S::F64_LANES
            }
        }
        self.arch().dispatch(Count)
    }

    /// A short name for reports, such as `avx2`.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self.lanes() {
            1 => "scalar",
            2 => "neon",
            4 => "avx2",
            _ => "avx512",
        }
    }

    #[inline(always)]
    pub(crate) fn arch(self) -> Arch {
        self.0
    }
}

impl Default for Kernel {
    fn default() -> Self {
        Self::detect()
    }
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Kernel({})", self.name())
    }
}

//! The instructions that safe Rust cannot reach. All `unsafe` code of the project is in this module.
#![allow(unsafe_code)]

pub(crate) use control::{NON_DEFAULT_BITS, default_control, read_control, write_control};

/// The control word is MXCSR without its status flags, and above it the x87 control word. Rust computes with
/// SSE alone, but C's `fesetround` sets both, and `fegetround` may read either.
#[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2"))]
mod control {
    use std::arch::asm;

    const STATUS_FLAGS: u32 = 0x3f;
    const DENORMALS_ARE_ZERO: u64 = 1 << 6;
    const EXCEPTION_MASKS: u64 = 0x3f << 7;
    const DOWNWARD: u64 = 1 << 13 | 1 << (32 + 10);
    const UPWARD: u64 = DOWNWARD << 1;
    const FLUSH_TO_ZERO: u64 = 1 << 15;

    pub const NON_DEFAULT_BITS: &[(&str, u64)] = &[
        ("upward", UPWARD),
        ("downward", DOWNWARD),
        ("towards zero", UPWARD | DOWNWARD),
        ("flush to zero", FLUSH_TO_ZERO),
        ("denormals are zero", DENORMALS_ARE_ZERO),
        ("fast math", FLUSH_TO_ZERO | DENORMALS_ARE_ZERO),
    ];

    pub fn default_control(control: u64) -> u64 {
        control & !(UPWARD | DOWNWARD | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO) | EXCEPTION_MASKS
    }

    #[inline]
    pub fn read_control() -> u64 {
        let (mut sse, mut x87) = (0u32, 0u16);
        // SAFETY: each instruction only stores a register in the local of its size.
        unsafe {
            asm!(
                "stmxcsr [{}]",
                "fnstcw [{}]",
                in(reg) &raw mut sse,
                in(reg) &raw mut x87,
                options(nostack, preserves_flags),
            );
        }
        u64::from(sse & !STATUS_FLAGS) | u64::from(x87) << 32
    }

    pub fn write_control(control: u64) {
        let (sse, x87) = (control as u32, (control >> 32) as u16);
        // SAFETY: the words come from `read_control`, changed only in the bits above, so no reserved bit
        // is set. The compiler assumes the default mode: `float_mode` writes only that, or what it found.
        unsafe {
            asm!("ldmxcsr [{}]", "fldcw [{}]", in(reg) &raw const sse, in(reg) &raw const x87, options(nostack));
        }
    }
}

/// The control word is FPCR.
#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    /// FIZ, AH and NEP, which are zero on processors that lack them.
    const ALTERNATE_BEHAVIOUR: u64 = 0b111;
    const TRAPS: u64 = 0x9f << 8;
    const UPWARD: u64 = 1 << 22;
    const DOWNWARD: u64 = 1 << 23;
    const FLUSH_TO_ZERO: u64 = 1 << 24;
    const DEFAULT_NAN: u64 = 1 << 25;

    pub const NON_DEFAULT_BITS: &[(&str, u64)] = &[
        ("upward", UPWARD),
        ("downward", DOWNWARD),
        ("towards zero", UPWARD | DOWNWARD),
        ("fast math", FLUSH_TO_ZERO),
    ];

    pub fn default_control(control: u64) -> u64 {
        control & !(ALTERNATE_BEHAVIOUR | TRAPS | UPWARD | DOWNWARD | FLUSH_TO_ZERO | DEFAULT_NAN)
    }

    #[inline]
    pub fn read_control() -> u64 {
        let control;
        // SAFETY: reading FPCR needs no privilege and has no effect.
        unsafe { asm!("mrs {}, fpcr", out(reg) control, options(nostack, preserves_flags)) };
        control
    }

    pub fn write_control(control: u64) {
        // SAFETY: the word comes from `read_control`, changed only in the bits above. The compiler assumes
        // the default mode: `float_mode` writes only that, or what it found.
        unsafe { asm!("msr fpcr, {}", in(reg) control, options(nostack, preserves_flags)) };
    }
}

/// Elsewhere the mode is neither read nor set.
#[cfg(not(any(
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse2"),
    target_arch = "aarch64"
)))]
mod control {
    pub const NON_DEFAULT_BITS: &[(&str, u64)] = &[];

    pub fn default_control(control: u64) -> u64 {
        control
    }

    pub fn read_control() -> u64 {
        0
    }

    pub fn write_control(_: u64) {}
}

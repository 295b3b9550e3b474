//! The floating-point mode that the arithmetic needs, whatever other libraries leave behind.

use std::hint::black_box;

use crate::processor::{NON_DEFAULT_BITS, default_control, read_control, write_control};

const CAN_SET_MODE: bool = !NON_DEFAULT_BITS.is_empty();

/// Runs `work` in the default floating-point mode: rounding to nearest, with subnormals and without traps.
///
/// The bounds of this crate hold in that mode alone. The mode belongs to a thread, so each thread needs a
/// call of its own. The caller's mode is put back afterwards, also if `work` changes it or panics; so this
/// also shields a computation from a callback. A call costs about as much as a few
/// interval operations.
///
/// ```
/// use maxncsp_interval::{Interval, with_default_float_mode};
///
/// let tiny = with_default_float_mode(|| Interval::point(1e-200).sqr());
/// assert!(tiny.hi().to_bits() > 0);
/// ```
///
/// # Panics
/// If the thread is in another mode and it cannot be set, which is so except on x86 and AArch64.
#[inline]
pub fn with_default_float_mode<T>(work: impl FnOnce() -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    run_in_default_mode(&mut || result = work.take().map(|work| work()));
    result.expect("the work ran once")
}

/// The compiler takes float operations to be free of the mode, and would move them across a switch. So the
/// switches are in a function that has none, and the work is behind a call that it cannot see into.
#[inline(never)]
fn run_in_default_mode(work: &mut dyn FnMut()) {
    let callers = Restore(read_control());
    let default = default_control(callers.0);
    if callers.0 != default {
        write_control(default);
    }
    if callers.0 != default || !CAN_SET_MODE {
        insist_on_default_mode();
    }
    black_box(work)();
    if !CAN_SET_MODE {
        insist_on_default_mode();
    }
}

struct Restore(u64);

impl Drop for Restore {
    #[inline]
    fn drop(&mut self) {
        if read_control() != self.0 {
            write_control(self.0);
        }
    }
}

/// Judges by results, so that it works on any processor, and under an emulator that ignores a switch.
#[inline(never)]
fn insist_on_default_mode() {
    let [one, ulp, least_normal] = black_box([1.0, f64::EPSILON, f64::MIN_POSITIVE]);
    let rounds_to_nearest = one + 0.25 * ulp == one && one + 0.75 * ulp == one + ulp;
    let keeps_subnormals = black_box(least_normal * 0.5) * 2.0 == least_normal;
    assert!(
        rounds_to_nearest && keeps_subnormals,
        "maxncsp can prove nothing on this thread: another library has changed the rounding mode or turned \
         on flush-to-zero, and maxncsp cannot set the mode on this processor. Restore the default \
         floating-point mode before the call, as C's fesetenv(FE_DFL_ENV) does"
    );
}

/// A floating-point mode, for tests to play a library that changes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatMode(u64);

impl FloatMode {
    /// The mode of this thread.
    #[must_use]
    pub fn current() -> Self {
        Self(read_control())
    }

    /// The other rounding modes and ways to lose subnormals, with their names.
    pub fn non_default() -> impl Iterator<Item = (&'static str, Self)> {
        let default = default_control(read_control());
        NON_DEFAULT_BITS.iter().map(move |&(name, bits)| (name, Self(default | bits)))
    }

    /// Leaves this thread in the mode.
    pub fn set(self) {
        write_control(self.0);
    }

    /// Runs `work` in the mode, and asserts that it leaves it so.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        with_default_float_mode(|| {
            self.set();
            let result = black_box(black_box(work)());
            assert_eq!(Self::current(), self, "the caller's mode was not restored");
            result
        })
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    /// Every other mode changes one of these.
    fn telltales([one, three, ten, least_normal]: [f64; 4]) -> [u64; 4] {
        [one / three, one / ten, least_normal / three, least_normal / ten * ten].map(f64::to_bits)
    }

    #[test]
    fn work_is_not_moved_across_the_switch_or_shared_with_the_caller() {
        let operands = [1.0, 3.0, 10.0, f64::MIN_POSITIVE];
        for (name, mode) in FloatMode::non_default() {
            let (outside, inside) = mode.run(|| {
                let operands = black_box(operands);
                (telltales(operands), with_default_float_mode(|| telltales(operands)))
            });
            assert_eq!(inside, telltales(operands), "{name}");
            assert_ne!(outside, inside, "{name}");
        }
    }

    #[test]
    fn the_mode_is_restored_after_a_change_and_after_a_panic() {
        let default = FloatMode::current();
        for (name, mode) in FloatMode::non_default() {
            with_default_float_mode(|| mode.set());
            assert_eq!(FloatMode::current(), default, "{name}");
            assert!(mode.run(|| catch_unwind(|| with_default_float_mode(|| panic!("in the work")))).is_err());
        }
    }

    #[test]
    fn a_mode_that_stays_is_refused() {
        insist_on_default_mode();
        for (name, mode) in FloatMode::non_default() {
            let refusal = mode.run(|| catch_unwind(insist_on_default_mode)).expect_err(name);
            assert!(refusal.downcast_ref::<&str>().is_some_and(|text| text.contains("rounding mode")));
        }
    }
}

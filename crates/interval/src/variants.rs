//! Lists of an enum's variants that cannot fall behind it.

/// The slice of these variants of `Self`. It fails to compile unless they are all of them.
#[doc(hidden)]
#[macro_export]
macro_rules! all_variants {
    ($($variant:ident),+ $(,)?) => {{
        let all = &[$(Self::$variant),+];
        let ($(Self::$variant)|+) = all[0];
        all
    }};
}

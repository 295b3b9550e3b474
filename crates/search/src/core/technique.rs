//! Gives a technique its name, its switch and its statistics, and joins techniques into lists.

use super::{context::Context, statistics::Meter};

/// A part of `auto` that can be left out without harm to any guarantee.
pub(crate) trait Technique<'a>: Sized {
    /// What `--disable` and `--stats` call it.
    const NAME: &'static str;

    /// `None` if it does not apply to the model.
    fn new(context: Context<'a>) -> Option<Self>;
}

/// A technique and its counts, unless it is off or does not apply.
pub(crate) struct Metered<'a, T>(pub Option<(T, Meter<'a>)>);

/// Any number of techniques.
pub(crate) trait Set<'a> {
    fn new(context: Context<'a>) -> Self;
    fn list(names: &mut Vec<&'static str>);
}

impl<'a, T: Technique<'a>> Set<'a> for Metered<'a, T> {
    fn new(context: Context<'a>) -> Self {
        Self(T::new(context).and_then(|technique| Some((technique, context.meter(T::NAME)?))))
    }

    fn list(names: &mut Vec<&'static str>) {
        names.push(T::NAME);
    }
}

impl<'a, A: Set<'a>, B: Set<'a>> Set<'a> for (A, B) {
    fn new(context: Context<'a>) -> Self {
        (A::new(context), B::new(context))
    }

    fn list(names: &mut Vec<&'static str>) {
        A::list(names);
        B::list(names);
    }
}

/// The type of a list of techniques, which run in this order: nested pairs, so that every call is static.
macro_rules! techniques {
    ($only:ty $(,)?) => { $crate::core::Metered<'a, $only> };
    ($first:ty, $($rest:ty),+ $(,)?) => { (techniques![$first], techniques![$($rest),+]) };
}
pub(crate) use techniques;

/// Names techniques that keep no state and apply to every model.
macro_rules! always_applies {
    ($($technique:ident $name:literal),*) => {$(
        impl $crate::core::Technique<'_> for $technique {
            const NAME: &'static str = $name;

            fn new(_: $crate::core::Context) -> Option<Self> {
                Some(Self)
            }
        }
    )*};
}
pub(crate) use always_applies;

//! What an algorithm is given.

use maxncsp_model::Compiled;

use super::statistics::{Meter, Statistics};
use crate::{
    Settings,
    monitor::{Limits, Reporter},
};

/// The part that every thread shares.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub model: &'a Compiled,
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub statistics: &'a Statistics,
}

impl<'a> Context<'a> {
    /// `None` if the technique is turned off.
    pub fn meter(self, name: &'static str) -> Option<Meter<'a>> {
        self.settings.disabled().all(|off| off != name).then(|| Meter::new(name, self.statistics))
    }
}

/// That, and the way to tell the caller of progress.
pub(crate) struct Run<'a> {
    pub context: Context<'a>,
    pub reporter: Reporter<'a>,
}

impl<'a> std::ops::Deref for Run<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

//! The algorithms of Christie, Normand and Truchet. They run on one thread.
//!
//! `split_eval`, `ia_max_ncsp` and `cls` follow the pseudo-code. The rest is what it leaves open: the
//! lists, the precision, and the form of the answer.

mod answer;
mod choose;
mod cls;
mod ia_max_ncsp;
mod lists;
mod passes;
mod precision;
mod split_eval;

pub use choose::{Choice, ChooseConfiguration, Mid};
pub use cls::{Cls, Configuration};
use maxncsp_operators::{Ac3, Hc4Revise};

use self::lists::{Lists, Order};
use crate::core::{Findings, Run};

pub(crate) fn split_eval(run: Run) -> Findings {
    passes::search(Lists::new(run, Order::Blind), split_eval::split_eval)
}

pub(crate) fn ia_max_ncsp(run: Run, chooser: &mut dyn ChooseConfiguration) -> Findings {
    let mut ac3 = Ac3::new(Hc4Revise::new(run.model));
    passes::search(Lists::new(run, Order::BestFirst), |lists| {
        ia_max_ncsp::ia_max_ncsp(lists, chooser, &mut ac3)
    })
}

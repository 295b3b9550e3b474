//! The files of linear programming, `.mps` and `.lp`. Each row is a constraint, and the bounds are domains.

mod lp;
mod mps;
mod program;

use crate::error::{Result, Warning};
use crate::options::LoadOptions;
use crate::text::Source;
use crate::unrolled::Problem;

pub fn read_lp(source: Source<'_>, options: &LoadOptions, warnings: &mut Vec<Warning>) -> Result<Problem> {
    lp::read(source)?.into_problem("LP", options, warnings)
}

pub fn read_mps(source: Source<'_>, options: &LoadOptions, warnings: &mut Vec<Warning>) -> Result<Problem> {
    mps::read(source)?.into_problem("MPS", options, warnings)
}

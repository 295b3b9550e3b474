//! The native module of the Python package. It is private: `python/maxncsp` is what users see.
//!
//! Arrays cross as the bytes of native floats, so the module does not depend on NumPy's release.
#![cfg(feature = "extension")]

mod answer;
mod audit;
mod cluster;
mod convert;
mod dictionary;
mod fit;
mod float_mode;
mod formula;
mod model;
mod pickle;
mod search;
mod selection;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::{
        answer::Answer,
        audit::{explain, verify},
        cluster::{Coordinator, Worker},
        fit::Fitting,
        float_mode::with_default_float_mode,
        formula::{Condition, Expr},
        model::Model,
        search::{Settings, Watch},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Whether the compiler could assume instructions that some processors of this architecture lack.
    #[pymodule_export]
    const TUNED_TO_PROCESSOR: bool = cfg!(any(target_feature = "avx", target_feature = "sve"));
}

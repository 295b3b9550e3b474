//! What a caller may change in a model while it is read.

use std::sync::Arc;

use maxncsp_interval::Relation;
use maxncsp_model::internal::Overrides;

use crate::error::{LoadError, Result};
use crate::graph::{Graph, Id};
use crate::ncsp;
use crate::text::composed;
use crate::words::{list, quote, suggest};

/// Changes to make to a model while it is read. The default makes none.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    overrides: Overrides,
    table: Option<(String, Arc<[u8]>)>,
    has_only_data: bool,
}

impl LoadOptions {
    #[doc(hidden)]
    #[must_use]
    pub fn from_overrides(mut overrides: Overrides) -> Self {
        let set = std::mem::take(&mut overrides.set);
        set.into_iter().fold(Self { overrides, ..Self::default() }, |options, (name, value)| {
            options.with_set(name, value)
        })
    }

    /// Replaces the constant `name` with `value`, a constant expression. The last value for a name counts.
    #[must_use]
    pub fn with_set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.overrides.set.insert(composed(name.into().trim()).into_owned(), value.into());
        self
    }

    /// Reads every `a == b` as `abs(a - b) <= tolerance`, which is a constant expression.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: impl Into<String>) -> Self {
        self.overrides.tolerance = Some(tolerance.into());
        self
    }

    /// Makes every constraint hard. Weights are then ignored.
    #[must_use]
    pub fn with_all_hard(mut self, all_hard: bool) -> Self {
        self.overrides.all_hard = all_hard;
        self
    }

    /// Reads the integer and semi-continuous columns of an `.mps` or `.lp` file as real, instead of refusing them.
    #[must_use]
    pub fn with_relax(mut self, relax: bool) -> Self {
        self.overrides.relax = relax;
        self
    }

    /// Supplies the content of the model's tables, and what messages call it. No file is then opened.
    #[doc(hidden)]
    #[must_use]
    pub fn with_table(self, name: &str, bytes: Arc<[u8]>) -> Self {
        Self { table: Some((name.to_owned(), bytes)), ..self }
    }

    /// States that every row under a table's header is data, even one that is called `Total`.
    #[doc(hidden)]
    #[must_use]
    pub fn with_only_data(self, has_only_data: bool) -> Self {
        Self { has_only_data, ..self }
    }

    pub(crate) fn has_only_data(&self) -> bool {
        self.has_only_data
    }

    pub(crate) fn table(&self) -> Option<(String, Vec<u8>)> {
        self.table.as_ref().map(|(name, bytes)| (name.clone(), bytes.to_vec()))
    }

    pub(crate) fn has_table(&self) -> bool {
        self.table.is_some()
    }

    pub(crate) fn relax(&self) -> bool {
        self.overrides.relax
    }

    pub(crate) fn all_hard(&self) -> bool {
        self.overrides.all_hard
    }

    pub(crate) fn setting(&self, name: &str) -> Option<&str> {
        self.overrides.set.get(name).map(String::as_str)
    }

    pub(crate) fn tolerance(&self, graph: &mut Graph) -> Result<Option<Id>> {
        let Some(text) = &self.overrides.tolerance else { return Ok(None) };
        let zero = graph.whole(0);
        match ncsp::option_value("--tolerance", text, graph)?.finite() {
            Some(tolerance) if graph.is_surely(tolerance, Relation::Ge, zero) => Ok(Some(tolerance)),
            _ => Err(LoadError::new(
                "--tolerance",
                None,
                format!("{} is not a finite number, 0 or more", quote(text)),
            )),
        }
    }

    /// Refuses a setting for something that is not one of the model's `constants`.
    pub(crate) fn check_settings(&self, file: &str, constants: &[&str]) -> Result<()> {
        let Some(name) = self.overrides.set.keys().find(|name| !constants.contains(&name.as_str())) else {
            return Ok(());
        };
        let help = suggest(name, constants.iter().copied()).unwrap_or_else(|| match constants {
            [] => "the model declares no constant".to_owned(),
            _ => format!("its constants are {}", list(constants.iter().map(|name| quote(name)), 20)),
        });
        Err(LoadError::new(
            file,
            None,
            format!("--set names {}, which is not a constant of this model", quote(name)),
        )
        .with_help(help))
    }
}

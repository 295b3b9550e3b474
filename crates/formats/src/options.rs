//! What a caller may change in a model while it is read.

use maxncsp_interval::Relation;

use crate::error::{LoadError, Result, list, quote, suggest};
use crate::graph::{Graph, Id};
use crate::ncsp;
use crate::text::composed;

/// Changes to make to a model while it is read. The default makes none.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    set: Vec<(String, String)>,
    tolerance: Option<String>,
    all_hard: bool,
    relax: bool,
}

impl LoadOptions {
    /// Replaces the constant `name` with `value`, a constant expression. The last value for a name counts.
    #[must_use]
    pub fn with_set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.set.push((composed(name.into().trim()).into_owned(), value.into()));
        self
    }

    /// Reads every `a == b` as `abs(a - b) <= tolerance`, which is a constant expression.
    #[must_use]
    pub fn with_tolerance(self, tolerance: impl Into<String>) -> Self {
        Self { tolerance: Some(tolerance.into()), ..self }
    }

    /// Makes every constraint hard. Weights are then ignored.
    #[must_use]
    pub fn with_all_hard(self, all_hard: bool) -> Self {
        Self { all_hard, ..self }
    }

    /// Reads the integer and semi-continuous columns of an `.mps` or `.lp` file as real, instead of refusing them.
    #[must_use]
    pub fn with_relax(self, relax: bool) -> Self {
        Self { relax, ..self }
    }

    pub(crate) fn relax(&self) -> bool {
        self.relax
    }

    pub(crate) fn all_hard(&self) -> bool {
        self.all_hard
    }

    pub(crate) fn setting(&self, name: &str) -> Option<&str> {
        self.set.iter().rfind(|(set, _)| set == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn tolerance(&self, graph: &mut Graph) -> Result<Option<Id>> {
        let Some(text) = &self.tolerance else { return Ok(None) };
        let zero = graph.whole(0);
        match ncsp::option_value("--tolerance", text, graph, &ncsp::Names::default())?.finite() {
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
        let Some((name, _)) = self.set.iter().find(|(name, _)| !constants.contains(&name.as_str())) else {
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

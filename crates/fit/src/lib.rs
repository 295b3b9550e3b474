#![doc = include_str!("../README.md")]

mod columns;
mod describe;
mod draft;
mod formula;
mod pilot;
mod points;
mod request;
mod shapes;
mod source;

use maxncsp_formats::Loaded;
use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;
use maxncsp_report::{Report, internal::Fitted};

use describe::Description;
use draft::Draft;
#[doc(hidden)]
pub use request::{Bound, FitError, Request, Table};
use request::{Result, Terms};
use shapes::Shape;
use source::Source;

/// The model for a [`Request`], and the way from its answer back to the user's terms.
#[doc(hidden)]
pub struct Fit {
    text: String,
    model: Model,
    /// The model for the least-squares fit, if it is another.
    residuals: Option<Model>,
    kept_rows: Vec<bool>,
    warnings: Vec<String>,
    description: Description,
}

impl Fit {
    /// Reads the table, and writes and reads the model.
    pub fn new(request: &Request) -> Result<Self> {
        with_default_float_mode(|| {
            let shape = Shape::named(&request.shape)?;
            let (terms, source) = (Terms::new(request)?, Source::open(request)?);
            let draft = match shape {
                Some(shape) => shape.draft(&source, &terms)?,
                None => formula::draft(&source, &terms)?,
            };
            Self::read(&draft, &source, shape.is_none())
        })
    }

    fn read(draft: &Draft, source: &Source, is_plain: bool) -> Result<Self> {
        let write = |condition: &str| draft.text(source, condition, source.request.options.all_hard());
        let read = |text: &str| source.read(text).map_err(|error| source.blame(&error));
        let text = write(&draft.condition);
        let loaded = read(&text)?;
        let residuals = draft.residual_condition.as_ref().map(|condition| read(&write(condition)));
        let residuals = residuals.transpose()?.map(Loaded::into_model);
        let kept_rows = loaded.kept_rows().to_vec();
        source.check_rows(kept_rows.iter().filter(|&&is_kept| is_kept).count(), draft.fewest_rows)?;
        let warnings = loaded.warnings().iter().map(|warning| source.advise(warning.to_string()));
        let warnings = warnings.chain(draft.warnings.iter().cloned()).collect();
        let description = Description::new(draft, is_plain)?;
        Ok(Self { text, model: loaded.into_model(), residuals, kept_rows, warnings, description })
    }

    /// The model as `.ncsp`.
    #[must_use]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What that text reads as.
    #[must_use]
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// For each row of the table, whether it has a constraint. One with an empty cell has none.
    #[must_use]
    pub fn kept_rows(&self) -> &[bool] {
        &self.kept_rows
    }

    /// What was skipped or assumed. Show these to the user.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An answer to [`model`](Self::model) in the user's terms.
    #[must_use]
    pub fn describe(&self, report: &Report) -> Fitted {
        with_default_float_mode(|| {
            self.description.of(report, self.residuals.as_ref().unwrap_or(&self.model))
        })
    }
}

//! The ways in: a file, or text in memory.

use std::path::{Path, PathBuf};
use std::thread;

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;

use crate::error::{LoadError, Warning};
use crate::options::LoadOptions;
use crate::text::{Source, decode, read_file};
use crate::unrolled::Problem;
use crate::{limits, linear, minibex, ncsp};

/// A model, and the warnings from reading it.
#[derive(Clone, Debug)]
pub struct Loaded {
    model: Model,
    files: Vec<PathBuf>,
    table_accounts: Vec<String>,
    kept_rows: Vec<bool>,
    warnings: Vec<Warning>,
}

impl Loaded {
    /// The model.
    #[must_use]
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model alone.
    #[must_use]
    pub fn into_model(self) -> Model {
        self.model
    }

    /// The files that were read: the model's own, if it has one, and then each table.
    #[must_use]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// For each use of a table, a line of text that says which rows were read and how many were left out.
    #[doc(hidden)]
    #[must_use]
    pub fn table_accounts(&self) -> &[String] {
        &self.table_accounts
    }

    /// For each row of the table that the options supplied, whether it made a constraint.
    #[doc(hidden)]
    #[must_use]
    pub fn kept_rows(&self) -> &[bool] {
        &self.kept_rows
    }

    /// What was skipped, ignored or assumed. Show these to the user.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A Minibex, MPS or LP model written as `.ncsp`, and the warnings from reading it.
#[derive(Clone, Debug)]
pub struct Converted {
    text: String,
    warnings: Vec<Warning>,
}

impl Converted {
    /// The `.ncsp` text.
    #[must_use]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What was ignored or assumed. Show these to the user.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Reads a model and its tables. A file that ends in `.mbx` or `.bch` is Minibex, one in `.mps` or `.lp`
/// is a linear program, and any other is `.ncsp`.
pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Loaded, LoadError> {
    let path = path.as_ref();
    let (name, mut warnings) = (path.display().to_string(), Vec::new());
    let text = read_model(path, &name, &mut warnings)?;
    let mut loaded = parse(&text, &name, path.parent().unwrap_or(Path::new("")), options)?;
    loaded.warnings.splice(..0, warnings);
    loaded.files.insert(0, path.to_owned());
    Ok(loaded)
}

/// Reads a model from text.
///
/// `name` stands for the text in messages, and its extension picks the language as in [`load`].
/// The paths of tables start from `folder`.
pub fn parse(
    text: &str,
    name: &str,
    folder: impl AsRef<Path>,
    options: &LoadOptions,
) -> Result<Loaded, LoadError> {
    let (source, folder) = (Source { name, text: text.trim_start_matches('\u{feff}') }, folder.as_ref());
    if text.len() as u64 > limits::MODEL_BYTES {
        return Err(LoadError::new(name, None, limits::too_large("the model", limits::MODEL_BYTES)));
    }
    on_own_stack(name, || {
        let mut warnings = Vec::new();
        let (model, tables) = match foreign_reader(name) {
            Some(read) => (read(source, options, &mut warnings)?.into_model(source)?, Default::default()),
            None => ncsp::read(source, folder, options, &mut warnings)?,
        };
        Ok(Loaded {
            model,
            files: tables.paths,
            table_accounts: tables.accounts,
            kept_rows: tables.kept,
            warnings,
        })
    })
}

/// Writes a Minibex, MPS or LP file as an `.ncsp` model with the same meaning. The options are written into it.
pub fn convert(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Converted, LoadError> {
    let (name, mut warnings) = (path.as_ref().display().to_string(), Vec::new());
    let text = read_model(path.as_ref(), &name, &mut warnings)?;
    let Some(read) = foreign_reader(&name) else {
        return Err(LoadError::new(&name, None, "only a Minibex, MPS or LP model can be converted")
            .with_help("the name of such a file ends in .mbx, .bch, .mps or .lp"));
    };
    on_own_stack(&name, || {
        let text = read(Source { name: &name, text: &text }, options, &mut warnings)?.into_ncsp();
        Ok(Converted { text, warnings })
    })
}

/// The bytes of a table, for [`LoadOptions::with_table`].
pub fn read_table(path: &Path) -> Result<Vec<u8>, LoadError> {
    read_file(path, limits::TABLE_BYTES).map_err(|cause| {
        let error =
            LoadError::new(&path.display().to_string(), None, format!("cannot read the table: {cause}"));
        error.with_optional_help(if path.exists() { None } else { ncsp::similar_file(path) })
    })
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    Path::new(name)
        .extension()
        .is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

type Reader = fn(Source<'_>, &LoadOptions, &mut Vec<Warning>) -> Result<Problem, LoadError>;

/// The reader of a file that is not `.ncsp`.
fn foreign_reader(name: &str) -> Option<Reader> {
    let readers: [(&[&str], Reader); 3] =
        [(&["mbx", "bch"], minibex::read), (&["mps"], linear::read_mps), (&["lp"], linear::read_lp)];
    readers.into_iter().find(|(extensions, _)| has_extension(name, extensions)).map(|(_, reader)| reader)
}

fn read_model(path: &Path, name: &str, warnings: &mut Vec<Warning>) -> Result<String, LoadError> {
    if has_extension(name, &["csv", "tsv", "xlsx", "xls"]) {
        return Err(LoadError::new(name, None, "this is a table, not a model")
            .with_help("write a model that reads it with `soft for row in \"FILE\": ...`"));
    }
    if has_extension(name, &["gz", "bz2", "xz", "zip"]) {
        return Err(LoadError::new(name, None, "the file is compressed").with_help("unpack it first"));
    }
    let bytes = read_file(path, limits::MODEL_BYTES)
        .map_err(|cause| LoadError::new(name, None, format!("cannot read the model: {cause}")))?;
    decode(bytes, name, warnings)
}

/// The parsers recurse on brackets. On a stack of their own, the limit on nesting is the same for all callers.
fn on_own_stack<T: Send>(
    name: &str,
    read: impl FnOnce() -> Result<T, LoadError> + Send,
) -> Result<T, LoadError> {
    thread::scope(|scope| {
        let reader = thread::Builder::new()
            .stack_size(limits::STACK_BYTES)
            .spawn_scoped(scope, || with_default_float_mode(read));
        let reader = reader
            .map_err(|error| LoadError::new(name, None, format!("cannot start the reader: {error}")))?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

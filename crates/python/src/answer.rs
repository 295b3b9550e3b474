//! A solution, found here or read from a file, with what can be said of it.

use std::{io, path::PathBuf, sync::OnceLock};

use maxncsp::{
    Destination, Report, ResultFile, RunOptions, Solution, Solver,
    report::{
        Plot, PlotFormat, Regions, fingerprint,
        internal::{Fitted, Likeness, Spelling, likeness},
    },
    search::Witness,
    verify::{Finding, verify_with_effort},
};
use pyo3::prelude::*;

use crate::{
    convert::{ends, refused, text},
    dictionary::Plain,
    model::Model,
    search::{Settings, Watch},
};

enum Source {
    Search(Solution, RunOptions),
    File(ResultFile),
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Answer {
    source: Source,
    model: Option<Model>,
    fit: OnceLock<Fitted>,
}

#[derive(IntoPyObject)]
struct Facts {
    status: &'static str,
    lower: Option<String>,
    upper: Option<String>,
    level: Option<String>,
    variables: Vec<String>,
    soft_count: usize,
    point: Option<Vec<f64>>,
    best_subset: Option<usize>,
    nodes: u64,
    seconds: f64,
    techniques: Vec<(String, [u64; 3])>,
}

#[derive(IntoPyObject)]
struct Region {
    hull: Vec<u8>,
    point: Vec<f64>,
    subsets: Vec<usize>,
    inner_volume: f64,
    boundary_volume: f64,
    root: Option<Root>,
}

#[derive(IntoPyObject)]
struct Root {
    point: Vec<f64>,
    subset: usize,
    exact: Option<Vec<String>>,
    enclosure: Option<Vec<u8>>,
    freedom: Option<usize>,
}

impl From<&Witness> for Root {
    fn from(root: &Witness) -> Self {
        let exact = root.exact().map(|exact| exact.iter().map(ToString::to_string).collect());
        let (point, enclosure) = (root.point().to_vec(), root.enclosure().map(ends));
        Self { point, subset: root.subset(), exact, enclosure, freedom: root.freedom() }
    }
}

impl Answer {
    pub fn found(model: &Model, settings: &maxncsp::Settings, solution: Solution) -> Self {
        let options = model.options.clone().with_search(settings.clone());
        Self { source: Source::Search(solution, options), model: Some(model.clone()), fit: OnceLock::new() }
    }

    fn stored(file: ResultFile, model: Option<&Model>) -> PyResult<Self> {
        let model = model.map(|model| as_solved(model, file.options())).transpose()?;
        let is_same = |model: &Model| {
            file.fits(&model.model)
                && match likeness(file.fingerprint(), &model.model) {
                    Likeness::Same => true,
                    Likeness::Changed => false,
                    Likeness::Unknown => !refutes(&model.model, file.solution()),
                }
        };
        if !model.iter().all(is_same) {
            return Err(refused("the result is of another model, or the model or its data have changed"));
        }
        Ok(Self { source: Source::File(file), model, fit: OnceLock::new() })
    }

    pub fn solution(&self) -> &Solution {
        match &self.source {
            Source::Search(solution, _) => solution,
            Source::File(file) => file.solution(),
        }
    }

    pub fn options(&self) -> &RunOptions {
        match &self.source {
            Source::Search(_, options) => options,
            Source::File(file) => file.options(),
        }
    }

    /// That of the model that was solved, if it is known.
    pub fn fingerprint(&self) -> Option<String> {
        match self.file() {
            Some(file) => file.fingerprint().map(str::to_owned),
            None => self.model.as_ref().map(|model| fingerprint(&model.model)),
        }
    }

    pub fn report(&self) -> PyResult<Report<'_>> {
        let model =
            self.model.as_ref().ok_or_else(|| refused("this needs the model: pass it to load_result"))?;
        Ok(self
            .fit
            .get()
            .cloned()
            .into_iter()
            .fold(Report::new(&model.model, self.solution()), Report::with_fit))
    }

    fn file(&self) -> Option<&ResultFile> {
        if let Source::File(file) = &self.source { Some(file) } else { None }
    }
}

/// The model with the tolerance that a result was found with. Its other changes must be there already.
pub fn as_solved(model: &Model, options: &RunOptions) -> PyResult<Model> {
    if !model.options.set().eq(options.set()) || model.options.all_hard() != options.all_hard() {
        let constants = options.set().map(|(name, value)| format!("{name:?}: {value:?}")).collect::<Vec<_>>();
        let (constants, hard) = (constants.join(", "), if options.all_hard() { "True" } else { "False" });
        return Err(refused(format_args!(
            "for this result, load the model with set={{{constants}}}, hard={hard}"
        )));
    }
    options.tolerance().map_or_else(|| Ok(model.clone()), |tolerance| model.with_tolerance(tolerance))
}

/// Whether the witness or an inner box fails in this model, which is then not the one that was solved.
fn refutes(model: &maxncsp::Model, solution: &Solution) -> bool {
    let checked = verify_with_effort(model, &maxncsp::claim_of(solution), 0.0);
    checked.is_ok_and(|checked| {
        checked.findings().any(|(_, finding)| matches!(finding, Finding::Refuted { .. }))
    })
}

fn save(path: PathBuf, content: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> PyResult<()> {
    let written = Destination::new(path).and_then(|destination| destination.write(content));
    Ok(written.map_err(|error| io::Error::new(error.kind(), error.to_string()))?)
}

#[pymethods]
impl Answer {
    #[staticmethod]
    fn solve(py: Python<'_>, model: &Model, settings: &Settings, watch: &Watch) -> PyResult<Self> {
        let solution = py.detach(|| {
            let solver = Solver::new(&model.model, &settings.0).with_cancel(watch.cancel.clone());
            solver.on_progress(|progress| watch.note(progress)).solve()
        });
        Ok(Self::found(model, &settings.0, solution.map_err(refused)?))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, model: Option<&Model>) -> PyResult<Self> {
        py.detach(|| Self::stored(ResultFile::read(path).map_err(refused)?, model))
    }

    #[staticmethod]
    fn from_json(json: &[u8], model: &Model) -> PyResult<Self> {
        Self::stored(ResultFile::from_reader(json).map_err(refused)?, Some(model))
    }

    /// From now on, the summary and the result file are those of this fit.
    fn set_fit(&self, fit: &Bound<'_, PyAny>) -> PyResult<()> {
        let fit = Fitted::read(fit)?;
        self.fit.get_or_init(|| fit);
        Ok(())
    }

    fn model(&self) -> Option<Model> {
        self.model.clone()
    }

    fn facts(&self) -> PyResult<Facts> {
        let solution = self.solution();
        let (variables, soft_count) = match self.file() {
            Some(file) => (file.variables().to_vec(), file.constraints().len()),
            None => {
                let model = self.report()?.model();
                (model.variables().iter().map(|each| each.name().to_owned()).collect(), model.soft_count())
            }
        };
        Ok(Facts {
            status: solution.status().name(),
            lower: text(solution.lower()),
            upper: text(solution.upper()),
            level: text(solution.level()),
            variables,
            soft_count,
            point: solution.witness().map(|witness| witness.point().to_vec()),
            best_subset: solution.witness().map(|witness| witness.subset()),
            nodes: solution.stats().nodes,
            seconds: solution.stats().seconds,
            techniques: solution
                .techniques()
                .map(|(name, stats)| (name.to_owned(), [stats.calls, stats.work, stats.successes]))
                .collect(),
        })
    }

    fn constraints(&self) -> PyResult<Vec<String>> {
        self.file()
            .map_or_else(|| Ok(self.report()?.model().soft_names()), |file| Ok(file.constraints().to_vec()))
    }

    fn inner(&self) -> Vec<u8> {
        ends(self.solution().inner().flat_map(|(sides, _)| sides))
    }

    fn boundary(&self) -> Vec<u8> {
        ends(self.solution().boundary().flatten())
    }

    fn inner_subsets(&self) -> Vec<u8> {
        self.solution().inner().flat_map(|(_, subset)| subset.to_ne_bytes()).collect()
    }

    fn subset_count(&self) -> usize {
        self.solution().subsets().len()
    }

    fn subset(&self, index: usize) -> Vec<u8> {
        self.solution()
            .subsets()
            .get(index)
            .into_iter()
            .flatten()
            .flat_map(|member| member.to_ne_bytes())
            .collect()
    }

    /// The witness, and then the further roots.
    fn roots(&self) -> Vec<Root> {
        self.solution().witness().into_iter().chain(self.solution().roots()).map(Root::from).collect()
    }

    /// The point, its score, its subset and its miss.
    fn near(&self) -> Option<(Vec<f64>, String, usize, f64)> {
        let near = self.solution().near()?;
        Some((near.point().to_vec(), near.score().to_string(), near.subset(), near.miss()))
    }

    /// The finite box, and the score that none of its points passes.
    fn within(&self) -> Option<(Vec<(f64, f64)>, String)> {
        let (sides, upper) = self.solution().within()?;
        Some((sides.iter().map(|side| (side.lo(), side.hi())).collect(), upper.to_string()))
    }

    fn volumes(&self) -> (f64, f64) {
        (self.solution().inner_volume(), self.solution().boundary_volume())
    }

    fn regions(&self, py: Python<'_>) -> Vec<Region> {
        let regions = py.detach(|| Regions::new(self.solution()));
        let region = |region: &maxncsp::Region| Region {
            hull: ends(region.hull()),
            point: region.point().to_vec(),
            subsets: region.subsets().to_vec(),
            inner_volume: region.inner_volume(),
            boundary_volume: region.boundary_volume(),
            root: region.witness().map(Root::from),
        };
        regions.confirmed().iter().map(region).collect()
    }

    fn outcomes(&self, py: Python<'_>) -> PyResult<Vec<&'static str>> {
        py.detach(|| Ok(self.report()?.outcomes().iter().map(|outcome| outcome.name()).collect()))
    }

    fn misses(&self, py: Python<'_>) -> PyResult<Vec<f64>> {
        py.detach(|| Ok(self.report()?.misses().iter().map(|miss| miss.unwrap_or(f64::NAN)).collect()))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| Ok(self.report()?.summary().with_spelling(Spelling::Keywords).to_string()))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| {
            let mut json = Vec::new();
            self.report()?.write_json(self.options(), &mut json)?;
            Ok(json)
        })
    }

    fn save_json(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| {
            self.report().and_then(|report| save(path, |out| report.write_json(self.options(), out)))
        })
    }

    fn save_csv(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.report().and_then(|report| save(path, |out| report.write_boxes_csv(out))))
    }

    /// The picture in the format that the extension of `path` names.
    fn picture(&self, py: Python<'_>, path: PathBuf, axes: Option<Vec<String>>) -> PyResult<Vec<u8>> {
        py.detach(|| {
            let plot = match self.file().filter(|_| self.model.is_none()) {
                Some(file) => Plot::from_names(file.variables(), file.constraints(), self.solution()),
                None => Plot::new(self.report()?.model(), self.solution()),
            };
            let plot = axes.iter().try_fold(plot.map_err(refused)?, |plot, axes| plot.with_axes(axes));
            Ok(plot.map_err(refused)?.render(PlotFormat::from_path(path).map_err(refused)?))
        })
    }

    fn save_picture(&self, py: Python<'_>, path: PathBuf, axes: Option<Vec<String>>) -> PyResult<()> {
        let picture = self.picture(py, path.clone(), axes)?;
        save(path, |out| out.write_all(&picture))
    }
}

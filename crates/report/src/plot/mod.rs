//! Pictures of a solution: SVG, PNG, and a page to explore.

mod answer;
mod axes;
mod contour;
mod cover;
mod data;
mod dates;
mod figure;
mod labels;
mod legend;
mod length;
mod merge;
mod outline;
mod page;
mod panel;
mod png;
mod profile;
mod scene;
mod svg;
mod ticks;
mod view;
mod viewport;
mod zoom;

use std::path::Path;

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;
use maxncsp_search::Solution;

use self::{
    answer::{Answer, MOST_AXES},
    data::Charts,
    scene::Scene,
};

/// The kind of file that a [`Plot`] is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PlotFormat {
    /// A vector image.
    Svg,
    /// A bitmap, drawn with a font of its own.
    Png,
    /// One page that needs no network, with zoom, pan, a choice of axes and details on hover.
    Html,
}

impl PlotFormat {
    /// The format that a file's extension names, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, PlotError> {
        let extension = path.as_ref().extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("svg") => Ok(Self::Svg),
            Some("png") => Ok(Self::Png),
            Some("html" | "htm") => Ok(Self::Html),
            _ => Err(PlotError::UnknownFormat),
        }
    }
}

/// A picture that cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlotError {
    /// The file's extension names no format.
    #[error("a picture's file name must end in .svg, .png or .html")]
    UnknownFormat,
    /// The solution has other variables or constraints than the model or the names.
    #[error("the solution belongs to another model")]
    OtherModel,
    /// No variable has this name.
    #[error("there is no variable `{}` to draw", crate::internal::printable(.0))]
    UnknownVariable(String),
    /// The chosen variables are too few, too many, or repeated.
    #[error("choose from 2 to {MOST_AXES} different variables to draw")]
    Axes,
}

/// A picture of a solution.
///
/// A model that fits a table shows its data: the inliers and outliers, the best fit, and the band that all best
/// fits sweep. Any other model shows its variables, zoomed to the answer and coloured by subset: one gives the
/// score along the axis, two give the plane, and more give pairwise projections.
/// Whatever is too small to see is drawn larger, so a picture illustrates a result and proves nothing.
#[derive(Clone, Debug)]
pub struct Plot<'a> {
    solution: &'a Solution,
    model: Option<&'a Model>,
    variables: Vec<&'a str>,
    constraints: std::borrow::Cow<'a, [String]>,
    axes: Option<Vec<usize>>,
}

impl<'a> Plot<'a> {
    /// A picture of the solution of `model`, with its domain and its constraints.
    pub fn new(model: &'a Model, solution: &'a Solution) -> Result<Self, PlotError> {
        let variables = variable_names(model);
        Self { solution, model: Some(model), variables, constraints: model.soft_names().into(), axes: None }
            .checked()
    }

    /// A picture of the boxes alone, given the names of the variables and of the soft constraints.
    pub fn from_names(
        variables: &'a [String],
        constraints: &'a [String],
        solution: &'a Solution,
    ) -> Result<Self, PlotError> {
        let variables = variables.iter().map(String::as_str).collect();
        Self { solution, model: None, variables, constraints: constraints.into(), axes: None }.checked()
    }

    fn checked(self) -> Result<Self, PlotError> {
        let known = self.solution.subsets().iter().flatten().all(|&index| index < self.constraints.len());
        if known && self.solution.dimension() == self.variables.len() {
            Ok(self)
        } else {
            Err(PlotError::OtherModel)
        }
    }

    /// Draws these variables, in this order, instead of the data or of the first eight that are not fixed.
    pub fn with_axes(self, names: &[impl AsRef<str>]) -> Result<Self, PlotError> {
        Ok(Self { axes: Some(find_axes(&self.variables, names)?), ..self })
    }

    /// Tells before a search whether [`with_axes`](Self::with_axes) will take these names.
    #[doc(hidden)]
    pub fn check_axes(model: &Model, names: &[impl AsRef<str>]) -> Result<(), PlotError> {
        find_axes(&variable_names(model), names).map(drop)
    }

    fn answer(&self) -> Answer<'_> {
        Answer::new(self.solution, self.model, &self.variables, &self.constraints, self.axes.clone())
    }

    fn charts<'p>(&self, answer: &Answer<'p>, spread: f64) -> Option<Charts<'p>> {
        self.axes.is_none().then(|| Charts::new(answer, spread))?
    }

    fn scene(&self) -> Scene {
        let answer = self.answer();
        self.charts(&answer, 1.0)
            .map_or_else(|| figure::draw(&answer), |charts| charts.draw(answer.headline()))
    }

    /// The picture as SVG.
    #[must_use]
    pub fn to_svg(&self) -> String {
        with_default_float_mode(|| svg::write(&self.scene()))
    }

    /// The picture as PNG, at twice the SVG's size.
    #[must_use]
    pub fn to_png(&self) -> Vec<u8> {
        with_default_float_mode(|| png::write(&self.scene()))
    }

    /// The picture as one self-contained page.
    #[must_use]
    pub fn to_html(&self) -> String {
        with_default_float_mode(|| {
            let answer = self.answer();
            page::write(&answer, self.charts(&answer, page::SPREAD))
        })
    }

    /// The bytes of a file in this format.
    #[must_use]
    pub fn render(&self, format: PlotFormat) -> Vec<u8> {
        match format {
            PlotFormat::Svg => self.to_svg().into_bytes(),
            PlotFormat::Png => self.to_png(),
            PlotFormat::Html => self.to_html().into_bytes(),
        }
    }
}

fn variable_names(model: &Model) -> Vec<&str> {
    model.variables().iter().map(|variable| variable.name()).collect()
}

fn find_axes(variables: &[&str], names: &[impl AsRef<str>]) -> Result<Vec<usize>, PlotError> {
    let mut axes = Vec::new();
    for name in names.iter().map(AsRef::as_ref) {
        let axis = variables.iter().position(|&variable| variable == name);
        let axis = axis.ok_or_else(|| PlotError::UnknownVariable(name.to_owned()))?;
        if axes.contains(&axis) {
            return Err(PlotError::Axes);
        }
        axes.push(axis);
    }
    if !(variables.len().min(2)..=MOST_AXES).contains(&axes.len()) {
        return Err(PlotError::Axes);
    }
    Ok(axes)
}

//! Squares the distances of a fit, so that its rows are linear: a circle's, a sphere's, or ranges with a bias.
//!
//! Where a length `|v|` is within `h` of `ρ`, the difference `S = |v|² - ρ²` has `|S| <= 2 h ρ + 3 h²`. If `ρ` and
//! each component of `v` are a shared value plus a cell of the row, the squares of the shared values are the same in
//! every row, and become one new variable. Far from the data the rows then stay linear, where the length would
//! need boxes no wider than the root of its distance.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

use super::{
    Builder, Lifted,
    form::{Form, Graph, fold, number},
    rewriter::Rewriter,
};
use crate::compile::{
    Band, Compiled, Edge,
    lower::{Fixed, Op},
};

/// Each is one more variable to search.
const MOST_DISTANCES: usize = 2;

/// A band that holds only where the length of `vector` is within `reach` of `radius`.
struct Distance {
    vector: Vec<Form>,
    radius: Form,
    reach: Fixed,
}

impl Compiled {
    /// A relaxation with squared distances. `None` unless a table compares a length with a variable radius.
    #[doc(hidden)]
    #[must_use]
    pub fn with_squared_distances(&self) -> Option<Lifted> {
        let (mut builder, axes) = (Builder::new(self, &self.domain), self.domain.len());
        let (Builder { graph, rewriters, .. }, mut shared) = (&mut builder, Vec::new());
        let mut tapes = Vec::new();
        for rewriter in rewriters {
            let (mut bands, tape) = (rewriter.bands(&self.domain, graph), rewriter.tape);
            for (band, own) in bands.iter_mut().zip(tape.bands()).filter(|_| tape.constraints().len() > axes)
            {
                if let Some(distance) = Distance::of(own, rewriter, graph) {
                    let variable = graph.push(Op::Variable(axes + shared.len()));
                    let (squares, squared) = distance.squared(variable, graph)?;
                    shared.push(squares);
                    *band = squared;
                }
            }
            tapes.push(bands);
        }
        // The new variable needs a value at every point, also where a constraint is undefined.
        let is_defined = builder.graph.map(shared.clone()).on(&self.domain).all(|value| value.defined);
        let is_usable = is_defined && shared.iter().all(|&slot| builder.is_one_value(slot));
        (is_usable && (1..=MOST_DISTANCES).contains(&shared.len())).then(|| builder.lifted(shared, tapes))
    }
}

impl Distance {
    fn of(band: &Band, rewriter: &Rewriter, graph: &Graph) -> Option<Self> {
        let tolerance = rewriter.tolerance(band)?;
        let &[residual] = &tolerance.components[..] else { return None };
        let mut rest = rewriter.form(residual).plus(-1.0, &Form::fixed(tolerance.middle));
        let (vector, place) = (0..=residual).find_map(|step| {
            let vector = Some(rewriter.tape.components(step)).filter(|vector| vector.len() > 1)?;
            let length = rewriter.form(step).as_multiple().filter(|term| graph.is_per_row(term.0))?.0;
            Some((vector, rest.terms.iter().position(|term| term.0 == length)?))
        })?;
        let inverse = fold(BinaryOp::Div, &number(1.0), &rest.terms.remove(place).1)?;
        let size = Fixed::fold(inverse.rows(), |row| UnaryOp::Abs.apply(inverse.at(row).into()))?;
        let distance = Self {
            vector: vector.into_iter().map(|slot| rewriter.form(slot).clone()).collect(),
            radius: rest.times(&inverse).times(&number(-1.0)),
            reach: fold(BinaryOp::Mul, &tolerance.reach, &size)?,
        };
        let is_shared = (distance.vector.iter().chain([&distance.radius]).flat_map(|form| &form.terms))
            .all(|(slot, factor)| !graph.is_per_row(*slot) && factor.rows().is_none());
        (is_shared && !distance.radius.terms.is_empty()).then_some(distance)
    }

    /// The slot of the shared squares, and the band that reads `variable` in their place.
    fn squared(&self, variable: usize, graph: &mut Graph) -> Option<(usize, Band)> {
        let (mut squares, mut difference) = (Form::fixed(number(0.0)), Form::slot(variable));
        for (sign, form) in self.vector.iter().map(|form| (1.0, form)).chain([(-1.0, &self.radius)]) {
            // With the cells centred, the new variable is small for the fits that pass through the data.
            let mean = mean(&form.constant);
            let cell = fold(BinaryOp::Sub, &form.constant, &mean)?;
            let shared = Form::slot(graph.sum(&Form { constant: mean, ..form.clone() }));
            let square = graph.push(Op::Unary(UnaryOp::Sqr, shared.terms[0].0));
            squares = squares.plus(sign, &Form::slot(square));
            let twice_shared = shared.times(&number(2.0));
            difference =
                difference.plus(sign, &twice_shared.plus(1.0, &Form::fixed(cell.clone())).times(&cell));
        }
        let reach = self.radius.times(&number(2.0)).plus(3.0, &Form::fixed(self.reach.clone()));
        let (difference, reach) = (graph.sum(&difference), graph.sum(&reach.times(&self.reach)));
        let size = graph.push(Op::Unary(UnaryOp::Abs, difference));
        let high = Some(Edge { slot: graph.fixed(&number(0.0)), strict: false });
        let band = Band { value: graph.push(Op::Binary(BinaryOp::Sub, size, reach)), low: None, high };
        Some((graph.sum(&squares), band))
    }
}

/// A float near the mean of the cells.
fn mean(cells: &Fixed) -> Fixed {
    let rows = cells.rows().unwrap_or(1);
    let middles = (0..rows).map(|row| cells.at(row)).filter(|cell| cell.is_bounded()).map(Interval::mid);
    let mean = middles.sum::<f64>() / rows as f64;
    number(if mean.is_finite() { mean } else { 0.0 })
}

//! Squares the distances of a fit, so that its rows are linear: a circle's, a sphere's, or ranges with a bias.
//!
//! Where a length `|v|` is within `h` of `ρ`, the difference `S = |v|² - ρ²` has `|S| <= 2 h ρ + 3 h²`. If `ρ` and
//! each component of `v` are a shared value plus a cell of the row, the squares of the shared values are the same in
//! every row, and become one new variable. Far from the data the rows then stay linear, where the length would
//! need boxes no wider than the root of its distance.

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};

use super::{
    Builder, Lifted,
    form::{Form, Graph, fold, number},
    rewriter::Rewriter,
};
use crate::compile::{
    Band, Compiled,
    lower::{Fixed, Op},
};

/// Each is one more variable to search.
const MOST_DISTANCES: usize = 2;

/// A band that holds only where `rest + Σ factor × form²` is within `reach` of 0. No row changes a form's terms.
struct Quadratic {
    squares: Vec<(Fixed, Form)>,
    rest: Form,
    reach: Form,
}

impl Compiled {
    /// A relaxation with squared distances. `None` unless a table compares a length, or its square, with a variable.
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
                if let Some(quadratic) = Quadratic::of(own, rewriter, graph) {
                    let variable = graph.push(Op::Variable(axes + shared.len()));
                    let (squares, squared) = quadratic.expanded(variable, graph)?;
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

impl Quadratic {
    fn of(band: &Band, rewriter: &Rewriter, graph: &Graph) -> Option<Self> {
        let tolerance = rewriter.tolerance(band)?;
        let &[residual] = &tolerance.components[..] else { return None };
        let rest = rewriter.form(residual).plus(-1.0, &Form::fixed(tolerance.middle));
        let mut own = Self { squares: Vec::new(), rest, reach: Form::fixed(tolerance.reach) };
        for step in 0..=residual {
            let slot =
                rewriter.form(step).as_multiple().map(|term| term.0).filter(|&slot| graph.is_per_row(slot));
            let Some(place) = own.rest.terms.iter().position(|term| Some(term.0) == slot) else { continue };
            let (factor, vector) = (own.rest.terms.remove(place).1, rewriter.tape.components(step));
            match rewriter.tape.program().steps()[step] {
                Step::Unary(UnaryOp::Sqr, base) => own.squares.push((factor, rewriter.form(base).clone())),
                _ if vector.len() > 1 && own.squares.is_empty() => {
                    own =
                        own.with_length(&factor, vector.into_iter().map(|slot| rewriter.form(slot).clone()))?;
                }
                _ => return None,
            }
        }
        let is_shared =
            own.squares.iter().all(|(factor, form)| factor.rows().is_none() && graph.is_shared(form));
        // Round a fixed radius, far places fail every row at once.
        let has_radius = !(own.rest.terms.is_empty() && own.reach.terms.is_empty());
        (is_shared && graph.is_shared(&own.rest) && !own.squares.is_empty() && has_radius).then_some(own)
    }

    /// For a band that has `factor` times the length of `vector` beside its rest.
    fn with_length(self, factor: &Fixed, vector: impl Iterator<Item = Form>) -> Option<Self> {
        let inverse = fold(BinaryOp::Div, &number(1.0), factor)?;
        let size = Fixed::fold(inverse.rows(), |row| UnaryOp::Abs.apply(inverse.at(row).into()))?;
        let (radius, reach) = (self.rest.times(&inverse).times(&number(-1.0)), self.reach.times(&size));
        Some(Self {
            reach: radius.times(&number(2.0)).plus(3.0, &reach).times(reach.as_fixed()?),
            squares: vector.map(|form| (number(1.0), form)).chain([(number(-1.0), radius)]).collect(),
            rest: Form::fixed(number(0.0)),
        })
    }

    /// The slot of all that the rows share, and the band that reads `variable` in its place.
    fn expanded(&self, variable: usize, graph: &mut Graph) -> Option<(usize, Band)> {
        let mut shared = Form { constant: number(0.0), ..self.rest.clone() };
        let mut residual = Form { constant: self.rest.constant.clone(), ..Form::slot(variable) };
        for (factor, form) in &self.squares {
            // With the cells centred, the new variable is small for the fits that pass through the data.
            let mean = mean(&form.constant);
            let cell = fold(BinaryOp::Sub, &form.constant, &mean)?;
            let base = graph.sum(&Form { constant: mean, ..form.clone() });
            shared = shared.plus(1.0, &Form::slot(graph.push(Op::Unary(UnaryOp::Sqr, base))).times(factor));
            let mixed = Form::fixed(cell.clone()).plus(2.0, &Form::slot(base)).times(&cell);
            residual = residual.plus(1.0, &mixed.times(factor));
        }
        let (residual, reach) = (graph.sum(&residual), graph.sum(&self.reach));
        Some((graph.sum(&shared), graph.strip(residual, reach)))
    }
}

/// A float near the mean of the cells.
fn mean(cells: &Fixed) -> Fixed {
    let rows = cells.rows().unwrap_or(1);
    let middles = (0..rows).map(|row| cells.at(row)).filter(|cell| cell.is_bounded()).map(Interval::mid);
    let mean = middles.sum::<f64>() / rows as f64;
    number(if mean.is_finite() { mean } else { 0.0 })
}

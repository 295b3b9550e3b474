//! A model in other coordinates, in which boxes fit its regions better.

mod bands;
mod distances;
mod form;
mod lifted;
mod rewriter;
mod shear;

pub use lifted::Lifted;
use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Step, UnaryOp};
pub use shear::{Shear, orthogonalise};

use self::{
    form::{Form, Graph, Map, number},
    rewriter::{Rewriter, extract},
};
use super::{Band, Compiled, Edge, Logic, Tape, lower::Op};

/// Centring looks at so many rows of a tape, which is plenty for a mean.
const SAMPLED_ROWS: usize = 256;
/// It is left undone for more shared values than this, as its cost grows with their square.
const MOST_ATOMS: usize = 64;
/// Beyond this an exponential is near overflow, and its amplitude near underflow.
const HUGE: f64 = 1e100;

/// A relaxation of a model on a region. Each point of the region has an image that satisfies the new hard
/// constraints, and every constraint that the point does.
#[derive(Clone, Debug)]
pub struct Chart {
    /// The same constraints and weights, after some hard ones that bound the region.
    pub model: Compiled,
    /// About how many times fewer boxes a proof should need.
    pub gain: f64,
    region: IntervalBox,
    forward: Map,
    back: Map,
}

impl Chart {
    /// A box that holds every point of the region with an image in `sides`. It may be empty.
    #[must_use]
    pub fn original(&self, sides: &[Interval]) -> IntervalBox {
        self.back.on(sides).zip(&self.region).map(|(side, &whole)| side.value.intersect(whole)).collect()
    }

    /// A box that holds the image of every point of `sides`.
    #[must_use]
    pub fn image(&self, sides: &[Interval]) -> IntervalBox {
        self.forward.on(sides).map(|side| side.value).collect()
    }

    /// After a shear of the variables alone: the slope of an original variable along one of the chart's.
    #[must_use]
    pub fn slope(&self, original: usize, own: usize) -> Interval {
        let unit = Vec::from_iter((0..self.region.len()).map(|axis| Interval::point(f64::from(axis == own))));
        self.back.on(&unit).nth(original).map_or(Interval::ZERO, |slope| slope.value)
    }

    /// The part of the original domain that it covers.
    #[must_use]
    pub fn region(&self) -> &IntervalBox {
        &self.region
    }
}

struct Builder<'m> {
    model: &'m Compiled,
    region: &'m [Interval],
    graph: Graph,
    rewriters: Vec<Rewriter<'m>>,
}

impl Compiled {
    /// The model with its data centred and decorrelated, its poles cleared and its squared lengths undone.
    ///
    /// A variable that enters linearly takes in the mean effect of the other shared values, so that
    /// `R p + t` becomes `R (p - mean) + t'`.
    #[doc(hidden)]
    #[must_use]
    pub fn centred(&self, least_gain: f64) -> Option<Chart> {
        let mut builder = Builder::new(self, &self.domain);
        for rewriter in &mut builder.rewriters {
            let values =
                rewriter.bands(&self.domain, &mut builder.graph).iter().map(|band| band.value).collect();
            let needed = builder.graph.needed(values);
            rewriter.linear_parts.retain(|(slot, _)| needed.binary_search(slot).is_ok());
        }
        let (shear, mut gain) = builder.centring().unwrap_or((Vec::new(), 1.0));
        if builder.rewriters.iter().any(|rewriter| rewriter.has_simplified) {
            gain *= 2f64.powi(self.domain.len() as i32);
        }
        (gain >= least_gain).then(|| Chart { gain, ..builder.sheared(&shear) })
    }

    /// The model on `region` after a shear whose columns are the variables.
    #[doc(hidden)]
    #[must_use]
    pub fn sheared(&self, region: &[Interval], shear: &Shear) -> Chart {
        Builder::new(self, region).sheared(shear)
    }

    /// A variable that can be 0 and multiplies a huge exponential. Between 0 and the least float it takes
    /// every effect on the product, so splitting it cannot decide anything there.
    #[doc(hidden)]
    #[must_use]
    pub fn amplitude(&self) -> Option<usize> {
        let is_exp = |step| matches!(step, &Step::Unary(UnaryOp::Exp, _) | &Step::Binary(BinaryOp::Pow, ..));
        self.tapes.iter().find(|tape| tape.program().steps().iter().any(is_exp))?;
        let builder = Builder::new(self, &self.domain);
        let mut amplitudes = builder.rewriters.iter().flat_map(|rewriter| rewriter.amplitudes(&self.domain));
        amplitudes.find(|&(axis, size)| size > HUGE && self.domain[axis].contains(0.0)).map(|(axis, _)| axis)
    }

    /// The model on `region`, less the points where `axis` is 0, with the logarithm of that variable's size in
    /// its place. Its side must have 0 at one end.
    #[doc(hidden)]
    #[must_use]
    pub fn logarithmic(&self, region: &[Interval], axis: usize) -> Chart {
        let mut builder = Builder::new(self, region);
        let (graph, sign) = (&mut builder.graph, number(if region[axis].hi() > 0.0 { 1.0 } else { -1.0 }));
        let (mut variables, mut forward) = (vec![None; region.len()], Vec::from_iter(0..region.len()));
        let power = Form::slot(graph.push(Op::Unary(UnaryOp::Exp, axis)));
        variables[axis] = Some((power.times(&sign), Some(Form::slot(axis))));
        let size = graph.sum(&Form::slot(axis).times(&sign));
        forward[axis] = graph.push(Op::Unary(UnaryOp::Ln, size));
        builder.finish(&variables, forward)
    }
}

impl<'m> Builder<'m> {
    fn new(model: &'m Compiled, region: &'m [Interval]) -> Self {
        let mut graph = Graph::default();
        (0..region.len()).for_each(|axis| _ = graph.push(Op::Variable(axis)));
        let rewriters = model.tapes.iter().map(|tape| Rewriter::new(tape, &mut graph)).collect();
        Self { model, region, graph, rewriters }
    }

    /// Whether a slot that reads no column is surely the same real in every row.
    fn is_one_value(&self, slot: usize) -> bool {
        !self.model.tapes.iter().any(|tape| tape.has_merged_constants)
            || self.graph.map(vec![slot]).has_only_floats()
    }

    /// The shear, on the graph's slots, that makes the coefficients of the shared values orthogonal over the rows.
    fn centring(&self) -> Option<(Shear, f64)> {
        let parts = || {
            self.rewriters
                .iter()
                .flat_map(|own| own.linear_parts.iter().map(|(_, form)| (own.tape.constraints().len(), form)))
        };
        let mut atoms: Vec<usize> =
            parts().flat_map(|(_, form)| form.terms.iter().map(|term| term.0)).collect();
        atoms.retain(|&slot| !self.graph.is_per_row(slot));
        atoms.sort_unstable();
        atoms.dedup();
        // The change must be defined at every point, also where a constraint is not.
        let is_defined =
            Vec::from_iter(self.graph.map(atoms.clone()).on(self.region).map(|value| value.defined));
        let usable =
            atoms.into_iter().zip(is_defined).filter(|&(atom, defined)| defined && self.is_one_value(atom));
        let atoms: Vec<usize> = usable.map(|(atom, _)| atom).collect();
        if atoms.len() > MOST_ATOMS {
            return None;
        }
        let column = |atom: &usize| {
            let cells = parts().flat_map(|(rows, form)| {
                let coefficient = form.terms.iter().find(|term| term.0 == *atom);
                let sampled = (0..rows).step_by(rows.div_ceil(SAMPLED_ROWS));
                sampled.map(move |row| coefficient.map_or(0.0, |term| term.1.at(row).mid()))
            });
            cells.map(|cell| if cell.is_finite() { cell } else { 0.0 }).collect()
        };
        let curved =
            self.graph.map(atoms.iter().copied().filter(|&slot| slot >= self.region.len()).collect());
        let width = |&slot: &usize| {
            Some(self.region.get(slot).filter(|_| curved.axes().all(|axis| axis != slot))?.width())
        };
        let (mut shear, shrinking) =
            orthogonalise(atoms.iter().map(column).collect(), &Vec::from_iter(atoms.iter().map(width)));
        for (pivot, added) in &mut shear {
            *pivot = atoms[*pivot];
            added.iter_mut().for_each(|(index, _)| *index = atoms[*index]);
        }
        Some((shear, shrinking.iter().product()))
    }

    fn sheared(mut self, shear: &Shear) -> Chart {
        let mut variables: Vec<Option<(Form, Option<Form>)>> = vec![None; self.region.len()];
        let mut forward = Vec::from_iter(0..self.region.len());
        for (axis, added) in shear.iter().rev() {
            let (mut old, mut new) = (Form::slot(*axis), Form::slot(*axis));
            for &(slot, factor) in added {
                new = new.plus(factor, &Form::slot(slot));
                old = old.plus(
                    -factor,
                    &variables
                        .get(slot)
                        .cloned()
                        .flatten()
                        .map_or_else(|| Form::slot(slot), |(form, _)| form),
                );
            }
            (variables[*axis], forward[*axis]) = (Some((old, None)), self.graph.sum(&new));
        }
        self.finish(&variables, forward)
    }

    /// `variables` are the old ones that change, in terms of the new, and `forward` all new ones in terms of the old.
    fn finish(mut self, variables: &[Option<(Form, Option<Form>)>], forward: Vec<usize>) -> Chart {
        let Self { region, ref mut graph, ref mut rewriters, .. } = self;
        let (mut back, mut tapes) = (Vec::from_iter(0..region.len()), Vec::new());
        for (axis, (variable, side)) in variables.iter().zip(region).enumerate() {
            let Some((form, exponent)) = variable else { continue };
            back[axis] = graph.sum(form);
            let mut edge =
                |end: f64| end.is_finite().then(|| Edge { slot: graph.fixed(&number(end)), strict: false });
            let band = Band { value: back[axis], low: edge(side.lo()), high: edge(side.hi()) };
            if band.low.or(band.high).is_some() && exponent.is_none() {
                tapes.push(extract(graph, vec![band], Logic::Band(0), tapes.len() as u32, 1));
            }
        }
        let bands = Vec::from_iter(rewriters.iter_mut().map(|rewriter| {
            rewriter.substitute(variables, graph);
            rewriter.bands(region, graph)
        }));
        let (forward, back) = (graph.map(forward), graph.map(back));
        let model = self.model_of(forward.on(region).map(|side| side.value).collect(), tapes, bands);
        Chart { model, gain: 1.0, region: region.into(), forward, back }
    }

    /// The hard constraints of `tapes`, one on each, and then the model's own with these bands for each tape.
    fn model_of(&self, domain: IntervalBox, mut tapes: Vec<Tape>, bands: Vec<Vec<Band>>) -> Compiled {
        let (model, added) = (self.model, tapes.len());
        for (tape, bands) in model.tapes.iter().zip(bands) {
            let (first, rows) = (tape.constraints().start + added as u32, tape.constraints().len());
            let logic = if bands.len() < tape.bands().len() { Logic::Band(0) } else { tape.logic().clone() };
            let rewritten = extract(&self.graph, bands, logic, first, rows).made_from(tape);
            tapes.push(rewritten.with_matches_of(tape));
        }
        model.derived(domain, tapes, added)
    }
}

//! A model with a variable for each curved value that its rows share, so that the rows are linear.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, UnaryOp};
use rustc_hash::FxHashMap;

use super::{
    Builder,
    form::{Graph, Map, number, operands},
    rewriter::extract,
};
use crate::compile::{Band, Compiled, Edge, Logic, lower::Op};

/// One shared value has no error that a split would not remove. With more than the second, the linear
/// programs cost more than the boxes that they save.
const SHARED_VALUES: std::ops::RangeInclusive<usize> = 2..=16;

/// The rows of a model, on its variables followed by their shared values.
#[derive(Debug)]
pub struct Lifted {
    /// Constraint 0 is hard, and ties each new variable to its value. The original constraints follow.
    pub model: Compiled,
    values: Map,
}

impl Lifted {
    /// `sides`, followed by the range of each shared value there. `None` unless those are defined on all of it.
    #[must_use]
    pub fn image(&self, sides: &[Interval]) -> Option<IntervalBox> {
        let values = self.values.on(sides).map(|value| value.defined.then_some(value.value));
        sides.iter().copied().map(Some).chain(values).collect()
    }
}

impl Compiled {
    /// `None` unless the rows are linear in a few curved values that no row changes.
    #[doc(hidden)]
    #[must_use]
    pub fn lifted(&self) -> Option<&Lifted> {
        self.lifted.get_or_init(|| lift(self).map(Into::into)).as_deref()
    }
}

fn lift(model: &Compiled) -> Option<Lifted> {
    let (mut builder, axes) = (Builder::new(model, &model.domain), model.domain.len());
    let Builder { graph, rewriters, .. } = &mut builder;
    let mut bands = Vec::from_iter(rewriters.iter_mut().map(|own| own.bands(&model.domain, graph)));
    let needed =
        graph.needed(bands.iter_mut().flatten().flat_map(Band::slots_mut).map(|slot| *slot).collect());
    let shared = shared_values(graph, &needed)?;
    if !SHARED_VALUES.contains(&shared.len()) || !shared.iter().all(|&slot| builder.is_one_value(slot)) {
        return None;
    }

    let graph = &mut builder.graph;
    let mut lifted: FxHashMap<usize, usize> =
        (axes..).zip(&shared).map(|(axis, &slot)| (slot, graph.push(Op::Variable(axis)))).collect();
    for slot in needed.into_iter().filter(|slot| shared.binary_search(slot).is_err()) {
        let new = match graph.op(slot) {
            Op::Unary(op, a) => graph.push(Op::Unary(op, lifted[&a])),
            Op::Binary(op, a, b) => graph.push(Op::Binary(op, lifted[&a], lifted[&b])),
            Op::Variable(_) | Op::Fixed(_) => slot,
        };
        lifted.insert(slot, new);
    }
    bands.iter_mut().flatten().flat_map(Band::slots_mut).for_each(|slot| *slot = lifted[slot]);

    Some(builder.lifted(shared, bands))
}

impl Builder<'_> {
    /// The model with these bands for each tape, which read a new variable for each of the `shared` slots.
    pub(super) fn lifted(mut self, shared: Vec<usize>, bands: Vec<Vec<Band>>) -> Lifted {
        let (graph, domain) = (&mut self.graph, self.region);
        let zero = Some(Edge { slot: graph.fixed(&number(0.0)), strict: false });
        let link = |(axis, &slot)| {
            let variable = graph.push(Op::Variable(axis));
            Band { value: graph.push(Op::Binary(BinaryOp::Sub, slot, variable)), low: zero, high: zero }
        };
        let links = Vec::from_iter((domain.len()..).zip(&shared).map(link));
        let all = Logic::All((0..links.len()).map(Logic::Band).collect());
        let (links, values) = (extract(graph, links, all, 0, 1), graph.map(shared));
        let domain = domain.iter().copied().chain(values.on(domain).map(|side| side.value));
        Lifted { model: self.model_of(domain.collect(), vec![links], bands), values }
    }
}

/// The curved values among `needed` that no row changes and that a row's own arithmetic reads, ascending.
/// `None` unless that arithmetic is linear.
fn shared_values(graph: &Graph, needed: &[usize]) -> Option<Vec<usize>> {
    let is_fixed = |slot: usize| matches!(graph.op(slot), Op::Fixed(_));
    let (mut curved, mut shared) = (Vec::new(), Vec::new());
    for &slot in needed {
        let is_curved = |slot: &usize| curved.binary_search(slot).is_ok();
        let op = graph.op(slot);
        let is_linear = match op {
            Op::Variable(_) | Op::Fixed(_) | Op::Unary(UnaryOp::Neg, _) => true,
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => true,
            Op::Binary(BinaryOp::Mul, a, b) => is_fixed(a) || is_fixed(b),
            Op::Unary(..) | Op::Binary(..) => false,
        };
        match graph.is_per_row(slot) {
            true if is_linear => shared.extend(operands(op).filter(is_curved)),
            true => return None,
            false if !is_linear || operands(op).any(|operand| is_curved(&operand)) => curved.push(slot),
            false => {}
        }
    }
    shared.sort_unstable();
    shared.dedup();
    Some(shared)
}

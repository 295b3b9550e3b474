//! The language's functions of vectors, for expressions that were built without it.

use maxncsp_interval::Interval;
use maxncsp_model::{Expr, ExprKind};
use rustc_hash::FxHashMap;

use super::array::Array;
use super::builtins::Builtin;
use crate::functions::check_arity;
use crate::graph::{Graph, Node};
use crate::logic::Extended::Finite;
use crate::lower::{Columns, lower_expressions};

/// The entries, row by row, that a model's call of `name`, such as `rotation`, gives on these vectors.
///
/// # Errors
/// If there is no such function of vectors, or it does not take them.
pub fn call_on_vectors(name: &str, vectors: &[Vec<Expr>]) -> Result<Vec<Expr>, String> {
    let Some(Builtin::Shaped(arity, apply)) = Builtin::named(name) else {
        return Err(format!("`{name}` is no function of vectors"));
    };
    check_arity(name, arity..=arity, vectors.len())?;
    let (mut graph, mut given, mut numbers) = (Graph::default(), Columns::default(), FxHashMap::default());
    let mut stand_in = |entry: &Expr| {
        let next = numbers.len() as u32;
        let number = *numbers.entry(std::ptr::from_ref(entry.kind())).or_insert(next);
        // A product drops ones, and zero times a cell, which is always defined.
        let id = match entry.kind() {
            ExprKind::Constant(value) if *value == Interval::ZERO => graph.whole(0),
            ExprKind::Constant(value) if *value == Interval::ONE => graph.whole(1),
            ExprKind::Variable(_) | ExprKind::Column(_) => graph.add(Node::Cell(number)),
            _ => graph.add(Node::Parameter(number)),
        };
        given.insert(id, entry.clone());
        Ok(Finite(id))
    };
    let arrays = vectors.iter().map(|vector| match vector.len() {
        0 => Err("a vector needs one entry or more".to_owned()),
        length => Array::build(&[length], |place| stand_in(&vector[place])),
    });
    let arrays = arrays.collect::<Result<Vec<_>, _>>()?;
    let entries = apply(&arrays, &mut graph)?.ids()?;
    Ok(lower_expressions(&mut graph, &entries, &given))
}

//! Names in expressions: symbols, calls of the model's functions, and the built-in ones.

use maxncsp_interval::BinaryOp;
use rustc_hash::FxHashMap;

use super::derivative::derivative;
use super::lexer::Kind;
use super::matrix::{Matrix, Scalar};
use super::reader::{Definition, Reader};
use crate::error::{LoadError, Result};
use crate::functions::{Function, check_arity};
use crate::graph::{Graph, Id, Node};
use crate::limits;
use crate::logic::Extended;
use crate::matrix::{Entry, Outcome, Shape};
use crate::text::Span;
use crate::words::{quote, suggest};

const OWN_FUNCTIONS: [&str; 7] = ["sum", "inf", "mid", "sup", "diff", "trace", "cross"];
/// Not every build of Ibex has these, so a model may use their names for its own things.
const ADD_ONS: [&str; 5] = ["sinc", "atanhc", "atanhccc", "trace", "cross"];

fn scalar_function(name: &str) -> Option<Function> {
    Function::named(name).filter(|_| !["log", "log2", "log10", "hypot", "erf"].contains(&name))
}

fn is_function(name: &str) -> bool {
    scalar_function(name).is_some() || OWN_FUNCTIONS.contains(&name)
}

pub fn is_reserved(name: &str) -> bool {
    ["pi", "π", "oo", "integer"].contains(&name) || (is_function(name) && !ADD_ONS.contains(&name))
}

impl Reader<'_, '_> {
    /// The value of the name just taken, or of its call.
    pub fn named(&mut self, span: Span) -> Result<Matrix> {
        let name = self.source.slice(span);
        if let Some(local) = self.locals.get_mut(name) {
            local.is_used = true;
            return Ok(local.value.clone());
        }
        if let Some(value) = self.variables.get(name).or_else(|| self.constants.get(name)) {
            return Ok(value.clone());
        }
        match (name, self.functions.get(name).cloned()) {
            ("pi" | "π", _) => Ok(self.problem.graph.add(Node::Pi).into()),
            ("oo", _) => Ok(Matrix::One(Scalar::Point(Extended::PlusInfinity))),
            ("sum", _) => self.sum(span),
            (_, Some(definition)) => self.call(name, span, &definition),
            _ if is_function(name) => self.builtin(name, span),
            _ => Err(self.unknown(name, span)),
        }
    }

    fn unknown(&self, name: &str, span: Span) -> LoadError {
        let symbols = self.locals.keys().chain(self.variables.keys()).chain(self.constants.keys());
        let functions =
            Function::names().filter(|name| is_function(name)).chain(self.functions.keys().copied());
        let help = match name {
            "log" => Some("the natural logarithm is `ln`".to_owned()),
            "integer" => Some("`integer(x)` is a whole constraint, and cannot be part of one".to_owned()),
            _ => suggest(name, symbols.copied().chain(functions)),
        };
        self.source.error(span, format!("unknown name {}", quote(name))).with_optional_help(help)
    }

    fn arguments(&mut self, start: Span) -> Result<Vec<Matrix>> {
        self.expect_sign(b'(')?;
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.take_sign(b',') {
            let argument = self.expression()?;
            self.charge(start, argument.shape().len())?;
            if arguments.len() == limits::ENTRIES {
                return self.placed(start, Err(limits::exceeded("arguments", limits::ENTRIES)));
            }
            arguments.push(argument);
        }
        self.expect(Kind::Sign(b')'), "`,` or `)`")?;
        Ok(arguments)
    }

    fn sum(&mut self, start: Span) -> Result<Matrix> {
        self.expect_sign(b'(')?;
        let (name, range) = self.counter()?;
        self.expect_sign(b',')?;
        let (body, mut total) = (self.at, None);
        for turn in range {
            self.charge(start, limits::STEPS_PER_TURN)?;
            self.at = body;
            let counter = self.problem.graph.whole(turn);
            self.bind(name, counter.into());
            let term = self.expression()?;
            total = Some(match total {
                Some(total) => self.combine(start, &total, BinaryOp::Add, &term)?,
                None => term,
            });
        }
        self.locals.remove(name);
        let total =
            self.placed(start, total.ok_or_else(|| "this sum has no term: its range is empty".to_owned()))?;
        self.expect_sign(b')')?;
        Ok(total)
    }

    /// Substitutes the arguments into the function's result.
    fn call(&mut self, name: &str, start: Span, definition: &Definition) -> Result<Matrix> {
        let (arguments, count) = (self.arguments(start)?, definition.parameters.len());
        self.placed(start, check_arity(name, count..=count, arguments.len()))?;
        let mut actual = Vec::new();
        for (place, (argument, &shape)) in (1..).zip(arguments.iter().zip(&definition.parameters)) {
            if argument.shape() != shape {
                let cause =
                    format!("argument {place} of {} must be {shape}, not {}", quote(name), argument.shape());
                return self.placed(start, Err(cause));
            }
            for &entry in argument.entries() {
                actual.push(self.real(start, &Matrix::One(entry))?);
            }
        }
        let id_of = |entry: &Scalar| if let Scalar::Point(point) = entry { point.finite() } else { None };
        let changes = |graph: &Graph, id| graph.uses(id).parameters;
        let order = self.problem.graph.walk(definition.result.entries().iter().filter_map(id_of), changes);
        self.charge(start, 4 * order.len() + definition.result.shape().len())?;
        let (graph, mut copies) = (&mut self.problem.graph, FxHashMap::<Id, Id>::default());
        for id in order {
            let copy = match graph.node(id).map(|operand| copies.get(&operand).copied().unwrap_or(operand)) {
                Node::Parameter(index) => actual[index as usize],
                Node::RealPower(a, b) => graph.minibex_power(a, b),
                node => graph.add(node),
            };
            copies.insert(id, copy);
        }
        let result = definition.result.map(|entry| Ok(id_of(&entry).map_or(entry, |id| copies[&id].into())));
        self.placed(start, result)
    }

    fn builtin(&mut self, name: &str, start: Span) -> Result<Matrix> {
        let (arguments, function) = (self.arguments(start)?, scalar_function(name));
        let arity = match name {
            "diff" => 2..=usize::MAX,
            "cross" => 2..=2,
            _ => function.map_or(1..=1, Function::arity),
        };
        self.placed(start, check_arity(name, arity, arguments.len()))?;
        let graph = &mut self.problem.graph;
        let result = match (name, function) {
            (_, Some(function)) => {
                let ids = arguments
                    .iter()
                    .map(|argument| argument.scalar()?.real(graph))
                    .collect::<Outcome<Vec<_>>>();
                ids.map(|ids| match function {
                    Function::Pow => graph.minibex_power(ids[0], ids[1]).into(),
                    _ => function.apply(graph, &ids).into(),
                })
            }
            ("trace", _) => trace(&arguments[0], graph),
            ("cross", _) => {
                let (u, v) = (&arguments[0], &arguments[1]);
                u.cross(v, graph).and_then(|product| u.same_shape(v).map(|_| product))
            }
            ("diff", _) => return self.jacobian(start, &arguments[0], &arguments[1..]),
            _ => return self.part_of_interval(name, start, &arguments[0]),
        };
        self.placed(start, result)
    }

    fn part_of_interval(&mut self, name: &str, start: Span, interval: &Matrix) -> Result<Matrix> {
        let (low, high) =
            self.placed(start, interval.scalar().and_then(|scalar| scalar.bounds(&self.problem.graph)))?;
        let graph = &mut self.problem.graph;
        let part = match (name, low.finite().zip(high.finite())) {
            ("inf", _) => low,
            ("sup", _) => high,
            (_, Some((low, high))) => {
                let (sum, two) = (graph.binary(BinaryOp::Add, low, high), graph.whole(2));
                Extended::Finite(graph.binary(BinaryOp::Div, sum, two))
            }
            _ => return self.placed(start, Err("an unbounded interval has no `mid`".to_owned())),
        };
        if part.finite().is_some_and(|id| !graph.exact(id).is_some_and(|exact| exact.is_whole())) {
            let cause = format!("`{name}` keeps its fraction here, which Ibex would cut off");
            self.warn(self.tokens[self.at - 1].line, &cause);
        }
        Ok(Matrix::One(Scalar::Point(part)))
    }

    /// A row for each entry of `function`, and a column for each scalar variable.
    fn jacobian(&mut self, start: Span, function: &Matrix, variables: &[Matrix]) -> Result<Matrix> {
        let graph = &mut self.problem.graph;
        let mut reals = |entries: &mut dyn Iterator<Item = &Scalar>| {
            entries.map(|entry| entry.real(graph)).collect::<Outcome<Vec<_>>>()
        };
        let (outputs, inputs) =
            (reals(&mut function.entries().iter()), reals(&mut variables.iter().flat_map(Matrix::entries)));
        let (outputs, inputs) = (self.placed(start, outputs)?, self.placed(start, inputs)?);
        if !inputs
            .iter()
            .all(|&id| matches!(self.problem.graph.node(id), Node::Variable(_) | Node::Parameter(_)))
        {
            return self
                .placed(start, Err("`diff` differentiates by variables, not by expressions".to_owned()));
        }
        if function.shape().rows > 1 && function.shape().columns > 1 {
            return self.placed(start, Err(format!("`diff` cannot differentiate {}", function.shape())));
        }
        let shape = self.placed(start, Shape::new(outputs.len(), inputs.len()))?;
        let order = self.problem.graph.walk(outputs.iter().copied(), |graph, id| graph.value(id).is_none());
        self.charge(start, order.len().saturating_mul(inputs.len()).saturating_add(shape.len()))?;
        let graph = &mut self.problem.graph;
        let columns = inputs
            .iter()
            .map(|&input| derivative(graph, &order, &outputs, input))
            .collect::<Outcome<Vec<_>>>();
        self.placed(
            start,
            columns.and_then(|columns| Matrix::build(shape, |row, column| Ok(columns[column][row].into()))),
        )
    }
}

fn trace(matrix: &Matrix, graph: &mut Graph) -> Outcome<Matrix> {
    let shape = matrix.shape();
    if shape.rows != shape.columns {
        return Err(format!("`trace` takes a square matrix, not {shape}"));
    }
    (1..shape.rows)
        .try_fold(matrix.at(0, 0), |sum, k| sum.combine(BinaryOp::Add, matrix.at(k, k), graph))
        .map(Matrix::One)
}

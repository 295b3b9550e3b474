//! A model as bytes, to reach another process exactly as it is.

use std::{collections::BTreeMap, sync::Arc};

use maxncsp::{
    interval::{BinaryOp, Interval, UnaryOp, internal::ClosedStep},
    model::{
        Condition, Constraint, Expr, Fraction, Score,
        internal::{ClosedCondition, Flat, Heading, LongCell, Value},
    },
};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    convert::{refused, value},
    formula::{RELATIONS, named},
    model::{self, Model},
};

const FORMAT: &str = "maxncsp-model 3";
/// It ends before the headings.
const SECOND_FORMAT: &str = "maxncsp-model 2";
/// It ends before the stamp and the fractions.
const FIRST_FORMAT: &str = "maxncsp-model 1";

type Ends = (f64, f64);
/// For each node that is a column with a heading, its name and whether it holds dates.
type Headings = BTreeMap<usize, (String, bool)>;

#[derive(Serialize, Deserialize)]
struct Stored {
    constants: Vec<(String, String)>,
    tolerance: Option<String>,
    all_hard: bool,
    variables: Vec<(String, Option<Ends>, Option<Ends>)>,
    /// Each refers to earlier ones, so nothing here is nested however deep the model is.
    nodes: Vec<Node>,
    statements: Vec<Statement>,
}

/// The fractions behind the enclosures.
#[derive(Default, Serialize, Deserialize)]
struct Fractions {
    bounds: Vec<[Option<String>; 2]>,
    constants: BTreeMap<usize, String>,
    /// For each node that is a column of decimals, what is stored of each cell.
    columns: BTreeMap<usize, Vec<Option<Option<String>>>>,
}

impl Fractions {
    fn of(model: &maxncsp::Model, sources: &[&Expr]) -> Self {
        let text = |value: Option<Value>| {
            value?.exact().filter(|x| !x.enclosure().is_point()).map(Fraction::to_string)
        };
        let bounds = model.variables().iter().map(|variable| variable.bounds().map(text)).collect();
        let mut fractions = Self { bounds, ..Self::default() };
        for (node, source) in sources.iter().enumerate() {
            if let Some((decimals, rows)) = source.decimals().zip(source.rows()) {
                let cell = |row| decimals.stored(row).map(|LongCell(value)| value.map(|x| x.to_string()));
                fractions.columns.insert(node, (0..rows).map(cell).collect());
            } else if source.rows().is_none() {
                fractions.constants.extend(text(source.leaf_value(0)).map(|text| (node, text)));
            }
        }
        fractions
    }
}

#[derive(Serialize, Deserialize)]
enum Node {
    Variable(usize),
    Constant(Ends),
    Column(Vec<Ends>),
    Unary(String, usize),
    Binary(String, usize, usize),
}

#[derive(Serialize, Deserialize)]
struct Statement {
    name: String,
    /// In postfix order.
    condition: Vec<Part>,
    rows: Option<usize>,
    /// None if it is hard; one if every row has the same.
    weights: Option<Vec<String>>,
    labels: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
enum Part {
    Compare(usize, String, usize),
    All(usize),
    Any(usize),
    Not,
}

fn ends(interval: Interval) -> Ends {
    (interval.lo(), interval.hi())
}

fn interval((low, high): Ends) -> Interval {
    Interval::new(low, high)
}

fn unreadable() -> PyErr {
    refused("these bytes are no model of this release of maxncsp")
}

pub fn write(Model { model, options }: &Model) -> PyResult<Vec<u8>> {
    let comparisons = model.constraints().iter().flat_map(|constraint| constraint.condition().comparisons());
    let (flat, sources) = Flat::with_sources(comparisons.flat_map(|(left, _, right)| [left, right]));
    let nodes = flat.steps().iter().map(|step| match step.closed() {
        ClosedStep::Variable(axis) => Node::Variable(axis),
        ClosedStep::Constant(value) => Node::Constant(ends(value)),
        ClosedStep::Column(column) => {
            Node::Column(flat.columns()[column].iter().copied().map(ends).collect())
        }
        ClosedStep::Unary(op, a) => Node::Unary(format!("{op:?}"), a),
        ClosedStep::Binary(op, a, b) => Node::Binary(format!("{op:?}"), a, b),
    });
    let mut sides = flat.roots();
    let variables = model.variables().iter();
    let stored = Stored {
        constants: options.set().map(|(name, value)| (name.to_owned(), value.to_owned())).collect(),
        tolerance: options.tolerance().map(str::to_owned),
        all_hard: options.all_hard(),
        variables: variables
            .map(|each| (each.name().to_owned(), each.low().map(ends), each.high().map(ends)))
            .collect(),
        nodes: nodes.collect(),
        statements: model.constraints().iter().map(|constraint| statement(constraint, &mut sides)).collect(),
    };
    let headed = sources.iter().enumerate().filter_map(|(node, source)| Some((node, source.heading()?)));
    let headings: Headings =
        headed.map(|(node, heading)| (node, (heading.name.clone(), heading.is_date))).collect();
    postcard::to_extend(
        &(FORMAT, stored, model.stamp(), Fractions::of(model, &sources), options.relax(), headings),
        Vec::new(),
    )
    .map_err(refused)
}

fn statement(constraint: &Constraint, sides: &mut &[usize]) -> Statement {
    let (name, rows) = (constraint.name(), constraint.rows());
    let mut condition = Vec::new();
    postfix(constraint.condition(), sides, &mut condition);
    let has_rows = rows != 1 || constraint.row_name(0) != name;
    let label = |row| {
        let full = constraint.row_name(row);
        full[name.len() + 1..full.len() - 1].to_owned()
    };
    let has_labels = has_rows && (0..rows).any(|row| label(row) != (row + 1).to_string());
    let are_same = (1..rows).all(|row| constraint.weight(row) == constraint.weight(0));
    let weights =
        (0..if are_same { rows.min(1) } else { rows }).map(|row| constraint.weight(row).to_string());
    Statement {
        name: name.to_owned(),
        condition,
        rows: has_rows.then_some(rows),
        weights: (!constraint.is_hard()).then(|| weights.collect()),
        labels: has_labels.then(|| (0..rows).map(label).collect()),
    }
}

/// `sides` has the nodes of the comparisons that are still to come.
fn postfix(condition: &Condition, sides: &mut &[usize], parts: &mut Vec<Part>) {
    let (children, part) = match condition.closed() {
        ClosedCondition::Compare(_, relation, _) => {
            let part = Part::Compare(sides[0], format!("{relation:?}"), sides[1]);
            *sides = &sides[2..];
            (&[][..], part)
        }
        ClosedCondition::All(children) => (children, Part::All(children.len())),
        ClosedCondition::Any(children) => (children, Part::Any(children.len())),
        ClosedCondition::Not(child) => (std::slice::from_ref(child), Part::Not),
    };
    children.iter().for_each(|child| postfix(child, sides, parts));
    parts.push(part);
}

pub fn read(bytes: &[u8]) -> PyResult<Model> {
    let ((format, stored), rest) =
        postcard::take_from_bytes::<(&str, Stored)>(bytes).map_err(|_| unreadable())?;
    let ((stamp, mut fractions, relax), mut headings) = match format {
        FORMAT => postcard::from_bytes(rest).map_err(|_| unreadable())?,
        SECOND_FORMAT => (postcard::from_bytes(rest).map_err(|_| unreadable())?, Headings::new()),
        FIRST_FORMAT => ((0, Fractions::default(), false), Headings::new()),
        _ => return Err(unreadable()),
    };
    let (mut model, mut bounds) = (maxncsp::Model::new().with_stamp(stamp), fractions.bounds.into_iter());
    for (name, low, high) in stored.variables {
        let [exact_low, exact_high] = bounds.next().unwrap_or_default();
        let [low, high] = [(low, exact_low), (high, exact_high)]
            .map(|(ends, exact)| ends.map(|(lo, hi)| value((lo, hi, exact))));
        model.var_valued(name, low, high).map_err(refused)?;
    }
    let mut nodes: Vec<Expr> = Vec::new();
    for node in stored.nodes {
        let earlier = |index: usize| nodes.get(index).ok_or_else(unreadable);
        nodes.push(match node {
            Node::Variable(axis) => Expr::variable(axis),
            Node::Constant((lo, hi)) => {
                Expr::constant(&value((lo, hi, fractions.constants.remove(&nodes.len()))))
            }
            Node::Column(cells) => {
                let long = |text: Option<String>| LongCell(text.and_then(|text| text.parse().ok()));
                let decimals = fractions
                    .columns
                    .remove(&nodes.len())
                    .map(|stored| stored.into_iter().map(|cell| cell.map(long)).collect());
                let heading = headings.remove(&nodes.len()).map(|(name, is_date)| Heading { name, is_date });
                Expr::headed_column(cells.into_iter().map(interval).collect(), decimals, heading)
            }
            Node::Unary(op, a) => Expr::unary(named(UnaryOp::ALL, &op)?, earlier(a)?),
            Node::Binary(op, a, b) => Expr::binary(named(BinaryOp::ALL, &op)?, earlier(a)?, earlier(b)?),
        });
    }
    for statement in stored.statements {
        model.add(constraint(statement, &nodes).ok_or_else(unreadable)?).map_err(refused)?;
    }
    Ok(Model {
        model: Arc::new(model),
        options: model::options(stored.constants, stored.tolerance, stored.all_hard).with_relax(relax),
    })
}

fn constraint(statement: Statement, nodes: &[Expr]) -> Option<Constraint> {
    let mut stack: Vec<Condition> = Vec::new();
    for part in statement.condition {
        let condition = match part {
            Part::Compare(left, relation, right) => {
                Condition::compare(nodes.get(left)?, named(RELATIONS, &relation).ok()?, nodes.get(right)?)
            }
            Part::All(count) => Condition::all(stack.drain(stack.len().checked_sub(count)?..)),
            Part::Any(count) => Condition::any(stack.drain(stack.len().checked_sub(count)?..)),
            Part::Not => !stack.pop()?,
        };
        stack.push(condition);
    }
    let condition = stack.pop()?;
    let constraint = match statement.weights {
        None => Constraint::hard(condition),
        Some(weights) => {
            match weights.iter().map(|weight| weight.parse().ok()).collect::<Option<Vec<Score>>>()?[..] {
                [weight] => Constraint::soft(condition).with_weight(weight),
                ref weights => Constraint::soft(condition).with_weights(weights.iter().copied()),
            }
        }
    };
    let constraint = statement.rows.into_iter().fold(constraint, Constraint::with_rows);
    Some(statement.labels.into_iter().fold(constraint, Constraint::with_labels).named(statement.name))
}

//! The columns and rows that either format describes, and their translation to constraints.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};
use rustc_hash::FxHashMap;

use crate::error::{Result, Warning};
use crate::graph::{Graph, Id, Node};
use crate::logic::{Extended, Logic};
use crate::options::LoadOptions;
use crate::text::{Source, Span, composed, number_length};
use crate::unrolled::{Item, Problem, Variable};
use crate::words::{list, quote};
use crate::{limits, value};

/// The solvers that write these files take a bound of this size for none.
const INFINITY: &str = "1e20";

/// A decimal as it was typed. Infinity has no size.
#[derive(Clone, Copy)]
pub struct Number {
    pub is_negative: bool,
    pub size: Option<Id>,
    pub span: Span,
}

/// A coefficient times no column, one or two.
pub struct Term {
    pub coefficient: Number,
    pub columns: [Option<usize>; 2],
}

pub struct Row {
    pub name: String,
    pub span: Span,
    pub terms: Vec<Term>,
    pub low: Extended,
    pub high: Extended,
}

pub struct Column {
    pub name: String,
    /// Its last bound, or else its first mention.
    pub span: Span,
    /// The bounds that were stated.
    pub low: Option<Extended>,
    pub high: Option<Extended>,
    pub is_integer: bool,
    /// It may also be 0, whatever its bounds.
    pub is_semicontinuous: bool,
}

pub struct Program<'a> {
    pub source: Source<'a>,
    pub graph: Graph,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    column_places: FxHashMap<String, usize>,
    terms: usize,
    /// Each kind of note, and the first place that calls for it.
    notes: Vec<(&'static str, Span)>,
}

impl<'a> Program<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let (graph, columns, rows, column_places, terms, notes) = Default::default();
        Self { source, graph, columns, rows, column_places, terms, notes }
    }

    pub fn note(&mut self, span: Span, text: &'static str) {
        if self.notes.iter().all(|&(known, _)| known != text) {
            self.notes.push((text, span));
        }
    }

    pub fn note_objective(&mut self, span: Span) {
        self.note(span, "the objective is ignored: the goal is to satisfy the most rows");
    }

    pub fn name(&self, span: Span) -> Result<String> {
        let name = self.source.slice(span);
        if name.len() > limits::NAME_BYTES {
            return Err(self.source.error(span, limits::exceeded("bytes in a name", limits::NAME_BYTES)));
        }
        Ok(composed(name).into_owned())
    }

    pub fn known_column(&self, span: Span) -> Option<usize> {
        self.column_places.get(&*composed(self.source.slice(span))).copied()
    }

    /// The column of this name, which is added if it is new.
    pub fn column(&mut self, span: Span) -> Result<usize> {
        if let Some(known) = self.known_column(span) {
            return Ok(known);
        }
        if self.columns.len() >= limits::VARIABLES {
            return Err(self.source.error(span, limits::exceeded("variables", limits::VARIABLES)));
        }
        let name = self.name(span)?;
        self.column_places.insert(name.clone(), self.columns.len());
        let (low, high, is_integer, is_semicontinuous) = Default::default();
        self.columns.push(Column { name, span, low, high, is_integer, is_semicontinuous });
        Ok(self.columns.len() - 1)
    }

    pub fn add_row(&mut self, row: Row) -> Result<usize> {
        if self.rows.len() >= limits::STATEMENTS {
            return Err(self.source.error(row.span, limits::exceeded("constraints", limits::STATEMENTS)));
        }
        self.rows.push(row);
        Ok(self.rows.len() - 1)
    }

    pub fn term(&mut self, coefficient: Number, columns: [Option<usize>; 2]) -> Result<Term> {
        self.terms += 1;
        let cause = match coefficient.size {
            None => "a coefficient must be finite".to_owned(),
            _ if self.terms > limits::COEFFICIENTS => limits::exceeded("coefficients", limits::COEFFICIENTS),
            _ => return Ok(Term { coefficient, columns }),
        };
        Err(self.source.error(coefficient.span, cause))
    }

    /// Reads text such as `-1.5e3`, Fortran's `1.5D3`, or `+inf`.
    pub fn number(&mut self, span: Span) -> Result<Number> {
        let text = self.source.slice(span);
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let size = if is_infinity(unsigned) {
            None
        } else if !unsigned.is_empty() && number_length(unsigned, b"eEdD") == unsigned.len() {
            let decimal = unsigned.replace(['d', 'D'], "e");
            value::check_size(&decimal).map_err(|cause| self.source.error(span, cause))?;
            let size = self.graph.number(&decimal);
            self.graph.check_size().map_err(|cause| self.source.error(span, cause))?;
            Some(size)
        } else {
            let help = unsigned.contains(',').then(|| "the decimal mark is a point".to_owned());
            let error = self.source.error(span, format!("{} is not a number", quote(text)));
            return Err(error.with_optional_help(help));
        };
        Ok(Number { is_negative: text.starts_with('-'), size, span })
    }

    /// A number as the bound of a row or a column.
    pub fn bound(&mut self, number: Number) -> Extended {
        let infinity = self.graph.number(INFINITY);
        let size = match number.size {
            Some(size) if self.graph.is_surely(size, Relation::Ge, infinity) => {
                self.note(number.span, "a bound of 1e20 or more is read as infinite");
                Extended::PlusInfinity
            }
            size => size.map_or(Extended::PlusInfinity, Extended::Finite),
        };
        if number.is_negative { size.negated(&mut self.graph) } else { size }
    }

    pub fn whole(&mut self, value: i64) -> Extended {
        Extended::Finite(self.graph.whole(value))
    }

    pub fn is_negative(&mut self, bound: Extended) -> bool {
        self.whole(0).is_beyond(bound, &self.graph)
    }

    pub fn into_problem(
        mut self,
        language: &'static str,
        options: &LoadOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Problem> {
        let source = self.source;
        options.check_settings(source.name, &[])?;
        if self.columns.is_empty() {
            return Err(source.error(Span::default(), "the model has no variable"));
        }
        self.check_real(options)?;
        let variables = std::mem::take(&mut self.columns).into_iter().map(|column| self.variable(column));
        let variables = variables.collect::<Result<_>>()?;
        let tolerance = options.tolerance(&mut self.graph)?;
        let rows = std::mem::take(&mut self.rows).into_iter().map(|row| self.constraint(row, tolerance));
        let constraints = rows.collect::<Result<_>>()?;
        self.notes.sort_by_key(|(_, span)| span.start());
        let warning = |&(text, span): &(&str, Span)| Warning::new(source.name, Some(source.line(span)), text);
        warnings.extend(self.notes.iter().map(warning));
        Ok(Problem { language, graph: self.graph, variables, constraints, is_hard: options.all_hard() })
    }

    fn check_real(&self, options: &LoadOptions) -> Result<()> {
        let discrete = || self.columns.iter().filter(|column| column.is_integer || column.is_semicontinuous);
        let Some(first) = discrete().next().filter(|_| !options.relax()) else { return Ok(()) };
        let kind =
            if discrete().all(|column| column.is_integer) { "integer" } else { "integer or semi-continuous" };
        let names = list(discrete().map(|column| quote(&column.name)), 10);
        let error = self
            .source
            .error(first.span, format!("only real variables are solved, and these are {kind}: {names}"));
        Err(error.with_help("--relax reads them as real (in Python, relax=True)"))
    }

    fn variable(&mut self, column: Column) -> Result<Variable> {
        let zero = self.whole(0);
        let (mut low, mut high) = (column.low.unwrap_or(zero), column.high.unwrap_or(Extended::PlusInfinity));
        if low.is_beyond(high, &self.graph) {
            let cause = format!("the bounds of {} hold no real number", quote(&column.name));
            let help = "without a lower bound of its own, such as -inf, a variable is 0 or more";
            let help = column.low.is_none().then(|| help.to_owned());
            return Err(self.source.error(column.span, cause).with_optional_help(help));
        }
        if column.is_semicontinuous && low.is_beyond(zero, &self.graph) {
            low = zero;
        } else if column.is_semicontinuous && self.is_negative(high) {
            high = zero;
        }
        Ok(Variable { name: column.name, low, high, span: column.span })
    }

    fn constraint(&mut self, row: Row, tolerance: Option<Id>) -> Result<Item> {
        let Row { name, span, terms, low, high } = row;
        let (zero, graph) = (self.whole(0), &mut self.graph);
        let sum = sum(graph, &terms).map_or(zero, Extended::Finite);
        let is_equality = |(low, high)| graph.is_surely(low, Relation::Eq, high);
        let logic = match (low, high) {
            _ if low.finite().zip(high.finite()).is_some_and(is_equality) => {
                Logic::compare(graph, sum, Relation::Eq, low, tolerance)
            }
            (Extended::MinusInfinity, Extended::PlusInfinity) => {
                Logic::compare(graph, zero, Relation::Le, zero, None)
            }
            (Extended::PlusInfinity, _) | (_, Extended::MinusInfinity) => {
                let cause = format!("the row {} would have to be infinite", quote(&name));
                return Err(self.source.error(span, cause));
            }
            (_, Extended::PlusInfinity) => Logic::compare(graph, sum, Relation::Ge, low, None),
            _ => Logic::within(graph, sum, low, high),
        };
        graph.check_size().map_err(|cause| self.source.error(span, cause))?;
        Ok(Item { name, logic, span })
    }
}

pub fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

/// The terms as one would write them: with none that is 0, and no factor of 1.
fn sum(graph: &mut Graph, terms: &[Term]) -> Option<Id> {
    let (zero, one, two) = (graph.whole(0), graph.whole(1), graph.whole(2));
    let mut sum = None;
    for &Term { coefficient: Number { is_negative, size, .. }, columns } in terms {
        let Some(size) = size.filter(|&size| !graph.is_surely(size, Relation::Eq, zero)) else { continue };
        let product = match columns.map(|column| Some(graph.add(Node::Variable(column? as u32)))) {
            [Some(a), Some(b)] if a == b => Some(graph.power(a, two)),
            [Some(a), Some(b)] => Some(graph.binary(BinaryOp::Mul, a, b)),
            [a, b] => a.or(b),
        };
        let is_one = graph.is_surely(size, Relation::Eq, one);
        let leads_with_minus = is_negative && sum.is_none();
        let mut signed = |id| if leads_with_minus { graph.unary(UnaryOp::Neg, id) } else { id };
        let term = match product {
            Some(product) if !is_one => {
                let factor = signed(size);
                graph.binary(BinaryOp::Mul, factor, product)
            }
            _ => signed(product.unwrap_or(size)),
        };
        let op = if is_negative { BinaryOp::Sub } else { BinaryOp::Add };
        sum = Some(sum.map_or(term, |sum| graph.binary(op, sum, term)));
    }
    sum
}

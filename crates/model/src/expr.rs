//! Real-valued expressions, as a graph whose nodes can be shared.

use std::{fmt, sync::Arc};

use maxncsp_interval::{BinaryOp, Interval, UnaryOp, with_default_float_mode};

use crate::exact::{DecimalCells, Fraction, Value};

/// A variable of a [`Model`](crate::Model), to build expressions with.
#[derive(Clone, Copy, Debug)]
pub struct Var(pub(crate) usize);

impl Var {
    /// Its axis in points and boxes.
    #[must_use]
    pub fn index(self) -> usize {
        self.0
    }
}

/// A real function of the variables and, if it holds columns, of the row. Cloning shares it.
#[derive(Clone)]
pub struct Expr(Arc<Node>);

/// The outermost operation of an [`Expr`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExprKind {
    /// The variable on this axis.
    Variable(usize),
    /// One real number that lies in this interval. An empty interval is an undefined value.
    Constant(Interval),
    /// One constant for each row.
    Column(Arc<[Interval]>),
    /// A function of one expression.
    Unary(UnaryOp, Expr),
    /// A function of two.
    Binary(BinaryOp, Expr, Expr),
}

struct Node {
    kind: ExprKind,
    facts: Facts,
    exact: Option<Box<Exact>>,
}

/// What a leaf knows beyond its enclosures.
enum Exact {
    /// The value, and the expression that it was folded from.
    Constant(Option<Fraction>, Option<Expr>),
    Cells(Option<DecimalCells>, Option<Heading>),
}

/// What a table calls a column. It labels pictures, and is no part of a model's meaning or fingerprint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heading {
    /// The user's own text.
    pub name: String,
    /// Whether the cells are dates, in seconds since 1970-01-01.
    pub is_date: bool,
}

/// What a model checks of an expression, gathered while it is built so that checking is free.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    /// One more than the last axis used.
    pub axes: usize,
    /// The shortest and the longest column.
    pub lengths: Option<(usize, usize)>,
    pub not_a_number: bool,
}

impl Facts {
    pub fn and(self, other: Self) -> Self {
        Self {
            axes: self.axes.max(other.axes),
            lengths: self
                .lengths
                .into_iter()
                .chain(other.lengths)
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            not_a_number: self.not_a_number || other.not_a_number,
        }
    }

    pub fn of_length(rows: usize) -> Self {
        Self { lengths: Some((rows, rows)), ..Self::default() }
    }
}

impl Expr {
    /// The same operation on what `replace` gives for each operand, or its first error. A leaf is itself.
    #[doc(hidden)]
    pub fn map_operands<'a, E>(&'a self, replace: impl Fn(&'a Self) -> Result<Self, E>) -> Result<Self, E> {
        Ok(match self.kind() {
            ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Column(_) => self.clone(),
            ExprKind::Unary(op, a) => Self::unary(*op, replace(a)?),
            ExprKind::Binary(op, a, b) => Self::binary(*op, replace(a)?, replace(b)?),
        })
    }

    fn new(kind: ExprKind, facts: Facts) -> Self {
        Self(Arc::new(Node { kind, facts, exact: None }))
    }

    /// A constant that keeps its exact value, if it has one. It must be proved defined, or proved undefined.
    #[doc(hidden)]
    #[must_use]
    pub fn constant(value: &Value) -> Self {
        Self::folded(value, None)
    }

    /// The same, which remembers the small expression that it was `written` as.
    #[doc(hidden)]
    #[must_use]
    pub fn folded(value: &Value, written: Option<Self>) -> Self {
        let enclosure = value.enclosure().value;
        let fraction = value.exact().filter(|_| !enclosure.is_point()).cloned();
        let exact = (fraction.is_some() || written.is_some()).then_some(Exact::Constant(fraction, written));
        let (kind, facts) = (ExprKind::Constant(enclosure), Facts::default());
        Self(Arc::new(Node { kind, facts, exact: exact.map(Box::new) }))
    }

    /// A column whose cells are the tightest enclosures of `decimals`, if those are given.
    #[doc(hidden)]
    #[must_use]
    pub fn decimal_column(cells: impl Into<Arc<[Interval]>>, decimals: Option<DecimalCells>) -> Self {
        Self::headed_column(cells.into(), decimals, None)
    }

    /// The same, under a heading.
    #[doc(hidden)]
    #[must_use]
    pub fn headed_column(
        cells: Arc<[Interval]>,
        decimals: Option<DecimalCells>,
        heading: Option<Heading>,
    ) -> Self {
        let (facts, exact) = (Facts::of_length(cells.len()), Box::new(Exact::Cells(decimals, heading)));
        Self(Arc::new(Node { kind: ExprKind::Column(cells), facts, exact: Some(exact) }))
    }

    /// The heading of a column that has one.
    #[doc(hidden)]
    #[must_use]
    pub fn heading(&self) -> Option<&Heading> {
        if let Exact::Cells(_, heading) = self.0.exact.as_deref()? { heading.as_ref() } else { None }
    }

    /// What a constant was written as, for messages alone.
    #[doc(hidden)]
    #[must_use]
    pub fn written(&self) -> Option<&Self> {
        if let Exact::Constant(_, written) = self.0.exact.as_deref()? { written.as_ref() } else { None }
    }

    /// A column of some rows of this one, or `None` if it is no column.
    #[doc(hidden)]
    #[must_use]
    pub fn select_rows(&self, rows: &[usize]) -> Option<Self> {
        let ExprKind::Column(cells) = self.kind() else { return None };
        let decimals = self.decimals().map(|all| rows.iter().map(|&row| all.stored(row)).collect());
        Some(Self::decimal_column(rows.iter().map(|&row| cells[row]).collect::<Vec<_>>(), decimals))
    }

    /// What a column knows of its cells beyond their enclosures.
    #[doc(hidden)]
    #[must_use]
    pub fn decimals(&self) -> Option<&DecimalCells> {
        if let Exact::Cells(decimals, _) = self.0.exact.as_deref()? { decimals.as_ref() } else { None }
    }

    /// The value of a constant, or of a column's cell: a fraction, where that is known.
    #[doc(hidden)]
    #[must_use]
    pub fn leaf_value(&self, row: usize) -> Option<Value> {
        let enclosure = match self.kind() {
            ExprKind::Constant(value) => *value,
            ExprKind::Column(cells) => cells[row],
            ExprKind::Variable(_) | ExprKind::Unary(..) | ExprKind::Binary(..) => return None,
        };
        let exact = self.0.exact.as_deref().and_then(|exact| match exact {
            Exact::Constant(value, _) => value.clone(),
            Exact::Cells(decimals, _) => decimals.as_ref()?.value(row, enclosure),
        });
        Some(exact.map_or_else(|| Value::from_enclosure(enclosure.into()), Value::Exact))
    }

    /// The variable on an axis.
    #[must_use]
    pub fn variable(axis: usize) -> Self {
        Self::new(ExprKind::Variable(axis), Facts { axes: axis.saturating_add(1), ..Facts::default() })
    }

    /// A column of floats. A constraint that uses it stands for one constraint a row.
    #[must_use]
    pub fn column(cells: impl IntoIterator<Item = f64>) -> Self {
        let cells: Vec<f64> = cells.into_iter().collect();
        let cells: Arc<[Interval]> =
            with_default_float_mode(|| cells.into_iter().map(Interval::point).collect());
        let not_a_number = cells.iter().any(|cell| cell.is_empty());
        let facts = Facts { not_a_number, ..Facts::of_length(cells.len()) };
        Self::new(ExprKind::Column(cells), facts)
    }

    /// A column of real numbers, such as decimals, each given by an interval that holds it.
    #[must_use]
    pub fn enclosed_column(cells: impl Into<Arc<[Interval]>>) -> Self {
        Self::decimal_column(cells, None)
    }

    /// `op` of `argument`.
    #[must_use]
    pub fn unary(op: UnaryOp, argument: impl Into<Self>) -> Self {
        let argument = argument.into();
        let facts = argument.facts();
        Self::new(ExprKind::Unary(op, argument), facts)
    }

    /// `op` of `a` and `b`. Either power becomes the one that suits the exponent: [`BinaryOp::PowConst`]
    /// if that uses no variable, else [`BinaryOp::Pow`].
    #[must_use]
    pub fn binary(op: BinaryOp, a: impl Into<Self>, b: impl Into<Self>) -> Self {
        let (a, b) = (a.into(), b.into());
        let op = match op {
            BinaryOp::Pow | BinaryOp::PowConst if b.has_variables() => BinaryOp::Pow,
            BinaryOp::Pow => BinaryOp::PowConst,
            other => other,
        };
        let facts = a.facts().and(b.facts());
        Self::new(ExprKind::Binary(op, a, b), facts)
    }

    /// The outermost operation. Expressions can be very deep: [`Flat`](crate::internal::Flat) walks them safely.
    #[must_use]
    pub fn kind(&self) -> &ExprKind {
        &self.0.kind
    }

    /// Whether any variable occurs in it.
    #[must_use]
    pub fn has_variables(&self) -> bool {
        self.0.facts.axes > 0
    }

    /// The length of its longest column, if it has one.
    #[must_use]
    pub fn rows(&self) -> Option<usize> {
        self.0.facts.lengths.map(|(_, longest)| longest)
    }

    pub(crate) fn facts(&self) -> Facts {
        self.0.facts
    }

    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

/// Shows the outermost operations only, as the whole may be too deep or too large to print.
impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Outline(self, 6).fmt(f)
    }
}

/// An expression, and how many levels of it to show.
struct Outline<'a>(&'a Expr, usize);

impl fmt::Debug for Outline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(levels) = self.1.checked_sub(1) else { return f.write_str("..") };
        match self.0.kind() {
            ExprKind::Column(cells) if cells.len() > 4 => write!(f, "Column({} rows)", cells.len()),
            ExprKind::Unary(op, a) => write!(f, "{op:?}({:?})", Outline(a, levels)),
            ExprKind::Binary(op, a, b) => {
                write!(f, "{op:?}({:?}, {:?})", Outline(a, levels), Outline(b, levels))
            }
            leaf => write!(f, "{leaf:?}"),
        }
    }
}

/// Unlinks the graph in a loop, because a long sum is deeper than the stack.
impl Drop for Node {
    fn drop(&mut self) {
        fn unlink(node: &mut Node, orphans: &mut Vec<Node>) {
            match std::mem::replace(&mut node.kind, ExprKind::Variable(0)) {
                ExprKind::Unary(_, a) => orphans.extend(Arc::into_inner(a.0)),
                ExprKind::Binary(_, a, b) => {
                    orphans.extend([a.0, b.0].into_iter().filter_map(Arc::into_inner))
                }
                _ => {}
            }
        }
        let mut orphans = Vec::new();
        unlink(self, &mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            unlink(&mut orphan, &mut orphans);
        }
    }
}

impl From<Var> for Expr {
    fn from(variable: Var) -> Self {
        Self::variable(variable.0)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

/// The float's exact binary value.
impl From<f64> for Expr {
    fn from(value: f64) -> Self {
        let facts = Facts { not_a_number: !value.is_finite(), ..Facts::default() };
        Self::new(ExprKind::Constant(with_default_float_mode(|| Interval::point(value))), facts)
    }
}

/// One real number that lies in the interval, such as a decimal or π.
impl From<Interval> for Expr {
    fn from(enclosure: Interval) -> Self {
        Self::new(ExprKind::Constant(enclosure), Facts::default())
    }
}

/// The fraction itself. Unlike an enclosure of it, this lets equalities be proved in exact arithmetic.
impl From<Fraction> for Expr {
    fn from(value: Fraction) -> Self {
        with_default_float_mode(|| Self::constant(&Value::Exact(value)))
    }
}

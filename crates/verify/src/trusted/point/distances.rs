//! Linear inequalities that follow from bounds on a length, given one more variable for a sum of squares.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};
use maxncsp_model::Fraction;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::fractions::{CONSTANT, Form, add, linear_form, linear_part};
use super::graph::Graph;
use super::linear::differences;
use crate::trusted::formula::Node;
use crate::trusted::rules::Rules;

/// A sum of multiples of squares. Every form here is on the model's axes.
pub(crate) type Squares = Vec<(BigRational, Form)>;

/// What holds wherever a rule does.
#[derive(Default)]
pub(crate) struct Consequences {
    /// Forms that are 0 at most.
    pub linear: Vec<Form>,
    pub distances: Vec<Distance>,
}

/// The root of `squares`, whose multiples are positive, is from `low` to `high`.
pub(crate) struct Distance {
    pub squares: Squares,
    pub low: Option<Form>,
    pub high: Form,
}

impl Consequences {
    pub fn of(rules: &Rules, rule: usize) -> Self {
        let (graph, differences) = differences(rules, rule);
        let (mut found, mut lows, mut highs) = (Self::default(), Vec::new(), Vec::new());
        let parts = differences.iter().filter_map(|(sum, _)| linear_part(&graph, sum));
        for (form, others) in parts.flat_map(|parts| without_square(&graph, parts)) {
            let form = graph.on_axes(form);
            match Vec::from_iter(others).as_slice() {
                [] => found.linear.push(form),
                [(slot, multiple)] => {
                    let bounds = if multiple.is_positive() { &mut highs } else { &mut lows };
                    bounds.push((*slot, plus(Form::new(), &-multiple.recip(), &form)));
                }
                _ => {}
            }
        }
        for (slot, high) in highs {
            let Some(squares) = squares_under(&graph, slot) else { continue };
            let low = lows.iter().find(|(other, _)| *other == slot).map(|(_, low)| low.clone());
            found.distances.push(Distance { squares, low, high });
        }
        found
    }

    /// Forms that are 0 at most, if the variable on the new `axis` has the value of `shared`.
    pub fn rows(&self, shared: &Squares, axis: usize) -> Vec<Form> {
        let (mut rows, one) = (self.linear.clone(), BigRational::one());
        for Distance { squares, low, high } in &self.distances {
            let Some(low) = low else {
                for (_, component) in squares.iter().filter(|(multiple, _)| *multiple >= one) {
                    let below = |sign| plus(plus(Form::new(), sign, component), &-&one, high);
                    rows.extend([&one, &-&one].map(below));
                }
                continue;
            };
            // The length is `high` at most, so `high` is not negative. If `low` is, it is no larger in size
            // than the gap between them. Either way, `low² - gap² <= length² <= high²`.
            let gap = plus(high.clone(), &-&one, low);
            let above = squares.iter().cloned().chain([(-&one, high.clone())]);
            let negated = squares.iter().map(|(multiple, form)| (-multiple, form.clone()));
            let below = negated.chain([(one.clone(), low.clone()), (-&one, gap)]);
            rows.extend([above.collect(), below.collect()].iter().filter_map(|sum| lift(sum, shared, axis)));
        }
        rows
    }
}

/// The two sides of the band that `residual² <= constant` states. Any other difference stays as it is.
fn without_square(graph: &Graph, (form, others): (Form, Form)) -> Vec<(Form, Form)> {
    let side = |sign| {
        let (&slot, multiple) = others.first_key_value().filter(|_| others.len() == 1 && form.len() == 1)?;
        let Node::Unary(UnaryOp::Sqr, residual) = graph.formula.nodes[slot] else { return None };
        let bound = Fraction::from(-form.get(&CONSTANT).filter(|_| multiple.is_positive())? / multiple);
        let (mut form, others) = linear_part(graph, &[(residual, sign)])?;
        add(&mut form, CONSTANT, -BigRational::from_float(bound.enclosure().sqrt().hi())?);
        Some((form, others))
    };
    [1, -1].into_iter().map(side).collect::<Option<_>>().unwrap_or_else(|| vec![(form, others)])
}

/// The square of a slot, if that is a `hypot` or the root of a sum of squares, of linear forms.
fn squares_under(graph: &Graph, length: usize) -> Option<Squares> {
    let (mut pending, mut squares) = (Form::from([(length, BigRational::one())]), Squares::new());
    while let Some((slot, multiple)) = pending.pop_last() {
        let radicand = match graph.formula.nodes[slot] {
            Node::Binary(BinaryOp::Hypot, a, b) => {
                [a, b].into_iter().for_each(|part| add(&mut pending, part, multiple.clone()));
                continue;
            }
            Node::Unary(UnaryOp::Sqrt, a) => a,
            Node::Binary(BinaryOp::PowConst, a, n) if graph.values[n] == Interval::point(0.5).into() => a,
            _ => {
                squares.push((multiple, graph.on_axes(linear_form(graph, &[(slot, 1)])?)));
                continue;
            }
        };
        let (rest, others) = linear_part(graph, &[(radicand, 1)])?;
        for (key, factor) in rest {
            (key == CONSTANT).then(|| squares.push((factor * &multiple, [(key, One::one())].into())))?;
        }
        for (other, factor) in others {
            let Node::Unary(UnaryOp::Sqr, a) = graph.formula.nodes[other] else { return None };
            add(&mut pending, a, factor * &multiple);
        }
    }
    squares.iter().all(|(multiple, _)| multiple.is_positive()).then_some(squares)
}

/// The sum as a linear form, if its products of variables are one multiple of those of `shared`.
fn lift(sum: &Squares, shared: &Squares, axis: usize) -> Option<Form> {
    let [(products, linear), (shared_products, mut shared_linear)] =
        [sum, shared].map(|sum| expand(sum, axis));
    let (key, first) = shared_products.first_key_value()?;
    let opposite = -products.get(key)? / first;
    add(&mut shared_linear, axis, -BigRational::one());
    plus(products, &opposite, &shared_products).is_empty().then(|| plus(linear, &opposite, &shared_linear))
}

/// The coefficients of the products of two of the `dimension` variables, and the rest.
fn expand(sum: &Squares, dimension: usize) -> (Form, Form) {
    let (mut products, mut linear) = (Form::new(), Form::new());
    for (multiple, form) in sum {
        for ((&i, a), (&j, b)) in form.iter().flat_map(|term| form.iter().map(move |other| (term, other))) {
            match (i, j) {
                (key, CONSTANT) | (CONSTANT, key) => add(&mut linear, key, multiple * a * b),
                _ => add(&mut products, i * dimension + j, multiple * a * b),
            }
        }
    }
    (products, linear)
}

fn plus(mut form: Form, multiple: &BigRational, other: &Form) -> Form {
    other.iter().for_each(|(&key, value)| add(&mut form, key, multiple * value));
    form
}

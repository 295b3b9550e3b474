//! The answer to a fit in the user's terms, as the summary and the result file show it.

use maxncsp_interval::Interval;

/// What `fit` adds to a [`Report`](crate::Report).
#[derive(Clone, Debug)]
pub struct Fitted {
    /// The name of the shape, or the formula.
    pub shape: String,
    /// Whether the quantities are just the model's variables, as those of a formula are.
    pub is_plain: bool,
    /// The tolerance, as typed.
    pub within: String,
    /// A sentence that says where a row holds.
    pub rule: String,
    /// The bounds of the search, in words.
    pub searched: Vec<String>,
    /// The quantities that reach a bound which is no edge of the domain.
    pub at_bound: Vec<String>,
    /// The axes whose ends are a seam, beyond which nothing is left to search.
    pub whole_axes: Vec<usize>,
    /// So many significant digits place the shape well within the tolerance.
    pub digits: i32,
    /// In the order of the summary.
    pub quantities: Vec<Quantity>,
}

/// A number, a vector or a matrix that describes a shape. Each list has its entries row by row.
#[derive(Clone, Debug)]
pub struct Quantity {
    /// Such as `radius`.
    pub name: String,
    /// No size for a number, one for a vector, and two for a matrix.
    pub sizes: Vec<usize>,
    /// The entries that the summary lists. It leaves out those that are fixed, or that it shows elsewhere.
    pub listed: Vec<usize>,
    /// At the best point, in floats. An entry that is undefined there is NaN.
    pub best: Option<Vec<f64>>,
    /// The same at the least-squares fit to the best point's rows.
    pub refit: Option<Vec<f64>>,
    /// Proved to hold its value at every point that reaches the level.
    pub ranges: Option<Vec<Interval>>,
    /// The same for each confirmed region.
    pub regions: Vec<Vec<Interval>>,
}

impl Quantity {
    /// As the language writes an entry: `radius`, `centre[1]` or `matrix[1, 2]`.
    #[must_use]
    pub fn entry_name(name: &str, sizes: &[usize], entry: usize) -> String {
        match sizes {
            [] => name.to_owned(),
            [_] => format!("{name}[{}]", entry + 1),
            [.., columns] => format!("{name}[{}, {}]", entry / columns + 1, entry % columns + 1),
        }
    }
}

//! The points of a result file, which may stand for real points that are no floats.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Fraction;
use maxncsp_search::{Near, Witness};
use serde::Deserialize;

use super::{
    json::{Json, Value},
    numbers::{Exact, Float, Typed},
};

impl Value for &Witness {
    fn write(self, json: &mut Json) {
        json.list("{\"point\": ", self.point().iter().copied()).put(", \"subset\": ", self.subset());
        write_location(self, json);
        if let Some(freedom) = self.freedom() {
            json.put(", \"freedom\": ", freedom);
        }
        json.raw("}");
    }
}

/// Writes the field that says where the real point is, if it is no float point.
pub(super) fn write_location(witness: &Witness, json: &mut Json) {
    if let Some(exact) = witness.exact() {
        json.list(", \"exact\": ", exact.iter().map(Fraction::to_string));
    }
    if let Some(enclosure) = witness.enclosure() {
        json.put(", \"box\": ", enclosure);
    }
}

impl Value for &Near {
    fn write(self, json: &mut Json) {
        json.list("{\"point\": ", self.point().iter().copied()).put(", \"score\": ", self.score());
        json.put(", \"subset\": ", self.subset()).put(", \"miss\": ", self.miss()).raw("}");
    }
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `point` and `subset`")]
pub(super) struct StoredPoint {
    pub point: Vec<f64>,
    subset: usize,
    exact: Option<Vec<Typed>>,
    #[serde(rename = "box")]
    enclosure: Option<Vec<[Float; 2]>>,
    freedom: Option<usize>,
}

impl StoredPoint {
    pub fn into_witness(self) -> Result<Witness, String> {
        if self.exact.is_some() && self.enclosure.is_some() {
            return Err("a point has both `exact` and `box`".to_owned());
        }
        let fraction = |text: Typed| text.0.parse().map_err(|error| format!("in `exact`: {error}"));
        let side = |[Float(lo), Float(hi)]: [Float; 2]| {
            Some(Interval::new(lo, hi))
                .filter(|side| !side.is_empty())
                .ok_or_else(|| format!("the side [{lo:?}, {hi:?}] of a point's `box` is empty"))
        };
        let exact: Option<Vec<Fraction>> =
            self.exact.map(|texts| texts.into_iter().map(fraction).collect()).transpose()?;
        let enclosure: Option<IntervalBox> =
            self.enclosure.map(|sides| sides.into_iter().map(side).collect()).transpose()?;
        let lengths = [exact.as_ref().map(Vec::len), enclosure.as_ref().map(|sides| sides.len())];
        if lengths.into_iter().flatten().any(|length| length != self.point.len()) {
            return Err("a point's `exact` or `box` has another length than its `point`".to_owned());
        }
        let witness = Witness::new(self.point, self.subset).with_freedom(self.freedom);
        Ok(witness.with_exact(exact).with_enclosure(enclosure))
    }
}

/// Regions are worked out again from the boxes. Only what one claims to be proved is read.
#[derive(Default, Deserialize)]
#[serde(default, expecting = "a region")]
pub(super) struct StoredRegion {
    point: Vec<f64>,
    subsets: Vec<usize>,
    exact: Option<Vec<Typed>>,
    #[serde(rename = "box")]
    enclosure: Option<Vec<[Float; 2]>>,
}

/// The roots that are listed, and any other that a region names, so that every claim of the file is checked.
pub(super) fn roots(
    listed: Vec<StoredPoint>,
    regions: Vec<StoredRegion>,
    witness: Option<&Witness>,
) -> Result<Vec<Witness>, String> {
    let mut roots = listed.into_iter().map(StoredPoint::into_witness).collect::<Result<Vec<_>, _>>()?;
    let text = |root: &Witness| format!("{:?}", root.clone().with_freedom(None));
    let known: rustc_hash::FxHashSet<String> = roots.iter().chain(witness).map(text).collect();
    for StoredRegion { point, subsets, exact, enclosure } in regions {
        if exact.is_some() || enclosure.is_some() {
            let subset = *subsets.first().ok_or("a region with `exact` or `box` has no subset")?;
            let root = StoredPoint { point, subset, exact, enclosure, freedom: None }.into_witness()?;
            roots.extend(Some(root).filter(|root| !known.contains(&text(root))));
        }
    }
    Ok(roots)
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `point`, `score`, `subset` and `miss`")]
pub(super) struct StoredNear {
    pub point: Vec<f64>,
    score: Exact,
    subset: usize,
    miss: Float,
}

impl From<StoredNear> for Near {
    fn from(stored: StoredNear) -> Self {
        Self::new(stored.point, stored.subset, stored.score.0, stored.miss.0)
    }
}

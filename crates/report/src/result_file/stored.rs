//! The shape of a result file, as it is parsed. Fields that are not named here are skipped.

use std::{collections::BTreeMap, fmt};

use maxncsp_interval::Interval;
use serde::{
    Deserialize, Deserializer,
    de::{Error, SeqAccess, Visitor},
};

use super::{
    FORMAT, VERSION, VERSION_WITH_REAL_POINTS,
    numbers::{Exact, Float, Typed},
    points::{StoredNear, StoredPoint, StoredRegion},
};

pub(super) const NOT_A_RESULT: &str =
    "this is not a result file: `maxncsp solve MODEL --output FILE.json` writes one";

#[derive(Deserialize)]
#[serde(expecting = "a result file")]
pub(super) struct Stored {
    #[serde(rename = "format")]
    _format: Format,
    #[serde(rename = "version")]
    _version: Version,
    pub status: String,
    pub stop_reason: Option<String>,
    pub optimum: Optimum,
    #[serde(deserialize_with = "Option::deserialize")]
    pub level: Option<Exact>,
    pub fingerprint: Option<String>,
    pub settings: Settings,
    pub variables: Vec<String>,
    pub constraints: Vec<String>,
    #[serde(default)]
    pub blamed: Blamed,
    pub subsets: Vec<Vec<usize>>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub witness: Option<StoredPoint>,
    #[serde(default)]
    pub roots: Vec<StoredPoint>,
    pub near: Option<StoredNear>,
    pub within: Option<Within>,
    #[serde(default)]
    pub regions: Vec<StoredRegion>,
    pub inner: Boxes,
    pub boundary: Boxes,
    pub volume: Volume,
    #[serde(default)]
    pub stats: Stats,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `box` and `upper`")]
pub(super) struct Within {
    #[serde(rename = "box")]
    pub sides: Vec<[f64; 2]>,
    pub upper: Exact,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `lower` and `upper`")]
pub(super) struct Optimum {
    #[serde(deserialize_with = "Option::deserialize")]
    pub lower: Option<Exact>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub upper: Option<Exact>,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object of settings")]
pub(super) struct Settings {
    pub algorithm: Option<String>,
    pub epsilon: Option<f64>,
    pub seed: u64,
    pub set: BTreeMap<String, Typed>,
    pub tolerance: Option<Typed>,
    pub hard: bool,
    pub relax: bool,
    pub at_least: Option<Exact>,
    pub slack: Option<Exact>,
    pub optimum_only: bool,
    pub box_budget: Option<usize>,
    pub cls: Option<Cls>,
    pub disabled: Vec<String>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object of CLS parameters")]
pub(super) struct Cls {
    pub tries: u32,
    pub steps: u32,
    pub neighbours: u32,
    pub radius: f64,
    pub width: f64,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object with `soft` and `hard`")]
pub(super) struct Blamed {
    pub soft: Vec<usize>,
    pub hard: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `inner` and `boundary`")]
pub(super) struct Volume {
    pub inner: Float,
    pub boundary: Float,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object of statistics")]
pub(super) struct Stats {
    pub nodes: u64,
    pub seconds: f64,
    pub seconds_to_best: Option<f64>,
    pub techniques: BTreeMap<String, Technique>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `calls`, `work` and `successes`")]
pub(super) struct Technique {
    pub calls: u64,
    pub work: u64,
    pub successes: u64,
}

struct Format;

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        (Typed::deserialize(from)?.0 == FORMAT).then_some(Self).ok_or_else(|| Error::custom(NOT_A_RESULT))
    }
}

struct Version;

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match u64::deserialize(from)? {
            VERSION | VERSION_WITH_REAL_POINTS => Ok(Self),
            other => Err(Error::custom(format_args!(
                "the file has format version {other}, and this release reads versions up to {VERSION_WITH_REAL_POINTS}: try a newer maxncsp"
            ))),
        }
    }
}

/// A list of boxes, gathered flat as it is read.
#[derive(Default)]
pub(super) struct Boxes {
    pub count: usize,
    pub dimension: Option<usize>,
    pub sides: Vec<Interval>,
    pub subsets: Vec<usize>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a `box`")]
struct Entry {
    #[serde(rename = "box")]
    sides: Vec<[Float; 2]>,
    subset: Option<usize>,
}

impl<'de> Deserialize<'de> for Boxes {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for Boxes {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of boxes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(Entry { sides, subset }) = entries.next_element()? {
            if *self.dimension.get_or_insert(sides.len()) != sides.len() {
                return Err(Error::custom("a box has another number of sides than those before it"));
            }
            for [Float(lo), Float(hi)] in sides {
                let side = Interval::new(lo, hi);
                if side.is_empty() {
                    return Err(Error::custom(format_args!("the side [{lo:?}, {hi:?}] of a box is empty")));
                }
                self.sides.push(side);
            }
            self.subsets.extend(subset);
            self.count += 1;
        }
        Ok(self)
    }
}

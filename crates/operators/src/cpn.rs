//! The operators CS, PS and NS (Def. 9 to 11), and CPN-characterized boxes (Def. 12).

use std::{fmt, sync::Arc};

use maxncsp_interval::{Interval, IntervalBox, Verdict, with_default_float_mode};

use crate::Classifier;

/// CS: those of `constraints` that are proved to hold on all of `region`.
///
/// # Panics
/// As [`Classifier::classify`].
pub fn cs(classifier: &mut Classifier, constraints: &[u32], region: &[Interval]) -> Vec<u32> {
    with_verdict(classifier, constraints, region, Verdict::HoldsEverywhere)
}

/// PS: those of `constraints` that are undecided on `region`, which include all that hold on part of it.
///
/// # Panics
/// As [`Classifier::classify`].
pub fn ps(classifier: &mut Classifier, constraints: &[u32], region: &[Interval]) -> Vec<u32> {
    with_verdict(classifier, constraints, region, Verdict::Undecided)
}

/// NS: those of `constraints` that are proved to hold nowhere in `region`.
///
/// # Panics
/// As [`Classifier::classify`].
pub fn ns(classifier: &mut Classifier, constraints: &[u32], region: &[Interval]) -> Vec<u32> {
    with_verdict(classifier, constraints, region, Verdict::HoldsNowhere)
}

fn with_verdict(
    classifier: &mut Classifier,
    constraints: &[u32],
    region: &[Interval],
    wanted: Verdict,
) -> Vec<u32> {
    let mut found = Vec::new();
    classifier.classify(region, constraints, |constraint, verdict| {
        if verdict == wanted {
            found.push(constraint);
        }
    });
    found
}

/// A box with every constraint of a model sorted into CS, PS or NS.
///
/// Weights are in the units of [`Compiled::weight`](maxncsp_model::Compiled::weight).
#[derive(Clone)]
pub struct CpnBox {
    region: IntervalBox,
    cs: Option<Arc<Link>>,
    ps: Vec<u32>,
    cs_weight: u128,
    ps_weight: u128,
    count: u32,
    hard_undecided: bool,
    hard_violated: bool,
}

/// The constraints that a box was the first to prove. Its parts share them.
struct Link {
    proved: Vec<u32>,
    earlier: Option<Arc<Link>>,
}

/// Unlinks in a loop, because a chain can be longer than the stack is deep.
impl Drop for Link {
    fn drop(&mut self) {
        while let Some(mut earlier) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

impl CpnBox {
    /// Characterizes `region` by all the constraints of the classifier's model.
    ///
    /// # Panics
    /// If the model has more variables than `region` has sides.
    #[must_use]
    pub fn new(classifier: &mut Classifier, region: IntervalBox) -> Self {
        let count = classifier.model().len();
        let unknown = Self {
            region: region.clone(),
            cs: None,
            ps: (0..count).collect(),
            cs_weight: 0,
            ps_weight: 0,
            count,
            hard_undecided: true,
            hard_violated: false,
        };
        unknown.part(classifier, region)
    }

    /// Characterizes a part of this box. Only the constraints of PS are tested again.
    ///
    /// # Panics
    /// If `region` is not within this box. May panic if the classifier is of another model.
    #[must_use]
    pub fn part(&self, classifier: &mut Classifier, region: IntervalBox) -> Self {
        assert!(
            region.len() == self.region.len()
                && with_default_float_mode(|| region.is_subset_of(&self.region)),
            "not a part of the box"
        );
        let model = classifier.model();
        let (mut proved, mut ps, mut hard_violated) = (Vec::new(), Vec::new(), self.hard_violated);
        classifier.classify(&region, &self.ps, |constraint, verdict| match verdict {
            Verdict::HoldsEverywhere => proved.push(constraint),
            Verdict::Undecided => ps.push(constraint),
            Verdict::HoldsNowhere => hard_violated |= model.is_hard(constraint),
        });
        let (cs_weight, ps_weight) = (self.cs_weight + model.weigh(&proved), model.weigh(&ps));
        let hard_undecided = ps.first().is_some_and(|&first| model.is_hard(first));
        let earlier = self.cs.clone();
        let cs = if proved.is_empty() { earlier } else { Some(Arc::new(Link { proved, earlier })) };
        Self { region, cs, ps, cs_weight, ps_weight, count: self.count, hard_undecided, hard_violated }
    }

    /// The box.
    #[must_use]
    pub fn region(&self) -> &IntervalBox {
        &self.region
    }

    /// The constraints that hold on all of it, ascending.
    #[must_use]
    pub fn cs(&self) -> Vec<u32> {
        let links = std::iter::successors(self.cs.as_deref(), |link| link.earlier.as_deref());
        let mut all: Vec<u32> = links.flat_map(|link| &link.proved).copied().collect();
        all.sort();
        all
    }

    /// The constraints that are undecided on it, ascending.
    #[must_use]
    pub fn ps(&self) -> &[u32] {
        &self.ps
    }

    /// The constraints that hold nowhere in it, ascending.
    #[must_use]
    pub fn ns(&self) -> Vec<u32> {
        let cs = self.cs();
        (0..self.count)
            .filter(|c| cs.binary_search(c).is_err() && self.ps.binary_search(c).is_err())
            .collect()
    }

    /// The weight of CS, which every point scores; `None` unless all hard constraints are in CS.
    #[must_use]
    pub fn lower(&self) -> Option<u128> {
        (!self.hard_undecided && !self.hard_violated).then_some(self.cs_weight)
    }

    /// The weight of CS and PS, which no point passes; `None` if a hard constraint is in NS.
    #[must_use]
    pub fn upper(&self) -> Option<u128> {
        (!self.hard_violated).then_some(self.cs_weight + self.ps_weight)
    }
}

impl fmt::Debug for CpnBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("CpnBox");
        fields
            .field("region", &self.region)
            .field("cs", &self.cs())
            .field("ps", &self.ps)
            .finish_non_exhaustive()
    }
}

//! Groups touching boxes into connected regions.

use maxncsp_interval::internal::{Tree, first_of_group, touch, widen};
use maxncsp_interval::{Interval, IntervalBox, volume, with_default_float_mode};
use maxncsp_search::{Solution, Witness};

/// Boxes that are joined by touch, of which one is inner or holds a proved point.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    hull: IntervalBox,
    point: Vec<f64>,
    witness: Option<Witness>,
    subsets: Vec<usize>,
    inner_volume: f64,
    boundary_volume: f64,
}

impl Region {
    /// The smallest box round its inner and boundary boxes.
    #[must_use]
    pub fn hull(&self) -> &[Interval] {
        &self.hull
    }

    /// The middle of its roomiest inner box, or a proved point if it has none.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// If it has no inner box, the proved point for which [`point`](Self::point) stands. That satisfies the
    /// first of its subsets.
    #[must_use]
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    /// The subsets proved in it, as ascending indices into [`Solution::subsets`].
    #[must_use]
    pub fn subsets(&self) -> &[usize] {
        &self.subsets
    }

    /// The volume of its inner boxes.
    #[must_use]
    pub fn inner_volume(&self) -> f64 {
        self.inner_volume
    }

    /// The volume of its boundary boxes.
    #[must_use]
    pub fn boundary_volume(&self) -> f64 {
        self.boundary_volume
    }
}

/// A solution's boxes, grouped by touch: boxes that share a point are in one group.
///
/// Two groups are truly apart. One group may join parts that a finer paving would separate.
#[derive(Clone, Debug)]
pub struct Regions {
    confirmed: Vec<Region>,
    unconfirmed_count: usize,
    /// The hull of each unconfirmed group, one after another.
    unconfirmed_sides: Vec<Interval>,
    unconfirmed_hull: IntervalBox,
    unconfirmed_volume: f64,
    inner_count: usize,
    /// The group of each inner box, then of each boundary box. Unconfirmed ones are numbered last.
    owners: Vec<usize>,
}

impl Regions {
    /// Groups the boxes of `solution`, in about n log n time.
    #[must_use]
    pub fn new(solution: &Solution) -> Self {
        with_default_float_mode(|| Self::group(solution))
    }

    fn group(solution: &Solution) -> Self {
        let boxes: Vec<_> = solution.inner().map(|(sides, _)| sides).chain(solution.boundary()).collect();
        let inner_count = solution.inner().len();
        let nothing = IntervalBox::from(vec![Interval::EMPTY; solution.dimension()]);
        let proved = locate(solution, &boxes);
        let mut owners = first_of_group(boxes.len(), |index| boxes[index]);
        let mut proved_groups: Vec<usize> = proved.iter().map(|&(_, index)| owners[index]).collect();
        proved_groups.sort_unstable();

        // Inner boxes come first, so a group that has one begins with one.
        let is_confirmed = |first: usize| first < inner_count || proved_groups.binary_search(&first).is_ok();
        let confirmed_count =
            (0..boxes.len()).filter(|&index| owners[index] == index && is_confirmed(index)).count();
        let (mut next_confirmed, mut next_unconfirmed) = (0, confirmed_count);
        for index in 0..boxes.len() {
            owners[index] = match owners[index] {
                first if first < index => owners[first],
                _ => {
                    let next = if is_confirmed(index) { &mut next_confirmed } else { &mut next_unconfirmed };
                    std::mem::replace(next, *next + 1)
                }
            };
        }

        let (hull, point, subsets) = (nothing.clone(), Vec::new(), Vec::new());
        let blank = Region { hull, point, witness: None, subsets, inner_volume: 0.0, boundary_volume: 0.0 };
        let unconfirmed_count = next_unconfirmed - confirmed_count;
        let mut regions = Self {
            confirmed: vec![blank; confirmed_count],
            unconfirmed_count,
            unconfirmed_sides: nothing.repeat(unconfirmed_count),
            unconfirmed_hull: nothing,
            unconfirmed_volume: 0.0,
            inner_count,
            owners,
        };
        regions.measure(&boxes);
        for &(witness, index) in &proved {
            let region = &mut regions.confirmed[regions.owners[index]];
            if region.witness.as_ref().is_none_or(|known| witness.subset() < known.subset()) {
                (region.point, region.witness) = (witness.point().to_vec(), Some(witness.clone()));
            }
            region.subsets.push(witness.subset());
        }
        let best = proved.first().filter(|(first, _)| Some(*first) == solution.witness());
        let witness_region = best.map(|&(_, index)| regions.owners[index]);
        regions.describe_interiors(solution);
        regions.sort(witness_region);
        regions
    }

    fn measure(&mut self, boxes: &[&[Interval]]) {
        let confirmed_count = self.confirmed.len();
        for (index, (sides, &owner)) in boxes.iter().zip(&self.owners).enumerate() {
            let (hull, total) = match self.confirmed.get_mut(owner) {
                Some(region) if index < self.inner_count => (&mut region.hull, &mut region.inner_volume),
                Some(region) => (&mut region.hull, &mut region.boundary_volume),
                None => {
                    widen(&mut self.unconfirmed_sides[(owner - confirmed_count) * sides.len()..], sides);
                    (&mut self.unconfirmed_hull, &mut self.unconfirmed_volume)
                }
            };
            widen(hull, sides);
            *total += volume(sides);
        }
    }

    fn describe_interiors(&mut self, solution: &Solution) {
        let mut best_room = vec![None; self.confirmed.len()];
        for ((sides, subset), &owner) in solution.inner().zip(&self.owners) {
            let region = &mut self.confirmed[owner];
            if region.subsets.last() != Some(&subset) {
                region.subsets.push(subset);
            }
            let room = Some(room(sides, &region.hull));
            if room > best_room[owner] {
                best_room[owner] = room;
                (region.point, region.witness) = (sides.iter().map(|side| side.mid()).collect(), None);
            }
        }
        for region in &mut self.confirmed {
            region.subsets.sort_unstable();
            region.subsets.dedup();
        }
    }

    fn sort(&mut self, first: Option<usize>) {
        let mut numbered: Vec<_> = self.confirmed.drain(..).enumerate().collect();
        numbered.sort_by(|(a, region_a), (b, region_b)| {
            let by_volume = region_b.inner_volume.total_cmp(&region_a.inner_volume);
            (Some(*a) != first).cmp(&(Some(*b) != first)).then(by_volume)
        });
        let mut ranks = vec![0; numbered.len()];
        for (old, region) in numbered {
            ranks[old] = self.confirmed.len();
            self.confirmed.push(region);
        }
        self.owners.iter_mut().for_each(|owner| *owner = ranks.get(*owner).copied().unwrap_or(*owner));
    }

    /// The groups that hold an inner box or a proved point: the witness's first, then by falling inner volume.
    #[must_use]
    pub fn confirmed(&self) -> &[Region] {
        &self.confirmed
    }

    /// The hull of each group of boundary boxes alone. Such a group may hold no point of the level at all.
    pub fn unconfirmed(&self) -> impl ExactSizeIterator<Item = &[Interval]> {
        let dimension = self.unconfirmed_hull.len();
        (0..self.unconfirmed_count)
            .map(move |group| &self.unconfirmed_sides[group * dimension..][..dimension])
    }

    /// The smallest box round the unconfirmed groups, if there are any.
    #[must_use]
    pub fn unconfirmed_hull(&self) -> Option<&[Interval]> {
        (self.unconfirmed_count > 0).then_some(&self.unconfirmed_hull)
    }

    /// The volume of the unconfirmed groups.
    #[must_use]
    pub fn unconfirmed_volume(&self) -> f64 {
        self.unconfirmed_volume
    }

    /// The smallest box round every box, if there is one. It holds every point that reaches the level.
    #[must_use]
    pub fn hull(&self) -> Option<IntervalBox> {
        with_default_float_mode(|| {
            let mut hull = self.unconfirmed_hull.clone();
            self.confirmed.iter().for_each(|region| widen(&mut hull, &region.hull));
            (!self.owners.is_empty()).then_some(hull)
        })
    }

    /// For each inner box in order, the index of its region in [`confirmed`](Self::confirmed).
    pub fn of_inner(&self) -> impl ExactSizeIterator<Item = usize> {
        self.owners[..self.inner_count].iter().copied()
    }

    /// The group of each inner box, then of each boundary box. Unconfirmed groups follow the confirmed ones.
    pub(crate) fn owners(&self) -> &[usize] {
        &self.owners
    }

    /// The index of the region for which a proved point stands, or else of the first whose hull holds it.
    pub(crate) fn of_point(&self, point: &Witness) -> Option<usize> {
        let (regions, sides) = (self.confirmed.iter(), point.sides());
        let own = regions.clone().position(|region| region.point == point.point());
        own.or_else(|| regions.clone().position(|region| touch(&region.hull, &sides)))
    }

    /// For each boundary box in order, the index of its region; `None` if its group is unconfirmed.
    pub fn of_boundary(&self) -> impl ExactSizeIterator<Item = Option<usize>> {
        self.owners[self.inner_count..].iter().map(|&owner| (owner < self.confirmed.len()).then_some(owner))
    }
}

/// The witness and the roots, each with a box that holds it. One that is in no box is left out.
fn locate<'s>(solution: &'s Solution, boxes: &[&[Interval]]) -> Vec<(&'s Witness, usize)> {
    let tree = (solution.roots().len() > 1).then(|| Tree::new(boxes.len(), |index| boxes[index])).flatten();
    let holder = |witness: &Witness| {
        let around = witness.sides();
        let near = match &tree {
            Some(tree) => tree.touching(&around),
            None => (0..boxes.len()).collect(),
        };
        let first_touching =
            |sides: &[Interval]| near.iter().copied().filter(|&index| touch(boxes[index], sides)).min();
        // The floats are only near the real point, so they may be just outside its box.
        first_touching(&IntervalBox::from_point(witness.point())).or_else(|| {
            let is_of_level = solution.lower() >= solution.level();
            first_touching(&around).filter(|_| is_of_level && !witness.is_float())
        })
    };
    let proved = solution.witness().into_iter().chain(solution.roots());
    proved.filter_map(|witness| Some((witness, holder(witness)?))).collect()
}

/// Orders inner boxes: by the axes on which they have any width, then by their share of the hull on the
/// axis where that is least, then by their shares on all.
fn room(sides: &[Interval], hull: &[Interval]) -> (usize, f64, f64) {
    let extent = |side: Interval| (side.hi() - side.lo()).min(f64::MAX);
    let wide = sides.iter().zip(hull).filter(|(side, _)| !side.is_point());
    let shares = wide.map(|(&side, &hull)| extent(side) / extent(hull));
    shares.fold((0, 1.0, 0.0), |(axes, least, sum), share| (axes + 1, share.min(least), sum + share))
}

//! Merges neighbouring boxes until few enough are left for a page.

use std::collections::BinaryHeap;

use maxncsp_interval::Interval;

use super::{
    answer::{Answer, COLOURS},
    view::Span,
};

/// One box, or the hull of some of one colour.
pub struct Merged {
    pub sides: Vec<Interval>,
    pub class: usize,
    /// Their subset, if they are inner and share one.
    pub subset: Option<usize>,
    pub count: usize,
}

type Member<'a> = (&'a [Interval], Option<usize>);

/// At most `most` boxes, or one for each colour, that cover all the answer's.
///
/// The group whose centres lie farthest apart is halved first, so large boxes stay as they are.
pub fn merge(answer: &Answer, most: usize) -> Vec<Merged> {
    let mut members: Vec<Member> = answer.boxes().collect();
    members.sort_by_key(|member| answer.class(member.1));
    if members.len() <= most {
        return members.chunks(1).map(|group| hull(answer, group)).collect();
    }
    let centre = |member: &Member, axis: usize| {
        let place = |value| answer.spans[axis].fraction(value).clamp(-1.0, 2.0);
        place(member.0[axis].lo()).midpoint(place(member.0[axis].hi()))
    };
    // The bits of floats that are not negative are in the floats' order.
    let ranked = |members: &[Member], start: usize, end: usize| {
        let mut spreads = vec![Span::NOTHING; answer.spans.len()];
        for member in &members[start..end] {
            for (axis, spread) in spreads.iter_mut().enumerate() {
                let centre = centre(member, axis);
                *spread = spread.hull(Span { low: centre, high: centre });
            }
        }
        let widest =
            spreads.iter().enumerate().map(|(axis, spread)| (spread.width().abs().to_bits(), axis)).max();
        let (spread, axis) = widest.unwrap_or_default();
        (spread, start, end, axis, spreads[axis].at(0.5).to_bits())
    };
    let start_of = |class| members.partition_point(|member| answer.class(member.1) < class);
    let colours = (0..COLOURS.len()).map(|class| (start_of(class), start_of(class + 1)));
    let mut groups: BinaryHeap<_> =
        colours.filter(|(start, end)| start < end).map(|(start, end)| ranked(&members, start, end)).collect();
    let mut whole = Vec::new();
    while groups.len() + whole.len() < most
        && let Some((_, start, end, axis, middle)) = groups.pop()
    {
        let mut cut = start;
        for index in start..end {
            if centre(&members[index], axis) < f64::from_bits(middle) {
                members.swap(cut, index);
                cut += 1;
            }
        }
        if cut == start || cut == end {
            whole.push(start..end);
        } else {
            groups.extend([ranked(&members, start, cut), ranked(&members, cut, end)]);
        }
    }
    whole.extend(groups.into_iter().map(|(_, start, end, ..)| start..end));
    whole.sort_unstable_by_key(|group| group.start);
    whole.into_iter().map(|group| hull(answer, &members[group])).collect()
}

fn hull(answer: &Answer, group: &[Member]) -> Merged {
    let (mut sides, subset) = (group[0].0.to_vec(), group[0].1);
    for member in &group[1..] {
        sides.iter_mut().zip(member.0).for_each(|(side, &other)| *side = side.hull(other));
    }
    let shared = subset.filter(|_| group.iter().all(|member| member.1 == subset));
    Merged { sides, class: answer.class(subset), subset: shared, count: group.len() }
}

#[cfg(test)]
mod tests {
    use maxncsp_search::{Solution, internal::SolutionParts};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Plot;

    #[test]
    fn every_box_lies_in_a_merged_box_of_its_colour() {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        let mut parts = SolutionParts::default();
        let mut side = |_| {
            let low = random.random_range(0.0..10.0);
            Interval::new(low, low + 0.01)
        };
        parts.dimension = 2;
        parts.subsets = vec![Vec::new(); 9];
        parts.inner_sides = (0..2000).map(&mut side).collect();
        parts.inner_subsets = (0..1000).map(|index| index % 9).collect();
        parts.boundary_sides = (0..2000).map(&mut side).collect();
        let (solution, names) = (Solution::from_parts(parts).unwrap(), ["x", "y"].map(String::from));
        let plot = Plot::from_names(&names, &[], &solution).unwrap();
        let answer = plot.answer();

        let merged = merge(&answer, 300);
        assert_eq!((merged.len(), merged.iter().map(|group| group.count).sum()), (300, 2000));
        assert!(merged.iter().flat_map(|group| &group.sides).all(|side| side.width() < 2.6));
        for (sides, subset) in answer.boxes() {
            assert!(merged.iter().any(|group| {
                group.class == answer.class(subset)
                    && (group.subset.is_none() || group.subset == subset)
                    && sides.iter().zip(&group.sides).all(|(side, hull)| side.is_subset_of(*hull))
            }));
        }
    }
}

use maxncsp_interval::Interval;
use maxncsp_report::Regions;
use maxncsp_search::{Solution, Witness};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{paving, sides};

/// Some of the cells of a random bisection of all space, a few of them flattened.
fn random_cells(random: &mut ChaCha8Rng, dimension: usize) -> Vec<Vec<Interval>> {
    let mut cells = vec![vec![Interval::ENTIRE; dimension]];
    for _ in 0..random.random_range(0..500) {
        let (cell, axis) = (random.random_range(0..cells.len()), random.random_range(0..dimension));
        let side = cells[cell][axis];
        if let Some(cut) = side.split_point() {
            cells.push(cells[cell].clone());
            cells[cell][axis] = Interval::new(side.lo(), cut);
            cells.last_mut().unwrap()[axis] = Interval::new(cut, side.hi());
        }
    }
    let (kept, flattened) = (random.random_range(0.1..1.0), random.random_range(0.0..0.6));
    cells.retain(|_| random.random_bool(kept));
    for side in cells.iter_mut().flatten() {
        if random.random_bool(flattened) {
            *side = Interval::point(side.mid());
        }
    }
    cells
}

/// The first box of each box's group, by trying every pair.
fn flooded(boxes: &[Vec<Interval>]) -> Vec<usize> {
    let touch = |a: usize, b: usize| boxes[a].iter().zip(&boxes[b]).all(|(a, b)| !a.intersect(*b).is_empty());
    let mut groups = vec![usize::MAX; boxes.len()];
    for first in 0..boxes.len() {
        let mut pending = vec![first];
        while let Some(next) = pending.pop() {
            if groups[next] == usize::MAX {
                groups[next] = first;
                pending.extend(
                    (first..boxes.len()).filter(|&other| groups[other] == usize::MAX && touch(next, other)),
                );
            }
        }
    }
    groups
}

#[test]
fn groups_are_those_found_by_trying_every_pair() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for dimension in [1, 2, 2, 3, 5, 30].repeat(25) {
        let boxes = random_cells(&mut random, dimension);
        let (inner, boundary) = boxes.split_at(random.random_range(0..=boxes.len()));
        let regions = Regions::new(&Solution::from_parts(paving(dimension, inner, boundary)).unwrap());
        let owners: Vec<_> = regions.of_inner().map(Some).chain(regions.of_boundary()).collect();

        let groups = flooded(&boxes);
        let mut unconfirmed = regions.unconfirmed();
        let firsts = || (0..boxes.len()).filter(|&index| groups[index] == index);
        for first in firsts() {
            let members: Vec<_> = (0..boxes.len()).filter(|&index| groups[index] == first).collect();
            let along =
                |axis: usize| members.iter().map(|&index| boxes[index][axis]).reduce(Interval::hull).unwrap();
            let hull: Vec<_> = (0..dimension).map(along).collect();
            assert!(members.iter().all(|&index| owners[index] == owners[first]));
            assert_eq!(owners[first].is_some(), first < inner.len());
            let Some(region) = owners[first].map(|owner| &regions.confirmed()[owner]) else {
                assert_eq!(unconfirmed.next().unwrap(), hull);
                continue;
            };
            assert_eq!(region.hull(), hull);
            let holds_point =
                |index: usize| boxes[index].iter().zip(region.point()).all(|(side, &x)| side.contains(x));
            assert!(members.iter().any(|&index| index < inner.len() && holds_point(index)));
        }
        assert_eq!(regions.confirmed().len() + regions.unconfirmed().len(), firsts().count());
    }
}

#[test]
fn the_witness_confirms_its_group_which_comes_first() {
    let inner = [sides(&[(0.0, 1.0)]), sides(&[(3.0, 3.5)]), sides(&[(3.5, 6.0)])];
    let boundary = [sides(&[(-5.0, -4.0)]), sides(&[(8.0, 9.0)]), sides(&[(6.0, 6.25)])];
    let mut parts = paving(1, &inner, &boundary);
    (parts.subsets, parts.inner_subsets) = (vec![vec![0], vec![1], vec![2]], vec![0, 1, 0]);
    parts.witness = Some(Witness::new(vec![8.25], 2));
    let regions = Regions::new(&Solution::from_parts(parts).unwrap());

    let found: Vec<_> = regions
        .confirmed()
        .iter()
        .map(|region| (region.point()[0], region.subsets(), region.inner_volume(), region.boundary_volume()))
        .collect();
    assert_eq!(found, [(8.25, &[2][..], 0.0, 1.0), (4.75, &[0, 1], 3.0, 0.25), (0.5, &[0], 1.0, 0.0)]);
    assert_eq!((regions.unconfirmed_hull(), regions.unconfirmed_volume()), (Some(&boundary[0][..]), 1.0));
    assert_eq!(*regions.hull().unwrap(), sides(&[(-5.0, 9.0)]));
}

/// Trying every pair of these would take minutes.
#[test]
fn many_boxes_in_many_dimensions_that_all_touch_or_never_do() {
    for (gap, groups) in [(0.0, 1), (0.5, 1 << 15)] {
        let side = |bit: usize| if bit == 0 { Interval::new(-1.0, 0.0) } else { Interval::new(gap, 1.0) };
        let boxes: Vec<Vec<_>> =
            (0..1 << 15).map(|i| (0..15).map(|axis| side(i >> axis & 1)).collect()).collect();
        let regions = Regions::new(&Solution::from_parts(paving(15, &[], &boxes)).unwrap());
        assert_eq!(regions.unconfirmed().len(), groups);
    }
}

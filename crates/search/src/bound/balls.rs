//! Decides rows from their [balls](crate::relax::balls), and rates the axes for a split.

use super::lagrangian::Hinges;
use crate::{
    core::{
        Node, Table,
        lanes::{LANES, Lanes, Octet, Routine, Vector},
        table::Frame,
    },
    relax::{advice::BLURRED, balls::MOST_COMPONENTS},
};

/// Below this share of its radius, a row's reach is small enough for the slab of its length to be sharp.
const SMALL: f32 = 0.3;
const SAMPLED_BLOCKS: usize = 4;

/// Eight balls on a part of their anchor.
struct Balls<'t, L> {
    /// Of each component, and of the radius: a value at the anchor's centre, and slopes.
    forms: &'t [Octet],
    /// Their values at the box's centre, and how far the slopes can move those.
    values: [Vector<L>; MOST_COMPONENTS],
    reaches: [Vector<L>; MOST_COMPONENTS],
    radius: Vector<L>,
    radius_reach: Vector<L>,
    outer: Vector<L>,
    inner: Vector<L>,
}

impl<'t, L: Lanes> Balls<'t, L> {
    #[inline(always)]
    fn new<const N: usize>(lanes: L, table: &'t Table, index: usize, frame: &Frame<N>) -> Self {
        let (width, zero) = (frame.axes + 1, lanes.splat(0.0));
        let fields = (table.components + 1) * width + 2;
        let (forms, errors) = table.cells[index * fields..][..fields].split_at(fields - 2);
        let on = |form: usize| {
            let (form, mut reach) = (&forms[form * width..][..width], zero);
            let mut value = lanes.load(&form[0]);
            for (axis, slope) in form[1..].iter().enumerate() {
                value = value + lanes.load(slope) * lanes.splat(frame.centre[axis]);
                reach = reach + lanes.load(slope).abs() * lanes.splat(frame.radius[axis]);
            }
            (value, reach)
        };
        let [first, second, (radius, radius_reach)] = [on(0), on(1), on(table.components)];
        let third = if table.components > 2 { on(2) } else { (zero, zero) };
        let (values, reaches) = ([first.0, second.0, third.0], [first.1, second.1, third.1]);
        Self {
            forms,
            values,
            reaches,
            radius,
            radius_reach,
            outer: lanes.load(&errors[0]),
            inner: lanes.load(&errors[1]),
        }
    }
}

#[inline(always)]
fn length<L: Lanes>([a, b, c]: [Vector<L>; MOST_COMPONENTS]) -> Vector<L> {
    (a * a + b * b + c * c).sqrt()
}

/// Closes the rows whose ball decides them, and gives the others' hinges. False if a hard one fails.
#[inline(always)]
pub(super) fn classify<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
    hinges: &mut Hinges,
) -> bool {
    let (zero, width) = (lanes.splat(0.0), frame.axes + 1);
    let (mut at_centre, mut centre_is_feasible, mut slopes) = (node.certain, true, [zero; N]);
    hinges.begin(table.blocks(), frame.axes);
    for word in 0..node.open.words.len() {
        let (open, mut holds, mut fails, mut centred) = (node.open.words[word], 0, 0, 0);
        for index in 0..(64 - open.leading_zeros() as usize).div_ceil(LANES) {
            let rows = (open >> (index * LANES)) as u8;
            if rows == 0 {
                continue;
            }
            let balls = Balls::new(lanes, table, word * 8 + index, frame);
            let Balls { forms, values: [a, b, c], reaches: [ra, rb, rc], radius, radius_reach, outer, inner } =
                balls;
            let nearest =
                length([(a.abs() - ra).max(zero), (b.abs() - rb).max(zero), (c.abs() - rc).max(zero)]);
            let farthest = length([a.abs() + ra, b.abs() + rb, c.abs() + rc]);

            // No vector is shorter than its part along the direction that it has at the centre.
            let distance = length([a, b, c]);
            let (inverse, mut reach) = (lanes.splat(1.0) / distance.max(lanes.splat(1e-15)), zero);
            let (a, b, c) = (a * inverse, b * inverse, c * inverse);
            let (third, last) = (&forms[2 * width..][..width], &forms[table.components * width..][..width]);
            for axis in 0..frame.axes {
                let slope = a * lanes.load(&forms[1 + axis]) + b * lanes.load(&forms[width + 1 + axis]);
                let slope = slope + c * lanes.load(&third[1 + axis]) - lanes.load(&last[1 + axis]);
                slopes[axis] = slope * lanes.splat(frame.radius[axis]);
                reach = reach + slopes[axis].abs();
            }
            let violation = distance - radius - outer;
            let failing = reach.less(violation) | (radius + radius_reach + outer).less(nearest);
            let holding = (farthest + inner).less(radius - radius_reach);
            hinges.push(lanes, rows & !failing & !holding, violation, reach, &slopes[..frame.axes]);
            holds |= u64::from(holding) << (index * LANES);
            fails |= u64::from(failing) << (index * LANES);
            centred |= u64::from((distance + inner).less(radius)) << (index * LANES);
        }
        if !node.decide(table, word, holds, fails) {
            return false;
        }
        at_centre += table.weigh(word * 64, centred & open);
        centre_is_feasible &= open & !centred & table.hard_bits(word * 64) == 0;
    }
    node.advice.at_centre = centre_is_feasible.then_some(at_centre);
    true
}

/// Rates each axis by its share in the reach of some open rows. True if the box is still large for most.
#[inline(always)]
pub(super) fn advise<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
) -> bool {
    let (zero, width) = (lanes.splat(0.0), frame.axes + 1);
    let (mut effects, mut seen, mut blurred, mut small) = ([zero; N], 0, 0, 0);
    let (stride, mut index) = ((table.blocks() / SAMPLED_BLOCKS).max(1), 0);
    while index < table.blocks() {
        let rows = node.open.block(index) & !(table.hard_bits(index * LANES) as u8);
        if rows != 0 {
            let balls = Balls::new(lanes, table, index, frame);
            let reach = length(balls.reaches) + balls.radius_reach + balls.outer;
            seen += rows.count_ones();
            blurred += (rows & (reach * lanes.splat(BLURRED)).less(balls.outer)).count_ones();
            small += (rows & reach.less(balls.radius * lanes.splat(SMALL))).count_ones();
            let share = (lanes.splat(1.0) / reach).only(rows, 0.0);
            for (axis, effect) in effects[..frame.axes].iter_mut().enumerate() {
                let slopes = balls.forms[1 + axis..].iter().step_by(width).map(|slope| lanes.load(slope));
                *effect = *effect + slopes.fold(zero, |sum, slope| sum + slope * slope).sqrt() * share;
            }
        }
        index += if rows == 0 { 1 } else { stride };
    }
    (0..frame.axes).for_each(|axis| node.advice.effects[axis] = effects[axis].sum() * frame.radius[axis]);
    let is_large = 2 * small < seen;
    (node.advice.sharp, node.advice.has_blurred) = (is_large && 2 * blurred < seen && !node.hardened, false);
    is_large
}

pub(super) struct Advise<'a> {
    pub table: &'a Table,
    pub node: &'a mut Node,
}

impl Routine for Advise<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> bool {
        advise(lanes, self.table, &Frame::<N>::new(self.table, &self.node.sides), self.node)
    }
}

//! Merges the commonest groups of operations, which saves a trip through memory for each.

use super::lower::{Node, Op};
use super::sum::{MOST_TERMS, Terms};

/// `readers` counts the uses of each node. An absorbed node stays in the list, and is dropped later unless
/// something else reads it.
pub(super) fn fuse(nodes: &mut [Node], readers: &[usize]) {
    for index in 0..nodes.len() {
        let node = &nodes[index];
        if let Some((op, operands)) = fused(nodes, node).or_else(|| longer_sum(nodes, readers, node)) {
            (nodes[index].op, nodes[index].operands) = (op, operands);
        }
    }
}

fn fused(nodes: &[Node], node: &Node) -> Option<(Op, Vec<usize>)> {
    // Absorbing a value of the box would compute it again for every row.
    let inner = |side: usize| {
        let inner = &nodes[node.operands[side]];
        (inner.per_row == node.per_row).then_some((inner.op, &inner.operands[..]))
    };
    match node.op {
        Op::Sqr => match inner(0)? {
            (Op::Shift(sign), shift) => Some((Op::ShiftSqr(sign), shift.to_vec())),
            _ => None,
        },
        Op::Hypot => match (inner(0)?, inner(1)?) {
            ((Op::Shift(x_sign), x), (Op::Shift(y_sign), y)) => {
                Some((Op::ShiftHypot([x_sign, y_sign]), [x, y].concat()))
            }
            _ => None,
        },
        Op::Add(1.0) => [1, 0].into_iter().find_map(|side| match inner(side)? {
            (Op::ShiftSqr(sign), square) => {
                Some((Op::ShiftSqrAdd(sign), [square, &[node.operands[1 - side]]].concat()))
            }
            _ => None,
        }),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Term {
    is_negated: bool,
    form: usize,
    factor: Option<usize>,
}

/// The node as a sum, if it is one.
fn terms_of(node: &Node) -> Option<Vec<Term>> {
    let plain = |side: usize, is_negated| Term { is_negated, form: node.operands[side], factor: None };
    Some(match node.op {
        Op::Add(sign) | Op::Shift(sign) => vec![plain(0, false), plain(1, sign < 0.0)],
        Op::Neg => vec![plain(0, true)],
        Op::Scale => vec![Term { factor: Some(node.operands[1]), ..plain(0, false) }],
        Op::Sum(Terms { negated, scaled, .. }) => (0..node.operands.len() / 2)
            .map(|index| Term {
                factor: (scaled >> index & 1 == 1).then_some(node.operands[2 * index + 1]),
                ..plain(2 * index, negated >> index & 1 == 1)
            })
            .collect(),
        _ => return None,
    })
}

/// A sum of two, with the terms of its operands in their place where those are sums too.
fn longer_sum(nodes: &[Node], readers: &[usize], node: &Node) -> Option<(Op, Vec<usize>)> {
    let sides = terms_of(node).filter(|terms| terms.len() == 2)?;
    let (mut terms, mut is_longer) = (Vec::new(), false);
    for (side, later) in sides.into_iter().zip([1, 0]) {
        let inner = terms_of(&nodes[side.form]).filter(|inner| {
            nodes[side.form].per_row == node.per_row
                && (readers[side.form] == 1 || inner.len() == 1)
                && terms.len() + inner.len() + later <= MOST_TERMS
        });
        is_longer |= inner.is_some();
        let signed = |term: Term| Term { is_negated: term.is_negated != side.is_negated, ..term };
        terms.extend(inner.map_or(vec![side], |inner| inner.into_iter().map(signed).collect()));
    }
    let bits =
        |is: &dyn Fn(&Term) -> bool| terms.iter().rfold(0, |bits, term| bits << 1 | u8::from(is(term)));
    let kinds = Terms {
        negated: bits(&|term| term.is_negated),
        scaled: bits(&|term| term.factor.is_some()),
        flat: bits(&|term| nodes[term.form].is_flat()),
    };
    let operands = terms.iter().flat_map(|term| [term.form, term.factor.unwrap_or(term.form)]);
    is_longer.then(|| (Op::Sum(kinds), operands.collect()))
}

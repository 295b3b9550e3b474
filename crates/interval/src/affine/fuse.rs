//! Merges the commonest pairs of operations, which saves a trip through memory for each.

use super::lower::{Node, Op};

/// An absorbed node stays in the list, and is dropped later unless something else reads it.
pub(super) fn fuse(nodes: &mut [Node]) {
    for index in 0..nodes.len() {
        if let Some((op, operands)) = fused(nodes, &nodes[index]) {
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
        Op::Add(sign) => [1, 0].into_iter().find_map(|side| {
            let signs = if side == 1 { [sign, 1.0] } else { [1.0, sign] };
            let (op, operands) = inner(side)?;
            let op = match op {
                Op::Scale => Op::ScaleAdd(signs),
                Op::ShiftSqr(shift) if sign == 1.0 => Op::ShiftSqrAdd(shift),
                _ => return None,
            };
            Some((op, [operands, &[node.operands[1 - side]]].concat()))
        }),
        _ => None,
    }
}

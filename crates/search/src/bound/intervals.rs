//! The natural interval extension: decides rows in plain interval arithmetic. It is always on.

use crate::core::{Mask, Node, Scope, Table, batch_work};

#[derive(Default)]
pub(crate) struct NaturalExtension {
    holds: Mask,
    fails: Mask,
}

impl NaturalExtension {
    /// Closes the rows of `table`, all open in `node`, that the box decides. False if that refutes it.
    pub fn test(&mut self, node: &mut Node, table: &Table, scope: &mut Scope) -> bool {
        let Self { holds, fails } = self;
        holds.clear(table.len());
        fails.clear(table.len());
        let (mut first, mut failed, slack) = (0, 0, node.possible.saturating_sub(scope.level));
        let may_reach = scope.evaluators.intervals.batches_while(&node.sides, table.ids(), |batch| {
            holds.insert_run(first, batch.holds);
            fails.insert_run(first, batch.fails);
            first += batch.constraints.len();
            scope.work += batch_work(&batch);
            // A soft row that fails loses the least weight or more, and a hard one loses all.
            failed += batch.fails.count_ones();
            u128::from(failed).saturating_mul(table.lightest()) <= slack
        });
        scope.work += 100 + 2 * node.sides.len() as u64;
        may_reach
            && (0..table.len().div_ceil(64))
                .all(|word| node.decide(table, word, holds.word(word), fails.word(word)))
            && node.settle(table, scope.level)
    }
}

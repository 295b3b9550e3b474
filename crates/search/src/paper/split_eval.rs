//! IAMaxNCSP-SplitEval (Alg. 3): evaluation and bisection, with no pruning.

use super::lists::Lists;

pub(super) fn split_eval(lists: &mut Lists) {
    // Lines 5 and 6.
    while let Some(current) = lists.choose_one() {
        match lists.split(&current) {
            // Lines 7 and 8: no constraint is undecided, or the box is narrower than ε.
            None => lists.store(current),
            // Line 11.
            Some(halves) => lists.add_parts(&current, halves),
        }
    }
}

//! The inputs that a function depends on.

use std::borrow::Cow;

use super::{TruthTable, kernels};

/// The set of inputs that `function` depends on, a bit each.
pub(crate) fn of(function: &TruthTable) -> u32 {
    (0..function.inputs()).fold(0, |set, i| set | u32::from(function.depends_on(i)) << i)
}

/// The members of a set, ascending.
#[inline]
pub(crate) fn pins_of(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// `function` over the inputs in `keep` alone, in their order. It must ignore the others.
pub(crate) fn shrink(function: &TruthTable, keep: u32) -> Cow<'_, TruthTable> {
    let inputs = keep.count_ones() as usize;
    if inputs == function.inputs() {
        return Cow::Borrowed(function);
    }
    let mut packed = function.clone();
    for (to, from) in pins_of(keep).enumerate().filter(|(to, from)| to != from) {
        kernels::swap(packed.words_mut(), to, from);
    }
    Cow::Owned(TruthTable::from_word_fn(inputs, |i| packed.words()[i]))
}

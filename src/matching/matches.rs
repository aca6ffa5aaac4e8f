//! The result of a lookup, and the lists of bindings that it unfolds into.

use std::fmt;
use std::ops::Range;

use super::{Binding, Literals};
use crate::index::Index;
use crate::index::group::PINS;
use crate::index::tables::{Class, Member, Pattern};
use crate::npn::Transform;
use crate::truth::TruthTable;
use crate::truth::support::pins_of;

/// The cells that compute a cut: its NPN class in the index, and how the cut maps onto it.
///
/// This is a small value that is cheap to copy and to keep. Bindings are made as they are read.
/// Every list covers both output phases and has the cheapest cell first.
///
/// | List | Holds |
/// |---|---|
/// | [`bindings`](Self::bindings) | one per cell output and pattern of negations |
/// | [`shortlist`](Self::shortlist) | those that can be the best under some arrival times |
/// | [`all_bindings`](Self::all_bindings) | every pin assignment |
#[derive(Clone, Copy)]
pub struct Matches<'a> {
    pub(super) index: &'a Index,
    /// Past the last class if nothing matches.
    pub(super) class: u32,
    pub(super) leaves: u8,
    /// `cut(x) = output_negated ^ form(y)`, where `y[i]` is the leaf literal `literals[i]`.
    pub(super) output_negated: bool,
    pub(super) literals: Literals,
}

impl<'a> Matches<'a> {
    pub(super) const NO_CLASS: u32 = u32::MAX;

    pub(super) fn none(index: &'a Index, leaves: usize) -> Self {
        let (class, leaves) = (Self::NO_CLASS, leaves as u8);
        Self { index, class, leaves, output_negated: false, literals: [0; PINS] }
    }

    #[inline]
    pub(super) fn class(&self) -> Option<&'a Class> {
        self.index.tables().classes.get(self.class as usize)
    }

    #[inline]
    pub(super) fn member_ids(&self) -> Range<usize> {
        self.class().map_or(0..0, |class| class.members.range())
    }

    /// Whether no cell computes the cut.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.class().is_none()
    }

    /// The number of the cut's class, below [`Index::class_count`].
    ///
    /// With [`form`](Self::form) and [`transform`](Self::transform), it lets a mapper prepare its
    /// own tables once per class rather than once per function. Numbers belong to one index.
    #[inline]
    pub fn class_id(&self) -> Option<usize> {
        self.class().map(|_| self.class as usize)
    }

    /// The canonical form of the cut without the leaves that it ignores.
    pub fn form(&self) -> Option<TruthTable> {
        self.class().map(|class| self.index.tables().form(class))
    }

    /// The transform that turns [`form`](Self::form) into the cut: input `i` of the form is
    /// driven by leaf `transform.leaf(i)`.
    ///
    /// It has the cut's width. Inputs past the form's own take the leaves that the cut ignores.
    pub fn transform(&self) -> Option<Transform> {
        let used = self.literals.get(..self.class()?.inputs())?;
        let mut leaves = [0; PINS];
        let (mut negations, mut ignored) = (0, (1u32 << self.leaves) - 1);
        for (input, &literal) in used.iter().enumerate() {
            leaves[input] = usize::from(literal >> 1);
            negations |= u32::from(literal & 1) << input;
            ignored &= !(1 << (leaves[input] % PINS));
        }
        leaves[used.len()..].iter_mut().zip(pins_of(ignored)).for_each(|(at, leaf)| *at = leaf);
        let leaves = &leaves[..usize::from(self.leaves).max(used.len())];
        Transform::new(leaves, negations, self.output_negated).ok()
    }

    /// One binding per cell output and distinct pattern of leaf and output negations.
    ///
    /// A cell output lists at most 65,536 patterns, which only parities of over 16 inputs pass.
    #[inline]
    pub fn bindings(&self) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let (matches, tables) = (*self, self.index.tables());
        let (mut members, mut row) = (&tables.members[self.member_ids()], 0);
        // Written out, because nested `flat_map`s cost more than the probe itself.
        std::iter::from_fn(move || {
            loop {
                let member = members.first()?;
                if let Some(pattern) = tables.pattern(member, row) {
                    row += 1;
                    return Some(matches.bind(member, pattern, 0..PINS as u8));
                }
                (members, row) = (&members[1..], 0);
            }
        })
    }

    /// Every pin assignment, lazily: a 16-input AOI has millions.
    pub fn all_bindings(&self) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let (matches, tables) = (*self, self.index.tables());
        self.member_ids().flat_map(move |id| {
            let (member, group) = (&tables.members[id], matches.index.pin_group(id));
            tables.patterns(member).flat_map(move |pattern| {
                group.elements().map(move |order| matches.bind(member, pattern, order))
            })
        })
    }

    /// The bindings worth a mapper's time, as stored in the index.
    ///
    /// A binding is left out if another with the same negations is no worse in area and in the
    /// delay from every leaf. Bindings that differ only in pin order are adjacent. A cell of more
    /// than six inputs lists at most 2,048 orders per pattern; [`best`](Self::best) looks further.
    pub fn shortlist(&self) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let (matches, tables) = (*self, self.index.tables());
        self.class().into_iter().flat_map(|class| tables.shortlist(class)).flat_map(move |id| {
            let member = &tables.members[id];
            tables.patterns(member).flat_map(move |pattern| {
                let orders = tables.orders(member);
                orders.map(move |order| matches.bind(member, pattern, order.iter().copied()))
            })
        })
    }

    /// The binding that puts the pattern's signal for pin `i` on pin `order[i]`.
    #[inline]
    pub(super) fn bind(
        &self,
        member: &Member,
        pattern: Pattern<'_>,
        order: impl IntoIterator<Item = u8>,
    ) -> Binding<'a> {
        let mut literals = [0; PINS];
        for (&literal, pin) in pattern.literals.iter().zip(order) {
            let leaf = self.literals[usize::from(literal >> 1) % PINS];
            literals[usize::from(pin) % PINS] = leaf ^ literal & 1;
        }
        Binding {
            cell: &self.index.cells()[member.cell.get() as usize],
            cell_id: member.cell.get(),
            output_id: member.output.get(),
            output_negated: self.output_negated ^ pattern.output_negated,
            literals,
        }
    }
}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches")
            .field("class_id", &self.class_id())
            .field("cheapest", &self.bindings().next())
            .finish_non_exhaustive()
    }
}

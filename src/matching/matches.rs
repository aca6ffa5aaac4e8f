//! The result of a lookup, and the lists of bindings that it unfolds into.

use std::fmt;
use std::ops::Range;

use super::Binding;
use super::literals::{Packed, Shape};
use crate::index::Index;
use crate::index::group::PINS;
use crate::index::tables::{Class, Member, Pattern};
use crate::npn::Transform;
use crate::truth::bits::set_bits;
use crate::truth::{TruthTable, word};

/// The cells that compute a cut: its NPN class in the index, and how the cut maps onto it.
///
/// This is a small value that is cheap to copy and to keep. Bindings are made as they are read.
/// Every list covers both output phases and has the cell of least area first. That order does not
/// count the inverters that a binding may need; [`best`](Self::best) does.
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
    /// The count is of the cut's leaves.
    pub(super) shape: Shape,
    /// `cut(x) = output_negated ^ form(y)`, where `y[i]` is the leaf literal `literals[i]`.
    pub(super) literals: Packed,
}

impl<'a> Matches<'a> {
    pub(super) const NO_CLASS: u32 = u32::MAX;

    pub(super) fn none(index: &'a Index, leaves: usize) -> Self {
        let shape = Shape::new(leaves, false);
        Self { index, class: Self::NO_CLASS, shape, literals: Packed::narrow(0) }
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
    /// It has the cut's width, so [`widen`](TruthTable::widen) the form to apply it. Inputs past
    /// the form's own take the leaves that the cut ignores.
    pub fn transform(&self) -> Option<Transform> {
        let literals = self.literals.unpack();
        let used = literals.get(..self.class()?.inputs())?;
        let mut leaves = [0; PINS];
        let (mut negations, mut ignored) = (0, (1u32 << self.shape.count()) - 1);
        for (input, &literal) in used.iter().enumerate() {
            leaves[input] = usize::from(literal >> 1);
            negations |= u32::from(literal & 1) << input;
            ignored &= !(1 << (leaves[input] % PINS));
        }
        leaves[used.len()..].iter_mut().zip(set_bits(ignored)).for_each(|(at, leaf)| *at = leaf);
        let leaves = &leaves[..self.shape.count().max(used.len())];
        Transform::new(leaves, negations, self.shape.output_negated()).ok()
    }

    /// One binding per cell output and distinct pattern of leaf and output negations.
    ///
    /// A cell output lists at most 65,536 patterns, which only parities of over 16 inputs pass.
    #[inline]
    pub fn bindings(&self) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let members = &self.index.tables().members[self.member_ids()];
        Bindings { matches: *self, members, row: 0 }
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
        let (leaves, mut literals) = (self.literals.unpack(), [0; PINS]);
        for (&literal, pin) in pattern.literals.iter().zip(order) {
            let leaf = leaves[usize::from(literal >> 1) % PINS];
            literals[usize::from(pin) % PINS] = leaf ^ literal & 1;
        }
        self.binding(member, pattern.output_negated, Packed::new(&literals))
    }

    /// [`bind`](Self::bind) for a pattern word of up to six pins, without a loop to mispredict.
    #[inline]
    fn bind_word(&self, member: &Member, pattern: u64) -> Binding<'a> {
        let leaves = self.literals.low;
        let leaf_on =
            |pin: usize| (leaves >> (4 * (pattern >> (8 + 8 * pin) & 0xe)) & 0xff) << (8 * pin);
        let on_pins = (0..word::INPUTS).map(leaf_on).fold(0, |all, leaf| all | leaf);
        let wiring =
            (on_pins ^ pattern >> 8 & 0x0101_0101_0101) & !(u64::MAX << (8 * member.pins()));
        self.binding(member, pattern & 0xff != 0, Packed::narrow(wiring))
    }

    #[inline(never)]
    fn bind_wide(self, member: &Member, row: usize) -> Option<Binding<'a>> {
        Some(self.bind(member, self.index.tables().pattern(member, row)?, 0..PINS as u8))
    }

    #[inline]
    fn binding(&self, member: &Member, pattern_negated: bool, literals: Packed) -> Binding<'a> {
        Binding {
            cell: &self.index.cells()[member.cell.get() as usize],
            cell_id: member.cell.get(),
            output_id: member.output.get(),
            shape: Shape::new(member.pins(), self.shape.output_negated() ^ pattern_negated),
            literals,
        }
    }
}

/// Written out, because nested `flat_map`s cost more than the probe itself.
struct Bindings<'a> {
    matches: Matches<'a>,
    members: &'a [Member],
    /// The next pattern of the first member, which has at least one more.
    row: usize,
}

impl<'a> Iterator for Bindings<'a> {
    type Item = Binding<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Binding<'a>> {
        let ((member, others), row) = (self.members.split_first()?, self.row);
        let is_last = row + 1 == member.patterns.count();
        (self.members, self.row) = if is_last { (others, 0) } else { (self.members, row + 1) };
        match self.matches.index.tables().pattern_word(member, row) {
            Some(word) if member.pins() <= word::INPUTS => {
                Some(self.matches.bind_word(member, word))
            }
            _ => self.matches.bind_wide(member, row),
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

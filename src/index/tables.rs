//! The derived records of an index, read in place.
//!
//! Opening checks every offset and count here. The bytes that they point to are not checked:
//! readers mask them into range, so a forged file gives wrong answers but never a panic.

use std::cmp::Ordering;
use std::ops::Range;

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::container::{Container, Tag};
use super::corrupt;
use super::variants::{Slot, VariantHeader, VariantTable};
use crate::error::Result;
use crate::library::{Cell, Status};
use crate::truth::{TruthTable, word};

pub(super) const CLASSES: Tag = *b"CLASSES ";
pub(super) const FORMS: Tag = *b"FORMS   ";
pub(super) const MEMBERS: Tag = *b"MEMBERS ";
pub(super) const SHORTLISTS: Tag = *b"SHORT   ";
pub(super) const WIRINGS: Tag = *b"WIRINGS ";
pub(super) const VARIANTS: Tag = *b"VARIANTS";
pub(super) const PILOTS: Tag = *b"PILOTS  ";
pub(super) const SLOTS: Tag = *b"SLOTS   ";

/// A run of records in another section.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Span {
    start: U32,
    count: U32,
}

impl Span {
    pub(super) fn new(start: usize, count: usize) -> Self {
        Self { start: U32::new(start as u32), count: U32::new(count as u32) }
    }

    #[inline]
    pub(crate) fn count(self) -> usize {
        self.count.get() as usize
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        let start = self.start.get() as usize;
        start..start + self.count()
    }

    /// Whether `count` records of `size` units each lie within `length` units.
    fn fits(self, size: usize, length: usize) -> bool {
        let end = u64::from(self.start.get()) + u64::from(self.count.get()) * size as u64;
        end <= length as u64 && (size > 0 || self.count() <= 1)
    }
}

/// An NPN class whose form depends on all its inputs. Classes are sorted by [`class_order`].
#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Class {
    pub(super) inputs: U32,
    /// The form's first word.
    pub(super) form: U32,
    /// Its cell outputs, cheapest first.
    pub(crate) members: Span,
    /// The numbers of those members that no other beats in both area and every delay.
    pub(crate) shortlist: Span,
}

impl Class {
    #[inline]
    pub(crate) fn inputs(&self) -> usize {
        self.inputs.get() as usize
    }
}

/// One output of one cell. Its spans are in the wirings section.
#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(crate) struct Member {
    pub(crate) cell: U32,
    pub(crate) output: U32,
    /// Bit `i` is set if the output depends on pin `i`.
    pub(crate) support: U32,
    /// The cell's number of inputs.
    pub(super) pins: U16,
    /// 1 if there are more `orders` than are stored.
    pub(super) more_orders: U16,
    /// One per pattern of negations: the output negation, then per pin a literal of the form.
    pub(crate) patterns: Span,
    /// Pin permutations with distinct delays, the identity first; none unless shortlisted.
    pub(super) orders: Span,
    /// Generators of all pin permutations that keep the function.
    pub(super) generators: Span,
}

impl Member {
    #[inline]
    pub(crate) fn pins(&self) -> usize {
        self.pins.get().into()
    }

    pub(crate) fn has_more_orders(&self) -> bool {
        self.more_orders != 0
    }
}

/// How a cell output computes its class's form.
#[derive(Clone, Copy)]
pub(crate) struct Pattern<'a> {
    pub(crate) output_negated: bool,
    /// Per pin, `input << 1 | negated` of the form input that drives it.
    pub(crate) literals: &'a [u8],
}

/// The order of classes: by width, then by the form's words, least significant first.
pub(super) fn class_order(a: (usize, impl Iterator<Item = u64>), b: &TruthTable) -> Ordering {
    a.0.cmp(&b.inputs()).then_with(|| a.1.cmp(b.words().iter().copied()))
}

/// All derived sections.
pub(crate) struct Tables<'a> {
    pub(crate) classes: &'a [Class],
    forms: &'a [U64],
    pub(crate) members: &'a [Member],
    shortlists: &'a [U32],
    wirings: &'a [u8],
    pub(crate) variants: VariantTable<'a>,
}

impl<'a> Tables<'a> {
    pub(super) fn read(container: &Container<'a>, cells: &[Cell]) -> Result<Self> {
        let header = container.section::<VariantHeader>(VARIANTS)?;
        let slots = container.section::<Slot>(SLOTS)?;
        let tables = Self {
            classes: container.section(CLASSES)?,
            forms: container.section(FORMS)?,
            members: container.section(MEMBERS)?,
            shortlists: container.section(SHORTLISTS)?,
            wirings: container.section(WIRINGS)?,
            variants: VariantTable::new(header, container.section(PILOTS)?, slots)
                .ok_or_else(|| corrupt("its variant table is empty"))?,
        };
        if !tables.classes.iter().all(|class| tables.class_fits(class)) {
            return Err(corrupt("a class points out of bounds"));
        }
        if !tables.members.iter().all(|member| tables.member_fits(member, cells))
            || tables.shortlists.iter().any(|id| id.get() as usize >= tables.members.len())
        {
            return Err(corrupt("a class member points out of bounds"));
        }
        Ok(tables)
    }

    fn class_fits(&self, class: &Class) -> bool {
        class.inputs() <= TruthTable::MAX_INPUTS
            && Span::new(class.form.get() as usize, word::count(class.inputs()))
                .fits(1, self.forms.len())
            && class.members.count() > 0
            && class.members.fits(1, self.members.len())
            && class.shortlist.fits(1, self.shortlists.len())
    }

    fn member_fits(&self, member: &Member, cells: &[Cell]) -> bool {
        let (pins, bytes) = (member.pins(), self.wirings.len());
        cells.get(member.cell.get() as usize).is_some_and(|cell| {
            cell.status == Status::Usable
                && cell.inputs.len() == pins
                && (member.output.get() as usize) < cell.outputs.len()
        }) && member.patterns.count() > 0
            && member.patterns.fits(pins + 1, bytes)
            && member.orders.fits(pins, bytes)
            && member.generators.fits(pins, bytes)
    }

    fn form_words(&self, class: &Class) -> &'a [U64] {
        &self.forms[class.form.get() as usize..][..word::count(class.inputs())]
    }

    pub(crate) fn form(&self, class: &Class) -> TruthTable {
        let words = self.form_words(class);
        TruthTable::from_word_fn(class.inputs(), |i| words[i].get())
    }

    /// The number of the class with this form.
    pub(crate) fn find_class(&self, form: &TruthTable) -> Option<usize> {
        let words = |class| self.form_words(class).iter().map(|word| word.get());
        self.classes
            .binary_search_by(|class| class_order((class.inputs(), words(class)), form))
            .ok()
    }

    /// The numbers of a class's shortlisted members.
    #[inline]
    pub(crate) fn shortlist(&self, class: &Class) -> impl Iterator<Item = usize> + use<'a> {
        self.shortlists[class.shortlist.range()].iter().map(|id| id.get() as usize)
    }

    #[inline]
    fn rows(&self, span: Span, size: usize) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let (wirings, start) = (self.wirings, span.start.get() as usize);
        (0..span.count()).map(move |row| &wirings[start + row * size..][..size])
    }

    /// Pattern number `row` of a member, if it has that many.
    #[inline]
    pub(crate) fn pattern(&self, member: &Member, row: usize) -> Option<Pattern<'a>> {
        let size = member.pins() + 1;
        let start = member.patterns.start.get() as usize + row * size;
        (row < member.patterns.count()).then(|| {
            let bytes = &self.wirings[start..][..size];
            Pattern { output_negated: bytes[0] != 0, literals: &bytes[1..] }
        })
    }

    /// Pattern number `row` of a narrow member as one word, the output negation in its
    /// low byte. The bytes past the pattern's own belong to whatever follows it.
    #[inline]
    pub(crate) fn pattern_word(&self, member: &Member, row: usize) -> Option<u64> {
        let start = member.patterns.start.get() as usize + row * (member.pins() + 1);
        self.wirings.get(start..)?.first_chunk().copied().map(u64::from_le_bytes)
    }

    #[inline]
    pub(crate) fn patterns(&self, member: &Member) -> impl Iterator<Item = Pattern<'a>> {
        (0..).map_while(|row| self.pattern(member, row))
    }

    /// In each, the signal that a pattern puts on pin `i` moves to pin `order[i]`.
    #[inline]
    pub(crate) fn orders(&self, member: &Member) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.rows(member.orders, member.pins())
    }

    pub(crate) fn generators(&self, member: &Member) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.rows(member.generators, member.pins())
    }
}

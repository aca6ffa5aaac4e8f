//! A table such as `cell_rise`: first as text, and then as numbers.
//!
//! Converting is put off until the cell is finished, which happens on another thread. Only a list
//! with letters in it is converted at once, since it may use a variable that is later redefined.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::attribute::axis;
use super::grammar;
use super::number::Variables;
use super::scan::Bytes;
use super::values::Values;
use crate::library::Edge;
use crate::library::collector::Fault;
use crate::library::text::Place;

/// What a table gives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Delay,
    /// The part of the delay that comes before the transition.
    Propagation,
    Transition,
    Constraint,
}

impl Quantity {
    /// The edge and the quantity of a group such as `cell_rise`.
    pub(super) fn of_group(key: &[u8]) -> Option<(Edge, Self)> {
        Some(match key {
            b"cell_rise" => (Edge::Rise, Self::Delay),
            b"cell_fall" => (Edge::Fall, Self::Delay),
            b"rise_propagation" => (Edge::Rise, Self::Propagation),
            b"fall_propagation" => (Edge::Fall, Self::Propagation),
            b"rise_transition" => (Edge::Rise, Self::Transition),
            b"fall_transition" => (Edge::Fall, Self::Transition),
            b"rise_constraint" => (Edge::Rise, Self::Constraint),
            b"fall_constraint" => (Edge::Fall, Self::Constraint),
            _ => return None,
        })
    }
}

/// The last template that a table named, and the text that named it. Most tables repeat it.
#[derive(Default)]
pub(super) struct LastTemplate(Vec<u8>, Arc<str>);

impl LastTemplate {
    pub(super) fn name(&mut self, raw: &[u8]) -> Arc<str> {
        if self.0 != raw {
            *self = Self(raw.to_vec(), grammar::text(raw).into());
        }
        self.1.clone()
    }
}

/// A list of numbers in a draft.
enum List {
    /// Bytes of the `lists` of the cell's batch.
    Text(Range<usize>),
    Converted(Box<Result<Values, String>>),
}

/// Whether a list has a byte that could be part of a name.
#[inline]
fn has_letter(raw: &[u8]) -> bool {
    let letters = |block: &[u8; 16]| {
        let bytes = Bytes::of(block);
        bytes.within(b'A', u8::MAX) & !bytes.is(b'\\')
    };
    // The last block overlaps the others, so that no byte is left to be tested by itself.
    match raw.last_chunk() {
        Some(last) => raw.as_chunks().0.iter().fold(letters(last), |any, b| any | letters(b)).any(),
        None => raw.iter().any(|&byte| byte >= b'A' && byte != b'\\'),
    }
}

impl List {
    fn new(raw: &[u8], variables: &Variables, lists: &mut Vec<u8>) -> Self {
        if has_letter(raw) {
            return Self::Converted(Box::new(Values::new(raw, variables)));
        }
        lists.extend_from_slice(raw);
        Self::Text(lists.len() - raw.len()..lists.len())
    }

    fn convert(&self, lists: &[u8]) -> Result<Values, String> {
        match self {
            Self::Text(range) => Values::new(&lists[range.clone()], &Variables::new()),
            Self::Converted(values) => (**values).clone(),
        }
    }

    /// About the work of converting it.
    fn size(&self) -> usize {
        match self {
            Self::Text(range) => range.len(),
            Self::Converted(values) => (**values).as_ref().map_or(0, |values| values.numbers.len()),
        }
    }
}

/// A table as written.
pub(super) struct TableGroup {
    pub(super) place: Place,
    pub(super) gives: (Edge, Quantity),
    pub(super) template: Arc<str>,
    indices: [Option<List>; 3],
    values: Option<List>,
}

impl TableGroup {
    pub(super) fn new(gives: (Edge, Quantity), template: Arc<str>, place: Place) -> Self {
        Self { place, gives, template, indices: Default::default(), values: None }
    }

    /// Takes in an attribute, whose text goes to the end of `lists`.
    pub(super) fn set(
        &mut self,
        key: &[u8],
        raw: &[u8],
        variables: &Variables,
        lists: &mut Vec<u8>,
    ) {
        if key == b"values" {
            self.values = Some(List::new(raw, variables, lists));
        } else if let Some(axis) = axis(key, b"index_") {
            self.indices[axis] = Some(List::new(raw, variables, lists));
        }
    }

    /// About the work of converting it.
    pub(super) fn size(&self) -> usize {
        self.indices.iter().chain([&self.values]).flatten().map(List::size).sum()
    }
}

/// The numbers of an index, which tables share.
type Points = Rc<Vec<f64>>;

/// The numbers of a [`TableGroup`].
pub(super) struct TableNumbers<'a> {
    pub(super) group: &'a TableGroup,
    pub(super) indices: [Option<Points>; 3],
    pub(super) values: Values,
}

/// Converts the tables of one cell.
pub(super) struct Converter<'a> {
    lists: &'a [u8],
    /// For each axis, the last index and its text. Most tables of a cell repeat them.
    recent: [Option<(&'a [u8], Points)>; 3],
}

impl<'a> Converter<'a> {
    pub(super) fn new(lists: &'a [u8]) -> Self {
        Self { lists, recent: Default::default() }
    }

    pub(super) fn convert<'t>(&mut self, group: &'t TableGroup) -> Result<TableNumbers<'t>, Fault> {
        let fault = |key: &str, cause| Fault::new(format!("{key}: {cause}"), &group.place);
        let mut indices = [None, None, None];
        for (axis, list) in group.indices.iter().enumerate() {
            let Some(list) = list else { continue };
            let index = self.index(axis, list);
            indices[axis] =
                Some(index.map_err(|cause| fault(&format!("index_{}", axis + 1), cause))?);
        }
        let values = group.values.as_ref().map(|list| list.convert(self.lists)).transpose();
        let values = values.map_err(|cause| fault("values", cause))?.unwrap_or_default();
        Ok(TableNumbers { group, indices, values })
    }

    fn index(&mut self, axis: usize, list: &List) -> Result<Points, String> {
        let convert = || list.convert(self.lists).map(|values| Rc::new(values.numbers));
        let List::Text(range) = list else { return convert() };
        let text = &self.lists[range.clone()];
        match &mut self.recent[axis] {
            Some((known, index)) if *known == text => Ok(index.clone()),
            recent => Ok(recent.insert((text, convert()?)).1.clone()),
        }
    }
}

//! A `timing` group and its tables, as written.

use std::convert::Infallible;
use std::rc::Rc;

use super::attribute::{Flaw, Taken, axis};
use super::grammar;
use super::number::{self, Variables};
use super::values::Values;
use crate::library::collector::Fault;
use crate::library::text::Place;
use crate::library::{ArcKind, Edge, Sense};
use crate::truth::expr::excerpt;

/// The last template name and indices that were read. Most tables repeat them.
#[derive(Default)]
pub(super) struct Recent {
    template: Memo<str>,
    indices: [Memo<[f64]>; 3],
}

/// A value, and the text that it was read from.
type Memo<T> = Option<(Vec<u8>, Rc<T>)>;

fn remembered<T: ?Sized, E>(
    memo: &mut Memo<T>,
    raw: &[u8],
    read: impl Fn() -> Result<Rc<T>, E>,
) -> Result<Rc<T>, E> {
    match memo {
        Some((text, value)) if text == raw => Ok(value.clone()),
        _ => Ok(memo.insert((raw.to_vec(), read()?)).1.clone()),
    }
}

/// A table such as `cell_rise`.
pub(super) struct TableGroup {
    pub(super) place: Place,
    pub(super) template: Rc<str>,
    pub(super) indices: [Option<Rc<[f64]>>; 3],
    pub(super) values: Values,
    /// The first attribute that cannot be read. Whoever needs the table reports it.
    pub(super) fault: Option<Fault>,
}

impl TableGroup {
    pub(super) fn new(raw: &[u8], place: Place, recent: &mut Recent) -> Self {
        let name = || Ok::<_, Infallible>(grammar::text(raw).into());
        let Ok(template) = remembered(&mut recent.template, raw, name);
        Self {
            place,
            template,
            indices: Default::default(),
            values: Values::default(),
            fault: None,
        }
    }

    pub(super) fn set(
        &mut self,
        key: &[u8],
        raw: &[u8],
        variables: &Variables,
        recent: &mut Recent,
    ) -> Result<(), String> {
        if key == b"values" {
            self.values = Values::new(raw, variables)?;
        } else if let Some(axis) = axis(key, b"index_") {
            let index = || number::list(raw, variables).map(|list| list.numbers.into());
            self.indices[axis] = Some(remembered(&mut recent.indices[axis], raw, index)?);
        }
        Ok(())
    }
}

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

/// The part of a `timing` group for a rising or for a falling end.
#[derive(Default)]
pub(super) struct EdgeData {
    /// By [`Quantity`].
    pub(super) tables: [Option<Box<TableGroup>>; 4],
    pub(super) intrinsic: Option<f64>,
    pub(super) resistance: Option<f64>,
}

impl EdgeData {
    pub(super) fn table(&self, quantity: Quantity) -> Option<&TableGroup> {
        self.tables[quantity as usize].as_deref()
    }
}

/// A `timing` group.
pub(super) struct TimingGroup {
    pub(super) place: Place,
    /// `None` for what the index does not keep, such as a hold time.
    pub(super) kind: Option<ArcKind>,
    pub(super) sense: Option<Sense>,
    pub(super) when: String,
    /// Buses in this list are paired bit by bit with a bus of the same width.
    pub(super) related_pins: String,
    /// Buses in this list lead to every bit.
    pub(super) related_bus_pins: String,
    /// By [`Edge`].
    pub(super) edges: [EdgeData; 2],
}

/// The values of `timing_type` for checks that the index does not keep, or their common starts.
const OTHER_TYPES: [&str; 11] = [
    "hold_",
    "recovery_",
    "removal_",
    "skew_",
    "non_seq_setup_",
    "non_seq_hold_",
    "nochange_",
    "min_pulse_width",
    "minimum_period",
    "max_clock_tree_path",
    "min_clock_tree_path",
];

impl TimingGroup {
    pub(super) fn new(place: Place) -> Self {
        let (sense, when, related_pins, related_bus_pins, edges) = Default::default();
        let kind = Some(ArcKind::Combinational);
        Self { place, kind, sense, when, related_pins, related_bus_pins, edges }
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = &TableGroup> {
        self.edges.iter().flat_map(|edge| edge.tables.iter().flatten()).map(|table| &**table)
    }

    /// Whether the group gives a delay or a setup time of its own, without a library's defaults.
    pub(super) fn is_complete(&self) -> bool {
        let is_linear = |edge: &EdgeData| edge.intrinsic.and(edge.resistance).is_some();
        self.tables().next().is_some() || self.edges.iter().all(is_linear)
    }

    pub(super) fn set(&mut self, key: &[u8], raw: &[u8], variables: &Variables) -> Taken {
        let scalar = || number::scalar(raw, variables).map(Some);
        match key {
            b"related_pin" => self.related_pins = grammar::text(raw).into_owned(),
            b"related_bus_pins" => self.related_bus_pins = grammar::text(raw).into_owned(),
            b"when" => self.when = grammar::text(raw).into_owned(),
            b"timing_type" => return self.set_type(&grammar::keyword(raw)),
            b"timing_sense" => {
                self.sense = Some(match &*grammar::keyword(raw) {
                    "positive_unate" => Sense::Positive,
                    "negative_unate" => Sense::Negative,
                    "non_unate" => Sense::NonUnate,
                    other => return Err(Flaw::Minor(format!("`{}` is unknown", excerpt(other)))),
                });
            }
            b"intrinsic_rise" => self.edges[0].intrinsic = scalar()?,
            b"intrinsic_fall" => self.edges[1].intrinsic = scalar()?,
            b"rise_resistance" => self.edges[0].resistance = scalar()?,
            b"fall_resistance" => self.edges[1].resistance = scalar()?,
            _ => {}
        }
        Ok(())
    }

    fn set_type(&mut self, name: &str) -> Taken {
        // An arc such as `combinational_rise` has tables for one edge only, which says as much.
        let stem = name.strip_suffix("_rise").or(name.strip_suffix("_fall")).unwrap_or(name);
        self.kind = ArcKind::ALL.into_iter().find(|kind| kind.as_str() == stem);
        if self.kind.is_none() && !OTHER_TYPES.iter().any(|start| name.starts_with(start)) {
            return Err(Flaw::Minor(format!("an arc of the unknown type `{}`", excerpt(name))));
        }
        Ok(())
    }
}

//! What is kept of a Liberty file while it is read: the attributes that matter, as written.

use std::convert::Infallible;
use std::rc::Rc;

use hashbrown::HashMap;

use super::grammar;
use super::number::{self, List, Variables};
use super::values::Values;
use crate::library::catalog::Fault;
use crate::library::text::Place;
use crate::truth::expr::excerpt;

/// The outcome of taking in an attribute. An error is the cause of a [`Fault`].
pub(super) type Taken = Result<(), String>;

fn boolean(raw: &[u8]) -> Result<bool, String> {
    match &*grammar::keyword(raw) {
        "true" | "1" | "yes" => Ok(true),
        "false" | "0" | "no" => Ok(false),
        other => Err(format!("`{}` is neither true nor false", excerpt(other))),
    }
}

/// Sets an attribute that may be repeated, but not contradicted.
fn set_once<T: PartialEq>(slot: &mut Option<T>, value: T) -> Taken {
    if slot.as_ref().is_some_and(|known| *known != value) {
        return Err("it is given twice, with different values".to_owned());
    }
    *slot = Some(value);
    Ok(())
}

/// A library's units and defaults.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Settings {
    /// In ps.
    pub(super) time_unit: Option<f64>,
    /// In fF.
    pub(super) capacitance_unit: Option<f64>,
    pub(super) input_capacitance: Option<f64>,
    pub(super) bus_naming_style: Option<String>,
    /// For a rising and a falling output.
    pub(super) intrinsic: [Option<f64>; 2],
    pub(super) resistance: [Option<f64>; 2],
}

impl Settings {
    pub(super) fn ps(&self) -> f64 {
        self.time_unit.unwrap_or(1000.0)
    }

    pub(super) fn ff(&self) -> f64 {
        self.capacitance_unit.unwrap_or(1000.0)
    }

    /// Takes in an attribute of the library, and tells whether it was one of these.
    pub(super) fn set(
        &mut self,
        key: &[u8],
        raw: &[u8],
        variables: &Variables,
    ) -> Result<bool, String> {
        let scalar = || number::scalar(raw, variables);
        let unit = |units, cause: &str| number::unit(raw, units).ok_or_else(|| cause.to_owned());
        match key {
            b"time_unit" => {
                let fs = unit(&["fs", "ps", "ns", "us", "ms", "s"], "expected a unit such as 1ns")?;
                set_once(&mut self.time_unit, fs / 1000.0)?;
            }
            b"capacitive_load_unit" => {
                let ff = unit(&["ff", "pf", "nf", "uf"], "expected a unit such as (1, pf)")?;
                set_once(&mut self.capacitance_unit, ff)?;
            }
            b"default_input_pin_cap" => self.input_capacitance = Some(scalar()?),
            b"default_intrinsic_rise" => self.intrinsic[0] = Some(scalar()?),
            b"default_intrinsic_fall" => self.intrinsic[1] = Some(scalar()?),
            b"default_output_pin_rise_res" => self.resistance[0] = Some(scalar()?),
            b"default_output_pin_fall_res" => self.resistance[1] = Some(scalar()?),
            b"bus_naming_style" => self.bus_naming_style = Some(grammar::text(raw).into_owned()),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// What the cells of one `library` group share.
#[derive(Default)]
pub(super) struct Header {
    pub(super) settings: Settings,
    pub(super) templates: HashMap<String, Template>,
    pub(super) bus_types: HashMap<String, BusType>,
}

/// A `type` group.
#[derive(Clone, Copy, Default)]
pub(super) struct BusType {
    from: Option<f64>,
    to: Option<f64>,
    width: Option<f64>,
    downto: bool,
}

impl BusType {
    /// A value that cannot be read leaves the type without bounds, which faults its users.
    pub(super) fn set(&mut self, key: &[u8], raw: &[u8], variables: &Variables) {
        let scalar = || Some(number::scalar(raw, variables).unwrap_or(f64::NAN));
        match key {
            b"bit_from" => self.from = scalar(),
            b"bit_to" => self.to = scalar(),
            b"bit_width" => self.width = scalar(),
            b"downto" => self.downto = boolean(raw) == Ok(true),
            _ => {}
        }
    }

    /// The first and the last bit.
    pub(super) fn bounds(&self) -> Option<(i32, i32)> {
        let span = self.width.map(|width| if self.downto { 1.0 - width } else { width - 1.0 });
        let (from, to) = match (self.from, self.to) {
            (Some(from), Some(to)) => (from, to),
            (Some(from), None) if from > 0.0 && self.width == Some(from + 1.0) => (from, 0.0),
            (Some(from), None) => (from, from + span?),
            (None, None) if self.downto => (-span?, 0.0),
            (None, to) => (0.0, to.or(span)?),
        };
        let whole = |value: f64| Some(value as i32).filter(|&whole| f64::from(whole) == value);
        whole(from).zip(whole(to))
    }
}

/// The digit of `index_1` or `variable_3`, counted from 0.
fn axis(key: &[u8], prefix: &[u8]) -> Option<usize> {
    match key.strip_prefix(prefix)? {
        [digit @ b'1'..=b'3'] => Some(usize::from(digit - b'1')),
        _ => None,
    }
}

/// An `lu_table_template` group.
#[derive(Default)]
pub(super) struct Template {
    pub(super) variables: [Option<String>; 3],
    pub(super) indices: [Option<Result<List, String>>; 3],
}

impl Template {
    pub(super) fn set(&mut self, key: &[u8], raw: &[u8], variables: &Variables) {
        if let Some(axis) = axis(key, b"variable_") {
            self.variables[axis] = Some(grammar::keyword(raw).into_owned());
        } else if let Some(axis) = axis(key, b"index_") {
            self.indices[axis] = Some(number::list(raw, variables));
        }
    }
}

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
pub(super) struct Table {
    pub(super) place: Place,
    pub(super) template: Rc<str>,
    pub(super) indices: [Option<Rc<[f64]>>; 3],
    pub(super) values: Values,
}

impl Table {
    pub(super) fn new(raw: &[u8], place: Place, recent: &mut Recent) -> Self {
        let name = || Ok::<_, Infallible>(grammar::text(raw).into());
        let Ok(template) = remembered(&mut recent.template, raw, name);
        Self { place, template, indices: Default::default(), values: Values::default() }
    }

    pub(super) fn set(
        &mut self,
        key: &[u8],
        raw: &[u8],
        variables: &Variables,
        recent: &mut Recent,
    ) -> Taken {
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
    Propagation,
    Transition,
}

/// The part of a `timing` group for a rising or for a falling output.
#[derive(Default)]
pub(super) struct Edge {
    /// By [`Quantity`].
    pub(super) tables: [Option<Box<Table>>; 3],
    pub(super) intrinsic: Option<f64>,
    pub(super) resistance: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ArcKind {
    #[default]
    Combinational,
    Clocked,
    /// A constraint, or the switching of a three-state output.
    Other,
}

/// A `timing` group.
#[derive(Default)]
pub(super) struct Arc {
    pub(super) kind: ArcKind,
    /// Buses in this list are paired bit by bit with a bus of the same width.
    pub(super) related_pins: String,
    /// Buses in this list lead to every bit.
    pub(super) related_bus_pins: String,
    pub(super) edges: [Edge; 2],
}

impl Arc {
    pub(super) fn set(&mut self, key: &[u8], raw: &[u8], variables: &Variables) -> Taken {
        let scalar = || number::scalar(raw, variables).map(Some);
        match key {
            b"related_pin" => self.related_pins = grammar::text(raw).into_owned(),
            b"related_bus_pins" => self.related_bus_pins = grammar::text(raw).into_owned(),
            b"timing_type" => {
                self.kind = match &*grammar::keyword(raw) {
                    "combinational" | "combinational_rise" | "combinational_fall" => {
                        ArcKind::Combinational
                    }
                    "rising_edge" | "falling_edge" => ArcKind::Clocked,
                    _ => ArcKind::Other,
                }
            }
            b"intrinsic_rise" => self.edges[0].intrinsic = scalar()?,
            b"intrinsic_fall" => self.edges[1].intrinsic = scalar()?,
            b"rise_resistance" => self.edges[0].resistance = scalar()?,
            b"fall_resistance" => self.edges[1].resistance = scalar()?,
            _ => {}
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Input,
    Output,
    Inout,
    Internal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GroupKind {
    Pin,
    Bus,
    Bundle,
}

/// A `pin`, `bus` or `bundle` group.
pub(super) struct PinGroup {
    pub(super) kind: GroupKind,
    pub(super) place: Place,
    pub(super) names: String,
    /// The bus or bundle that it stands in, as a position in [`CellDraft::groups`].
    pub(super) parent: Option<usize>,
    /// A bus's type, or a bundle's members.
    pub(super) members: String,
    pub(super) direction: Option<Direction>,
    pub(super) function: Option<(String, Place)>,
    pub(super) capacitance: Option<f64>,
    /// The larger of the rise and fall capacitances.
    pub(super) edge_capacitance: Option<f64>,
    pub(super) is_supply: bool,
    pub(super) arcs: Vec<Arc>,
}

impl PinGroup {
    pub(super) fn new(kind: GroupKind, names: String, parent: Option<usize>, place: Place) -> Self {
        Self {
            kind,
            place,
            names,
            parent,
            members: String::new(),
            direction: None,
            function: None,
            capacitance: None,
            edge_capacitance: None,
            is_supply: false,
            arcs: Vec::new(),
        }
    }
}

/// A `cell` group.
pub(super) struct CellDraft {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) area: Option<f64>,
    pub(super) dont_use: bool,
    /// Why the cell is special.
    pub(super) special: Option<&'static str>,
    pub(super) sequential: bool,
    pub(super) tristate: bool,
    /// Whether a `driver_type` says that a pin is not always driven.
    pub(super) weak_driver: bool,
    /// Lists of pins that must be equal or opposite.
    pub(super) linked_pins: Vec<String>,
    pub(super) groups: Vec<PinGroup>,
    pub(super) bus_types: HashMap<String, BusType>,
    pub(super) fault: Option<Fault>,
}

pub(super) const FORBIDDEN_INPUTS: &str = "some input values are forbidden";

/// The kind of special cell that an attribute of a cell or pin marks, unless it is false.
fn special(key: &[u8]) -> Option<&'static str> {
    Some(match key {
        b"pad_cell" | b"auxiliary_pad_cell" | b"is_pad" | b"pad_type" => "pad",
        b"is_isolation_cell" | b"is_clock_isolation_cell" | b"isolation_cell_enable_pin" => {
            "isolation cell"
        }
        b"is_level_shifter" | b"level_shifter_enable_pin" | b"level_shifter_data_pin" => {
            "level shifter"
        }
        b"clock_gating_integrated_cell" | b"is_clock_gating_cell" | b"clock_gate_enable_pin" => {
            "clock gate"
        }
        b"is_macro_cell" | b"interface_timing" => "macro",
        b"switch_cell_type" => "power switch",
        b"is_analog" => "analog cell",
        b"x_function" | b"contention_condition" => FORBIDDEN_INPUTS,
        _ => return None,
    })
}

/// Whether a value is anything but false or empty.
fn is_set(raw: &[u8]) -> bool {
    boolean(raw) != Ok(false) && !grammar::text(raw).is_empty()
}

impl CellDraft {
    pub(super) fn new(name: String, place: Place) -> Self {
        Self {
            name,
            place,
            area: None,
            dont_use: false,
            special: None,
            sequential: false,
            tristate: false,
            weak_driver: false,
            linked_pins: Vec::new(),
            groups: Vec::new(),
            bus_types: HashMap::new(),
            fault: None,
        }
    }

    pub(super) fn set(&mut self, key: &[u8], raw: &[u8], variables: &Variables) -> Taken {
        match key {
            b"area" => self.area = Some(number::scalar(raw, variables)?),
            b"pin_equal" | b"pin_opposite" | b"complementary_pin" => {
                // A cell with more is taken as constrained, which bounds the memory.
                match self.linked_pins.len() < 1024 && raw.len() < 4096 {
                    true => self.linked_pins.push(grammar::text(raw).into_owned()),
                    false => self.special = self.special.or(Some(FORBIDDEN_INPUTS)),
                }
            }
            b"dont_use" => self.dont_use |= boolean(raw)?,
            _ => self.special = self.special.or_else(|| special(key).filter(|_| is_set(raw))),
        }
        Ok(())
    }

    /// Takes in an attribute of the pin, bus or bundle at position `group`.
    pub(super) fn set_pin(
        &mut self,
        group: usize,
        key: &[u8],
        raw: &[u8],
        variables: &Variables,
        place: impl Fn() -> Place,
    ) -> Taken {
        let pin = &mut self.groups[group];
        match key {
            b"direction" => {
                let direction = match &*grammar::keyword(raw) {
                    "input" => Direction::Input,
                    "output" => Direction::Output,
                    "inout" => Direction::Inout,
                    "internal" => Direction::Internal,
                    other => return Err(format!("`{}` is not a direction", excerpt(other))),
                };
                set_once(&mut pin.direction, direction)?;
            }
            b"function" => {
                // A backslash only escapes the quotes or brackets of a name.
                let function = grammar::text(raw).replace('\\', "");
                set_once(&mut pin.function.take().map(|(known, _)| known), function.clone())?;
                pin.function = (!function.is_empty()).then(|| (function, place()));
            }
            b"capacitance" => pin.capacitance = Some(number::scalar(raw, variables)?),
            b"rise_capacitance" | b"fall_capacitance" => {
                let value = number::scalar(raw, variables)?;
                pin.edge_capacitance = Some(pin.edge_capacitance.map_or(value, |c| c.max(value)));
            }
            b"bus_type" | b"members" => pin.members = grammar::text(raw).into_owned(),
            b"pg_type" => pin.is_supply = true,
            b"three_state" => self.tristate |= is_set(raw),
            b"driver_type" => {
                let kind = grammar::keyword(raw);
                self.weak_driver |=
                    ["open_", "bus_hold", "resistive"].iter().any(|k| kind.contains(k));
            }
            b"state_function" | b"internal_node" => self.sequential = true,
            b"area" => {}
            _ => self.set(key, raw, variables)?,
        }
        Ok(())
    }
}

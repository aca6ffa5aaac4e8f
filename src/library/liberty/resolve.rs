//! Turns the draft of a Liberty cell into a cell: status, functions and timings.

use hashbrown::HashMap;

use super::delay::{self, Point};
use super::draft::{CellDraft, Direction, FORBIDDEN_INPUTS, GroupKind, Header};
use super::grammar;
use super::pins::{Member, Pins};
use crate::error::Result;
use crate::library::catalog::{Catalog, Entry, Fault};
use crate::library::text::Place;
use crate::library::{BuildOptions, Cell, Format, Input, Output, Status, Timing, check};
use crate::truth::TruthTable;
use crate::truth::expr::{Dialect, Expr, Operand, excerpt};

/// Whether everything that a cell may need from its library's header has been read.
pub(super) fn is_ready(draft: &CellDraft, header: &Header) -> bool {
    let settings = &header.settings;
    let arcs = draft.groups.iter().flat_map(|group| &group.arcs);
    let mut tables = arcs.flat_map(|arc| &arc.edges).flat_map(|edge| edge.tables.iter().flatten());
    settings.time_unit.is_some()
        && settings.capacitance_unit.is_some()
        && tables.all(|t| &*t.template == "scalar" || header.templates.contains_key(&*t.template))
        && draft.groups.iter().all(|group| match group.kind {
            GroupKind::Bus => [&draft.bus_types, &header.bus_types]
                .iter()
                .any(|types| types.contains_key(&group.members)),
            _ if group.direction != Some(Direction::Input) => true,
            _ => group
                .capacitance
                .or(group.edge_capacitance)
                .or(settings.input_capacitance)
                .is_some(),
        })
}

/// A function as written, with each of its names resolved to a pin.
struct Function<'a> {
    pin: usize,
    text: &'a str,
    place: &'a Place,
    expr: Expr<'a>,
    operands: Vec<usize>,
}

struct Resolver<'a> {
    draft: &'a CellDraft,
    pins: &'a Pins<'a>,
    catalog: &'a mut Catalog,
    /// For each pin, its number among the inputs.
    input_of: Vec<Option<usize>>,
    width: usize,
    /// For each pin, its function of the inputs.
    truths: Vec<Option<TruthTable>>,
    fault: Option<Fault>,
}

pub(super) fn entry(
    draft: &CellDraft,
    header: &Header,
    options: &BuildOptions,
    catalog: &mut Catalog,
) -> Result<Entry> {
    let pins = Pins::new(draft, header)?;
    catalog.budget.spend(2048 * pins.size as u64)?;
    let mut cell = Cell::new(&draft.name, draft.area.unwrap_or(0.0));
    cell.format = Some(Format::Liberty);
    let (mut input_of, mut outputs, mut driven) =
        (vec![None; pins.list.len()], Vec::new(), Vec::new());
    let mut bidirectional = None;
    for (position, pin) in pins.list.iter().enumerate() {
        let (direction, name) = (pin.direction(), pin.name.clone());
        let has_function = pin.find(|group| group.function.as_ref()).is_some();
        if direction == Direction::Inout {
            bidirectional.get_or_insert(&pin.name);
        }
        if direction == Direction::Input || direction == Direction::Inout && !has_function {
            let own = pin.find(|group| group.capacitance.or(group.edge_capacitance));
            let written = own.map(|(value, _)| value).or(header.settings.input_capacitance);
            input_of[position] = Some(cell.inputs.len());
            cell.inputs
                .push(Input { name, capacitance: written.unwrap_or(0.0) * header.settings.ff() });
            continue;
        }
        driven.push(position);
        if direction != Direction::Internal {
            outputs.push(position);
            cell.outputs.push(Output { name, truth: None, timings: Vec::new() });
        }
    }

    let width = cell.inputs.len();
    let has_function =
        driven.iter().any(|&pin| pins.list[pin].find(|g| g.function.as_ref()).is_some());
    let too_wide = check::too_wide(width, driven.len()).filter(|_| has_function);
    let can_evaluate = has_function && too_wide.is_none();
    let names_an_input = |names: &String| {
        let named = |name| pins.single(name).map(|pin| vec![pin]).or_else(|| pins.several(name));
        names
            .split([' ', '\t', ',', '"'])
            .filter_map(named)
            .flatten()
            .any(|pin| input_of[pin].is_some())
    };
    (cell.status, cell.note) = match (draft.special, bidirectional) {
        (Some(kind), _) => (Status::Special, Some(kind.to_owned())),
        _ if draft.sequential => (Status::Sequential, None),
        // Libraries also label their tie cells as open drain or open source.
        _ if draft.tristate || draft.weak_driver && width > 0 => (Status::Tristate, None),
        (_, Some(pin)) if has_function => {
            (Status::Special, Some(format!("pin {} is bidirectional", excerpt(pin))))
        }
        _ if draft.linked_pins.iter().any(names_an_input) => {
            (Status::Special, Some(FORBIDDEN_INPUTS.to_owned()))
        }
        _ if too_wide.is_some() => (Status::TooWide, too_wide),
        _ if draft.dont_use => (Status::DontUse, None),
        _ => (Status::Usable, None),
    };

    if matches!(cell.status, Status::Usable | Status::DontUse) && can_evaluate {
        cell.buses = pins.vectors.clone();
    }

    let fault = draft.fault.clone().or(pins.fault.clone());
    let truths = vec![None; pins.list.len()];
    let mut resolver = Resolver { draft, pins: &pins, catalog, input_of, width, truths, fault };
    let mut untimed = None;
    // What is combinational in a sequential cell cannot be told from what is not.
    if can_evaluate && (!draft.sequential || draft.special.is_some()) {
        resolver.evaluate(&driven)?;
        let point =
            Point { slew: options.liberty_slew(), load: options.liberty_load(&cell.inputs) };
        let mut timings = resolver.timings(&driven, header, point)?;
        for (number, (output, pin)) in cell.outputs.iter_mut().zip(outputs).enumerate() {
            let Some(truth) = resolver.truths[pin].take() else { continue };
            let timings = std::mem::take(&mut timings[pin]);
            let missing =
                (0..width).find(|&input| timings[input].is_none() && truth.depends_on(input));
            untimed = untimed.or(missing.map(|input| (input, number)));
            output.timings = timings.into_iter().map(Option::unwrap_or_default).collect();
            output.truth = Some(truth);
        }
    }
    let (place, has_area) = (draft.place.clone(), draft.area.is_some());
    Ok(Entry { cell, place, fault: resolver.fault, untimed, has_area })
}

impl<'a> Resolver<'a> {
    fn fail(&mut self, pin: usize, cause: &str, place: &Place) {
        let name = &self.pins.list[pin].name;
        self.fault.get_or_insert_with(|| {
            Fault::new(format!("function of {}: {cause}", excerpt(name)), place)
        });
    }

    /// The pin that a name means in the function of `member`: buses are paired bit by bit.
    fn operand(&self, name: &str, member: Member) -> Result<usize, String> {
        if let Some(pin) = self.pins.single(name) {
            return Ok(pin);
        }
        match self.pins.several(name) {
            Some(bus) if bus.len() == member.width => Ok(bus[member.bit]),
            Some(bus) if bus.len() == 1 => Ok(bus[0]),
            Some(bus) => {
                Err(format!("{} has {} bits, not {}", excerpt(name), bus.len(), member.width))
            }
            None => Err(format!("there is no pin {}", excerpt(name))),
        }
    }

    fn function(&mut self, pin: usize) -> Result<Option<Function<'a>>> {
        let Some(((text, place), member)) =
            self.pins.list[pin].find(|group| group.function.as_ref())
        else {
            return Ok(None);
        };
        self.catalog.budget.spend(64 * text.len() as u64)?;
        let parsed =
            Expr::parse(text, Dialect::Liberty).map_err(|error| error.message().to_owned());
        let function = parsed.and_then(|expr| {
            let operands = expr.names().iter().map(|name| self.operand(name, member));
            let operands = operands.collect::<Result<_, _>>()?;
            Ok(Function { pin, text, place, expr, operands })
        });
        Ok(function.inspect_err(|cause| self.fail(pin, cause, place)).ok())
    }

    /// Evaluates the functions of the `driven` pins, each after those that it uses.
    fn evaluate(&mut self, driven: &[usize]) -> Result<()> {
        let mut waiting = Vec::new();
        for &pin in driven {
            waiting.extend(self.function(pin)?);
        }
        loop {
            let is_known =
                |&pin: &usize| self.input_of[pin].is_some() || self.truths[pin].is_some();
            let Some(next) = waiting.iter().position(|f| f.operands.iter().all(is_known)) else {
                let Some(stuck) = waiting.first() else { return Ok(()) };
                let unknown =
                    stuck.operands.iter().find(|pin| !is_known(pin)).unwrap_or(&stuck.pin);
                let looping = waiting.iter().any(|function| function.pin == *unknown);
                let why = if looping {
                    "does not follow from the inputs alone"
                } else {
                    "has no function"
                };
                let cause =
                    format!("it uses {}, which {why}", excerpt(&self.pins.list[*unknown].name));
                self.fail(stuck.pin, &cause, stuck.place);
                return Ok(());
            };
            let function = waiting.remove(next);
            self.truths[function.pin] = Some(self.truth(&function)?);
        }
    }

    fn truth(&mut self, function: &Function) -> Result<TruthTable> {
        let operand = |&pin: &usize| match &self.truths[pin] {
            Some(table) => Some(Operand::Table(table)),
            None => self.input_of[pin].map(Operand::Input),
        };
        let operands: Vec<_> = function.operands.iter().filter_map(operand).collect();
        let truth = self.catalog.budget.evaluate(&function.expr, self.width, &operands)?;
        if function.text.contains('^')
            && let Ok(other) = Expr::parse(function.text, Dialect::Genlib)
            && other.names() == function.expr.names()
            && self.catalog.budget.evaluate(&other, self.width, &operands)? != truth
        {
            let message = format!(
                "cell {}: `{}` is read with Liberty's precedence, XOR before AND; ABC reads it \
                 the other way",
                excerpt(&self.draft.name),
                excerpt(function.text)
            );
            self.catalog.warn(message, function.place)?;
        }
        Ok(truth)
    }

    /// For each of the `driven` pins, the timing from each input.
    fn timings(
        &mut self,
        driven: &[usize],
        header: &Header,
        point: Point,
    ) -> Result<Vec<Vec<Option<Timing>>>> {
        let mut timings = vec![Vec::new(); self.pins.list.len()];
        // Arcs that start at an output or an internal pin, by their two ends.
        let mut inner = HashMap::new();
        for &pin in driven {
            timings[pin] = vec![None; self.width];
            for (from, timing) in self.arcs(pin, header, point)? {
                let slot = match self.input_of[from] {
                    Some(input) => &mut timings[pin][input],
                    None => inner.entry((from, pin)).or_default(),
                };
                *slot = Some(delay::slower(*slot, timing));
            }
        }
        if inner.is_empty() {
            return Ok(timings);
        }
        // A direct arc already covers the whole way. Only without one are arcs added up, and then
        // along the slowest path.
        let direct = timings.clone();
        for _ in 1..driven.len() {
            let before = timings.clone();
            for (&(from, to), step) in &inner {
                for input in (0..self.width).filter(|&i| from != to && direct[to][i].is_none()) {
                    if let (Some(first), Some(step)) = (before[from][input], *step) {
                        let (known, path) = (timings[to][input], delay::in_series(first, step));
                        // The map's order must not decide a tie.
                        let key = |timing: Timing| (timing.delay, timing.slope, timing.intrinsic);
                        timings[to][input] =
                            known.filter(|&known| key(known) >= key(path)).or(Some(path));
                    }
                }
            }
            self.catalog.budget.spend((16 * inner.len() * self.width) as u64)?;
        }
        Ok(timings)
    }

    /// The arcs that end at a pin: where each starts, and its timing.
    fn arcs(&mut self, pin: usize, header: &Header, point: Point) -> Result<Vec<(usize, Timing)>> {
        let mut found = Vec::new();
        for member in &self.pins.list[pin].members {
            for arc in &member.group.arcs {
                let listed = arc.related_pins.len() + arc.related_bus_pins.len();
                self.catalog.budget.spend(1024 + 256 * listed as u64)?;
                let timing = match delay::of_arc(arc, header, point) {
                    Ok(Some(timing)) => timing,
                    Ok(None) => continue,
                    Err(fault) => {
                        self.fault.get_or_insert(fault);
                        continue;
                    }
                };
                let paired = grammar::names(&arc.related_pins).map(|name| (name, true));
                let crossed = grammar::names(&arc.related_bus_pins).map(|name| (name, false));
                let mut starts = 0u128;
                for (name, is_paired) in paired.chain(crossed) {
                    let several = || self.pins.several(name);
                    let Some(from) = self.pins.single(name).map(|pin| vec![pin]).or_else(several)
                    else {
                        // A pin left without an arc by this is reported as such.
                        continue;
                    };
                    let is_paired = is_paired && from.len() == member.width;
                    let from = if is_paired { &from[member.bit..=member.bit] } else { &from };
                    // A cell that is not too wide has fewer pins than this set has bits.
                    starts = from.iter().fold(starts, |starts, pin| starts | 1 << pin);
                }
                let pins = 0..self.pins.list.len();
                found.extend(pins.filter(|pin| starts >> pin & 1 == 1).map(|from| (from, timing)));
            }
        }
        Ok(found)
    }
}

//! The register and the arcs of a genlib `LATCH`.

use super::form::{self, Form};
use super::grammar::PinData;
use crate::library::timing::TimingModel;
use crate::library::{ArcData, ArcKind, Edge, Register, Sense, Terminal};
use crate::truth::TruthTable;
use crate::truth::expr::{Expr, Operand};

/// The timing of a latch with this formula and these inputs, if it has one clock.
pub(super) fn model(
    form: &Form,
    formula: &Expr<'_>,
    inputs: &[(&str, Option<PinData>)],
) -> Option<TimingModel> {
    let lines = form.latch.as_ref().filter(|_| inputs.len() <= Register::MAX_INPUTS)?;
    let position = |name: &str| inputs.iter().position(|&(input, _)| input == name);
    let [clock] = &lines.clocks[..] else { return None };
    let (clock, state) = (position(clock)?, inputs.len());
    let (is_latch, edge) = match &*lines.clocking {
        "RISING_EDGE" => (false, Edge::Rise),
        "FALLING_EDGE" => (false, Edge::Fall),
        "ACTIVE_HIGH" => (true, Edge::Rise),
        "ACTIVE_LOW" => (true, Edge::Fall),
        _ => return None,
    };

    // The one name in the formula that is no input is that of the state.
    let operand = |name: &&str| Operand::Input(position(name).unwrap_or(state));
    let operands: Vec<_> = formula.names().iter().map(operand).collect();
    let next_state = formula.evaluate(state + 1, &operands).ok()?;
    let is_high = TruthTable::input(state + 1, clock).ok()?;
    let is_active = if edge == Edge::Rise { is_high } else { !&is_high };
    let outputs = vec![TruthTable::input(state + 1, state).ok()?];

    let mut model = TimingModel::default();
    model.pins.push((Terminal::Output(0), form::output_pin(inputs)));
    let from_clock = |to| ArcData::new(Terminal::Input(clock), to, Sense::NonUnate);
    for (input, &(name, data)) in inputs.iter().enumerate() {
        let Some(data) = data else { continue };
        if input == clock {
            let arc = from_clock(Terminal::Output(0)).with_kind(ArcKind::Clock(edge));
            model.arcs.push(arc.with_linear_delays(data.edges));
            continue;
        }
        if is_latch {
            model.add_linear_arc(input, (0, &next_state), data.edges);
        }
        if let Some(&(_, time)) = lines.setups.iter().find(|(pin, _)| pin == name || pin == "*") {
            // A latch needs its data by the edge that closes it.
            let kind = ArcKind::Setup(if is_latch { !edge } else { edge });
            let arc = from_clock(Terminal::Input(input)).with_kind(kind);
            model.arcs.push(arc.with_linear_delays([(time, 0.0); 2]));
        }
    }
    model.register =
        Some(Register { is_latch, ..Register::flip_flop(is_active, next_state, outputs) });
    Some(model)
}

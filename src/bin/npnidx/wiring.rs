//! A match as text and as JSON. A match is one binding per function, all of one cell.

use npnidx::Binding;
use npnidx::internal::wiring_text;
use serde::Serialize;

/// `Y = !nand2(A=a, B=!b)`, or for several functions `S, !CO = adder(A=a, B=b, CI=c)`.
pub fn text(outputs: &[Binding<'_>], leaves: &[String]) -> String {
    wiring_text(outputs, leaves).to_string()
}

/// The inverters that a match needs, at its pins and at its outputs.
pub fn negations(outputs: &[Binding<'_>]) -> usize {
    outputs[0].pins().filter(|pin| pin.negated()).count()
        + outputs.iter().filter(|output| output.output_negated()).count()
}

/// The keys beside `outputs` describe the first function.
#[derive(Serialize)]
pub struct MatchJson<'a> {
    cell: &'a str,
    output: &'a str,
    area: f64,
    output_negated: bool,
    pins: Vec<PinJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<Vec<OutputJson<'a>>>,
}

#[derive(Serialize)]
struct PinJson<'a> {
    pin: &'a str,
    leaf: usize,
    negated: bool,
    delay: f64,
}

#[derive(Serialize)]
struct OutputJson<'a> {
    output: &'a str,
    output_negated: bool,
    delays: Vec<f64>,
}

impl<'a> MatchJson<'a> {
    pub fn new(outputs: &[Binding<'a>]) -> Self {
        let first = outputs[0];
        let pins = first.pins().map(|pin| PinJson {
            pin: pin.name(),
            leaf: pin.leaf(),
            negated: pin.negated(),
            delay: pin.delay(),
        });
        let each = outputs.iter().map(|binding| OutputJson {
            output: binding.output().name(),
            output_negated: binding.output_negated(),
            delays: binding.pins().map(|pin| pin.delay()).collect(),
        });
        Self {
            cell: first.cell().name(),
            output: first.output().name(),
            area: first.area(),
            output_negated: first.output_negated(),
            pins: pins.collect(),
            outputs: (outputs.len() > 1).then(|| each.collect()),
        }
    }
}

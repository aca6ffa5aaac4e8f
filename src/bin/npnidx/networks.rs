//! The networks of `npnidx query --networks`, as text and as JSON.

use std::io::{self, Write};

use anyhow::{Result, bail};
use npnidx::{Index, Net, Network, NetworkGate, Networks, TruthTable};
use serde::Serialize;

use crate::output;

const MAX_LEAVES: usize = 6;

/// The exact networks of one function, smallest first.
pub struct Drawn<'a> {
    networks: Vec<Network<'a>>,
    /// The query's leaf for each leaf of the networks.
    leaves: Vec<usize>,
    /// The number of the query's leaves.
    width: usize,
}

#[derive(Serialize)]
struct NetworkJson<'a> {
    area: f64,
    delay: f64,
    gates: Vec<GateJson<'a>>,
}

#[derive(Serialize)]
struct GateJson<'a> {
    cell: &'a str,
    output: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    shares_instance: bool,
    pins: Vec<PinJson<'a>>,
}

#[derive(Serialize)]
struct PinJson<'a> {
    pin: &'a str,
    net: usize,
}

/// What to try when a query finds nothing.
pub fn hint(index: &Index, cuts: &[TruthTable], asked_for_networks: bool) -> Option<&'static str> {
    let [cut] = cuts else { return None };
    let leaves = (0..cut.inputs()).filter(|&leaf| cut.depends_on(leaf)).count();
    match (asked_for_networks, leaves) {
        (false, ..=MAX_LEAVES) => Some("hint: `--networks` finds tied cells and networks of cells"),
        (false, _) => None,
        (true, 0) if cut.inputs() == 0 => {
            Some("hint: without a tie cell a constant needs a leaf; give `--inputs 1`")
        }
        (true, ..=4) => Some("hint: the usable cells are not functionally complete"),
        (true, ..=MAX_LEAVES) if index.has_networks() => None,
        (true, ..=MAX_LEAVES) => {
            Some("hint: an index from `build --networks` has many more networks")
        }
        (true, _) => Some("hint: a network has at most 6 leaves"),
    }
}

impl<'a> Drawn<'a> {
    pub fn find(networks: &'a Networks<'_>, cuts: &[TruthTable]) -> Result<Self> {
        let [cut] = cuts else { bail!("--networks takes one function, not {}", cuts.len()) };
        let width = cut.inputs();
        let (cut, leaves) = match cut.shrink_to_support() {
            // A library without tie cells makes its constants from a leaf.
            (constant, used) if used.is_empty() && width > 0 => (constant.widen(1)?, vec![0]),
            shrunk => shrunk,
        };
        let networks = match cut.inputs() {
            ..=MAX_LEAVES => networks.lookup(&cut)?.exact().collect(),
            _ => Vec::new(),
        };
        Ok(Self { networks, leaves, width })
    }

    pub fn is_empty(&self) -> bool {
        self.networks.is_empty()
    }

    /// Each pin's name and net. The query's leaves are the first nets, and the gates follow.
    fn pins(&self, gate: &NetworkGate<'a>) -> Result<Vec<PinJson<'a>>, io::Error> {
        let pin = |(input, net): (&'a npnidx::Input, Net)| match net {
            Net::Leaf { leaf, .. } => Ok(PinJson { pin: input.name(), net: self.leaves[leaf] }),
            Net::Gate(gate) => Ok(PinJson { pin: input.name(), net: self.width + gate }),
            Net::Constant(_) => {
                Err(io::Error::other("a network of the index is damaged; build it again"))
            }
        };
        gate.cell().inputs().iter().zip(gate.pins()).map(pin).collect()
    }

    fn gates(&self, network: &Network<'a>) -> io::Result<Vec<GateJson<'a>>> {
        let gate = |gate: NetworkGate<'a>| {
            let (cell, output) = (gate.cell().name(), gate.output().name());
            Ok(GateJson {
                cell,
                output,
                shares_instance: gate.shares_instance(),
                pins: self.pins(&gate)?,
            })
        };
        network.gates().map(gate).collect()
    }

    /// Writes a list.
    pub fn write_json(&self, out: &mut impl Write, limit: usize) -> io::Result<()> {
        // The last digits of a sum are only rounding.
        let tidy = |sum: f64| format!("{sum:.13e}").parse().unwrap_or(sum);
        let json = |network: &Network<'a>| {
            let (area, delay) = (tidy(network.area()), tidy(network.delay()));
            Ok(NetworkJson { area, delay, gates: self.gates(network)? })
        };
        let list: io::Result<Vec<_>> = self.networks.iter().take(limit).map(json).collect();
        output::json(out, &list?)
    }

    /// Writes a table with a line for each gate.
    pub fn write_plain(
        &self,
        out: &mut impl Write,
        names: &[String],
        limit: usize,
    ) -> io::Result<()> {
        // The gates' nets are n1, n2, ..., unless a leaf has such a name.
        let mut prefix = String::from("n");
        let is_numbered = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
        while names.iter().any(|name| name.strip_prefix(&prefix).is_some_and(is_numbered)) {
            prefix.push('_');
        }
        let name = |net: usize| match net.checked_sub(self.width) {
            Some(gate) => format!("{prefix}{}", gate + 1),
            None => names.get(net).cloned().unwrap_or_default(),
        };

        let mut rows = vec![["area", "delay", "network"].map(String::from).to_vec()];
        for network in self.networks.iter().take(limit) {
            let mut figures =
                [output::number(network.area(), 2), output::number(network.delay(), 1)];
            let gates = self.gates(network)?;
            for (position, (gate, own)) in gates.iter().zip(network.gates()).enumerate() {
                let pins = gate.pins.iter().map(|pin| format!("{}={}", pin.pin, name(pin.net)));
                let instance = format!("{}({})", gate.cell, pins.collect::<Vec<_>>().join(", "));
                let net = name(self.width + position);
                let text = match own.cell().outputs().len() {
                    _ if position + 1 == gates.len() => format!("{} = {instance}", gate.output),
                    1 => format!("{net} = {instance}"),
                    _ if gate.shares_instance => {
                        format!("{net} = {} of the same cell", gate.output)
                    }
                    _ => format!("{net} = {} of {instance}", gate.output),
                };
                let [area, delay] = std::mem::take(&mut figures);
                rows.push(vec![area, delay, text]);
            }
        }
        output::table(out, "  ", ">><", &rows)
    }
}

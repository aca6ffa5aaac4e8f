//! Turning a finished cover into a netlist.

use hashbrown::HashMap;

use super::MapOptions;
use super::circuit::Literal;
use super::cover::Cover;
use super::graph::Kind;
use super::netlist::boundary::{Boundary, Logic};
use super::netlist::{Instance, Netlist};
use super::palette::Palette;
use crate::{Binding, Cell, Error, ErrorKind, Goal, Result, Warning};

/// A cell output that is yet to be placed, and the nets on its pins.
#[derive(Clone)]
struct Driver<'a> {
    cell: &'a Cell,
    output: usize,
    inputs: Vec<usize>,
}

#[derive(Default)]
struct Placer<'a> {
    instances: Vec<Instance<'a>>,
    /// Of each net.
    arrivals: Vec<f64>,
}

impl<'a> Placer<'a> {
    fn arrival(&self, cell: &Cell, output: usize, inputs: &[usize]) -> f64 {
        let arcs = inputs.iter().zip(cell.outputs()[output].timings());
        arcs.map(|(&net, arc)| self.arrivals[net] + arc.delay()).fold(0.0, f64::max)
    }

    /// Places a cell and returns the net of its first output. The others follow it.
    fn place(&mut self, cell: &'a Cell, inputs: &[usize]) -> usize {
        let first = self.arrivals.len();
        for output in 0..cell.outputs().len() {
            self.arrivals.push(self.arrival(cell, output, inputs));
        }
        let nets = inputs.iter().copied().chain(first..self.arrivals.len()).collect();
        self.instances.push(Instance { cell, nets });
        first
    }
}

pub(super) fn netlist<'a>(
    palette: &Palette<'a>,
    boundary: &Boundary<'a, '_>,
    cover: &Cover<'_>,
    options: &MapOptions,
) -> Result<Netlist<'a>> {
    let aig = boundary.circuit();
    let mut extractor = Extractor {
        palette,
        cover,
        placer: Placer { instances: Vec::new(), arrivals: vec![0.0; aig.sources().count()] },
        nets: vec![None; 2 * cover.graph.kinds.len()],
    };
    for (net, port) in aig.sources().enumerate() {
        extractor.nets[port.literal.id()] = Some(net);
    }
    extractor.place_cover();

    let (output_sinks, latch_sinks) = cover.graph.sinks.split_at(aig.outputs.len());
    let mut is_port = vec![false; extractor.placer.arrivals.len()];
    is_port[..aig.sources().count()].fill(true);
    let mut outputs = Vec::new();
    let registered = boundary.registered_outputs();
    for ((&sink, port), is_register) in output_sinks.iter().zip(&aig.outputs).zip(registered) {
        let mut net = extractor.net(sink);
        if std::mem::replace(&mut is_port[net], true) && !is_register {
            net = extractor.repeat(sink, &port.name)?;
        }
        outputs.push(net);
    }
    let next_states: Vec<_> = latch_sinks.iter().map(|&sink| extractor.net(sink)).collect();

    let Placer { instances, arrivals } = extractor.placer;
    let sinks = outputs.iter().chain(&next_states).copied();
    let delay = sinks.map(|net| arrivals[net]).fold(0.0, f64::max);
    let mut warnings = Vec::new();
    let missed = match options.goal {
        Goal::AreaBy(required) if delay > required + cover.tolerance => Some(required),
        _ => None,
    };
    warnings.extend(missed.map(|required| {
        Warning::new(format!(
            "the required time of {required} is not met; the least delay is {delay:.2}"
        ))
    }));
    let mut netlist =
        boundary.assemble(Logic { instances, nets: arrivals.len(), outputs, next_states });
    (netlist.delay, netlist.in_time) = (delay, missed.is_none());
    netlist.warnings.splice(..0, warnings);
    Ok(netlist)
}

struct Extractor<'a, 'c> {
    palette: &'c Palette<'a>,
    cover: &'c Cover<'c>,
    placer: Placer<'a>,
    /// Of each literal in the cover.
    nets: Vec<Option<usize>>,
}

impl<'a> Extractor<'a, '_> {
    fn net(&self, literal: Literal) -> usize {
        self.nets[literal.id()].expect("a cover drives every literal that it uses")
    }

    fn driver(&self, literal: Literal) -> Driver<'a> {
        let choice = self.cover.choice(literal);
        let variant = &self.cover.gates.variants[choice.variant as usize];
        let leaves: Vec<_> = self.cover.leaves(choice).collect();
        let origin = &self.palette.origins[variant.cell];
        let net = |&input: &usize| self.net(leaves[usize::from(variant.leaves[input])]);
        Driver {
            cell: origin.cell,
            output: variant.output,
            inputs: origin.inputs.iter().map(net).collect(),
        }
    }

    fn place_cover(&mut self) {
        // Both outputs of an adder, or of a tie cell, come from one instance.
        let mut shared = HashMap::new();
        for node in 0..self.cover.graph.kinds.len() {
            for literal in self.cover.in_order(node) {
                if !self.cover.is_used(literal) || self.nets[literal.id()].is_some() {
                    continue;
                }
                let Driver { cell, output, inputs } = self.driver(literal);
                let mut place = || self.placer.place(cell, &inputs);
                let first = match cell.outputs().len() {
                    1 => place(),
                    _ => *shared.entry((cell.name(), inputs.clone())).or_insert_with(place),
                };
                self.nets[literal.id()] = Some(first + output);
            }
        }
    }

    /// A second net with the value of `literal`, whose own is already a port: the cheapest way
    /// that is in time, or else the fastest.
    fn repeat(&mut self, literal: Literal, port: &str) -> Result<usize> {
        let Palette { index, origins, .. } = self.palette;
        let on = |net: usize| {
            move |binding: Binding<'_>| {
                let cell = origins[binding.cell_id()].cell;
                Driver { cell, output: binding.output_id(), inputs: vec![net; cell.inputs().len()] }
            }
        };
        let own = self.net(literal);
        let mut ways: Vec<_> = index.buffers().map(on(own)).collect();
        if self.cover.graph.kinds[literal.node()] != Kind::Source || literal.is_negated() {
            ways.push(self.driver(literal));
        }
        if ways.is_empty() && self.nets[(!literal).id()].is_none() {
            let first = index.inverters().next().map(on(own));
            self.nets[(!literal).id()] =
                first.map(|d| self.placer.place(d.cell, &d.inputs) + d.output);
        }
        if let Some(complement) = self.nets[(!literal).id()] {
            ways.extend(index.inverters().map(on(complement)));
        }
        let rank = |way: &Driver<'_>| {
            let arrival = self.placer.arrival(way.cell, way.output, &way.inputs);
            ((arrival - self.cover.target - self.cover.tolerance).max(0.0), way.cell.area())
        };
        let best =
            ways.into_iter().reduce(|best, way| if rank(&way) < rank(&best) { way } else { best });
        let Driver { cell, output, inputs } = best.ok_or_else(|| {
            let message = format!(
                "output {port} repeats an input, and the library has no buffer or inverter"
            );
            Error::new(ErrorKind::Unmappable, message)
        })?;
        Ok(self.placer.place(cell, &inputs) + output)
    }
}

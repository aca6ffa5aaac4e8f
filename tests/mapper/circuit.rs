//! Circuits as plain lists, and simulators that share nothing with the mapper.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;
use npnidx::mapper::{Aig, MapOptions, Netlist, map};
use npnidx::{Goal, Index};

/// AIGER literals over inputs, then AND gates.
#[derive(Default)]
pub struct Circuit {
    pub inputs: usize,
    pub ands: Vec<[usize; 2]>,
    pub outputs: Vec<usize>,
}

impl Circuit {
    pub fn with_inputs(inputs: usize) -> Self {
        Self { inputs, ..Self::default() }
    }

    pub fn and(&mut self, a: usize, b: usize) -> usize {
        self.ands.push([a, b]);
        2 * (self.inputs + self.ands.len())
    }

    pub fn or(&mut self, a: usize, b: usize) -> usize {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    /// Sum and carry.
    pub fn half_adder(&mut self, a: usize, b: usize) -> [usize; 2] {
        let (carry, either) = (self.and(a, b), self.or(a, b));
        [self.and(carry ^ 1, either), carry]
    }

    /// Gates, multiplexers and adders on recent signals, with redundancy and odd outputs.
    pub fn random(rng: &mut Rng, steps: usize) -> Self {
        let mut circuit = Self::with_inputs(rng.usize(1..14));
        let mut signals: Vec<_> = (0..=circuit.inputs).map(|node| 2 * node).collect();
        for _ in 0..steps {
            let recent = signals.len().saturating_sub(14)..signals.len();
            let [a, b, c] = [(); 3].map(|()| signals[rng.usize(recent.clone())] ^ rng.usize(..2));
            match rng.u8(..8) {
                0 => signals.extend(circuit.half_adder(a, b)),
                1 => {
                    let [partial, first] = circuit.half_adder(a, b);
                    let [sum, second] = circuit.half_adder(partial, c);
                    signals.extend([sum, circuit.or(first, second)]);
                }
                2 => {
                    let [high, low] = [circuit.and(a, b), circuit.and(a ^ 1, c)];
                    signals.push(circuit.or(high, low));
                }
                _ => signals.push(circuit.and(a, b)),
            }
        }
        let output = |_| signals[rng.usize(..signals.len())] ^ rng.usize(..2);
        circuit.outputs = (0..2 + steps / 5).map(output).collect();
        circuit
    }

    pub fn aig(&self) -> Aig {
        let Self { inputs, ands, outputs } = self;
        let mut text =
            format!("aag {} {inputs} 0 {} {}\n", inputs + ands.len(), outputs.len(), ands.len());
        (1..=*inputs)
            .map(|i| 2 * i)
            .chain(outputs.iter().copied())
            .for_each(|l| writeln!(text, "{l}").unwrap());
        for (node, [a, b]) in (inputs + 1..).zip(ands) {
            writeln!(text, "{} {a} {b}", 2 * node).unwrap();
        }
        Aig::from_reader("circuit.aag", text.as_bytes()).unwrap()
    }

    fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        let mut values = [&[0], inputs].concat();
        let value = |values: &[u64], literal: usize| {
            values[literal / 2] ^ (literal as u64 & 1).wrapping_neg()
        };
        for &[a, b] in &self.ands {
            values.push(value(&values, a) & value(&values, b));
        }
        self.outputs.iter().map(|&output| value(&values, output)).collect()
    }

    /// Maps it, and [checks](Self::checked) the netlist.
    #[track_caller]
    pub fn mapped<'a>(&self, index: &'a Index, options: &MapOptions) -> Netlist<'a> {
        self.checked(map(index, &self.aig(), options).unwrap())
    }

    /// Checks a netlist's function and area, and its delay if that is a sum of fixed ones.
    #[track_caller]
    pub fn checked<'a>(&self, netlist: Netlist<'a>) -> Netlist<'a> {
        let mut rng = Rng::with_seed(1);
        for _ in 0..(20_000 / (self.ands.len() + 1)).clamp(1, 8) {
            let inputs: Vec<_> = (0..self.inputs).map(|_| rng.u64(..)).collect();
            let (outputs, delay) = simulate(&netlist, &inputs);
            assert_eq!(outputs, self.simulate(&inputs));
            assert!(
                netlist.timing().uses_tables() || delay == netlist.delay(),
                "{delay}: {netlist:?}"
            );
        }
        let area: f64 =
            netlist.usage().iter().map(|(cell, count)| cell.area() * *count as f64).sum();
        assert!((area - netlist.area()).abs() <= 1e-9 * area);
        netlist
    }
}

pub fn goal(goal: Goal) -> MapOptions {
    MapOptions::new().with_goal(goal)
}

/// The outputs for 64 input patterns, and the longest path. Each net must have one driver.
pub fn simulate(netlist: &Netlist<'_>, inputs: &[u64]) -> (Vec<u64>, f64) {
    let mut nets: HashMap<_, _> = inputs.iter().map(|&value| (value, 0.0)).enumerate().collect();
    for instance in netlist.instances() {
        let pins: Vec<(u64, f64)> = instance.input_nets().iter().map(|net| nets[net]).collect();
        for (output, &net) in instance.cell().outputs().iter().zip(instance.output_nets()) {
            let minterm = |bit: u32| {
                pins.iter().rev().fold(0, |all, pin| all << 1 | (pin.0 >> bit & 1) as usize)
            };
            let value = (0..64)
                .map(|bit| u64::from(output.truth().unwrap().value(minterm(bit))) << bit)
                .sum();
            let arrivals = pins.iter().zip(output.timings()).map(|(pin, arc)| pin.1 + arc.delay());
            assert!(nets.insert(net, (value, arrivals.fold(0.0, f64::max))).is_none());
        }
    }
    assert_eq!(nets.len(), netlist.net_count());
    let outputs = netlist.output_nets();
    assert!(
        outputs
            .iter()
            .enumerate()
            .all(|(i, net)| *net >= inputs.len() && !outputs[..i].contains(net))
    );
    (
        outputs.iter().map(|net| nets[net].0).collect(),
        outputs.iter().map(|net| nets[net].1).fold(0.0, f64::max),
    )
}

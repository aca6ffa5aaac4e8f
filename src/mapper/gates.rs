//! The library as the mapper's inner loops want it: per NPN class, the shortlist of its form.
//!
//! A cut stores its leaves in the order and phases of its class's form, so that these few small
//! tables serve every cut function.

use std::ops::Range;

use crate::{Binding, Cell, Index, TruthTable};

/// One cell output with one pattern of negations, in all its useful pin orders.
#[derive(Clone)]
pub(super) struct Gate {
    pub(super) area: f64,
    /// Bit `i` is set if leaf `i` is needed complemented.
    pub(super) negations: u32,
    /// Where `delays` has a row with each leaf's least delay, then a row per variant.
    pub(super) delays: u32,
    pub(super) variants: Range<u32>,
}

/// One pin order of a gate.
#[derive(Clone)]
pub(super) struct Variant {
    pub(super) cell: usize,
    pub(super) output: usize,
    /// The leaf on each pin.
    pub(super) leaves: Vec<u8>,
}

/// What cut selection assumes of a class before any phase is known.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) area: f64,
    pub(super) delay: f64,
}

pub(super) struct Gates {
    /// Per class, the gates that give its form and those that give the complement, cheapest first.
    classes: Vec<[Vec<Gate>; 2]>,
    pub(super) estimates: Vec<Option<Estimate>>,
    pub(super) variants: Vec<Variant>,
    pub(super) delays: Vec<f64>,
    /// Cheapest first.
    pub(super) inverters: Vec<Gate>,
    /// The forms of the classes with gates.
    pub(super) forms: Vec<TruthTable>,
}

/// Variants of one class. Past it, as for a wide parity, each gate has a single pin order.
const MAX_VARIANTS: usize = 1 << 14;

impl Gates {
    pub(super) fn new(index: &Index) -> Self {
        let mut gates = Self {
            classes: vec![Default::default(); index.class_count()],
            estimates: vec![None; index.class_count()],
            variants: Vec::new(),
            delays: Vec::new(),
            inverters: Vec::new(),
            forms: Vec::new(),
        };
        let outputs = index.cells().iter().flat_map(Cell::outputs);
        for found in outputs.filter_map(|output| index.lookup(output.truth()?).ok()) {
            if let Some(class) = found.class_id().filter(|&class| gates.estimates[class].is_none())
                && let Some(form) = found.form()
                && let Ok(matches) = index.lookup(&form)
            {
                let mut bindings: Vec<_> = matches.shortlist().take(MAX_VARIANTS + 1).collect();
                if bindings.len() > MAX_VARIANTS {
                    bindings = matches.bindings().take(MAX_VARIANTS).collect();
                }
                gates.add_class(class, form, &bindings);
            }
        }
        for binding in index.inverters() {
            let gate = gates.add_gate(1, &[binding]);
            let delay = |gate: &Gate| gates.delays[gate.delays as usize];
            if gates.inverters.iter().all(|cheaper| delay(&gate) < delay(cheaper)) {
                gates.inverters.push(gate);
            }
        }
        gates
    }

    /// The gates that give a class's form, or its complement.
    #[inline]
    pub(super) fn of(&self, class: usize, negated: bool) -> &[Gate] {
        &self.classes[class][usize::from(negated)]
    }

    fn add_class(&mut self, class: usize, form: TruthTable, bindings: &[Binding<'_>]) {
        let leaves = form.inputs();
        let kind = |b: &Binding<'_>| (b.cell_id(), b.output_id(), b.output_negated(), negations(b));
        for orders in bindings.chunk_by(|a, b| kind(a) == kind(b)) {
            let gate = self.add_gate(leaves, orders);
            let delay = orders[0].pins().map(|pin| pin.delay()).fold(0.0, f64::max);
            let estimate = self.estimates[class].get_or_insert(Estimate { area: gate.area, delay });
            (estimate.area, estimate.delay) =
                (estimate.area.min(gate.area), estimate.delay.min(delay));
            self.classes[class][usize::from(orders[0].output_negated())].push(gate);
        }
        self.forms.push(form);
    }

    /// Makes a gate of bindings that differ only in pin order.
    fn add_gate(&mut self, leaves: usize, orders: &[Binding<'_>]) -> Gate {
        let variants = orders.iter().map(|binding| Variant {
            cell: binding.cell_id(),
            output: binding.output_id(),
            leaves: binding.pins().map(|pin| pin.leaf() as u8).collect(),
        });
        Gate {
            negations: negations(&orders[0]),
            ..self.add_variants(orders[0].cell(), leaves, variants)
        }
    }

    fn add_variants(
        &mut self,
        cell: &Cell,
        leaves: usize,
        all: impl Iterator<Item = Variant>,
    ) -> Gate {
        let (least, first) = (self.delays.len(), self.variants.len() as u32);
        self.delays.resize(least + leaves, f64::INFINITY);
        for variant in all {
            let row = self.delays.len();
            self.delays.resize(row + leaves, 0.0);
            for (&leaf, timing) in
                variant.leaves.iter().zip(cell.outputs()[variant.output].timings())
            {
                let delay = &mut self.delays[row + usize::from(leaf)];
                *delay = delay.max(timing.delay());
            }
            for leaf in 0..leaves {
                self.delays[least + leaf] = self.delays[least + leaf].min(self.delays[row + leaf]);
            }
            self.variants.push(variant);
        }
        let variants = first..self.variants.len() as u32;
        Gate { area: cell.area(), negations: 0, delays: least as u32, variants }
    }

    /// Adds a class for one output of a shared cell, whose area is counted apart. Its leaves are
    /// the cell's pins in order.
    pub(super) fn add_shared_output(
        &mut self,
        cell_id: usize,
        cell: &Cell,
        output: usize,
    ) -> usize {
        let pins = cell.inputs().len();
        let variant = Variant { cell: cell_id, output, leaves: (0..pins as u8).collect() };
        let gate = Gate { area: 0.0, ..self.add_variants(cell, pins, std::iter::once(variant)) };
        self.classes.push([vec![gate], Vec::new()]);
        self.classes.len() - 1
    }
}

fn negations(binding: &Binding<'_>) -> u32 {
    binding.pins().fold(0, |all, pin| all | u32::from(pin.negated()) << (pin.leaf() % 32))
}

//! A cell with nets on its pins, which networks and tied matches share.

use std::mem::MaybeUninit;

use npnidx::{Net, NetworkGate};

use crate::arguments::Store;
use crate::binding::NPNIDX_MAX_PINS;

/// What kind of thing drives a pin.
pub type npnidx_net_kind = u8;

/// The leaf `index` of the cut.
pub const NPNIDX_NET_LEAF: npnidx_net_kind = 0;
/// The constant `index`, which is 0 or 1.
pub const NPNIDX_NET_CONSTANT: npnidx_net_kind = 1;
/// The output of the network's gate at position `index`.
pub const NPNIDX_NET_GATE: npnidx_net_kind = 2;

/// What drives a pin of a gate.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct npnidx_net {
    /// How to read `index`.
    pub kind: npnidx_net_kind,
    /// A leaf, a constant or a gate.
    pub index: u8,
    /// Whether the pin takes the complement. Only a leaf is ever negated.
    pub negated: bool,
    /// Zero.
    pub reserved: u8,
}

/// One output of one cell, with a net on each pin.
#[repr(C)]
#[derive(Default)]
pub struct npnidx_gate {
    /// The cell, for npnidx_index_cell.
    pub cell_id: u32,
    /// The position in the cell's `outputs`.
    pub output_id: u32,
    /// Whether this is another output of the gate before it, and so not a new instance.
    pub shares_instance: bool,
    /// The cell's `input_count`.
    pub pin_count: u8,
    /// Zero.
    pub reserved: [u8; 6],
    /// In the order of the cell's `inputs`. Zero past the last.
    pub pins: [npnidx_net; NPNIDX_MAX_PINS],
}

impl npnidx_gate {
    /// Fills in a gate that is all zero.
    pub(crate) fn set(
        &mut self,
        cell_id: usize,
        output_id: usize,
        pins: impl Iterator<Item = Net>,
    ) {
        (self.cell_id, self.output_id) = (cell_id as u32, output_id as u32);
        for (slot, net) in self.pins.iter_mut().zip(pins) {
            (slot.kind, slot.index, slot.negated) = match net {
                Net::Leaf { leaf, negated } => (NPNIDX_NET_LEAF, leaf as u8, negated),
                Net::Constant(value) => (NPNIDX_NET_CONSTANT, value.into(), false),
                Net::Gate(gate) => (NPNIDX_NET_GATE, gate as u8, false),
            };
            self.pin_count += 1;
        }
    }
}

impl Store for NetworkGate<'_> {
    type Form = npnidx_gate;

    fn store(&self, slot: &mut MaybeUninit<npnidx_gate>) {
        let gate = slot.write(npnidx_gate::default());
        gate.set(self.cell_id(), self.output_id(), self.pins());
        gate.shares_instance = self.shares_instance();
    }
}

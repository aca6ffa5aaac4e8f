//! Every network of a few cells, by enumeration. Nothing here uses the search.

use std::collections::HashMap;

use npnidx::{Cell, Index};

pub const LEAVES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// A function of up to six inputs, applied to these values bit by bit.
pub fn apply(truth: u64, inputs: &[u64]) -> u64 {
    let Some((&last, rest)) = inputs.split_last() else { return (truth & 1).wrapping_neg() };
    !last & apply(truth, rest) | last & apply(truth >> (1 << rest.len()), rest)
}

/// The least area of each function that at most `cells` cells compute of `leaves` leaves.
pub fn least_areas(index: &Index, leaves: usize, cells: usize) -> HashMap<u64, f64> {
    let mut least = HashMap::new();
    extend(index.cells(), &mut LEAVES[..leaves].to_vec(), 0.0, cells, &mut least);
    least
}

/// Adds a cell in every way, with any of `nets` on each pin.
fn extend(
    cells: &[Cell],
    nets: &mut Vec<u64>,
    area: f64,
    left: usize,
    least: &mut HashMap<u64, f64>,
) {
    // What follows depends only on the new nets, so the cheapest way to get them is enough.
    let mut steps = HashMap::<Vec<u64>, f64>::new();
    for cell in cells {
        let (area, mut pins) = (area + cell.area(), vec![0; cell.inputs().len()]);
        for choice in 0..nets.len().pow(pins.len() as u32) {
            for (position, pin) in (0..).zip(&mut pins) {
                *pin = nets[choice / nets.len().pow(position) % nets.len()];
            }
            let outputs =
                cell.outputs().iter().map(|o| apply(o.truth().unwrap().words()[0], &pins));
            for function in outputs.clone() {
                least.entry(function).and_modify(|known| *known = area.min(*known)).or_insert(area);
            }
            if left > 1 {
                steps
                    .entry(outputs.collect())
                    .and_modify(|known| *known = area.min(*known))
                    .or_insert(area);
            }
        }
    }
    for (outputs, area) in steps {
        nets.extend(&outputs);
        extend(cells, nets, area, left - 1, least);
        nets.truncate(nets.len() - outputs.len());
    }
}

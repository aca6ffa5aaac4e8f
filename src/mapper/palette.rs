//! The cells that the mapper picks from, as an index of their own.
//!
//! Beside the library's cells it holds some with symmetric pins tied together, where that gives a
//! function more cheaply than any cell does: an AO32 with two pins tied is an AO22 or an AO31.

use hashbrown::HashMap;

use super::cuts::MAX_LEAVES;
use super::tables::{shrink, substitute};
use crate::{
    BuildOptions, Canonicalizer, Cell, Index, IndexBuilder, Result, Status, Transform, TruthTable,
};

/// Areas and delays are capped here, so that no sum of them overflows.
const LARGEST: f64 = 1e30;

/// The library cell behind a cell of the palette.
#[derive(Clone)]
pub(super) struct Origin<'a> {
    pub(super) cell: &'a Cell,
    /// For each of its pins, the input of the palette's cell that drives it.
    pub(super) inputs: Vec<usize>,
    /// Of each output, over the palette cell's inputs.
    truths: Vec<TruthTable>,
}

pub(super) struct Palette<'a> {
    pub(super) library: &'a Index,
    pub(super) index: Index,
    /// By cell id in `index`.
    pub(super) origins: Vec<Origin<'a>>,
}

impl<'a> Palette<'a> {
    pub(super) fn new(library: &'a Index, multi_output: bool) -> Result<Self> {
        let wanted = |cell: &&Cell| {
            cell.status() == Status::Usable
                && cell.inputs().len() <= MAX_LEAVES
                && (multi_output || cell.outputs().len() == 1 || cell.inputs().is_empty())
        };
        let plain = |cell: &'a Cell| Origin {
            cell,
            inputs: (0..cell.inputs().len()).collect(),
            truths: cell.outputs().iter().filter_map(|output| output.truth().cloned()).collect(),
        };
        let mut origins: Vec<_> = library.cells().iter().filter(wanted).map(plain).collect();
        // Without areas, a cell's pins stand in for its size.
        let has_areas = origins.iter().any(|origin| origin.cell.area() > 0.0);
        let area = |cell: &Cell| match has_areas {
            true => cell.area().min(LARGEST),
            false => (cell.inputs().len() + cell.outputs().len()) as f64,
        };
        add_tied(&mut origins, area)?;

        let mut builder = IndexBuilder::new(BuildOptions::new())?;
        for (id, origin) in origins.iter().enumerate() {
            builder.add_cell(origin.to_cell(id, area(origin.cell)))?;
        }
        Ok(Self { library, index: builder.build()?, origins })
    }
}

impl Origin<'_> {
    fn to_cell(&self, id: usize, area: f64) -> Cell {
        let width = self.truths.first().map_or(0, TruthTable::inputs);
        let mut cell = Cell::new(format!("c{id}"), area);
        cell = (0..width).fold(cell, |cell, input| cell.with_input(format!("i{input}"), 0.0));
        for (number, (truth, output)) in self.truths.iter().zip(self.cell.outputs()).enumerate() {
            let mut delays = vec![0.0; width];
            for (&input, timing) in self.inputs.iter().zip(output.timings()) {
                delays[input] = timing.delay().clamp(delays[input], LARGEST);
            }
            cell = cell.with_output(format!("o{number}"), truth.clone(), &delays);
        }
        cell
    }

    /// The cell with inputs `kept < dropped` tied, if it is symmetric in them and still needs all.
    fn tied(&self, kept: usize, dropped: usize) -> Result<Option<Self>> {
        let (truth, width) = (&self.truths[0], self.truths[0].inputs());
        let mut order: Vec<_> = (0..width).collect();
        order.swap(kept, dropped);
        if Transform::new(&order, 0, false)?.apply(truth)? != *truth {
            return Ok(None);
        }
        let (truth, _) = shrink(substitute(truth, dropped, &TruthTable::input(width, kept)?)?)?;
        let renumber = |&input: &usize| match input == dropped {
            true => kept,
            false => input - usize::from(input > dropped),
        };
        let inputs = self.inputs.iter().map(renumber).collect();
        Ok((truth.inputs() == width - 1).then(|| Self {
            cell: self.cell,
            inputs,
            truths: vec![truth],
        }))
    }
}

/// Appends the tied cells that are the cheapest of their kind.
fn add_tied(origins: &mut Vec<Origin<'_>>, area: impl Fn(&Cell) -> f64) -> Result<()> {
    let mut canonicalizer = Canonicalizer::new();
    let mut cheapest = HashMap::new();
    // The class and the number of negations tell an AO from an OA or an AOI.
    let mut is_cheapest = |origin: &Origin<'_>| {
        let [truth] = &origin.truths[..] else { return false };
        canonicalizer.canonicalize(truth).is_ok_and(|canonical| {
            let transform = canonical.transform();
            let negations = (0..truth.inputs()).filter(|&i| transform.negated(i)).count();
            let kind = (canonical.form().clone(), negations, transform.output_negated());
            let least = cheapest.entry(kind).or_insert(f64::INFINITY);
            let is_cheaper = area(origin.cell) < *least;
            *least = least.min(area(origin.cell));
            is_cheaper
        })
    };
    let mut by_area: Vec<_> = (0..origins.len()).collect();
    by_area.sort_by(|&a, &b| area(origins[a].cell).total_cmp(&area(origins[b].cell)));
    by_area.retain(|&id| is_cheapest(&origins[id]));
    for id in by_area {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            let width = origins[id].truths[0].inputs();
            for (kept, dropped) in (1..width).flat_map(|b| (0..b).map(move |a| (a, b))) {
                if let Some(tied) = origins[id].tied(kept, dropped)?.filter(&mut is_cheapest) {
                    pending.push(origins.len());
                    origins.push(tied);
                }
            }
        }
    }
    Ok(())
}

//! Finding the pairs of nodes that one half or full adder computes.
//!
//! Any cell of two or three inputs with several outputs counts as an adder.

use hashbrown::{HashMap, HashSet};

use super::circuit::Literal;
use super::cuts::Cut;
use super::functions::Functions;
use super::gates::Gates;
use super::graph::{Kind, MatchedCut};
use crate::{Cell, Index, MultiBinding, Result, Transform, TruthTable};

const MAX_PINS: usize = 3;
/// Nodes paired up over one set of leaves, which bounds the pairs.
const MAX_ROOTS: usize = 6;

/// A cell that the cover may place, for either or both of two nodes.
pub(super) struct Adder {
    pub(super) area: f64,
    /// The two nodes, the earlier first, each with the cut that stands for its output.
    pub(super) outputs: [(usize, MatchedCut); 2],
}

/// A node with a cut in the class of some adder output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Root {
    /// Ascending, then padded with `u32::MAX`.
    leaves: [u32; MAX_PINS],
    node: u32,
    /// Of the leaves in that order.
    truth: u64,
}

impl Root {
    /// `None` if the cut repeats a leaf.
    fn new(node: usize, cut: &Cut, form: &TruthTable) -> Option<Self> {
        let mut leaves = [u32::MAX; MAX_PINS];
        leaves.iter_mut().zip(cut.leaves()).for_each(|(at, leaf)| *at = leaf.node() as u32);
        leaves.sort_unstable();
        let value_at = |minterm: usize| {
            let level = |leaf: &Literal| {
                let position = leaves.partition_point(|&other| other < leaf.node() as u32);
                minterm >> position & 1 ^ usize::from(leaf.is_negated())
            };
            form.value(cut.leaves().iter().rev().fold(0, |all, leaf| all << 1 | level(leaf)))
        };
        let bit = |minterm| u64::from(value_at(minterm) ^ cut.function.is_negated()) << minterm;
        let is_distinct = leaves[..form.inputs()].is_sorted_by(|a, b| a < b);
        is_distinct.then(|| Self {
            leaves,
            node: node as u32,
            truth: (0..1 << form.inputs()).map(bit).sum(),
        })
    }
}

pub(super) struct AdderFinder {
    classes: HashSet<usize>,
    roots: Vec<Root>,
}

impl AdderFinder {
    pub(super) fn new(index: &Index) -> Self {
        let is_adder = |cell: &&Cell| {
            cell.outputs().len() > 1 && (2..=MAX_PINS).contains(&cell.inputs().len())
        };
        let outputs = index.cells().iter().filter(is_adder).flat_map(Cell::outputs);
        let classes = outputs.filter_map(|output| index.lookup(output.truth()?).ok()?.class_id());
        Self { classes: classes.collect(), roots: Vec::new() }
    }

    pub(super) fn offer(&mut self, node: usize, cuts: &[Cut], functions: &Functions<'_>) {
        if self.classes.is_empty() {
            return;
        }
        for cut in cuts.iter().filter(|cut| cut.leaves().len() <= MAX_PINS) {
            if functions.class(cut.function).is_some_and(|class| self.classes.contains(&class)) {
                self.roots.extend(Root::new(node, cut, functions.form(cut.function)));
            }
        }
    }

    /// The pairs of nodes with such cuts over the same leaves, by their earlier node.
    pub(super) fn pairs(mut self, kinds: &[Kind], fanouts: &[u32]) -> Vec<[Root; 2]> {
        // A node that only its partner uses would need no output of its own.
        let is_inside = |inner: &Root, outer: &Root| {
            let feeds =
                |fanins: [Literal; 2]| fanins.iter().any(|f| f.node() == inner.node as usize);
            fanouts[inner.node as usize] == 1
                && matches!(kinds[outer.node as usize], Kind::And(fanins) if feeds(fanins))
        };
        self.roots.sort_unstable();
        let mut pairs = Vec::new();
        for group in self.roots.chunk_by(|a, b| a.leaves == b.leaves) {
            let group = &group[..group.len().min(MAX_ROOTS)];
            for (i, first) in group.iter().enumerate() {
                let partners = group[i + 1..]
                    .iter()
                    .filter(|second| second.node != first.node && !is_inside(first, second));
                pairs.extend(partners.map(|&second| [*first, second]));
            }
        }
        pairs.sort_by_key(|pair| pair[0].node);
        pairs
    }
}

/// A binding of two functions, ready to be placed on any leaves.
struct Template<'a> {
    binding: MultiBinding<'a>,
    /// The class of gates that stands for each output.
    classes: [usize; 2],
    /// The pin orders that keep all the cell's functions.
    orders: Vec<Vec<usize>>,
}

/// Makes the adders for `pairs`, each with its latest leaf on its fastest pin.
pub(super) fn place(
    index: &Index,
    pairs: &[[Root; 2]],
    arrivals: &[f64],
    gates: &mut Gates,
    leaves: &mut Vec<Literal>,
) -> Result<Vec<Adder>> {
    let mut known = HashMap::new();
    let mut adders = Vec::new();
    for pair in pairs {
        let width = pair[0].leaves.iter().filter(|&&leaf| leaf != u32::MAX).count();
        let key = (width, pair.map(|root| root.truth));
        if !known.contains_key(&key) {
            let [first, second] = key.1.map(|truth| TruthTable::from_words(width, &[truth]));
            let found = index.lookup_multi(&[first?, second?])?;
            known.insert(key, templates(found, gates));
        }
        for Template { binding, classes, orders } in &known[&key] {
            let leaf = |pin: crate::Pin<'_>| {
                Literal::new(pair[0].leaves[pin.leaf()] as usize, pin.negated())
            };
            let signals: Vec<_> = binding.outputs()[0].pins().map(leaf).collect();
            let lateness = |order: &Vec<usize>| -> f64 {
                let outputs = binding.outputs().iter().map(|output| {
                    let pins = output.pins().zip(order);
                    pins.map(|(pin, &i)| arrivals[signals[i].node()] + pin.delay())
                        .fold(0.0, f64::max)
                });
                outputs.sum()
            };
            let Some(order) = orders.iter().min_by(|a, b| lateness(a).total_cmp(&lateness(b)))
            else {
                continue;
            };
            let outputs = std::array::from_fn(|i| {
                let cut = MatchedCut {
                    leaves: leaves.len() as u32,
                    class: classes[i] as u32,
                    adder: adders.len() as u32,
                    size: order.len() as u8,
                    negated: binding.outputs()[i].output_negated(),
                };
                (pair[i].node as usize, cut)
            });
            leaves.extend(order.iter().map(|&i| signals[i]));
            adders.push(Adder { area: binding.area(), outputs });
        }
    }
    Ok(adders)
}

/// Keeps the cheapest cell for each pattern of negations.
fn templates<'a>(found: Vec<MultiBinding<'a>>, gates: &mut Gates) -> Vec<Template<'a>> {
    let mut patterns = HashSet::new();
    let mut is_new = |binding: &MultiBinding<'_>| {
        let [first, second] = [0, 1].map(|i| binding.outputs()[i]);
        let inputs: u32 = first.pins().map(|pin| u32::from(pin.negated()) << pin.leaf()).sum();
        first.pins().len() <= MAX_PINS
            && patterns.insert((inputs, first.output_negated(), second.output_negated()))
    };
    let template = |binding: MultiBinding<'a>| Template {
        classes: [0, 1].map(|i| {
            let output = binding.outputs()[i];
            gates.add_shared_output(output.cell_id(), output.cell(), output.output_id())
        }),
        orders: symmetric_orders(binding.cell()),
        binding,
    };
    found.into_iter().filter(|binding| is_new(binding)).map(template).collect()
}

fn symmetric_orders(cell: &Cell) -> Vec<Vec<usize>> {
    const ORDERS: [[usize; MAX_PINS]; 6] =
        [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
    let keeps_functions = |order: &&[usize]| {
        let mut truths = cell.outputs().iter().filter_map(|output| output.truth());
        Transform::new(order, 0, false)
            .is_ok_and(|t| truths.all(|truth| t.apply(truth).is_ok_and(|moved| moved == *truth)))
    };
    let orders = ORDERS.iter().map(|order| &order[..cell.inputs().len()]);
    orders.filter(keeps_functions).map(<[usize]>::to_vec).collect()
}

//! Sorting the usable cell outputs into NPN classes, and laying those out as records.

use hashbrown::HashMap;
use zerocopy::little_endian::{U16, U32, U64};

use super::group::Permutation;
use super::tables::{Class, Member, Span, class_order};
use super::wirings::Wirings;
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::library::{Cell, Status};
use crate::npn::{Canonicalizer, Transform};
use crate::truth::TruthTable;
use crate::truth::bits::set_bits;
use crate::truth::support;

/// A distinct function of some cell output. Drive strengths share one.
struct Function {
    /// The pins it depends on.
    support: u32,
    class: usize,
    wirings: Wirings,
}

/// A class while building.
struct Draft {
    form: TruthTable,
    automorphisms: Vec<Transform>,
    members: Vec<DraftMember>,
}

struct DraftMember {
    cell: usize,
    output: usize,
    function: usize,
    /// Of the pins in the function's support.
    delays: Vec<f64>,
}

/// The map from form to cells.
pub(super) struct Classifier {
    canonicalizer: Canonicalizer,
    functions: Vec<Function>,
    by_truth: HashMap<TruthTable, Result<usize>>,
    drafts: Vec<Draft>,
    by_form: HashMap<TruthTable, usize>,
}

impl Classifier {
    /// Classifies the usable cells. One past the work limit becomes `too_wide`, with a warning.
    pub(super) fn new(
        cells: &mut [Cell],
        canonicalizer: Canonicalizer,
        warnings: &mut Vec<Warning>,
    ) -> Self {
        let mut classifier = Self {
            canonicalizer,
            functions: Vec::new(),
            by_truth: HashMap::new(),
            drafts: Vec::new(),
            by_form: HashMap::new(),
        };
        for (id, cell) in cells.iter_mut().enumerate() {
            if cell.status == Status::Usable
                && let Err(error) = classifier.add_cell(id, cell)
            {
                warnings.push(Warning::new(format!("cell {} is left out: {error}", cell.name)));
                cell.status = Status::TooWide;
                cell.note = Some(error.to_string());
            }
        }
        classifier
    }

    fn add_cell(&mut self, id: usize, cell: &Cell) -> Result<()> {
        let truths = cell.outputs.iter().filter_map(|output| output.truth());
        let functions: Vec<_> = truths.map(|truth| self.function(truth)).collect::<Result<_>>()?;
        for (output, function) in functions.into_iter().enumerate() {
            let Function { support, class, .. } = self.functions[function];
            // A constant cut has no leaf to put on the pins of a cell that has some.
            if support != 0 || cell.inputs.is_empty() {
                let timings = &cell.outputs[output].timings;
                let delays = set_bits(support).map(|pin| timings[pin].delay).collect();
                self.drafts[class].members.push(DraftMember { cell: id, output, function, delays });
            }
        }
        Ok(())
    }

    fn function(&mut self, truth: &TruthTable) -> Result<usize> {
        if let Some(known) = self.by_truth.get(truth) {
            return known.clone();
        }
        let function = self.classify(truth).map(|function| {
            self.functions.push(function);
            self.functions.len() - 1
        });
        self.by_truth.insert(truth.clone(), function.clone());
        function
    }

    fn classify(&mut self, truth: &TruthTable) -> Result<Function> {
        let support = support::of(truth);
        let canonical = self.canonicalizer.canonicalize(&support::shrink(truth, support))?;
        let form = canonical.form();
        let class = match self.by_form.get(form) {
            Some(&class) => class,
            None => {
                let automorphisms = self.canonicalizer.automorphisms(form)?;
                self.by_form.insert(form.clone(), self.drafts.len());
                self.drafts.push(Draft { form: form.clone(), automorphisms, members: Vec::new() });
                self.drafts.len() - 1
            }
        };
        let wirings = Wirings::new(*canonical.transform(), &self.drafts[class].automorphisms)?;
        Ok(Function { support, class, wirings })
    }

    /// The records of all classes.
    pub(super) fn lay_out(mut self, cells: &[Cell]) -> Result<Layout> {
        self.drafts.retain(|draft| !draft.members.is_empty());
        self.drafts.sort_by(|a, b| {
            class_order((a.form.inputs(), a.form.words().iter().copied()), &b.form)
        });
        let mut layout = Layout::default();
        for mut draft in self.drafts {
            // In this order a member can only be beaten by an earlier one.
            draft.members.sort_by(|a, b| {
                let by_area = cells[a.cell].area.total_cmp(&cells[b.cell].area);
                by_area.then_with(|| total(&a.delays).total_cmp(&total(&b.delays)))
            });
            layout.add_class(&draft, &self.functions, cells);
            if layout.wirings.len().max(layout.form_words.len()) > 1 << 30 {
                return Err(Error::new(
                    ErrorKind::Limit,
                    "the cells' wirings take more than 1 GiB",
                ));
            }
            layout.forms.push(draft.form);
        }
        Ok(layout)
    }
}

/// A sum that does not depend on the order of the pins.
fn total(delays: &[f64]) -> f64 {
    let mut sorted = [0.0; TruthTable::MAX_INPUTS];
    let sorted = &mut sorted[..delays.len()];
    sorted.copy_from_slice(delays);
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.iter().sum()
}

/// The contents of the class sections.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) forms: Vec<TruthTable>,
    pub(super) classes: Vec<Class>,
    pub(super) form_words: Vec<U64>,
    pub(super) members: Vec<Member>,
    pub(super) shortlists: Vec<U32>,
    pub(super) wirings: Vec<u8>,
    /// The patterns and generators of each function already written.
    written: HashMap<usize, (Span, Span)>,
}

impl Layout {
    fn add_class(&mut self, draft: &Draft, functions: &[Function], cells: &[Cell]) {
        let (first_member, first_short) = (self.members.len(), self.shortlists.len());
        let mut kept: Vec<(&DraftMember, Vec<Permutation>)> = Vec::new();
        for member in &draft.members {
            let function = &functions[member.function];
            let pins = cells[member.cell].inputs.len();
            let beaten = kept.iter().any(|(other, orders)| {
                let wiring = &function.wirings.patterns[0];
                let other_wirings = &functions[other.function].wirings;
                other_wirings.rivals(&other.delays, orders, wiring, &member.delays)
            });
            let (mut orders, mut more_orders) = (Span::default(), false);
            if !beaten {
                let (list, cut_short) = function.wirings.orders(&member.delays);
                (orders, more_orders) = (self.add_moves(&list, function.support, pins), cut_short);
                self.shortlists.push(U32::new(self.members.len() as u32));
                kept.push((member, list));
            }
            let (patterns, generators) = self.add_function(member.function, function, pins);
            self.members.push(Member {
                cell: U32::new(member.cell as u32),
                output: U32::new(member.output as u32),
                support: function.support.into(),
                pins: U16::new(pins as u16),
                more_orders: U16::new(more_orders.into()),
                patterns,
                orders,
                generators,
            });
        }
        self.classes.push(Class {
            inputs: U32::new(draft.form.inputs() as u32),
            form: U32::new(self.form_words.len() as u32),
            members: Span::new(first_member, draft.members.len()),
            shortlist: Span::new(first_short, kept.len()),
        });
        self.form_words.extend(draft.form.words().iter().map(|&word| U64::new(word)));
    }

    fn add_function(&mut self, id: usize, function: &Function, pins: usize) -> (Span, Span) {
        if let Some(&spans) = self.written.get(&id) {
            return spans;
        }
        let Wirings { patterns, generators, .. } = &function.wirings;
        let span = Span::new(self.wirings.len(), patterns.len());
        for pattern in patterns {
            self.wirings.push(pattern.output_negated().into());
            let literals = pattern.literals();
            let row = self.wirings.len();
            // A pin that this output ignores must not float, so it shares the first signal.
            self.wirings.resize(row + pins, literals.first().copied().unwrap_or(0));
            for (pin, &literal) in set_bits(function.support).zip(literals) {
                self.wirings[row + pin] = literal;
            }
        }
        let spans = (span, self.add_moves(generators, function.support, pins));
        self.written.insert(id, spans);
        spans
    }

    /// Writes permutations of the support as permutations of all pins.
    fn add_moves(&mut self, moves: &[Permutation], support: u32, pins: usize) -> Span {
        let span = Span::new(self.wirings.len(), moves.len());
        let support: Vec<_> = set_bits(support).collect();
        for permutation in moves {
            let row = self.wirings.len();
            self.wirings.extend(0..pins as u8);
            for (&pin, &to) in support.iter().zip(permutation) {
                self.wirings[row + pin] = support[usize::from(to)] as u8;
            }
        }
        span
    }
}

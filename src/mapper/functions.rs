//! The functions of cuts, kept as NPN classes.
//!
//! A cut holds its leaves in the order and phases of its canonical form. The class of a merged
//! cut then depends only on the two classes and on which leaves they share, so a small memo
//! answers nearly every merge without touching a truth table.

use hashbrown::{HashMap, HashSet};

use super::cuts::MAX_LEAVES;
use super::tables::{shrink, substitute};
use crate::{Canonicalizer, Index, Result, Transform, TruthTable};

/// A canonical form or its complement: `number << 1 | complemented`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Function(pub(super) u32);

impl Function {
    /// The function of a cut that is its own one leaf.
    pub(super) const LEAF: Self = Self(0);

    #[inline]
    pub(super) fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline]
    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(super) fn number(self) -> usize {
        self.0 as usize >> 1
    }
}

/// Which leaves of a second cut are leaves of a first. Five bits each: 0 for none, or else one
/// more than `position << 1 | complemented`.
#[derive(Clone, Copy, Default)]
pub(super) struct Sharing(u64);

impl Sharing {
    #[inline]
    pub(super) fn add(&mut self, second: usize, first: usize, negated: bool) {
        self.0 |= (1 + (2 * first as u64 + u64::from(negated))) << (5 * second);
    }

    fn get(self, second: usize) -> Option<usize> {
        ((self.0 >> (5 * second) & 31) as usize).checked_sub(1)
    }
}

/// The AND of two cuts.
#[derive(Clone, Copy)]
pub(super) struct Merged {
    pub(super) function: Function,
    pub(super) size: u8,
    /// For each leaf, `position << 1 | complemented`. The second cut's start at [`MAX_LEAVES`].
    pub(super) sources: [u8; MAX_LEAVES],
}

/// Entries of the memo before it is emptied, so that its memory stays bounded.
const MEMO_ENTRIES: usize = 1 << 21;
/// Classes that the cofactors of irregular wide cells may add up to.
const MAX_PARTS: usize = 20_000;

pub(super) struct Functions<'a> {
    index: &'a Index,
    canonicalizer: Canonicalizer,
    /// Each form, and its class in the index if it has one.
    forms: Vec<(TruthTable, Option<usize>)>,
    numbers: HashMap<TruthTable, u32>,
    /// If set, no new wide class is taken, and those known have one of these weights.
    closed: Option<HashSet<(usize, u64)>>,
    /// Functions of up to this many inputs are taken all the same.
    narrow: usize,
    memo: HashMap<u128, Option<Merged>>,
}

/// A cheap NPN invariant.
fn weight(table: &TruthTable) -> (usize, u64) {
    let ones = table.count_ones();
    (table.inputs(), ones.min((1 << table.inputs()) - ones))
}

impl<'a> Functions<'a> {
    /// A store that keeps every function.
    pub(super) fn all(index: &'a Index) -> Result<Self> {
        let (canonicalizer, forms, numbers, memo) = Default::default();
        let mut functions =
            Self { index, canonicalizer, forms, numbers, closed: None, narrow: 0, memo };
        functions.classify(&TruthTable::input(1, 0)?);
        Ok(functions)
    }

    /// A store that keeps only `forms`, their cofactors, and functions of up to `narrow` inputs.
    ///
    /// A cut grows out of its fanins' cuts, whose functions are nearly always cofactors of its
    /// own. Dropping all others at once is what makes wide cuts affordable. The narrow ones stay
    /// because the parts of an XOR are not its cofactors.
    pub(super) fn parts_of(index: &'a Index, forms: &[TruthTable], narrow: usize) -> Result<Self> {
        let mut functions = Self::all(index)?;
        for form in forms {
            functions.classify(form);
        }
        let mut next = 0;
        while next < functions.forms.len() && functions.forms.len() < MAX_PARTS {
            let form = functions.forms[next].0.clone();
            next += 1;
            for (input, value) in (0..form.inputs()).flat_map(|i| [(i, false), (i, true)]) {
                let cofactor = substitute(&form, input, &TruthTable::constant(0, value)?)?;
                functions.classify(&shrink(cofactor)?.0);
            }
        }
        functions.narrow = narrow;
        functions.closed = Some(functions.forms.iter().map(|(form, _)| weight(form)).collect());
        Ok(functions)
    }

    pub(super) fn form(&self, function: Function) -> &TruthTable {
        &self.forms[function.number()].0
    }

    /// The function's class in the index, if it has one.
    #[inline]
    pub(super) fn class(&self, function: Function) -> Option<usize> {
        self.forms[function.number()].1
    }

    /// The AND of two cuts, over the leaves that it depends on, if it is worth keeping.
    #[inline]
    pub(super) fn and(
        &mut self,
        a: Function,
        b: Function,
        sharing: Sharing,
    ) -> Result<Option<Merged>> {
        let key = u128::from(a.0) << 96 | u128::from(b.0) << 64 | u128::from(sharing.0);
        if let Some(&known) = self.memo.get(&key) {
            return Ok(known);
        }
        let merged = self.compute_and(a, b, sharing)?;
        if self.memo.len() == MEMO_ENTRIES {
            self.memo.clear();
        }
        self.memo.insert(key, merged);
        Ok(merged)
    }

    #[cold]
    fn compute_and(
        &mut self,
        a: Function,
        b: Function,
        sharing: Sharing,
    ) -> Result<Option<Merged>> {
        // The union's leaves by their positions, and the second cut's as literals of the union.
        let mut positions: Vec<_> = (0..self.form(a).inputs()).collect();
        let mut literals = [0; MAX_LEAVES];
        let literals = &mut literals[..self.form(b).inputs()];
        for (leaf, literal) in literals.iter_mut().enumerate() {
            *literal = sharing.get(leaf).unwrap_or_else(|| {
                positions.push(MAX_LEAVES + leaf);
                2 * (positions.len() - 1)
            });
        }
        let second = wire(self.form(b), literals, positions.len())?;
        let phase = |table: TruthTable, f: Function| if f.is_negated() { !table } else { table };
        let (table, used) = shrink(phase(self.form(a).clone(), a) & phase(second, b))?;

        let Some((number, to_form)) = self.classify(&table) else { return Ok(None) };
        let from_form = to_form.inverse();
        let mut sources = [0; MAX_LEAVES];
        for (input, source) in sources[..used.len()].iter_mut().enumerate() {
            let position = positions[used[from_form.leaf(input)]];
            *source = (position as u8) << 1 | u8::from(from_form.negated(input));
        }
        let function = Function(number << 1).negated_if(from_form.output_negated());
        Ok(Some(Merged { function, size: used.len() as u8, sources }))
    }

    /// The number of a function's form and the transform to it, if the store takes it.
    fn classify(&mut self, table: &TruthTable) -> Option<(u32, Transform)> {
        let closed = self.closed.as_ref().filter(|_| table.inputs() > self.narrow);
        if closed.is_some_and(|weights| !weights.contains(&weight(table))) {
            return None;
        }
        // A cut past the work limit is simply not used.
        let canonical = self.canonicalizer.canonicalize(table).ok()?;
        let form = canonical.form();
        if closed.is_none() && !self.numbers.contains_key(form) {
            let class = self.index.lookup_with(form, &mut self.canonicalizer).ok()?.class_id();
            self.numbers.insert(form.clone(), self.forms.len() as u32);
            self.forms.push((form.clone(), class));
        }
        Some((*self.numbers.get(form)?, *canonical.transform()))
    }
}

/// `form` as a function of `inputs` inputs, whose `literals` drive its own. Two may share one.
fn wire(form: &TruthTable, literals: &[usize], inputs: usize) -> Result<TruthTable> {
    let mut table = form.clone();
    let mut wiring = Vec::with_capacity(MAX_LEAVES);
    for (input, &literal) in literals.iter().enumerate() {
        match literals[..input].iter().position(|&earlier| earlier >> 1 == literal >> 1) {
            Some(twin) => {
                let value = TruthTable::input(form.inputs(), twin)?;
                let value = if literals[twin] == literal { value } else { !value };
                table = substitute(&table, input, &value)?;
                wiring.push(None);
            }
            None => wiring.push(Some(literal)),
        }
    }
    // The inputs that are ignored by now take the leaves that are left over.
    let width = inputs.max(form.inputs());
    wiring.resize(width, None);
    let mut spare = (0..width).filter(|&leaf| literals.iter().all(|&literal| literal >> 1 != leaf));
    let leaves: Vec<_> =
        wiring.iter().filter_map(|l| l.map(|l| l >> 1).or_else(|| spare.next())).collect();
    let negations = wiring.iter().rev().fold(0, |all, l| all << 1 | l.map_or(0, |l| l as u32 & 1));
    let wired = Transform::new(&leaves, negations, false)?.apply(&table.widen(width)?)?;
    TruthTable::from_words(inputs, &wired.words()[..1 << inputs.saturating_sub(6)])
}

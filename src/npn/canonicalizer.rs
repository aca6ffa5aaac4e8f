//! The public face of the search.

use std::fmt;

use super::narrow::{self, Narrow};
use super::search::{Effort, Search};
use super::statistics::SearchStatistics;
use super::subject::{Subject, members};
use super::transform::Transform;
use super::wide::{Scratch, Wide};
use crate::error::{Error, ErrorKind, Result};
use crate::truth::kernels::Level;
use crate::truth::{TruthTable, word};

/// About how many candidates the quick search may try before the deferred one is the better bet.
const PATIENCE: u64 = 16;

/// A function's canonical form, and a transform that leads there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Canonical {
    form: TruthTable,
    transform: Transform,
}

impl Canonical {
    /// The member of the function's NPN class with the largest DC vector. It has the function's
    /// width; inputs that it ignores come last.
    #[inline]
    pub fn form(&self) -> &TruthTable {
        &self.form
    }

    /// A transform such that `transform.apply(function)` is the form. Where several do that, which
    /// of them this is may change between releases.
    #[inline]
    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    /// The form, without a copy.
    #[inline]
    pub fn into_form(self) -> TruthTable {
        self.form
    }
}

/// Finds exact NPN canonical forms. Keep one per thread, since it reuses its memory.
///
/// ```
/// use npnidx::{Canonicalizer, TruthTable};
///
/// let mut canonicalizer = Canonicalizer::new();
/// let nor = TruthTable::from_hex("1", None)?;
/// let canonical = canonicalizer.canonicalize(&nor)?;
/// assert_eq!(canonical.form().to_string(), "e");
/// assert_eq!(&canonical.transform().apply(&nor)?, canonical.form());
/// # Ok::<(), npnidx::Error>(())
/// ```
#[derive(Clone)]
pub struct Canonicalizer {
    pub(super) level: Level,
    work_limit: u64,
    /// Scales the steps after which the quick search gives way to the deferred one.
    pub(super) patience: u64,
    statistics: SearchStatistics,
    scratch: Scratch,
    automorphisms: Vec<Transform>,
}

impl Canonicalizer {
    /// The work limit of a new canonicalizer: a few seconds of search.
    pub const DEFAULT_WORK_LIMIT: u64 = 10_000_000_000;

    /// A canonicalizer with the default work limit. This allocates nothing.
    pub fn new() -> Self {
        Self {
            level: Level::best(),
            work_limit: Self::DEFAULT_WORK_LIMIT,
            patience: PATIENCE,
            statistics: SearchStatistics::default(),
            scratch: Scratch::default(),
            automorphisms: Vec::new(),
        }
    }

    /// Sets the most steps that the search for one form may take.
    ///
    /// A step is about the work of reading one word of a table. A function takes the same steps
    /// on every machine, though not in every release.
    #[must_use]
    pub fn with_work_limit(mut self, steps: u64) -> Self {
        self.work_limit = steps;
        self
    }

    /// The most steps that the search for one form may take.
    pub fn work_limit(&self) -> u64 {
        self.work_limit
    }

    /// Totals over every search so far, those that ended at the work limit included.
    pub fn statistics(&self) -> SearchStatistics {
        self.statistics
    }

    /// Returns the totals and sets them to zero.
    pub fn take_statistics(&mut self) -> SearchStatistics {
        std::mem::take(&mut self.statistics)
    }

    /// The canonical form of a function.
    ///
    /// # Errors
    /// [`ErrorKind::WorkLimit`] if the search needs more steps than allowed. A form is never
    /// approximate.
    pub fn canonicalize(&mut self, function: &TruthTable) -> Result<Canonical> {
        let inputs = function.inputs();
        match *function.words() {
            [bits] => self.canonicalize_narrow(function, [word::repeat(inputs, bits)]),
            [a, b] => self.canonicalize_narrow(function, [a, b]),
            [a, b, c, d] => self.canonicalize_narrow(function, [a, b, c, d]),
            _ => self.canonicalize_wide::<true>(function, Effort::default()),
        }
    }

    /// A transform such that `transform.apply(from)` is `to`, if the two are NPN-equivalent.
    ///
    /// # Errors
    /// [`ErrorKind::InvalidArgument`] if the widths differ; [`ErrorKind::WorkLimit`] as for
    /// [`Self::canonicalize`].
    pub fn equivalence(&mut self, from: &TruthTable, to: &TruthTable) -> Result<Option<Transform>> {
        let inputs = from.inputs();
        if inputs != to.inputs() {
            let message = format!("one function has {inputs} inputs and the other {}", to.inputs());
            return Err(Error::argument(message));
        }
        let invariant = |function: &TruthTable| super::invariant(inputs, function.words());
        if inputs > word::INPUTS && invariant(from) != invariant(to) {
            return Ok(None);
        }
        let (from, to) = (self.canonicalize(from)?, self.canonicalize(to)?);
        (from.form == to.form).then(|| from.transform.then(&to.transform.inverse())).transpose()
    }

    /// Generators of the group of all transforms that keep a function, which must depend on all
    /// its inputs. The identity is left out.
    pub(crate) fn automorphisms(&mut self, form: &TruthTable) -> Result<Vec<Transform>> {
        let inputs = form.inputs();
        if let Some(input) = (0..inputs).find(|&input| !form.depends_on(input)) {
            return Err(Error::argument(format!("the function ignores input {input}")));
        }
        let repeated = [word::repeat(inputs, form.words()[0])];
        let words = if inputs < word::INPUTS { &repeated } else { form.words() };
        let (quick_limit, mut found) = (self.quick_limit(form), Vec::new());
        let subject = Wide::<true>::new(self.level, inputs, words, &mut self.scratch);
        let mut search = Search::new(self.level, subject, inputs, Some(&mut found), quick_limit);
        let effort = search.run_both(words, Effort::default(), self.work_limit);
        let mut generators = search.assumed_automorphisms();
        self.account(inputs, effort)?;
        generators.append(&mut found);
        Ok(generators)
    }

    /// The steps after which the quick search gives way to the deferred one.
    fn quick_limit(&self, function: &TruthTable) -> u64 {
        let candidate = function.inputs() * (function.words().len() + 256);
        self.patience.saturating_mul(candidate as u64).min(self.work_limit)
    }

    fn canonicalize_narrow<const W: usize>(
        &mut self,
        function: &TruthTable,
        words: [u64; W],
    ) -> Result<Canonical> {
        let inputs = function.inputs();
        let limit = if W == 1 { self.work_limit } else { self.quick_limit(function) };
        self.automorphisms.clear();
        let found = (W > 1).then_some(&mut self.automorphisms);
        let (form, transform, effort) = search_narrow(self.level, inputs, words, found, limit);
        if effort.steps > limit && effort.steps <= self.work_limit {
            return self.canonicalize_wide::<true>(function, effort);
        }
        self.account(inputs, effort)?;
        Ok(Canonical { form: TruthTable::from_word_fn(inputs, |i| form[i]), transform })
    }

    /// Needs six inputs or more. `spent` is what a quick search has taken in vain, if there was
    /// one. `DC` is false only for the baseline of the paper's experiment.
    pub(super) fn canonicalize_wide<const DC: bool>(
        &mut self,
        function: &TruthTable,
        spent: Effort,
    ) -> Result<Canonical> {
        let (inputs, words) = (function.inputs(), function.words());
        let quick_limit = self.quick_limit(function);
        let subject = Wide::<DC>::new(self.level, inputs, words, &mut self.scratch);
        let ignored =
            (0..inputs).map(|i| u32::from(subject.first_order(i).difference == 0) << i).sum();
        if DC && ignored != 0 && inputs > narrow::INPUTS {
            return self.canonicalize_support(function, ignored);
        }
        self.automorphisms.clear();
        let found = Some(&mut self.automorphisms);
        let mut search = Search::new(self.level, subject, inputs, found, quick_limit);
        let effort = search.run_both(words, spent, self.work_limit);
        let transform = search.transform();
        let form = TruthTable::from_words(inputs, search.subject.best());
        self.account(inputs, effort)?;
        Ok(Canonical { form: form?, transform })
    }

    /// Searches on the smaller table of the inputs that matter. The ignored ones have the least
    /// signatures, and every signature that involves them follows from earlier ones.
    fn canonicalize_support(&mut self, function: &TruthTable, ignored: u32) -> Result<Canonical> {
        let inputs = function.inputs();
        let support = inputs - ignored.count_ones() as usize;
        let used = members(!ignored & ((1 << inputs) - 1));
        let order: Vec<u8> = used.chain(members(ignored)).map(|input| (input as u8) << 1).collect();
        let gather = Transform::from_order(&order, false);
        let gathered = gather.apply(function)?;
        let core =
            self.canonicalize(&TruthTable::from_word_fn(support, |i| gathered.words()[i]))?;
        let rest = Transform::from_fn(inputs, core.transform.output_negated(), |i| {
            core.transform.literals().get(i).copied().unwrap_or((i as u8) << 1)
        });
        Ok(Canonical { form: core.form.widened(inputs), transform: gather.then(&rest)? })
    }

    #[inline]
    fn account(&mut self, inputs: usize, effort: Effort) -> Result<()> {
        self.statistics.record(effort);
        let limit = self.work_limit;
        if effort.steps <= limit {
            return Ok(());
        }
        let message = format!(
            "the search for the canonical form of a function of {inputs} inputs \
             is past the work limit of {limit} steps"
        );
        Err(Error::new(ErrorKind::WorkLimit, message))
    }
}

impl Default for Canonicalizer {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Canonicalizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Canonicalizer")
            .field("work_limit", &self.work_limit)
            .field("statistics", &self.statistics)
            .finish_non_exhaustive()
    }
}

#[inline]
fn search_narrow<const W: usize>(
    level: Level,
    inputs: usize,
    words: [u64; W],
    found: Option<&mut Vec<Transform>>,
    work_limit: u64,
) -> ([u64; W], Transform, Effort) {
    level.run(
        #[inline(always)]
        || {
            let subject = Narrow::new(level, words);
            let mut search =
                Search::<_, { narrow::INPUTS }>::new(level, subject, inputs, found, work_limit);
            let effort = search.run();
            (search.subject.best(), search.transform(), effort)
        },
    )
}

/// The form of a function of up to six inputs, and the transform to it. It does not allocate, and
/// needs no work limit, since there are only 92,160 candidates.
pub(crate) fn canonicalize_word(inputs: usize, bits: u64) -> (u64, Transform) {
    debug_assert!(inputs <= word::INPUTS);
    let words = [word::repeat(inputs, bits)];
    let ([form], transform, _) = search_narrow(Level::best(), inputs, words, None, u64::MAX);
    (form & word::mask(inputs), transform)
}

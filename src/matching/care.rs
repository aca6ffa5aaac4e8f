//! Matching with don't cares.

use hashbrown::HashSet;

use super::literals::{Packed, Shape};
use super::lookup::Narrow;
use super::pin_search::{Demand, MAX_LEAVES, PinSearch};
use super::{Binding, Matches};
use crate::error::{Error, Result};
use crate::index::Index;
use crate::truth::{TruthTable, word};

/// Steps of search for a cut of more than six leaves: about a second.
const WIDE_STEPS: usize = 200_000_000;
/// Completions listed for one class of such a cut.
const WIDE_COMPLETIONS: usize = 4096;

/// The cells that agree with a cut on its care set. See [`Index::lookup_care`].
#[derive(Clone, Debug)]
pub struct CareMatches<'a> {
    completions: Vec<Matches<'a>>,
    complete: bool,
}

impl<'a> CareMatches<'a> {
    /// Whether no cell was found.
    pub fn is_empty(&self) -> bool {
        self.completions.is_empty()
    }

    /// Whether the search was exhaustive, as it always is up to six leaves.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The matches of each distinct way to fill in the don't cares that some cell computes.
    ///
    /// The class with the cheapest cell is first, and completions of one class are adjacent.
    pub fn completions(&self) -> &[Matches<'a>] {
        &self.completions
    }

    /// Every cell output that was found, cheapest first, with the [`bindings`](Matches::bindings)
    /// of one completion per class: the one in which its cheapest cell needs fewest negations.
    pub fn bindings(&self) -> impl Iterator<Item = Binding<'a>> + use<'a> {
        let negations = |matches: &&Matches<'a>| {
            let (area, bindings) = (cheapest(matches), matches.bindings());
            let count = |binding: Binding<'_>| {
                let pins = binding.pins().filter(|pin| pin.negated()).count();
                pins + usize::from(binding.output_negated())
            };
            bindings.take_while(|binding| binding.area() == area).take(64).map(count).min()
        };
        let classes = self.completions.chunk_by(|a, b| a.class == b.class);
        let chosen = classes.filter_map(|class| class.iter().min_by_key(negations));
        let mut bindings: Vec<_> = chosen.flat_map(Matches::bindings).collect();
        bindings.sort_by(|a, b| a.area().total_cmp(&b.area()));
        bindings.into_iter()
    }
}

fn cheapest(matches: &Matches<'_>) -> f64 {
    matches.bindings().next().map_or(f64::INFINITY, |binding| binding.area())
}

impl Index {
    /// Finds the cells that agree with `cut` wherever `care` is 1, those that need fewer leaves
    /// included. A full care set gives the answer of [`lookup`](Self::lookup).
    ///
    /// Up to six leaves the result is complete. From 7 to 16 leaves the search is bounded, and
    /// [`CareMatches::is_complete`] tells whether it finished. At any width the result holds the
    /// cells for the don't cares as given, all 0 and all 1, and every binding is right on the care set.
    ///
    /// ```
    /// let index = npnidx::Index::open_or_build("libraries/sample.lib")?;
    /// // An XOR whose leaves are never both 1 can be an OR.
    /// let (cut, care) = ("a ^ b".parse()?, "!(a & b)".parse()?);
    /// let cheapest = index.lookup_care(&cut, &care)?.bindings().next().unwrap();
    /// cheapest.check_care(&cut, &care)?;
    /// assert!(cheapest.check(&cut).is_err());
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`InvalidArgument`](crate::ErrorKind::InvalidArgument) if the widths differ or the care set
    /// is empty, and those of [`lookup`](Self::lookup).
    pub fn lookup_care(&self, cut: &TruthTable, care: &TruthTable) -> Result<CareMatches<'_>> {
        cut.check_care_width(care)?;
        let (leaves, cared) = (cut.inputs(), care.count_ones());
        if cared == 0 {
            return Err(Error::argument("the care set is empty, so every cell would match"));
        }
        let mut found = CareMatches { completions: Vec::new(), complete: true };
        if cared == 1 << leaves {
            found.completions.push(self.lookup(cut)?);
        } else if leaves <= self.tables().variants.width {
            self.scan_variants(cut, care, &mut found.completions);
        } else {
            self.search_completions(cut, care, &mut found)?;
        }
        found.completions.retain(|matches| !matches.is_empty());

        // A counting sort, since a small care set has thousands of completions in few classes.
        let mut classes = vec![Vec::new(); self.class_count()];
        found
            .completions
            .drain(..)
            .for_each(|matches| classes[matches.class as usize].push(matches));
        classes.retain(|class| !class.is_empty());
        classes.sort_by(|a, b| cheapest(&a[0]).total_cmp(&cheapest(&b[0])));
        found.completions.extend(classes.into_iter().flatten());
        Ok(found)
    }

    /// The variant table already lists every narrow function that a cell computes.
    fn scan_variants<'a>(
        &'a self,
        cut: &TruthTable,
        care: &TruthTable,
        out: &mut Vec<Matches<'a>>,
    ) {
        let leaves = cut.inputs();
        let [cut, care] = [cut, care].map(|table| word::repeat(leaves, table.words()[0]));
        // With one cared minterm as the reference, both phases are one comparison.
        let reference = care.trailing_zeros();
        for slot in self.tables().variants.slots {
            let key = slot.key.get();
            let negated = (key ^ cut) >> reference & 1;
            if (key ^ cut ^ negated.wrapping_neg()) & care == 0
                && !slot.is_empty()
                && word::repeat(leaves, key) == key
            {
                out.push(Narrow::of_slot(slot, negated == 1).matches(self, leaves));
            }
        }
    }

    fn search_completions<'a>(
        &'a self,
        cut: &TruthTable,
        care: &TruthTable,
        found: &mut CareMatches<'a>,
    ) -> Result<()> {
        let leaves = cut.inputs();
        let demand = Demand { ones: cut & care, zeros: &!cut & care };
        let mut seen = HashSet::new();
        for completion in [cut.clone(), demand.ones.clone(), !&demand.zeros] {
            if seen.insert(fingerprint(&completion)) {
                found.completions.push(self.lookup(&completion)?);
            }
        }
        if leaves > MAX_LEAVES {
            found.complete = false;
            return Ok(());
        }
        let bounded = leaves > word::INPUTS;
        let mut steps_left = if bounded { WIDE_STEPS } else { usize::MAX };
        let classes = self.tables().classes.iter().take_while(|class| class.inputs() <= leaves);
        let mut searches_left = 2 * classes.clone().count();
        for (id, class) in (0..).zip(classes) {
            let form = self.tables().form(class);
            let search = PinSearch::new(std::slice::from_ref(&form));
            let form = form.widened(leaves);
            let first = found.completions.len();
            for (output_negated, demand) in
                [(false, demand.clone()), (true, demand.clone().negated())]
            {
                // Fair shares, so that one class with countless answers does not hide the rest.
                let share = steps_left / searches_left.min(16);
                let mut steps = share;
                let finished = search.run(vec![demand], &mut steps, &mut |literals| {
                    if bounded && found.completions.len() - first >= WIDE_COMPLETIONS {
                        found.complete = false;
                        return false;
                    }
                    let (shape, literals) =
                        (Shape::new(leaves, output_negated), Packed::new(literals));
                    let matches = Matches { index: self, class: id, shape, literals };
                    let completion = matches.transform().and_then(|t| t.apply(&form).ok());
                    if completion.is_some_and(|completion| seen.insert(fingerprint(&completion))) {
                        found.completions.push(matches);
                    }
                    true
                });
                found.complete &= finished.is_ok();
                steps_left -= share - steps;
                searches_left -= 1;
            }
        }
        Ok(())
    }
}

/// Stands for a table in the set of completions, which would otherwise hold 8 KiB for each.
fn fingerprint(table: &TruthTable) -> u128 {
    xxhash_rust::xxh3::xxh3_128(zerocopy::IntoBytes::as_bytes(table.words()))
}

//! Checking an index against its own catalogue and against library files.
//!
//! Entries are compared by meaning, not by bytes: another release may pick other, equally right
//! wirings and hash seeds, and its indexes must still pass. The order of members and the limits on
//! the lists are compared as they are, so changing those takes a new format version.

use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::catalogue::Catalogue;
use super::tables::{Class, Member};
use super::wirings::{MAX_PATTERNS, negations};
use super::{Index, IndexBuilder, builder, corrupt, group, variants};
use crate::error::{Error, ErrorKind, Result};
use crate::library::{Cell, Status};
use crate::npn::Transform;
use crate::truth::bits::set_bits;
use crate::truth::support;
use crate::truth::{TruthTable, word};

impl Index {
    /// Derives every entry again from the cells' truth tables, and re-evaluates every stored wiring.
    ///
    /// Opening already catches damage through the checksum. This also catches an index that was
    /// written wrongly.
    ///
    /// # Errors
    /// [`Corrupt`](ErrorKind::Corrupt), naming the first wrong entry.
    pub fn verify(&self) -> Result<()> {
        self.container().check_all()?;
        self.verify_timing()?;
        let catalogue = Catalogue {
            options: self.options().clone(),
            work_limit: self.catalogue().work_limit,
            sources: Vec::new(),
            cells: self.cells().to_vec(),
            has_tables: false,
        };
        let fresh = builder::derive(catalogue, None, variants::BUDGET, Vec::new())?;
        if self.class_count() != fresh.class_count() {
            return Err(corrupt("its classes are not those of its cells"));
        }
        for (class, expected) in self.tables().classes.iter().zip(fresh.tables().classes) {
            self.verify_class(class, &fresh, expected)?;
        }
        self.verify_variants(&fresh)?;
        self.verify_networks()
    }

    /// Checks that the index was built from exactly these library files, as they are now. Their
    /// names and their compression do not matter, nor their order unless it changes a cell.
    ///
    /// # Errors
    /// [`Stale`](ErrorKind::Stale) if it was not, or the error from reading a file.
    pub fn verify_sources(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let stale =
            |cause: &str| Error::new(ErrorKind::Stale, format!("the index is stale: {cause}"));
        let mut builder = IndexBuilder::new(self.options().clone())?;
        let mut missing: Vec<_> = self.sources().iter().collect();
        let mut in_order = true;
        for path in paths {
            builder.add_file(&path)?;
            let Some(source) = builder.last_source() else { continue };
            let Some(at) = missing.iter().position(|known| known.hash == source.hash) else {
                let cause = match missing.iter().any(|known| known.name == source.name) {
                    true => "this file has changed since it was built",
                    false => "it was not built from this file",
                };
                return Err(stale(cause).in_file(path.as_ref()));
            };
            in_order &= at == 0;
            missing.remove(at);
        }
        if let Some(source) = missing.first() {
            return Err(stale(&format!("it was also built from {}", source.name)));
        } else if in_order {
            return Ok(());
        }
        // Of a repeated cell the first is kept, which another order can change.
        let known: HashMap<_, _> = self.cells().iter().map(|cell| (cell.name(), cell)).collect();
        let is_same = |cell: &Cell| {
            known.get(cell.name()).is_some_and(|known| {
                (known.area, &known.inputs, &known.outputs)
                    == (cell.area, &cell.inputs, &cell.outputs)
                    && (known.status == cell.status || known.status == Status::TooWide)
            })
        };
        match builder.into_cells().iter().find(|cell| !is_same(cell)) {
            Some(cell) => {
                Err(stale(&format!("in this order the files give another cell {}", cell.name)))
            }
            None => Ok(()),
        }
    }

    fn verify_class(&self, class: &Class, fresh: &Index, expected: &Class) -> Result<()> {
        let (tables, fresh_tables) = (self.tables(), fresh.tables());
        let form = tables.form(class);
        if form != fresh_tables.form(expected)
            || class.members.range() != expected.members.range()
            || !tables.shortlist(class).eq(fresh_tables.shortlist(expected))
        {
            return Err(corrupt("its classes are not those of its cells"));
        }
        for id in class.members.range() {
            let (member, expected) = (&tables.members[id], &fresh_tables.members[id]);
            let identity = |m: &Member| (m.cell, m.output, m.support, m.more_orders);
            if identity(member) != identity(expected)
                || member.patterns.count() != expected.patterns.count()
                || member.orders.count() != expected.orders.count()
                || !self.wirings_hold(member, &form)
                || (member.patterns.count() < MAX_PATTERNS
                    && !fresh_tables
                        .generators(expected)
                        .filter_map(group::from_row)
                        .all(|g| self.pin_group(id).contains(g)))
            {
                let cell = self.cells()[member.cell.get() as usize].name();
                return Err(corrupt(format_args!("the wirings of cell {cell} are wrong")));
            }
        }
        Ok(())
    }

    /// Whether a member's patterns give the form, its permutations keep its function, and
    /// neither list repeats itself.
    fn wirings_hold(&self, member: &Member, form: &TruthTable) -> bool {
        let tables = self.tables();
        let output =
            &self.cells()[member.cell.get() as usize].outputs[member.output.get() as usize];
        let Some(truth) = output.truth() else { return false };
        let used = member.support.get();
        let function = support::shrink(truth, used);

        let mut seen = HashSet::new();
        let patterns_hold = tables.patterns(member).all(|pattern| {
            let literals: Vec<_> = set_bits(used).map(|pin| pattern.literals[pin]).collect();
            pattern.literals.iter().all(|literal| literals.contains(literal))
                && seen.insert(negations(&literals, pattern.output_negated))
                && gives(&function, &literals, pattern.output_negated, form)
        });
        let keeps_function = |row: &[u8]| {
            let literals: Vec<_> = row.iter().map(|&pin| pin.saturating_mul(2)).collect();
            gives(truth, &literals, false, truth)
        };
        let mut seen = HashSet::new();
        let orders_hold = tables.orders(member).all(|order| {
            let delay = |&pin: &u8| output.timings[usize::from(pin)].delay.to_bits();
            keeps_function(order) && seen.insert(order.iter().map(delay).collect::<Vec<_>>())
        });
        patterns_hold && orders_hold && tables.generators(member).all(keeps_function)
    }

    fn verify_variants(&self, fresh: &Index) -> Result<()> {
        let (tables, table) = (self.tables(), self.tables().variants);
        let sound = table.slots.iter().filter(|slot| !slot.is_empty()).all(|slot| {
            let key = TruthTable::from_word_fn(word::INPUTS, |_| slot.key.get());
            let class = tables.classes.get(slot.class()).filter(|c| c.inputs() <= word::INPUTS);
            class.is_some_and(|class| {
                let form = tables.form(class).widened(word::INPUTS);
                gives(&form, &slot.literals, slot.output_negated(), &key)
            })
        });
        let expected = fresh.tables().variants;
        let complete = table.width <= expected.width
            && expected.slots.iter().filter(|slot| !slot.is_empty()).all(|slot| {
                tables.classes[slot.class()].inputs() > table.width
                    || table.slot(slot.key.get()).key == slot.key
            });
        if sound && complete { Ok(()) } else { Err(corrupt("its variant table is wrong")) }
    }
}

/// Whether `literals` are a transform that turns `function` into `expected`.
fn gives(function: &TruthTable, literals: &[u8], negated: bool, expected: &TruthTable) -> bool {
    let leaves: Vec<_> = literals.iter().map(|&literal| usize::from(literal >> 1)).collect();
    let negations =
        literals.iter().rev().fold(0, |all, &literal| all << 1 | u32::from(literal & 1));
    Transform::new(&leaves, negations, negated)
        .and_then(|transform| transform.apply(function))
        .is_ok_and(|result| result == *expected)
}

//! Deriving an index again with other cells barred, without its library files.

use super::catalogue::Recipe;
use super::{Index, builder, variants};
use crate::error::{Error, Result};
use crate::library::{BuildOptions, Globs};

impl Index {
    /// A copy of this index with more cells [barred](BuildOptions::with_dont_use) or
    /// [allowed](BuildOptions::with_allow). The new globs win over those that it was built with.
    ///
    /// Cells keep their ids and their timing tables. Stored networks are made of the cells that were
    /// usable, so if any cell changes, the copy has none: [`Networks::new`](crate::Networks::new)
    /// then derives a small set, unless [`with_networks`](Self::with_networks) stores a new one. A
    /// glob that matches no cell is among the [`warnings`](Self::warnings).
    ///
    /// ```
    /// use npnidx::{BuildOptions, Index};
    ///
    /// let index = Index::open_or_build("libraries/sample.lib")?;
    /// let without_xor = index.rebuild(&BuildOptions::new().with_dont_use("XOR*, XNOR*, HA*"))?;
    /// assert!(without_xor.lookup_word(2, 0x6)?.is_empty());
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`InvalidArgument`](crate::ErrorKind::InvalidArgument) for a malformed glob, or for another
    /// slew, gain or load than the index has, since those take the library files;
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if its timing is damaged.
    pub fn rebuild(&self, options: &BuildOptions) -> Result<Self> {
        let old = self.recipe();
        if !old.options.has_operating_point_of(options) {
            return Err(Error::argument(format!(
                "the index has its delays at {}; for others, build it again from its libraries",
                old.options
            )));
        }
        let (mut cells, mut warnings) = (self.cells().to_vec(), Vec::new());
        Globs::new(options)?.apply(&mut cells, &mut warnings);
        if cells == self.cells() {
            let mut same = Self::from_bytes(self.as_bytes().to_vec())?;
            same.warnings = warnings;
            return Ok(same);
        }
        let allow = Globs::new(&old.options)?.allow_in_force(&cells);
        let recipe = Recipe { options: old.options.followed_by(allow, options), ..old.clone() };
        builder::derive(&recipe, cells, self.timing_records()?, variants::BUDGET, warnings)
    }
}

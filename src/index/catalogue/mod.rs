//! The catalogue: the options, sources and cells from which all else in an index is derived.
//!
//! This folder is all that knows bincode. Its records, in their field order, are part of the file
//! format; `docs/index-format.md` gives the encoding byte by byte.
//!
//! | File | Job |
//! |---|---|
//! | `recipe` | What an index was built from, and how |
//! | `cell_record` | The bytes of one cell |
//! | `cells` | All cells, each decoded when it is first needed |
//! | `version1` | The one record that holds all this in an index of format version 1 |

mod cell_record;
mod cells;
mod recipe;
mod version1;

pub(crate) use self::cells::StoredCells;
pub(super) use self::recipe::Recipe;
use super::container::{Container, Tag};
use crate::error::Result;
use crate::library::Cell;

const RECIPE: Tag = *b"CATALOG ";

/// The catalogue's sections.
pub(super) fn encode(recipe: &Recipe, cells: &[Cell]) -> Result<[(Tag, Vec<u8>); 3]> {
    let [outlines, records] = cells::encode(cells)?;
    Ok([(RECIPE, recipe.encode()?), outlines, records])
}

pub(super) fn read<'a>(container: &Container<'a>) -> Result<(Recipe, StoredCells<'a>)> {
    let bytes = container.section(RECIPE)?;
    if container.version == 1 {
        let (recipe, cells) = version1::decode(bytes, container)?;
        return Ok((recipe, StoredCells::of_decoded(cells)));
    }
    Ok((Recipe::decode(bytes)?, StoredCells::read(container)?))
}

//! Reading functions in which the index's cells can be named.

use super::Index;
use crate::error::Result;
use crate::library::Named;
use crate::truth::Functions;

impl Index {
    /// As [`Functions::parse`], with the names of this library's combinational cells, usable or not.
    ///
    /// `CELL.PIN` is the function of that output, and `CELL` those of all the cell's outputs; the
    /// leaves are the input pins, in their order. In an expression a cell may have arguments:
    /// `NAND2(a, b)` or `NAND2(A=a, B=b)`. A name that is also a hex table, such as `FA`, is the
    /// table, with a warning.
    ///
    /// ```
    /// let index = npnidx::Index::open_or_build("libraries/sample.lib")?;
    /// let nand = index.parse("NAND2_X1", None)?;
    /// assert_eq!(nand.tables()[0].to_string(), "7");
    /// // The cells like this one:
    /// assert!(index.lookup(&nand.tables()[0])?.bindings().any(|b| b.cell().name() == "NOR2_X1"));
    /// # Ok::<(), npnidx::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Functions::parse`]. [`InvalidArgument`](crate::ErrorKind::InvalidArgument) for a
    /// cell without a function, and for a lone name that is nearly a cell's.
    pub fn parse(&self, text: &str, inputs: Option<usize>) -> Result<Functions> {
        Functions::parse_among(text, inputs, Some(&Named(self.stored_cells())))
    }

    /// As [`Functions::parse_with_care`], with the names of cells as in [`parse`](Self::parse).
    pub fn parse_with_care(
        &self,
        function: &str,
        care: &str,
        inputs: Option<usize>,
    ) -> Result<Functions> {
        Functions::parse_with_care_among(function, care, inputs, Some(&Named(self.stored_cells())))
    }
}

//! Functions as people type them: hex tables or expressions.

use std::cmp::Ordering;
use std::str::FromStr;
use std::sync::LazyLock;

use super::TruthTable;
use super::expr::{Dialect, Expr, Operand, excerpt};
use crate::error::{Error, ErrorKind, Result};

/// The most functions in one text.
const MAX_FUNCTIONS: usize = 64;

/// The names of inputs that have no others.
pub(super) static LETTERS: LazyLock<Vec<String>> =
    LazyLock::new(|| ('a'..='z').map(String::from).collect());

/// One or more functions of the same leaves, read from text.
///
/// ```
/// use npnidx::Functions;
///
/// let adder = Functions::parse("x ^ y, x & y", None)?;
/// assert_eq!(adder.leaf_names(), ["x", "y"]);
/// assert_eq!(adder.tables(), Functions::parse("6, 8", None)?.tables());
/// # Ok::<(), npnidx::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Functions {
    tables: Tables,
    /// `None` for hex tables, whose leaves are `a`, `b`, `c`, ...
    names: Option<Vec<String>>,
}

/// One table is held inline, so that a narrow hex table is read without allocating.
#[derive(Clone, Debug)]
enum Tables {
    One(TruthTable),
    Many(Vec<TruthTable>),
}

impl Functions {
    /// Reads one function, or up to 64 separated by commas.
    ///
    /// A function is a [hex table](TruthTable::from_hex) if it can be one, and else an expression.
    /// From the tightest, the operators are NOT (`!a`, `~a`, `a'`), AND (`&`, `*`, or nothing),
    /// XOR (`^`) and OR (`|`, `+`). The constants are `0` and `1`. The leaves of expressions are
    /// their distinct names in natural order: `a`, `b`, `x2`, `x10`. If `inputs` asks for more,
    /// ignored leaves follow.
    ///
    /// # Errors
    /// [`ErrorKind::Syntax`] for malformed text, tables of different widths, or a table among
    /// expressions (other than a name that they use); [`ErrorKind::InvalidArgument`] for more names
    /// than `inputs`; [`ErrorKind::Limit`] past 24 leaves or for an enormous expression.
    pub fn parse(text: &str, inputs: Option<usize>) -> Result<Self> {
        let text = text.trim();
        if is_hex(text) && !text.contains(',') {
            let tables = Tables::One(TruthTable::from_hex(text, inputs)?);
            return Ok(Self { tables, names: None });
        }
        let parts: Vec<_> = text.split(',').map(str::trim).take(MAX_FUNCTIONS + 1).collect();
        if parts.len() > MAX_FUNCTIONS {
            let message = format!("the list is past the limit of {MAX_FUNCTIONS} functions");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        if parts.iter().all(|part| is_hex(part)) {
            Self::from_tables(&parts, inputs)
        } else {
            Self::from_expressions(&parts, inputs, &[])
        }
    }

    /// Reads one function and its care set, which become the two [`tables`](Self::tables).
    ///
    /// Either may be a hex table or an expression. An expression for the care set uses the
    /// function's leaf names and, beside an expression, may add its own.
    ///
    /// # Errors
    /// Those of [`parse`](Self::parse). [`ErrorKind::InvalidArgument`] for a list, for different
    /// widths, for a care set that shares no leaf with the function, and for one such as `b` that
    /// is both a table and the name of a leaf.
    pub fn parse_with_care(function: &str, care: &str, inputs: Option<usize>) -> Result<Self> {
        let (function, care) = (function.trim(), care.trim());
        if function.contains(',') || care.contains(',') {
            return Err(Error::argument("a care set goes with one function, not a list"));
        }
        let alone = Self::parse(function, inputs)?;
        let (cut, leaves) = (alone.tables()[0].clone(), alone.leaf_names());
        let mask = if is_hex(care) {
            if !is_hex(function) && leaves.iter().any(|leaf| leaf == care) {
                return Err(Error::argument(format!(
                    "the care set `{care}` is both a table and a leaf; write `0x{care}` or `({care})`"
                )));
            }
            // One digit also stands for fewer than two inputs.
            let is_tiny = cut.inputs() < 2 && care.trim_start_matches("0x").len() == 1;
            TruthTable::from_hex(care, inputs.or(is_tiny.then_some(cut.inputs())))?
        } else {
            let expression = Expr::parse(care, Dialect::CommandLine)?;
            let is_leaf = |name: &&str| leaves.iter().any(|leaf| leaf == name);
            let names = expression.names();
            let fits = if is_hex(function) {
                names.iter().all(is_leaf)
            } else {
                names.iter().any(is_leaf)
            };
            if !fits && !names.is_empty() {
                let leaves = leaves.join(", ");
                return Err(Error::argument(format!(
                    "the care set must be over the leaves {leaves}"
                )));
            } else if !is_hex(function) {
                return Self::from_expressions(&[function, care], inputs, &[]);
            }
            Self::from_expressions(&[care], Some(cut.inputs()), leaves)?.tables()[0].clone()
        };
        cut.check_care_width(&mask)?;
        Ok(Self { tables: Tables::Many(vec![cut, mask]), names: alone.names })
    }

    fn from_tables(parts: &[&str], inputs: Option<usize>) -> Result<Self> {
        let tables = parts.iter().map(|part| TruthTable::from_hex(part, inputs));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        let width = tables[0].inputs();
        if let Some(other) = tables.iter().map(TruthTable::inputs).find(|&other| other != width) {
            let message = format!(
                "the tables have {width} and {other} inputs; write them with the same digit count"
            );
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        Ok(Self { tables: Tables::Many(tables), names: None })
    }

    /// `known` are leaves whether or not the expressions use them.
    fn from_expressions<'a>(
        parts: &[&'a str],
        inputs: Option<usize>,
        known: &'a [String],
    ) -> Result<Self> {
        let parse = |part: &'a str| Expr::parse(part, Dialect::CommandLine);
        let mut names: Vec<_> = known.iter().map(String::as_str).collect();
        for part in parts.iter().filter(|part| !is_hex(part)) {
            names.extend(parse(part)?.names());
        }
        // `0` is the same function either way.
        let ambiguous = |part: &&&str| is_hex(part) && **part != "0" && !names.contains(*part);
        if let Some(part) = parts.iter().find(ambiguous) {
            let part = excerpt(part);
            let message = format!(
                "`{part}` reads as a hex table, which cannot be mixed with expressions; \
                 for a name or a constant, write `({part})`"
            );
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        names.sort_unstable_by(|a, b| natural_order(a, b));
        names.dedup();
        let width = inputs.unwrap_or(names.len());
        TruthTable::check_inputs(width)?;
        if names.len() > width {
            let message = format!("the expression has {} inputs, not {width}", names.len());
            return Err(Error::argument(message));
        }
        let mut tables = Vec::new();
        for part in parts {
            let expr = parse(part)?;
            let leaf = |name| names.iter().position(|other| other == name).map(Operand::Input);
            let operands: Vec<_> = expr.names().iter().filter_map(leaf).collect();
            tables.push(expr.evaluate(width, &operands)?);
        }
        let fresh = LETTERS.iter().map(String::as_str).filter(|name| !names.contains(name));
        let names = names.iter().copied().chain(fresh).take(width).map(str::to_owned).collect();
        Ok(Self { tables: Tables::Many(tables), names: Some(names) })
    }

    /// The functions in the order written: at least one, all of the same width.
    pub fn tables(&self) -> &[TruthTable] {
        match &self.tables {
            Tables::One(table) => std::slice::from_ref(table),
            Tables::Many(tables) => tables,
        }
    }

    /// A name for each input of the tables. Those of hex tables are `a`, `b`, `c`, ...
    pub fn leaf_names(&self) -> &[String] {
        self.names.as_deref().unwrap_or_else(|| &LETTERS[..self.tables()[0].inputs()])
    }
}

/// Reads exactly one function, as [`Functions::parse`] does.
impl FromStr for TruthTable {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Functions::parse(text, None)?.tables {
            Tables::One(table) => Ok(table),
            Tables::Many(mut tables) if tables.len() == 1 => Ok(tables.remove(0)),
            Tables::Many(tables) => {
                let message = format!("expected one function, found {}", tables.len());
                Err(Error::new(ErrorKind::Syntax, message))
            }
        }
    }
}

/// Whether the text is meant as a hex table, even if it turns out to be a faulty one.
fn is_hex(text: &str) -> bool {
    let digits = !text.is_empty() && super::hex::is_all_digits(text);
    digits || text.starts_with("0x") || text.starts_with("0X")
}

/// Compares names with each run of digits taken as a number.
fn natural_order(a: &str, b: &str) -> Ordering {
    fn key(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|run| {
            let number = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (if run[0].is_ascii_digit() { b'0' } else { run[0] }, number.len(), number)
        })
    }
    key(a).cmp(key(b)).then_with(|| a.cmp(b))
}

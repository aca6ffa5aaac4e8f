//! `npnidx equiv`

use std::io::{self, Write};

use anyhow::{Context, Result, bail};
use npnidx::{Transform, TruthTable};

use crate::canon::{self, TransformJson, WorkLimitArg};
use crate::functions::{self, LibraryArg, Line, Parser};
use crate::{Outcome, output};

/// Tell whether two functions are NPN-equivalent, and show how
///
/// The answer gives the second function, g, in terms of the first, f. If one has fewer inputs, it
/// is taken to ignore the rest.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  npnidx equiv '!(a&b | c)' 'x & (y | !z)'
  npnidx equiv e8 96
  npnidx equiv NAND2_X1 NOR2_X1 --library cells.npnidx

Exit status: 0 when they are equivalent; 1 when not; 2 on an error.")]
pub struct Args {
    /// A truth table, an expression such as '!(a&b | c)' or, with --library, a cell
    #[arg(value_name = "FUNCTION")]
    first: String,
    /// Another, whose names have nothing to do with those of the first
    #[arg(value_name = "FUNCTION")]
    second: String,
    /// The number of inputs, where the digits or names do not give it
    #[arg(long, value_name = "N")]
    inputs: Option<usize>,
    #[command(flatten)]
    library: LibraryArg,
    #[command(flatten)]
    work_limit: WorkLimitArg,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

struct Operand {
    table: TruthTable,
    names: Vec<String>,
}

impl Operand {
    fn parse(text: String, parser: &Parser<'_>) -> Result<Self> {
        if functions::names_a_file(&text) {
            bail!("{text}: this is a file, and `equiv` compares two functions");
        }
        let line = Line::argument(text);
        let functions = parser.parse_one(&line).with_context(|| parser.place(&line))?;
        Ok(Self { table: functions.tables()[0].clone(), names: functions.leaf_names().to_vec() })
    }

    /// Adds ignored inputs, which are called `_3`, `_4`, ... by their numbers.
    fn widen(&mut self, inputs: usize) -> Result<()> {
        self.table = &self.table & &TruthTable::constant(inputs, true)?;
        self.names.extend((self.names.len()..inputs).map(|input| format!("_{input}")));
        Ok(())
    }
}

#[derive(serde::Serialize)]
struct AnswerJson<'a> {
    equivalent: bool,
    /// The names of the second function's inputs.
    leaves: &'a [String],
    transform: Option<TransformJson<'a>>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.library.open()?;
    let parser = Parser { index: index.as_ref(), inputs: args.inputs, file: "" };
    let mut first = Operand::parse(args.first, &parser)?;
    let mut second = Operand::parse(args.second, &parser)?;
    let inputs = first.table.inputs().max(second.table.inputs());
    first.widen(inputs)?;
    second.widen(inputs)?;
    let mut canonicalizer = args.work_limit.canonicalizer();
    let transform =
        canonicalizer.equivalence(&first.table, &second.table).map_err(canon::explain)?;

    let mut out = output::stdout();
    if args.json {
        let transform = transform.map(|transform| TransformJson::new(&transform, &first.names));
        let answer =
            AnswerJson { equivalent: transform.is_some(), leaves: &second.names, transform };
        output::json_line(&mut out, &answer)?;
    } else if let Some(transform) = &transform {
        write_equation(&mut out, transform, &first.names, &second.names)?;
    } else {
        writeln!(out, "not equivalent")?;
    }
    out.flush()?;
    Ok(if transform.is_some() { Outcome::Success } else { Outcome::NoMatch })
}

fn write_equation(
    out: &mut impl Write,
    transform: &Transform,
    inputs: &[String],
    leaves: &[String],
) -> io::Result<()> {
    let not = |negated| if negated { "!" } else { "" };
    let wires = inputs.iter().enumerate().map(|(i, input)| {
        format!("{input}={}{}", not(transform.negated(i)), leaves[transform.leaf(i)])
    });
    let (output, wires) = (not(transform.output_negated()), wires.collect::<Vec<_>>().join(", "));
    writeln!(out, "equivalent: g({}) = {output}f({wires})", leaves.join(", "))
}

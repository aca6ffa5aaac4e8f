//! `npnidx equiv`

use std::io::{self, Write};

use anyhow::{Context, Result};
use npnidx::{Transform, TruthTable};

use crate::canon::{self, TransformJson, WorkLimitArg};
use crate::input::{self, Line};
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

Exit status: 0 when they are equivalent; 1 when not; 2 on an error.")]
pub struct Args {
    /// A hex truth table, or else an expression such as '!(a&b | c)'
    #[arg(value_name = "FUNCTION")]
    first: String,
    /// Another, whose names have nothing to do with those of the first
    #[arg(value_name = "FUNCTION")]
    second: String,
    /// The number of inputs, where the digits or names do not give it
    #[arg(long, value_name = "N")]
    inputs: Option<usize>,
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
    fn parse(text: String, inputs: Option<usize>) -> Result<Self> {
        let line = Line { text, number: 0 };
        let functions =
            canon::parse_one(&line.text, inputs).with_context(|| input::place("", &line))?;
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
    let mut first = Operand::parse(args.first, args.inputs)?;
    let mut second = Operand::parse(args.second, args.inputs)?;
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

//! Reading binary and ASCII AIGER.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use flussab_aiger::{InnerParseError, ParseError, ascii, binary};
use hashbrown::HashMap;

use super::aig::{Aig, Latch, Literal, Port, too_large};
use super::extension;
use crate::{Error, ErrorKind, Location, Result};

/// Room for the most nodes in ASCII, with long names.
const MAX_BYTES: u64 = 1 << 30;

impl Aig {
    /// Reads a binary or ASCII AIGER file, plain or gzipped. The file's stem names the circuit.
    ///
    /// Bad-state properties become outputs. Ports without a name get ABC's: `pi0`, `po0`, `lo0`.
    ///
    /// # Errors
    /// [`Io`](ErrorKind::Io); [`Syntax`](ErrorKind::Syntax) with the place, also for constraints
    /// and liveness properties, which no netlist can hold; [`Limit`](ErrorKind::Limit) past 2^24 nodes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_reader(path, File::open(path).map_err(|error| Error::io(path, &error))?)
    }

    /// As [`open`](Self::open), from a stream that `path` names.
    pub fn from_reader(path: impl AsRef<Path>, input: impl Read) -> Result<Self> {
        let path = path.as_ref();
        let bytes = read_all(input).map_err(|error| Error::io(path, &error))?;
        let file = path.display().to_string();
        let stem = path.file_name().unwrap_or_default().to_string_lossy();
        let name = [".gz", ".aig", ".aag"].iter().fold(&*stem, |s, end| s.trim_end_matches(end));
        Listing::parse(bytes, &file)?.build(name, &file)
    }
}

/// Reads it all, unless the first bytes already show that it is no AIGER.
fn read_all(input: impl Read) -> std::io::Result<Vec<u8>> {
    let mut input = BufReader::new(input);
    let mut input: Box<dyn Read> = match input.fill_buf()?.first() {
        Some(0x1f) => Box::new(MultiGzDecoder::new(input)),
        _ => Box::new(input),
    };
    let mut bytes = Vec::new();
    input.by_ref().take(6).read_to_end(&mut bytes)?;
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    if bytes.starts_with(b"aag") || bytes.starts_with(b"aig") {
        input.take(MAX_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// What the file lists, in its own numbering.
#[derive(Default)]
struct Listing {
    inputs: Vec<u32>,
    /// State, next state and initial value.
    latches: Vec<(u32, u32, Option<bool>)>,
    /// The outputs, then the bad-state properties.
    outputs: Vec<u32>,
    plain_outputs: usize,
    /// Output and inputs.
    ands: Vec<(u32, [u32; 2])>,
    /// By kind (`i`, `l`, `o` or `b`) and number.
    symbols: HashMap<(char, usize), String>,
    /// Pairs of variables that are equal up to a negation.
    choices: Vec<[u32; 2]>,
    /// Whether inputs and AND gates have a line each.
    ascii: bool,
}

/// The two parsers have the same steps but no common trait.
macro_rules! read_body {
    ($listing:ident, $latches:expr, |$latch:ident| $state:expr, |$and:ident| $output:expr) => {{
        let mut section = $latches;
        while let Some($latch) = section.next_latch()? {
            $listing.latches.push(($state, $latch.next_state, $latch.initialization));
        }
        let mut section = section.outputs()?;
        while let Some(output) = section.next_output()? {
            $listing.outputs.push(output);
        }
        $listing.plain_outputs = $listing.outputs.len();
        let mut section = section.bad_state_properties()?;
        while let Some(output) = section.next_bad_state_property()? {
            $listing.outputs.push(output);
        }
        let section = section.invariant_constraints()?.justice_properties()?;
        let section = section.justice_property_local_fairness_constraints()?;
        let mut section = section.fairness_constraints()?.and_gates()?;
        while let Some($and) = section.next_and_gate()? {
            $listing.ands.push(($output, $and.inputs));
        }
    }};
}

impl Listing {
    fn parse(mut bytes: Vec<u8>, file: &str) -> Result<Self> {
        let ascii = bytes.starts_with(b"aag");
        if ascii {
            bytes.retain(|&byte| byte != b'\r');
            end_last_line(&mut bytes, file)?;
        }
        check_header(&bytes).map_err(|error| error.at(Location::new(file).with_line(1)))?;
        let mut listing = Self::read(&bytes, ascii).map_err(|error| match *error {
            InnerParseError::SyntaxError(error) => {
                let (line, column) = (error.location.line as u64, error.location.column as u64);
                let place = Location::new(file).with_line(line).with_column(column);
                let is_cut_off = error.msg.ends_with("found end of file");
                let cause = if is_cut_off {
                    "the file ends before all that its header announces".into()
                } else {
                    error.msg
                };
                Error::new(ErrorKind::Syntax, cause).at(place)
            }
            InnerParseError::IoError(error) => Error::io(Path::new(file), &error),
        })?;
        listing.read_symbols(&bytes, file)?;
        Ok(listing)
    }

    /// The lines of the first latch, the first output and the first AND gate.
    fn first_lines(&self) -> [usize; 3] {
        let latch = 2 + if self.ascii { self.inputs.len() } else { 0 };
        [latch, latch + self.latches.len(), latch + self.latches.len() + self.outputs.len()]
    }

    /// Reads what follows the logic. The parser's own reader refuses the binary comments that ABC
    /// writes, and checks a property's number against the count of latches.
    fn read_symbols(&mut self, bytes: &[u8], file: &str) -> Result<()> {
        let (text_ands, binary_ands) =
            if self.ascii { (self.ands.len(), 0) } else { (0, self.ands.len()) };
        let first_line = self.first_lines()[2] + text_ands;
        let rest = skip(bytes, first_line - 1, |byte| byte == b'\n');
        let rest = skip(rest, 2 * binary_ands, |byte| byte < 0x80);
        let lines = rest.split(|&byte| byte == b'\n').take_while(|line| !line.starts_with(b"c"));
        let comments = lines.clone().map(|line| line.len() + 1).sum::<usize>() + 1;
        self.choices = extension::choices(rest.get(comments..).unwrap_or_default())
            .map_err(|cause| Error::new(ErrorKind::Syntax, cause).at(Location::new(file)))?;
        for (number, line) in (first_line..).zip(lines).filter(|(_, l)| !l.trim_ascii().is_empty())
        {
            let line = String::from_utf8_lossy(line);
            let symbol = line.split_once(' ').and_then(|(target, name)| {
                let (kind, position) = (target.chars().next()?, target.get(1..)?.parse().ok()?);
                let count = match kind {
                    'i' => self.inputs.len(),
                    'l' => self.latches.len(),
                    'o' => self.plain_outputs,
                    'b' => self.outputs.len() - self.plain_outputs,
                    _ => 0,
                };
                (position < count).then(|| ((kind, position), name.trim().to_owned()))
            });
            let Some((target, name)) = symbol else {
                let cause = format!(
                    "expected the name of a port in the header, or `c`; found `{line:.40}`"
                );
                return Err(syntax_error(file, number, cause));
            };
            if self.symbols.insert(target, name).is_some() {
                return Err(syntax_error(
                    file,
                    number,
                    format!("{}{} is named twice", target.0, target.1),
                ));
            }
        }
        Ok(())
    }

    fn read(bytes: &[u8], ascii: bool) -> Result<Self, ParseError> {
        let mut listing = Self { ascii, ..Self::default() };
        if ascii {
            let mut section = ascii::Parser::from_read(bytes, Default::default())?.inputs()?;
            while let Some(input) = section.next_input()? {
                listing.inputs.push(input);
            }
            read_body!(listing, section.latches()?, |latch| latch.state, |and| and.output);
        } else {
            let parser = binary::Parser::from_read(bytes, Default::default())?;
            let mut numbers = (2..).step_by(2);
            listing.inputs.extend(numbers.by_ref().take(parser.header().input_count));
            let mut next = || numbers.next().unwrap_or_default();
            read_body!(listing, parser.latches()?, |latch| next(), |and| next());
        }
        Ok(listing)
    }

    fn build(mut self, name: &str, file: &str) -> Result<Aig> {
        let [first_latch, first_output, first_and] = self.first_lines();
        let mut builder = Builder {
            aig: Aig::new(name),
            variables: HashMap::with_capacity(self.inputs.len() + self.ands.len()),
            ands: &self.ands,
            file,
            first_and,
            ascii: self.ascii,
        };
        let mut name_of = |target, prefix: &str, number: usize, count: usize| {
            let digits = count.saturating_sub(1).max(1).ilog10() as usize + 1;
            let name = self.symbols.remove(&target).filter(|name| !name.is_empty());
            name.unwrap_or_else(|| format!("{prefix}{number:0digits$}"))
        };

        builder.variables.insert(0, Variable::Built(Literal::FALSE));
        for (i, &input) in self.inputs.iter().enumerate() {
            let name = name_of(('i', i), "pi", i, self.inputs.len());
            let literal = builder.aig.add_input(name);
            builder.define(input, Variable::Built(literal), 2 + i)?;
        }
        for (i, &(state, _, initial)) in self.latches.iter().enumerate() {
            let name = name_of(('l', i), "lo", i, self.latches.len());
            let literal = builder.aig.add_source();
            builder.aig.latches.push(Latch {
                state: Port { name, literal },
                next: literal,
                initial,
            });
            builder.define(state, Variable::Built(literal), first_latch + i)?;
        }
        for (i, &(output, _)) in self.ands.iter().enumerate() {
            builder.define(output, Variable::Unbuilt(i), builder.line_of_and(i))?;
        }
        for (i, &(output, _)) in self.ands.iter().enumerate() {
            builder.literal(output, builder.line_of_and(i))?;
        }
        for (i, &(_, next, _)) in self.latches.iter().enumerate() {
            builder.aig.latches[i].next = builder.literal(next, first_latch + i)?;
        }
        for (i, &output) in self.outputs.iter().enumerate() {
            let target = match i.checked_sub(self.plain_outputs) {
                Some(property) => ('b', property),
                None => ('o', i),
            };
            let literal = builder.literal(output, first_output + i)?;
            builder.aig.add_output(name_of(target, "po", i, self.outputs.len()), literal);
        }
        let at_zero = builder.aig.values_at_zero();
        for pair in &self.choices {
            let [Some(&Variable::Built(a)), Some(&Variable::Built(b))] =
                pair.map(|variable| builder.variables.get(&variable))
            else {
                let cause = "a choice names a variable that is never defined";
                return Err(Error::new(ErrorKind::Syntax, cause).at(Location::new(file)));
            };
            // The file leaves out the phase, which one evaluation settles.
            let [a, b] = [a, b].map(|l| Literal::new(l.node(), at_zero[l.node()]));
            builder.aig.add_choice(a, b);
        }
        Ok(builder.aig)
    }
}

/// Supplies a missing last line end, unless the last number may have lost a digit with it.
fn end_last_line(bytes: &mut Vec<u8>, file: &str) -> Result<()> {
    let number = |field: &[u8]| str::from_utf8(field).ok()?.parse::<u64>().ok();
    let last_line = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    if last_line.first().is_some_and(u8::is_ascii_digit)
        && !bytes.windows(3).any(|three| three == b"\nc\n")
        && let Some(last) = last_line.rsplit(|&byte| byte == b' ').next().and_then(number)
        && let Some(variables) = bytes.split(|&byte| byte == b' ').nth(1).and_then(number)
        && (1..=variables / 5).contains(&last)
    {
        let line = 1 + bytes.iter().filter(|&&byte| byte == b'\n').count();
        let cause = "the file ends in a number without a line end, so it may be cut off";
        return Err(syntax_error(file, line, cause.into()));
    }
    if !last_line.is_empty() {
        bytes.push(b'\n');
    }
    Ok(())
}

/// What follows the first `count` bytes that end an item.
fn skip(bytes: &[u8], count: usize, ends_item: impl Fn(u8) -> bool) -> &[u8] {
    bytes.splitn(count + 1, |&byte| ends_item(byte)).nth(count).unwrap_or_default()
}

fn syntax_error(file: &str, line: usize, cause: String) -> Error {
    Error::new(ErrorKind::Syntax, cause).at(Location::new(file).with_line(line as u64))
}

/// Refuses what is no AIGER, too large or not a plain circuit, before anything is allocated.
fn check_header(bytes: &[u8]) -> Result<()> {
    let line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let line = String::from_utf8_lossy(&line[..line.len().min(200)]);
    let mut fields = line.split(' ');
    if !matches!(fields.next(), Some("aag" | "aig")) {
        return Err(Error::new(ErrorKind::Syntax, "not AIGER: it must start with `aig` or `aag`"));
    } else if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::new(ErrorKind::Limit, "the circuit is past the limit of 1 GiB"));
    }
    // M I L O A B C J F. The parser reports what is not a number.
    let counts: Vec<usize> = fields.map_while(|field| field.parse().ok()).collect();
    let nodes =
        [1, 2, 4].iter().filter_map(|&i| counts.get(i)).fold(0, |sum, n| n.saturating_add(sum));
    if nodes >= Aig::MAX_NODES {
        return Err(too_large(nodes));
    } else if counts.iter().skip(6).any(|&count| count > 0) {
        let message = "constraints, justice and fairness properties cannot be mapped";
        return Err(Error::new(ErrorKind::Syntax, message));
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Variable {
    /// The number of an AND gate that is not built yet.
    Unbuilt(usize),
    /// Waiting for its inputs. To meet it again is a loop.
    Open(usize),
    Built(Literal),
}

/// Builds gates in topological order, which ASCII AIGER need not list them in.
struct Builder<'a> {
    aig: Aig,
    variables: HashMap<u32, Variable>,
    ands: &'a [(u32, [u32; 2])],
    file: &'a str,
    first_and: usize,
    ascii: bool,
}

impl Builder<'_> {
    fn line_of_and(&self, gate: usize) -> usize {
        self.first_and + if self.ascii { gate } else { 0 }
    }

    fn define(&mut self, literal: u32, variable: Variable, line: usize) -> Result<()> {
        match self.variables.insert(literal >> 1, variable) {
            Some(_) => {
                Err(syntax_error(self.file, line, format!("literal {literal} is defined twice")))
            }
            None => Ok(()),
        }
    }

    fn get(&self, literal: u32, line: usize) -> Result<Variable> {
        match self.variables.get(&(literal >> 1)) {
            Some(Variable::Built(built)) => Ok(Variable::Built(built.negated_if(literal & 1 == 1))),
            Some(&variable) => Ok(variable),
            None => {
                Err(syntax_error(self.file, line, format!("literal {literal} is never defined")))
            }
        }
    }

    fn literal(&mut self, literal: u32, line: usize) -> Result<Literal> {
        let mut pending = Vec::new();
        loop {
            let Some(&gate) = pending.last() else {
                match self.get(literal, line)? {
                    Variable::Built(built) => return Ok(built),
                    Variable::Unbuilt(gate) | Variable::Open(gate) => pending.push(gate),
                }
                continue;
            };
            let ((output, [a, b]), line) = (self.ands[gate], self.line_of_and(gate));
            self.variables.insert(output >> 1, Variable::Open(gate));
            match (self.get(a, line)?, self.get(b, line)?) {
                (Variable::Built(a), Variable::Built(b)) => {
                    self.variables.insert(output >> 1, Variable::Built(self.aig.and(a, b)));
                    pending.pop();
                }
                (Variable::Open(_), _) | (_, Variable::Open(_)) => {
                    return Err(syntax_error(
                        self.file,
                        line,
                        format!("AND gate {output} is part of a loop"),
                    ));
                }
                (Variable::Unbuilt(input), _) | (_, Variable::Unbuilt(input)) => {
                    pending.push(input)
                }
            }
        }
    }
}

//! Boolean expressions: parsing to a postfix program, and running that over truth tables.

use hashbrown::HashMap;
use nom::branch::alt;
use nom::bytes::complete::{take_till1, take_while};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{recognize, value};
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::{TruthTable, word};
use crate::error::{Error, ErrorKind, Result};

/// The deepest nesting of parentheses.
pub(crate) const MAX_NESTING: usize = 1000;

/// The most word operations that evaluating one expression may take.
const MAX_COST: u64 = 1 << 31;

/// Whose rules an expression follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// XOR binds tighter than AND.
    Liberty,
    /// AND binds tighter than XOR, and `CONST0` and `CONST1` are constants.
    Genlib,
    /// As genlib, but no name starts with a digit, so that a mistyped hex table is an error.
    CommandLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Op {
    Constant(bool),
    /// A position in [`Expr::names`].
    Name(u32),
    Not,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
enum Token<'a> {
    Word(&'a str),
    Quoted(&'a str),
    Prefix,
    Postfix,
    Binary(Op),
    Open,
    Close,
}

fn token(input: &str, dialect: Dialect) -> IResult<&str, Token<'_>, ()> {
    let first = |c: char| c.is_alphanumeric() || "_$\\".contains(c);
    let marks = if dialect == Dialect::CommandLine { "[]." } else { "[].<>:/-@%?" };
    let later = |c: char| first(c) || marks.contains(c);
    alt((
        recognize((satisfy(first), take_while(later))).map(Token::Word),
        value(Token::Open, char('(')),
        value(Token::Close, char(')')),
        value(Token::Binary(Op::And), one_of("&*")),
        value(Token::Binary(Op::Or), one_of("|+")),
        value(Token::Binary(Op::Xor), char('^')),
        value(Token::Prefix, one_of("!~")),
        value(Token::Postfix, char('\'')),
        delimited(char('"'), take_till1(|c| c == '"'), char('"')).map(Token::Quoted),
    ))
    .parse(input)
}

/// The start of `text`, short and free of control characters, to quote in a message.
pub(crate) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let printable = |c: char| match c {
        _ if c.is_whitespace() => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    let mut chars = text.trim().chars();
    let start: String = chars.by_ref().take(LENGTH).map(printable).collect();
    if chars.next().is_some() { start + "..." } else { start }
}

/// A parsed expression. Neither parsing nor evaluation recurses.
#[derive(Debug)]
pub(crate) struct Expr<'a> {
    names: Vec<&'a str>,
    program: Vec<Op>,
}

/// The state of the shunting-yard algorithm.
struct Yard {
    dialect: Dialect,
    program: Vec<Op>,
    /// Operators that wait for their right operand; `None` is an open parenthesis.
    waiting: Vec<Option<Op>>,
}

impl Yard {
    fn strength(&self, op: Op) -> u8 {
        match op {
            Op::Or => 1,
            Op::Xor if self.dialect != Dialect::Liberty => 2,
            Op::And => 3,
            Op::Xor => 4,
            _ => 5,
        }
    }

    /// Emits the waiting operators that bind at least as tightly as `strength`.
    fn reduce(&mut self, strength: u8) {
        while let Some(&Some(op)) = self.waiting.last()
            && self.strength(op) >= strength
        {
            self.program.push(op);
            self.waiting.pop();
        }
    }

    fn binary(&mut self, op: Op) {
        self.reduce(self.strength(op));
        self.waiting.push(Some(op));
    }
}

impl<'a> Expr<'a> {
    pub(crate) fn parse(text: &'a str, dialect: Dialect) -> Result<Self> {
        let fail = |rest: &str, cause: &str| {
            let place = match rest {
                "" => "at the end".to_owned(),
                _ => format!("at `{}`", excerpt(rest)),
            };
            Error::new(ErrorKind::Syntax, format!("{cause} {place} of `{}`", excerpt(text)))
        };
        let mut yard = Yard { dialect, program: Vec::new(), waiting: Vec::new() };
        let (mut names, mut positions) = (Vec::new(), HashMap::new());
        let mut name = |name: &'a str| {
            Op::Name(*positions.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            }))
        };
        let (mut rest, mut after_operand, mut depth) = (text.trim_start(), false, 0);
        if rest.is_empty() {
            return Err(Error::new(ErrorKind::Syntax, "the expression is empty"));
        }
        while !rest.is_empty() {
            let (after, token) =
                token(rest, dialect).map_err(|_| fail(rest, "unexpected character"))?;
            match token {
                Token::Postfix | Token::Binary(_) | Token::Close if !after_operand => {
                    return Err(fail(rest, "an operand is missing"));
                }
                Token::Postfix | Token::Binary(_) | Token::Close => {}
                // Two operands side by side are ANDed.
                _ if after_operand => yard.binary(Op::And),
                _ => {}
            }
            match token {
                Token::Word(word) => yard.program.push(match (word, dialect) {
                    ("0" | "1", _) => Op::Constant(word == "1"),
                    (_, Dialect::Liberty) => name(word),
                    ("CONST0" | "CONST1", _) => Op::Constant(word == "CONST1"),
                    (_, Dialect::CommandLine) if word.as_bytes()[0].is_ascii_digit() => {
                        return Err(fail(rest, "neither a hex table nor a name"));
                    }
                    _ => name(word),
                }),
                Token::Quoted(word) => yard.program.push(name(word)),
                Token::Prefix => yard.waiting.push(Some(Op::Not)),
                Token::Postfix => yard.program.push(Op::Not),
                Token::Binary(op) => yard.binary(op),
                Token::Open if depth == MAX_NESTING => {
                    let message = format!("parentheses nest past the limit of {MAX_NESTING}");
                    return Err(Error::new(ErrorKind::Limit, message));
                }
                Token::Open => {
                    depth += 1;
                    yard.waiting.push(None);
                }
                Token::Close if depth == 0 => return Err(fail(rest, "unmatched `)`")),
                Token::Close => {
                    depth -= 1;
                    yard.reduce(0);
                    yard.waiting.pop();
                }
            }
            after_operand = !matches!(token, Token::Prefix | Token::Binary(_) | Token::Open);
            rest = after.trim_start();
        }
        if !after_operand {
            return Err(fail("", "an operand is missing"));
        }
        if depth > 0 {
            return Err(fail("", "a `)` is missing"));
        }
        yard.reduce(0);
        Ok(Self { names, program: yard.program })
    }

    /// The distinct names, in order of first appearance.
    pub(crate) fn names(&self) -> &[&'a str] {
        &self.names
    }

    /// The word operations that [`Self::evaluate`] takes.
    pub(crate) fn cost(&self, inputs: usize) -> u64 {
        self.program.len() as u64 * word::count(inputs) as u64
    }

    /// The function of `inputs` inputs, where name `i` stands for `operands[i]`.
    pub(crate) fn evaluate(&self, inputs: usize, operands: &[Operand<'_>]) -> Result<TruthTable> {
        let mut table = TruthTable::constant(inputs, false)?;
        if self.cost(inputs) > MAX_COST {
            let terms = self.program.len();
            let limit = MAX_COST / word::count(inputs) as u64;
            let message = format!(
                "an expression of {terms} terms is past the limit of {limit} for {inputs} inputs"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        // A block at a time, so that the stack stays in the cache however wide the table is.
        match table.words().len() {
            ..4 => self.run::<1>(operands, table.words_mut()),
            4..32 => self.run::<4>(operands, table.words_mut()),
            _ => self.run::<32>(operands, table.words_mut()),
        }
        table.words_mut()[0] &= word::mask(inputs);
        Ok(table)
    }

    fn run<const N: usize>(&self, operands: &[Operand<'_>], words: &mut [u64]) {
        fn combine<const N: usize>(stack: &mut Vec<[u64; N]>, op: impl Fn(u64, u64) -> u64) {
            if let [.., left, right] = &mut stack[..] {
                left.iter_mut().zip(right).for_each(|(a, b)| *a = op(*a, *b));
            }
            stack.pop();
        }
        let mut stack: Vec<[u64; N]> = Vec::new();
        for (start, block) in (0..).step_by(N).zip(words.chunks_exact_mut(N)) {
            for op in &self.program {
                match *op {
                    Op::Constant(value) => stack.push([0u64.wrapping_sub(value.into()); N]),
                    Op::Name(name) => stack.push(operands[name as usize].block(start)),
                    Op::Not => stack.last_mut().into_iter().flatten().for_each(|a| *a = !*a),
                    Op::And => combine(&mut stack, |a, b| a & b),
                    Op::Or => combine(&mut stack, |a, b| a | b),
                    Op::Xor => combine(&mut stack, |a, b| a ^ b),
                }
            }
            block.copy_from_slice(&stack[0]);
            stack.clear();
        }
    }
}

/// What a name in an expression stands for.
#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    /// The input of this number.
    Input(usize),
    /// A function of all the inputs.
    Table(&'a TruthTable),
}

impl Operand<'_> {
    fn block<const N: usize>(self, start: usize) -> [u64; N] {
        match self {
            Self::Input(input) if input < word::INPUTS => [word::INPUT[input]; N],
            Self::Input(input) => std::array::from_fn(|i| {
                0u64.wrapping_sub(((start + i) >> (input - word::INPUTS) & 1) as u64)
            }),
            Self::Table(table) => std::array::from_fn(|i| table.words()[start + i]),
        }
    }
}

//! The words and signs of an expression as people type it.

use crate::truth::expr::{ExprBuilder, Op};

/// A connective of two or more operands, in any of its spellings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
}

/// How tightly an operator binds, from the loosest. The order is that of C and Verilog.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    LogicalOr,
    LogicalAnd,
    Or,
    Xor,
    And,
    /// `==` and `!=`, and XOR in a Liberty function.
    Equality,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Operator {
    pub(super) connective: Connective,
    /// Whether the result is negated, as in NAND.
    pub(super) negated: bool,
    pub(super) precedence: Precedence,
}

impl Operator {
    /// Emits the operator over the last `operands` values.
    pub(super) fn emit(self, operands: usize, out: &mut ExprBuilder<'_>) {
        for _ in 1..operands {
            out.push(match self.connective {
                Connective::And => Op::And,
                Connective::Or => Op::Or,
                Connective::Xor => Op::Xor,
            });
        }
        if self.negated {
            out.push(Op::Not);
        }
    }
}

const fn operator(connective: Connective, negated: bool, precedence: Precedence) -> Operator {
    Operator { connective, negated, precedence }
}

pub(super) const AND: Operator = operator(Connective::And, false, Precedence::And);
const NAND: Operator = operator(Connective::And, true, Precedence::And);
const OR: Operator = operator(Connective::Or, false, Precedence::Or);
const NOR: Operator = operator(Connective::Or, true, Precedence::Or);
const XOR: Operator = operator(Connective::Xor, false, Precedence::Xor);
const XNOR: Operator = operator(Connective::Xor, true, Precedence::Xor);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name, or a word that starts with a digit and so is none.
    Word(&'a str),
    /// What is between double quotes.
    Quoted(&'a str),
    Constant(bool),
    Not,
    /// The NOT that follows its operand.
    Prime,
    Binary(Operator),
    /// `(`, `)`, `,`, `?`, `:`, or a character that has no meaning.
    Sign(char),
    End,
}

impl Token<'_> {
    pub(super) fn starts_operand(self) -> bool {
        matches!(
            self,
            Self::Word(_) | Self::Quoted(_) | Self::Constant(_) | Self::Not | Self::Sign('(')
        )
    }
}

/// Longer signs come before those that they start with.
const SIGNS: [(&str, Token<'static>); 28] = [
    ("&&", Token::Binary(operator(Connective::And, false, Precedence::LogicalAnd))),
    ("||", Token::Binary(operator(Connective::Or, false, Precedence::LogicalOr))),
    ("==", Token::Binary(operator(Connective::Xor, true, Precedence::Equality))),
    ("!=", Token::Binary(operator(Connective::Xor, false, Precedence::Equality))),
    ("~&", Token::Binary(NAND)),
    ("~|", Token::Binary(NOR)),
    ("~^", Token::Binary(XNOR)),
    // Without the blank, the `~` belongs to the next operand, as in C.
    ("^~ ", Token::Binary(XNOR)),
    ("&", Token::Binary(AND)),
    ("*", Token::Binary(AND)),
    ("·", Token::Binary(AND)),
    ("⋅", Token::Binary(AND)),
    ("∧", Token::Binary(AND)),
    ("|", Token::Binary(OR)),
    ("+", Token::Binary(OR)),
    ("∨", Token::Binary(OR)),
    ("^", Token::Binary(XOR)),
    ("⊕", Token::Binary(XOR)),
    ("!", Token::Not),
    ("~", Token::Not),
    ("¬", Token::Not),
    ("'0'", Token::Constant(false)),
    ("'1'", Token::Constant(true)),
    ("'0", Token::Constant(false)),
    ("'1", Token::Constant(true)),
    ("'", Token::Prime),
    ("’", Token::Prime),
    ("′", Token::Prime),
];

/// These are taken in any case.
const KEYWORDS: [(&str, Token<'static>); 13] = [
    ("and", Token::Binary(AND)),
    ("nand", Token::Binary(NAND)),
    ("or", Token::Binary(OR)),
    ("nor", Token::Binary(NOR)),
    ("xor", Token::Binary(XOR)),
    ("xnor", Token::Binary(XNOR)),
    ("not", Token::Not),
    ("0", Token::Constant(false)),
    ("1", Token::Constant(true)),
    ("false", Token::Constant(false)),
    ("true", Token::Constant(true)),
    ("const0", Token::Constant(false)),
    ("const1", Token::Constant(true)),
];

pub(super) fn keyword(word: &str) -> Option<Token<'static>> {
    KEYWORDS.iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)).map(|&(_, token)| token)
}

/// The bytes of the name that `text` starts with, which are 0 if it starts with none.
pub(super) fn name_length(text: &str) -> usize {
    let may_start = |c: char| c.is_alphanumeric() || "_$\\".contains(c);
    if !text.starts_with(may_start) {
        return 0;
    }
    text.find(|c| !may_start(c) && !"[].".contains(c)).unwrap_or(text.len())
}

/// The first token of `text`, which starts with no blank, and the text after it. `after_operand`
/// tells the NOT of `a'1` from the constant `'1`.
pub(super) fn next(text: &str, after_operand: bool) -> (Token<'_>, &str) {
    let Some(first) = text.chars().next() else { return (Token::End, text) };
    if first == '\'' && after_operand {
        return (Token::Prime, &text[1..]);
    }
    if let Some(token_and_rest) = verilog_bit(text) {
        return token_and_rest;
    }
    let (word, rest) = text.split_at(name_length(text));
    if !word.is_empty() {
        return (keyword(word).unwrap_or(Token::Word(word)), rest);
    }
    if let Some((inside, rest)) = text.strip_prefix('"').and_then(|text| text.split_once('"'))
        && !inside.is_empty()
    {
        return (Token::Quoted(inside), rest);
    }
    let sign = SIGNS.iter().find_map(|&(sign, token)| Some((token, text.strip_prefix(sign)?)));
    sign.unwrap_or((Token::Sign(first), &text[first.len_utf8()..]))
}

/// `1'b0`, `1'h1` or `'b1`, and the text after it. Such as `1'bx` is a word that starts with a
/// digit, to be refused, rather than NOT 1 AND `bx`.
fn verilog_bit(text: &str) -> Option<(Token<'_>, &str)> {
    let number = text.strip_prefix('1').unwrap_or(text).strip_prefix('\'')?;
    let (digits, rest) = number.split_at(name_length(number));
    match digits.as_bytes() {
        [base, ..] if !b"bhdoBHDO".contains(base) => None,
        [_, digit @ (b'0' | b'1')] => Some((Token::Constant(*digit == b'1'), rest)),
        [_, _, ..] if text.starts_with('1') => Some((Token::Word(text), rest)),
        _ => None,
    }
}

//! Splits text into numbers, names and symbols, in their typed and their typeset forms.

use crate::{Error, MAX_LENGTH};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// An operator or bracket in its plain spelling.
    Symbol(&'static str),
    /// An exponent in raised digits.
    Superscript(f64),
    End,
}

pub(crate) type Tokens<'a> = Vec<(Token<'a>, Range<usize>)>;

/// Each plain spelling with the others that mean the same. Longer spellings come first.
const SYMBOLS: [(&str, &[&str]); 14] = [
    ("^", &["**", "ˆ"]),
    ("<=", &["≤", "⩽"]),
    (">=", &["≥", "⩾"]),
    ("==", &[]),
    ("!=", &["≠"]),
    ("<", &[]),
    (">", &[]),
    ("+", &[]),
    ("-", &["−", "–", "—", "‐", "‑", "‒"]),
    ("*", &["×", "·", "⋅", "∗", "∙"]),
    ("/", &["÷", "∕", "⁄"]),
    ("(", &[]),
    (")", &[]),
    (",", &[]),
];
const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

fn raised_digit(character: char) -> Option<usize> {
    RAISED_DIGITS.chars().position(|digit| digit == character)
}

fn is_pi(character: char) -> bool {
    matches!(character, 'π' | '𝜋')
}

fn is_in_name(character: char) -> bool {
    let is_symbol = is_pi(character) || character == 'ˆ' || raised_digit(character).is_some();
    (character.is_alphanumeric() || character == '_') && !is_symbol
}

fn length_while(text: &str, accept: impl Fn(char) -> bool) -> usize {
    text.find(|character| !accept(character)).unwrap_or(text.len())
}

/// The last token is always [`Token::End`].
pub(crate) fn tokenise(text: &str) -> Result<Tokens<'_>, Error> {
    if text.len() > MAX_LENGTH {
        return Err(Error::new(format!(
            "the formula is longer than the limit of {MAX_LENGTH} bytes"
        )));
    }
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2061}' | '\u{feff}');
    let mut tokens = Vec::new();
    let mut end = 0;
    loop {
        let start = end + length_while(&text[end..], is_blank);
        let rest = &text[start..];
        let Some(first) = rest.chars().next() else {
            tokens.push((Token::End, end..end));
            return Ok(tokens);
        };
        let (token, length) = match first {
            '0'..='9' | '.' => number(rest, start)?,
            '∞' => (Token::Name("inf"), first.len_utf8()),
            '√' => (Token::Name("sqrt"), first.len_utf8()),
            _ if is_pi(first) => (Token::Name("pi"), first.len_utf8()),
            _ if is_in_name(first) && !first.is_numeric() => {
                let name = &rest[..length_while(rest, is_in_name)];
                let keyword = ["and", "or", "not"].into_iter().find(|&keyword| keyword == name);
                (keyword.map_or(Token::Name(name), Token::Symbol), name.len())
            }
            _ => symbol(rest).or_else(|| superscript(rest)).ok_or_else(|| stray(first, start))?,
        };
        end = start + length;
        tokens.push((token, start..end));
    }
}

fn number(text: &str, start: usize) -> Result<(Token<'static>, usize), Error> {
    let mut length = length_while(text, |c| c.is_ascii_digit() || c == '.');
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let digits = exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent);
        let count = length_while(digits, |c| c.is_ascii_digit());
        if count > 0 {
            length = text.len() - digits.len() + count;
        }
    }
    let (written, span) = (&text[..length], start..start + length);
    match written.replace(['−', '–'], "-").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Token::Number(value), length)),
        Ok(_) => Err(Error::at(span, "this number is too large: the limit is about 1.8e308")),
        Err(_) => Err(Error::at(span, format!("`{written}` is not a number"))),
    }
}

fn symbol(text: &str) -> Option<(Token<'static>, usize)> {
    SYMBOLS.iter().find_map(|(plain, others)| {
        let found = others.iter().chain([plain]).find(|spelling| text.starts_with(**spelling))?;
        Some((Token::Symbol(plain), found.len()))
    })
}

fn superscript(text: &str) -> Option<(Token<'static>, usize)> {
    let (sign, rest) = text.strip_prefix('⁻').map_or((1.0, text), |rest| (-1.0, rest));
    let digits = &rest[..length_while(rest, |c| raised_digit(c).is_some())];
    let value = digits.chars().filter_map(raised_digit).fold(0.0, |sum, d| 10.0 * sum + d as f64);
    let length = text.len() - rest.len() + digits.len();
    (!digits.is_empty()).then_some((Token::Superscript(sign * value), length))
}

fn stray(character: char, start: usize) -> Error {
    let span = start..start + character.len_utf8();
    let shown = character.escape_debug();
    let error = Error::at(span, format!("`{shown}` has no meaning in a formula"));
    error.with_help(match character {
        '=' => "write `==` to compare; a formula is only the right-hand side of an equation",
        '%' => "write `mod(a, b)` for a remainder",
        '&' => "write `and`",
        '|' => "write `or`, or `abs(a)` for a magnitude",
        '!' | '~' => "write `not`, or `!=` for unequal",
        '?' | ':' => "write `if(test, a, b)`",
        '[' | ']' | '{' | '}' => "only round brackets group",
        ';' => "arguments are separated by commas",
        _ => "the operators are + - * / ^ < <= > >= == != and or not",
    })
}

//! The tokeniser: splits the text of a formula into numbers, names and operators.

use super::invalid;
use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbol {
    Number(f64),
    Name,
    /// An operator or punctuation, in its usual spelling.
    Sign(&'static str),
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) symbol: Symbol,
    pub(super) text: &'a str,
    pub(super) column: usize,
}

/// Each sign and its other spellings. A sign comes before those that it begins with.
const SIGNS: &[&[&str]] = &[
    &["^", "**"],
    &["<=", "≤"],
    &[">=", "≥"],
    &["=="],
    &["!=", "≠"],
    &["and", "&&", "&"],
    &["or", "||", "|"],
    &["not", "!"],
    &["<"],
    &[">"],
    &["+"],
    &["-", "−", "–"],
    &["*", "×", "·"],
    &["/", "÷"],
    &["%"],
    &["("],
    &[")"],
    &[","],
];

/// The tokens of `text`, the last of which is [`Symbol::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, Error> {
    let (mut tokens, mut rest, mut column) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() && first != '\u{feff}' {
            let (symbol, text) = token(rest, first).map_err(|reason| invalid(column, reason))?;
            tokens.push(Token { symbol, text, column });
            length = text.len();
        }
        column += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push(Token { symbol: Symbol::End, text: "", column });
    Ok(tokens)
}

/// The token that `rest` begins with.
fn token(rest: &str, first: char) -> Result<(Symbol, &str), String> {
    if first.is_ascii_digit() || first == '.' {
        return number(rest);
    }
    if first.is_alphabetic() {
        let in_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '.';
        let name = &rest[..rest.find(|c| !in_name(c)).unwrap_or(rest.len())];
        let word =
            SIGNS.iter().map(|spellings| spellings[0]).find(|s| name.eq_ignore_ascii_case(s));
        return Ok((word.map_or(Symbol::Name, Symbol::Sign), name));
    }
    let sign = SIGNS.iter().find_map(|spellings| {
        Some((Symbol::Sign(spellings[0]), *spellings.iter().find(|s| rest.starts_with(**s))?))
    });
    sign.ok_or_else(|| {
        let advice = match first {
            '=' => "; comparisons are written `==`, `<=` and `>=`, and a formula has no left side",
            '[' | ']' | '{' | '}' => "; use round brackets, and x, y, z for the coordinates",
            '²' | '³' => "; write powers as in `x^2`",
            '?' | ':' => "; write a choice as `if(condition, a, b)`",
            ';' => "; separate arguments with `,`",
            '\'' | '"' => "; leave out the quotes",
            _ => "",
        };
        format!("unexpected character {first:?}{advice}")
    })
}

fn number(rest: &str) -> Result<(Symbol, &str), String> {
    let digits_from = |start: usize| {
        start + rest[start..].bytes().take_while(|&b| b.is_ascii_digit() || b == b'.').count()
    };
    let mantissa = digits_from(0);
    let text = &rest[..match rest.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(mantissa + 2),
        _ => mantissa,
    }];
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Symbol::Number(value), text)),
        Ok(_) => Err(format!("the number `{text}` is too large")),
        Err(_) => Err(format!("`{text}` is not a number")),
    }
}

//! Text to tokens, the longest first. Programs and the terms and types of rule files share this lexer.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::source::Span;
use super::token::{Lexeme, Token};

/// A token, and its length in bytes.
type Scanned = (Token, usize);

/// By byte, whether it is an ASCII character that a word can have.
const IS_IN_WORDS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        byte += 1;
    }
    table
};

/// The tokens of the part of `text` at `within`. The last is `EndOfText`, and nothing follows a faulty token.
pub fn lex(text: &str, within: Span) -> Vec<Lexeme> {
    lex_by(text, within, |_, scanned| scanned)
}

/// As [`lex`], where `symbol` gives the length of the declared symbol that a text starts with. The longer one is taken.
pub fn lex_with(text: &str, within: Span, symbol: impl Fn(&str) -> usize) -> Vec<Lexeme> {
    lex_by(text, within, |start, (token, length)| {
        let rival = match token {
            Token::Stray | Token::Lower | Token::Upper => 0,
            Token::LineComment => 2,
            _ => length,
        };
        Some(symbol(&text[start..within.end as usize]))
            .filter(|own| *own > rival)
            .map_or((token, length), |own| (Token::Declared, own))
    })
}

fn lex_by(text: &str, within: Span, revise: impl Fn(usize, Scanned) -> Scanned) -> Vec<Lexeme> {
    let (text, mut at) = (&text[..within.end as usize], within.start as usize);
    let mut lexemes = Vec::with_capacity(within.range().len() / 2 + 2);
    while let Some((start, scanned)) = next_token(text, at) {
        let (token, length) = revise(start, scanned);
        at = start + length;
        if token != Token::LineComment {
            lexemes.push(Lexeme { token, span: Span::new(start..at) });
        }
        if matches!(token, Token::Stray | Token::OpenComment) {
            break;
        }
    }
    let end = lexemes.last().map_or(within.start, |last| last.span.end);
    lexemes.push(Lexeme { token: Token::EndOfText, span: Span { start: end, end } });
    lexemes
}

/// The line comments of a program, also of one that does not parse.
pub fn line_comments(text: &str) -> impl Iterator<Item = Span> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, (token, length)) = next_token(text, at)?;
            at = start + if token == Token::Stray { faulty_literal(&text[start..]).unwrap_or(length) } else { length };
            if token == Token::LineComment {
                return Some(Span::new(start..at));
            }
        }
    })
}

/// How much of a text is inside the literal that it starts and does not end.
fn faulty_literal(rest: &str) -> Option<usize> {
    let line = rest.split('\n').next()?;
    match line.as_bytes() {
        [b'"', ..] => Some(line.len()),
        [b'\'', b'\\', b'u', b'{', ..] => Some(4),
        [b'\'', b'\\', ..] => Some(line.ceil_char_boundary(3)),
        [b'\'', next, ..] if *next != b'\'' => Some(line.ceil_char_boundary(2)),
        _ => None,
    }
}

/// The first token from `at` on, and where it starts.
#[inline(always)]
fn next_token(text: &str, mut at: usize) -> Option<(usize, Scanned)> {
    loop {
        at += usize::from(text.as_bytes().get(at) == Some(&b' '));
        let rest = &text.as_bytes()[at..];
        at += match rest {
            [] => return None,
            [b' ' | b'\t'..=b'\r' | 0x1a, ..] => 1,
            [b'a'..=b'z' | b'_', ..] => return Some((at, word(Token::Lower, text, at))),
            [b'{', b'-', ..] if let Some(length) = block_comment(rest) => length,
            [0x80..=0xff, ..] if let Some(blank) = text[at..].chars().next().filter(is_blank) => blank.len_utf8(),
            _ => return Some((at, other_token(text, at))),
        };
    }
}

fn is_blank(character: &char) -> bool {
    let is_listed = "\u{a0}\u{2028}\u{2029}\u{202f}\u{2060}\u{3000}\u{feff}".contains(*character);
    is_listed || ('\u{2000}'..='\u{200d}').contains(character)
}

/// The length of a comment that ends. Comments nest.
#[cold]
fn block_comment(rest: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match rest.get(at..at + 2)? {
            b"{-" => (at + 2, depth + 1),
            b"-}" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

/// A keyword, or else a name of this case.
#[inline(always)]
fn word(case: Token, text: &str, at: usize) -> Scanned {
    let rest = &text.as_bytes()[at..];
    let mut length = run_of(rest, |byte| IS_IN_WORDS[usize::from(byte)]);
    if rest.get(length).is_some_and(|next| !next.is_ascii()) {
        length += rest_of_word(&text[at + length..]);
    }
    (Token::keyword(&rest[..length]).unwrap_or(case), length)
}

#[cold]
fn rest_of_word(rest: &str) -> usize {
    use GeneralCategoryGroup::{Letter, Mark, Number};
    let continues = |character: char| match character {
        '_' | '\'' => true,
        'λ' | 'Λ' => false,
        _ => matches!(character.general_category_group(), Letter | Mark | Number),
    };
    rest.find(|character| !continues(character)).unwrap_or(rest.len())
}

#[inline(always)]
fn run_of(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|byte| !belongs(*byte)).unwrap_or(bytes.len())
}

#[inline(always)]
fn other_token(text: &str, at: usize) -> Scanned {
    let rest = &text.as_bytes()[at..];
    match rest {
        [b'A'..=b'Z', ..] => word(Token::Upper, text, at),
        [b'0'..=b'9', ..] => number(rest),
        [b'-', b'-', ..] => (Token::LineComment, run_of(rest, |byte| !matches!(byte, b'\n' | b'\r'))),
        [b'\'', ..] => character(&text[at..]).map_or((Token::Stray, 1), |length| (Token::Char, length)),
        [b'"', ..] => string(rest).map_or((Token::Stray, 1), |length| (Token::String, length)),
        [0x80..=0xff, ..] => beyond_ascii(text, at),
        _ => Token::long_symbol(rest).unwrap_or_else(|| (Token::symbol(char::from(rest[0])), 1)),
    }
}

#[cold]
fn beyond_ascii(text: &str, at: usize) -> Scanned {
    use GeneralCategory::{LowercaseLetter, OtherLetter, TitlecaseLetter, UppercaseLetter};
    let first = text[at..].chars().next().unwrap_or_default();
    match (Token::symbol(first), first.general_category()) {
        (Token::Stray, LowercaseLetter | OtherLetter) => word(Token::Lower, text, at),
        (Token::Stray, UppercaseLetter | TitlecaseLetter) => word(Token::Upper, text, at),
        (token, _) => (token, first.len_utf8()),
    }
}

fn number(rest: &[u8]) -> Scanned {
    let digits = |bytes: &[u8]| run_of(bytes, |byte| byte.is_ascii_digit());
    let whole = run_of(rest, |byte| byte.is_ascii_digit() || byte == b'_');
    let fraction = match &rest[whole..] {
        [b'.', after @ ..] if digits(after) > 0 => 1 + digits(after),
        _ => 0,
    };
    let exponent = match &rest[whole + fraction..] {
        [b'e' | b'E', b'-' | b'+', after @ ..] if digits(after) > 0 => 2 + digits(after),
        [b'e' | b'E', after @ ..] if digits(after) > 0 => 1 + digits(after),
        _ => 0,
    };
    (if fraction + exponent == 0 { Token::Int } else { Token::Float }, whole + fraction + exponent)
}

/// The length of a character literal. Its escape is checked when it is read.
fn character(rest: &str) -> Option<usize> {
    let mut inside = rest[1..].chars();
    let after = match rest.strip_prefix("'\\u{") {
        Some(code) => code.trim_start_matches(|digit: char| digit.is_ascii_hexdigit()).strip_prefix('}')?,
        None if rest.starts_with("'\\") => inside.nth(1).filter(|own| *own != '\n').map(|_| inside.as_str())?,
        None => inside.next().filter(|own| !matches!(own, '\'' | '\n')).map(|_| inside.as_str())?,
    };
    Some(rest.len() - after.strip_prefix('\'')?.len())
}

/// The length of a string literal, which has to end on its line.
fn string(rest: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += match rest.get(at..)? {
            [b'"', ..] => return Some(at + 1),
            [] | [b'\n', ..] | [b'\\', b'\n', ..] => return None,
            [b'\\', ..] => 2,
            _ => 1,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Operator;

    fn tokens(text: &str) -> Vec<(Token, &str)> {
        let lexemes = lex(text, Span::new(0..text.len()));
        lexemes[..lexemes.len() - 1].iter().map(|lexeme| (lexeme.token, &text[lexeme.span.range()])).collect()
    }

    #[test]
    fn each_kind_of_token_is_read_whole() {
        let kinds = [
            (Token::Lower, "x _ _a x1' lets in_ é e\u{301} α₁ 名前 forall'"),
            (Token::Upper, "A Int' Γ ǅx"),
            (Token::Int, "0 1_000 1_"),
            (Token::Float, "1.5 1e3 1_0.5E-3 2e+10"),
            (Token::Char, r"'a' 'λ' '\'' '\n' '\u' '\u{1F600}' '\u{}'"),
            (Token::String, r#""" "a\"b" "λ\λ" "--" "{-""#),
            (Token::Forall, "forall ∀"),
            (Token::Ellipsis, "... …"),
            (Token::Operator(Operator::LessEqual), "<= ≤"),
        ];
        for (kind, texts) in kinds {
            assert_eq!(tokens(texts), texts.split(' ').map(|text| (kind, text)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_longest_token_is_taken_and_no_more() {
        let cases = [
            ("1.e", "1 . e"),
            ("1e+x", "1 e + x"),
            ("....", "... ."),
            (":::=", ":: :="),
            ("x->-.y", "x -> -. y"),
            ("λxΛa", "λ x Λ a"),
            ("a{- {- -} -}b\u{a0}c -- d\re", "a b c e"),
        ];
        for (text, parts) in cases {
            assert_eq!(tokens(text).iter().map(|(_, own)| *own).collect::<Vec<_>>().join(" "), parts);
        }
    }

    #[test]
    fn nothing_follows_a_faulty_token() {
        for faulty in ["& x", "§ x", "'ab' x", "'' x", "'\\u{g}' x", "\"a\nb\" x", "\"a\\", "ʰ x"] {
            assert_eq!(tokens(faulty), [(Token::Stray, &faulty[..faulty.ceil_char_boundary(1)])]);
        }
        assert_eq!(tokens("{- {- -} x"), [(Token::OpenComment, "{-")]);
    }

    #[test]
    fn comments_are_found_after_a_fault_but_not_in_a_string() {
        let text = "\"-- no\" § -- one\n\"-- no\n{- -- no -} -- two";
        assert_eq!(line_comments(text).map(|span| &text[span.range()]).collect::<Vec<_>>(), ["-- one", "-- two"]);
    }
}

//! Source text and places in it.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::support::{CollectVec, abbreviate};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: std::ops::Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// A line and a column, counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl std::fmt::Display for Position {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.line, self.column)
    }
}

/// A named text whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub text: Cow<'static, str>,
    /// The byte that kept the file from being read as UTF-8, and its place.
    pub(super) stray_byte: Option<(u8, u32)>,
    line_starts: OnceLock<Vec<u32>>,
    /// The bytes that start no character, so that finding a column does not take longer on a long line.
    continuations: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source::without_copy(name, Cow::Owned(text.into()))
    }

    pub fn without_copy(name: impl Into<String>, mut text: Cow<'static, str>) -> Source {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        if text.starts_with('\u{feff}') {
            text.to_mut().remove(0);
        }
        Source {
            name: name.into(),
            text,
            stray_byte: None,
            line_starts: OnceLock::new(),
            continuations: OnceLock::new(),
        }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect_vec()
        })
    }

    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|start| *start <= offset)
    }

    /// A line without its line end.
    pub fn line_span(&self, line: usize) -> Span {
        let starts = self.line_starts();
        Span { start: starts[line - 1], end: starts.get(line).map_or(self.text.len() as u32, |next| next - 1) }
    }

    pub fn position(&self, span: Span) -> Position {
        let line = self.line_of(span.start);
        let continuations: &[u32] = self.continuations.get_or_init(|| {
            (0..self.text.len() as u32).filter(|at| !self.text.is_char_boundary(*at as usize)).collect_vec()
        });
        let characters_before = |offset: u32| offset as usize - continuations.partition_point(|at| *at < offset);
        Position { line, column: characters_before(span.start) - characters_before(self.line_span(line).start) + 1 }
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text at `span` on one line of at most `width` characters.
    pub fn excerpt(&self, span: Span, width: usize) -> String {
        abbreviate(self.slice(span), width)
    }
}

/// All of a text in pieces: each word with its digits and primes, and each other character alone.
pub fn words_of(mut text: &str) -> impl Iterator<Item = &str> {
    let is_in_word =
        |character: char| character.is_alphanumeric() && !"λΛμ".contains(character) || matches!(character, '\'' | '_');
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let length =
            if is_in_word(first) { text.find(|own| !is_in_word(own)).unwrap_or(text.len()) } else { first.len_utf8() };
        let word;
        (word, text) = text.split_at(length);
        Some(word)
    })
}

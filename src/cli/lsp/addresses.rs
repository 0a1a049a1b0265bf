//! The protocol's names for files and for places in them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::protocol::{Position, Range, Uri};
use crate::syntax::{Source, Span};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let path = percent_decode_str(uri.strip_prefix("file://")?.trim_start_matches("localhost")).decode_utf8().ok()?;
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_str()?;
    let path = if cfg!(windows) {
        format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"))
    } else {
        path.to_owned()
    };
    Some(format!("file://{}", utf8_percent_encode(&path, ESCAPED)))
}

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        ["utf-8", "utf-16", "utf-32"][self as usize]
    }

    pub fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|own| own.name() == name)
    }

    fn width(self, character: char) -> u32 {
        [character.len_utf8(), character.len_utf16(), 1][self as usize] as u32
    }
}

/// Converts between a source's offsets and the editor's positions.
pub struct Ruler<'a> {
    pub source: &'a Source,
    pub encoding: Encoding,
    /// Whether the editor's text starts with a byte-order mark, which a source lacks.
    pub has_mark: bool,
}

impl Ruler<'_> {
    fn margin(&self, line: usize) -> u32 {
        if self.has_mark && line == 1 { self.encoding.width('\u{feff}') } else { 0 }
    }

    fn position(&self, offset: u32) -> Position {
        let line = self.source.line_of(offset);
        let before = self.source.slice(Span { end: offset, ..self.source.line_span(line) });
        let width: u32 = if before.is_ascii() {
            before.len() as u32
        } else {
            before.chars().map(|own| self.encoding.width(own)).sum()
        };
        Position { line: line as u32 - 1, character: self.margin(line) + width }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    /// A position beyond a line or the text means its end, and one inside a character means that character.
    pub fn offset(&self, position: Position) -> u32 {
        let (end, line) = (self.source.text.len() as u32, position.line as usize + 1);
        if line > self.source.line_of(end) {
            return end;
        }
        let (span, mut column) = (self.source.line_span(line), self.margin(line));
        let reached = self.source.slice(span).char_indices().find(|(_, character)| {
            column += self.encoding.width(*character);
            column > position.character
        });
        reached.map_or(span.end, |(at, _)| span.start + at as u32)
    }
}

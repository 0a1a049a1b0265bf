//! Files as people save them: the one place where bytes become text, and text the same kind of bytes again.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::diagnostic::Diagnostic;
use super::source::{Source, Span};
use crate::support::CollectVec;

/// A file's text, with its line ends as they were, and what is needed to write it back.
pub struct Decoded {
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
    /// For a file that is not UTF-8, its first byte that is not, and where that is in `text`.
    stray: Option<(u8, usize)>,
}

/// Decodes UTF-8, UTF-16 or Windows-1252. The error says why the bytes are not text.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded, String> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err("the file is in UTF-32; save it as UTF-8".to_owned());
    }
    let marked = Encoding::for_bom(&bytes);
    let declared: Option<(&'static Encoding, usize)> = marked.or_else(|| unmarked_utf16(&bytes).map(|e| (e, 0)));
    let mut stray = None;
    let (text, encoding) = match declared {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
            Some(text) => (text.into_owned(), encoding),
            None => return Err(format!("the file starts as {} but is not valid in that encoding", encoding.name())),
        },
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            Err(error) => {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                stray = Some((bytes[valid], WINDOWS_1252.decode_without_bom_handling(&bytes[..valid]).0.len()));
                (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), WINDOWS_1252)
            }
        },
    };
    let is_binary = |byte: u8| (byte < 0x20) & (byte.wrapping_sub(b'\t') > 4) & (byte.wrapping_sub(0x1a) > 1);
    // A pass that never stops early takes many bytes at a time.
    let has_binary = text.bytes().fold(false, |found, byte| found | is_binary(byte));
    if let Some(at) = has_binary.then(|| text.bytes().position(is_binary)).flatten() {
        let (byte, line) = (text.as_bytes()[at], text[..at].matches('\n').count() + 1);
        return Err(format!("this is a binary file, not text: line {line} holds the control byte {byte:#04x}"));
    }
    Ok(Decoded { text, encoding, has_mark: marked.is_some(), stray })
}

/// Source text is mostly ASCII, so in UTF-16 most of the high bytes are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample: &[u8] = &bytes[..bytes.len().min(512)];
    if !bytes.len().is_multiple_of(2) || !sample.contains(&0) {
        return None;
    }
    let mostly_zero =
        |first: usize| sample.iter().skip(first).step_by(2).filter(|b| **b == 0).count() * 4 > sample.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

impl Decoded {
    pub fn into_source(self, name: impl Into<String>) -> Source {
        // A source has one byte for each line end.
        let stray = self.stray.map(|(byte, at)| (byte, (at - self.text[..at].matches("\r\n").count()) as u32));
        let mut source = Source::new(name, self.text);
        source.stray_byte = stray;
        source
    }

    /// `text` in this file's encoding, or `None` if that lacks one of its characters.
    pub fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let marked = format!("{}{text}", if self.has_mark { "\u{feff}" } else { "" });
        if self.encoding == UTF_16LE {
            Some(marked.encode_utf16().flat_map(u16::to_le_bytes).collect_vec())
        } else if self.encoding == UTF_16BE {
            Some(marked.encode_utf16().flat_map(u16::to_be_bytes).collect_vec())
        } else {
            let (bytes, _, lossy) = self.encoding.encode(&marked);
            (!lossy).then(|| bytes.into_owned())
        }
    }
}

impl Source {
    /// Says that the file was read as Windows-1252, and because of which byte.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let (byte, start) = self.stray_byte?;
        let span = Span { start, end: start + self.text[start as usize..].chars().next()?.len_utf8() as u32 };
        let place = self.position(span);
        let message =
            format!("the byte {byte:#04x} at {place} is not UTF-8, so the whole file is read as Windows-1252");
        Some(Diagnostic::warning("encoding", span, message).with_help("remove the byte, or save the file as UTF-8"))
    }
}

//! Small pieces that know nothing about type systems.

mod collecting;
mod hashing;
mod inlined;
mod interrupt;
mod limits;
mod ordering;
mod parallel;
pub mod relation;

use std::cell::Cell;

use unicode_width::UnicodeWidthStr;

pub use collecting::CollectVec;
pub use hashing::{Map, Set, hash_of};
pub use inlined::{Shorten, paired};
pub use interrupt::Interrupt;
pub use limits::Limits;
pub use ordering::Arrange;
pub use parallel::{map_in_parallel, spawn};

/// Runs `body` on a heap-allocated stack segment when the current one is nearly full.
///
/// Every recursion whose depth the input chooses goes through here, and a limit bounds its total depth.
#[inline]
pub fn deep<R>(body: impl FnOnce() -> R) -> R {
    let result = if descend() { body() } else { stacker::grow(8 << 20, body) };
    ascend();
    result
}

thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });

/// Returns whether the stack has room for another level.
#[inline]
fn descend() -> bool {
    // The first question about the stack's size is slow, and no stack is too small for a few levels.
    const UNCHECKED_LEVELS: u32 = 16;
    let is_shallow = DEPTH.try_with(|depth| depth.replace(depth.get() + 1) < UNCHECKED_LEVELS);
    is_shallow == Ok(true) || stacker::remaining_stack().is_some_and(|room| room >= 128 << 10)
}

#[inline]
fn ascend() {
    let _ = DEPTH.try_with(|depth| depth.set(depth.get() - 1));
}

/// The candidate that `name` is most probably a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    let allowed = (length / 3).max(usize::from(length > 2));
    let lowered = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && length < 100 && candidate.len().abs_diff(name.len()) <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&lowered, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// `count` with its noun, as in "1 argument" and "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `text` on one line, with its middle left out if it is longer than `width` characters.
pub fn abbreviate(text: &str, width: usize) -> String {
    let squeeze = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let mut kept: Vec<char> = Vec::new();
        for character in characters.map(|c| if c.is_whitespace() { ' ' } else { c }) {
            if character != ' ' || kept.last() != Some(&' ') {
                kept.push(character);
            }
            if kept.len() > width {
                break;
            }
        }
        kept
    };
    let front = squeeze(&mut text.chars());
    if front.len() <= width {
        return front.into_iter().collect();
    }
    let back = squeeze(&mut text.chars().rev());
    let tail = width / 4;
    let head = width.saturating_sub(tail + 3);
    front[..head].iter().chain(&[' ', '…', ' ']).chain(back[..tail].iter().rev()).collect()
}

/// `text` with spaces after it, up to `width` columns of a terminal.
pub fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// JSON in which no character is a control. JSON itself asks only that the ASCII ones below the space be escaped.
pub fn without_raw_controls(json: String) -> String {
    let is_raw = |character: char| matches!(character, '\x7f'..='\u{9f}');
    if !json.contains(is_raw) {
        return json;
    }
    json.chars().map(|c| if is_raw(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() }).collect()
}

/// `text` as the value of an XML attribute, where a parser would read a bare line break or tab as a space.
pub fn escape_attribute(text: &str) -> String {
    escape_xml(text).replace('\n', "&#10;").replace('\t', "&#9;")
}

/// `text` as XML or HTML character data. Characters that XML cannot hold are replaced.
pub fn escape_xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\t' => escaped.push(character),
            '\r' | '\x7f'..='\u{9f}' => escaped.push_str(&format!("&#{};", character as u32)),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Declares a `u32` newtype that indexes one table.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The id of the entry that will be pushed onto `table` next.
            #[inline]
            #[allow(dead_code, reason = "not every table grows this way")]
            pub fn next<T>(table: &[T]) -> Self {
                Self(table.len() as u32)
            }
        }
    };
}
pub(crate) use index_type;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_is_suggested_only_when_it_is_near() {
        assert_eq!(nearest("lenght", ["length", "left"]), Some("length"));
        assert_eq!(nearest("x", ["y"]), None);
        assert_eq!(nearest("banana", ["length"]), None);
    }

    #[test]
    fn long_text_loses_its_middle() {
        assert_eq!(abbreviate("a\n   b", 10), "a b");
        assert_eq!(abbreviate("abcdefghijklmnopqrstuvwxyz", 12), "abcdef … xyz");
    }
}

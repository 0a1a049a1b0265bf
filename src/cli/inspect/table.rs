//! Rows in aligned columns.

use unicode_width::UnicodeWidthStr;

use crate::support::{CollectVec, padded};

/// A cell that is longer than this pushes its own line's other columns out, and not every line's.
const WIDEST_COLUMN: usize = 56;
/// A longer list loses its middle.
const LONGEST_LIST: usize = 16;

/// The width of a column, not counting the cells that are too long for one.
pub fn widest(cells: impl Iterator<Item = String>) -> usize {
    cells.map(|cell| cell.width()).filter(|width| *width <= WIDEST_COLUMN).max().unwrap_or(0)
}

/// Whether the element at `at` of a list survives its shortening.
pub fn is_listed(at: usize, length: usize) -> bool {
    at < LONGEST_LIST / 2 || at + LONGEST_LIST / 2 >= length
}

pub fn table<T>(elements: &[T], cells: impl Fn(usize, &T) -> [String; 3]) -> String {
    let listed = elements.iter().enumerate().filter(|(at, _)| is_listed(*at, elements.len()));
    let rows: Vec<[String; 3]> = listed.map(|(at, element)| cells(at, element)).collect_vec();
    let [first, second]: [usize; 2] = [0, 1].map(|column| widest(rows.iter().map(|row| row[column].clone())));
    let mut lines = rows
        .iter()
        .map(|[a, b, c]| format!("  {}  {}  {c}", padded(a, first), padded(b, second)).trim_end().to_owned() + "\n")
        .collect_vec();
    if elements.len() > rows.len() {
        lines.insert(
            LONGEST_LIST / 2,
            format!("  … {} more, which `--format json` lists\n", elements.len() - rows.len()),
        );
    }
    lines.concat()
}

//! The stack of the goals' slots and registers.

use std::ops::{Index, IndexMut, Range};
use std::slice::SliceIndex;

const WINDOW: usize = u8::MAX as usize + 2;

/// Its cells outlast its length, so that a few values are added by one copy of a fixed size.
#[derive(Debug, Default)]
pub(super) struct Values {
    cells: Vec<u32>,
    length: usize,
}

impl Values {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    /// Cells that a byte can index with no test of bounds, also with one added to it.
    #[inline(always)]
    pub fn window(&mut self, start: usize) -> &mut [u32; WINDOW] {
        if self.cells.len() < start + WINDOW {
            self.grow(start + WINDOW);
        }
        self.cells[start..start + WINDOW].as_mut_array().expect("the range has that length")
    }

    /// Makes the values from `start` on `count` copies of `value`. That is quickest for `USUAL` of them or fewer.
    #[inline(always)]
    pub fn fill_from<const USUAL: usize>(&mut self, start: usize, count: usize, value: u32) {
        match self.cells.get_mut(start..start + USUAL).and_then(<[u32]>::as_mut_array) {
            Some(cells) if count <= USUAL => *cells = [value; USUAL],
            _ => self.fill(start..start + count.max(USUAL), value),
        }
        self.length = start + count;
    }

    #[inline(never)]
    fn fill(&mut self, range: Range<usize>, value: u32) {
        self.grow(range.end);
        self.cells[range].fill(value);
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        if self.cells.len() < length {
            self.cells.resize(length + WINDOW, 0);
        }
    }

    /// Adds zeros up to this length, or drops the values beyond it.
    #[inline]
    pub fn resize(&mut self, length: usize) {
        self.truncate(length);
        self.fill_from::<8>(self.length, length - self.length, 0);
    }

    #[inline]
    pub fn extend(&mut self, values: &[u32]) {
        let start = self.length;
        self.fill_from::<8>(start, values.len(), 0);
        // There are too few for a copy by a call to pay.
        values.iter().enumerate().for_each(|(at, value)| self.cells[start + at] = *value);
    }

    /// Copies a range to `start`, and ends there.
    pub fn end_with(&mut self, range: Range<usize>, start: usize) {
        self.resize(self.length.max(start + range.len()));
        self.length = start + range.len();
        self.cells.copy_within(range, start);
    }

    #[inline]
    pub fn all(&self) -> &[u32] {
        &self.cells[..self.length]
    }
}

impl<I: SliceIndex<[u32]>> Index<I> for Values {
    type Output = I::Output;

    #[inline(always)]
    fn index(&self, index: I) -> &I::Output {
        &self.cells[index]
    }
}

impl<I: SliceIndex<[u32]>> IndexMut<I> for Values {
    #[inline(always)]
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        &mut self.cells[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dropped_values_never_come_back() {
        let mut values = Values::default();
        values.extend(&[1, 2, 3, 4]);
        values.truncate(2);
        values.resize(4);
        values.end_with(0..2, 4);
        assert_eq!(values.all(), [1, 2, 0, 0, 1, 2]);
        values.fill_from::<2>(1, 1000, 7);
        values.end_with(0..2, 1);
        assert_eq!(values.all(), [1, 1, 7]);
    }
}

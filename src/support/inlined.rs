//! `zip` and `truncate` for hot loops. The standard library's are not marked `#[inline]`, so in a release build they
//! are calls.

/// The elements of two slices side by side, as far as the shorter goes.
#[inline(always)]
pub fn paired<'a, 'b, A, B>(first: &'a [A], second: &'b [B]) -> impl Iterator<Item = (&'a A, &'b B)> {
    Paired(first.iter(), second.iter())
}

struct Paired<A, B>(A, B);

impl<A: Iterator, B: Iterator> Iterator for Paired<A, B> {
    type Item = (A::Item, B::Item);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.1.next()?))
    }
}

pub trait Shorten {
    fn shorten(&mut self, length: usize);
}

impl<T: Copy> Shorten for Vec<T> {
    #[inline(always)]
    fn shorten(&mut self, length: usize) {
        match self.len().saturating_sub(length) {
            0 => {}
            1 => _ = self.pop(),
            2 => _ = (self.pop(), self.pop()),
            _ => self.truncate(length),
        }
    }
}

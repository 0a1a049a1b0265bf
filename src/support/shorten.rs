//! `Vec::truncate` for hot loops. The standard library's is not marked `#[inline]`, so it is always a call.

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

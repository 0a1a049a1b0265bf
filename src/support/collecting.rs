//! Collecting that is quick to compile. For each kind of iterator, the standard library's instantiates a dozen
//! functions, and LLVM optimises every one.

pub trait CollectVec: Iterator + Sized {
    /// It reserves no room beforehand, so `collect` is better for a very long list.
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        for item in self {
            all.push(item);
        }
        all
    }
}

impl<I: Iterator> CollectVec for I {}

//! Sorting that is compiled once. The standard library's is compiled for each call, which made it a twentieth of the build.

use std::cmp::Ordering;

pub trait Arrange<T> {
    /// A stable sort that computes each key once.
    fn arrange_by<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn arrange(&mut self)
    where
        T: Ord + Clone,
    {
        self.arrange_by(T::clone);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys: Vec<K> = self.iter().map(key).collect();
            swaps(keys.len(), &|one, other| keys[one].cmp(&keys[other]), &mut |one, other| self.swap(one, other));
        }
    }
}

#[inline(never)]
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering, swap: &mut dyn FnMut(usize, usize)) {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|one, other| compare(*one, *other));
    for start in 0..count {
        // Each cycle is followed once, and then its places point to themselves.
        let mut place = start;
        while sources[place] != start && sources[place] != place {
            swap(place, sources[place]);
            place = std::mem::replace(&mut sources[place], place);
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(0);
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|at| (random.u8(..20), at)).collect();
            let mut theirs = ours.clone();
            ours.arrange_by(|(key, _)| *key);
            theirs.sort_by_key(|(key, _)| *key);
            assert_eq!(ours, theirs);
        }
    }
}

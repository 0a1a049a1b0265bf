//! Terms with unknown parts, unification, and the way back.

use smallvec::SmallVec;

use super::case::Label;
use crate::support::index_type;
use crate::syntax::grammar::{CategoryId, Signature};

index_type! {
    /// A term in a [`Sketch`].
    Part
}

pub type Parts = SmallVec<[Part; 8]>;

/// The most nodes that one traversal visits. Shared parts can make a term exponentially large.
const MOST_VISITS: usize = 2000;

#[derive(Clone, Copy, Debug)]
pub enum Cell {
    /// With its sort, if anything has said so, and its fuel: about how many nodes it should become.
    Unknown(Option<CategoryId>, i32),
    Link(Part),
    /// With the place and number of its parts.
    Node(Label, u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    No,
    /// It depends on what is unknown.
    Maybe,
    Yes,
}

#[derive(Clone, Copy, Default)]
pub struct Extent([usize; 3]);

pub struct Sketch<'a> {
    signature: &'a Signature,
    cells: Vec<Cell>,
    parts: Vec<Part>,
    trail: Vec<(Part, Cell)>,
    pending: Vec<(Part, Part)>,
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Answer {
        if holds { Answer::Yes } else { Answer::No }
    }
}

impl<'a> Sketch<'a> {
    pub fn new(signature: &'a Signature) -> Sketch<'a> {
        Sketch { signature, cells: Vec::new(), parts: Vec::new(), trail: Vec::new(), pending: Vec::new() }
    }

    pub fn extent(&self) -> Extent {
        Extent([self.cells.len(), self.parts.len(), self.trail.len()])
    }

    pub fn go_back(&mut self, Extent([cells, parts, trail]): Extent) {
        while self.trail.len() > trail
            && let Some((part, earlier)) = self.trail.pop()
        {
            self.cells[part.index()] = earlier;
        }
        self.cells.truncate(cells);
        self.parts.truncate(parts);
    }

    #[inline]
    fn add(&mut self, cell: Cell) -> Part {
        self.cells.push(cell);
        Part(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn unknown(&mut self, sort: Option<CategoryId>, fuel: i32) -> Part {
        self.add(Cell::Unknown(sort, fuel))
    }

    #[inline]
    pub fn fuel(&self, part: Part) -> Option<i32> {
        if let Cell::Unknown(_, fuel) = self.find(part).1 { Some(fuel) } else { None }
    }

    #[inline]
    pub fn set_fuel(&mut self, part: Part, fuel: i32) {
        if let (part, Cell::Unknown(sort, _)) = self.find(part) {
            self.set(part, Cell::Unknown(sort, fuel));
        }
    }

    /// Two unknowns that will be alike both get the greater fuel.
    #[inline]
    pub fn level(&mut self, first: Part, second: Part) {
        match (self.fuel(first), self.fuel(second)) {
            (Some(more), Some(less)) if more > less => self.set_fuel(second, more),
            (Some(less), Some(more)) if more > less => self.set_fuel(first, more),
            _ => {}
        }
    }

    #[inline]
    pub fn node(&mut self, label: Label, parts: &[Part]) -> Part {
        let first = self.keep(parts);
        self.add(Cell::Node(label, first, parts.len() as u32))
    }

    /// Returns where the parts are kept.
    #[inline]
    pub fn keep(&mut self, parts: &[Part]) -> u32 {
        self.parts.extend(parts.iter().copied());
        (self.parts.len() - parts.len()) as u32
    }

    #[inline]
    pub fn kept(&self, first: u32, at: usize) -> Part {
        self.parts[first as usize + at]
    }

    /// Never a link.
    #[inline]
    pub fn find(&self, mut part: Part) -> (Part, Cell) {
        loop {
            match self.cells[part.index()] {
                Cell::Link(next) => part = next,
                cell => return (part, cell),
            }
        }
    }

    #[inline]
    pub fn label(&self, part: Part) -> Option<Label> {
        if let Cell::Node(label, ..) = self.find(part).1 { Some(label) } else { None }
    }

    pub fn integer(&self, part: Part) -> Option<i64> {
        if let Some(Label::Integer(value)) = self.label(part) { Some(value) } else { None }
    }

    #[inline]
    pub fn parts(&self, part: Part) -> &[Part] {
        match self.find(part).1 {
            Cell::Node(_, first, arity) => &self.parts[first as usize..][..arity as usize],
            _ => &[],
        }
    }

    #[inline]
    pub fn sort(&self, part: Part) -> Option<CategoryId> {
        match self.find(part).1 {
            Cell::Node(label, ..) => label.sort(self.signature),
            Cell::Unknown(sort, _) => sort,
            Cell::Link(_) => None,
        }
    }

    #[inline]
    fn set(&mut self, part: Part, cell: Cell) {
        self.trail.push((part, std::mem::replace(&mut self.cells[part.index()], cell)));
    }

    #[inline]
    pub fn admits(&self, wide: Option<CategoryId>, narrow: Option<CategoryId>) -> bool {
        let (Some(wide), Some(narrow)) = (wide, narrow) else { return true };
        wide == narrow || self.signature.reads(wide, narrow)
    }

    /// The widest sort within both.
    fn meet(&self, first: CategoryId, second: CategoryId) -> Option<CategoryId> {
        let shared = self.signature[first].readable.iter().filter(|sort| self.signature.reads(second, **sort));
        shared.max_by_key(|sort| self.signature[**sort].readable.len()).copied()
    }

    #[inline]
    pub fn is_of(&self, part: Part, sort: CategoryId) -> Answer {
        match self.find(part).1 {
            Cell::Unknown(Some(own), _) if self.admits(Some(sort), Some(own)) => Answer::Yes,
            Cell::Unknown(Some(own), _) if self.meet(own, sort).is_none() => Answer::No,
            Cell::Node(label, ..) => self.admits(Some(sort), label.sort(self.signature)).into(),
            _ => Answer::Maybe,
        }
    }

    #[inline]
    pub fn narrow(&mut self, part: Part, sort: CategoryId) -> bool {
        let answer = self.is_of(part, sort);
        if let (Answer::Maybe, (part, Cell::Unknown(own, fuel))) = (answer, self.find(part)) {
            self.set(part, Cell::Unknown(own.map_or(Some(sort), |own| self.meet(own, sort)), fuel));
        }
        answer != Answer::No
    }

    pub fn unify(&mut self, left: Part, right: Part) -> bool {
        self.pending.clear();
        self.pending.push((left, right));
        for _ in 0..MOST_VISITS {
            let Some((left, right)) = self.pending.pop() else { return true };
            match (self.find(left), self.find(right)) {
                ((left, _), (right, _)) if left == right => {}
                ((unknown, Cell::Unknown(sort, _)), (other, _)) | ((other, _), (unknown, Cell::Unknown(sort, _))) => {
                    if !sort.is_none_or(|sort| self.narrow(other, sort)) || self.occurs(unknown, other) {
                        return false;
                    }
                    self.level(unknown, other);
                    self.set(unknown, Cell::Link(other));
                }
                ((_, Cell::Node(label, left, arity)), (_, Cell::Node(other, right, _))) if label == other => {
                    let part = |first: u32, at: u32| self.parts[(first + at) as usize];
                    self.pending.extend((0..arity).map(|at| (part(left, at), part(right, at))));
                }
                _ => return false,
            }
        }
        false
    }

    fn occurs(&self, unknown: Part, within: Part) -> bool {
        let mut pending = SmallVec::<[Part; 32]>::from_slice(self.parts(within));
        for _ in 0..MOST_VISITS {
            let Some(next) = pending.pop() else { return false };
            if self.find(next).0 == unknown {
                return true;
            }
            pending.extend(self.parts(next).iter().copied());
        }
        true
    }

    pub fn are_equal(&self, left: Part, right: Part) -> Answer {
        let (mut pending, mut answer) = (SmallVec::<[_; 16]>::from_slice(&[(left, right)]), Answer::Yes);
        for _ in 0..MOST_VISITS {
            let Some((left, right)) = pending.pop() else { return answer };
            match (self.find(left), self.find(right)) {
                ((left, _), (right, _)) if left == right => {}
                ((_, Cell::Node(label, ..)), (_, Cell::Node(other, ..))) if label != other => return Answer::No,
                ((_, Cell::Node(..)), (_, Cell::Node(..))) => {
                    pending.extend(self.parts(left).iter().copied().zip(self.parts(right).iter().copied()));
                }
                _ => answer = Answer::Maybe,
            }
        }
        Answer::Maybe
    }
}

//! A premise that ends in `...` runs once for each element of its sequences.

use super::derivation::GoalId;
use super::errors::Failure;
use super::state::{Solver, Step};
use crate::rules::{Repetition, Sequence, Sort};
use crate::syntax::NodeId;
use crate::types::{Head, Parts, TypeId};

impl Solver<'_> {
    /// Prepares one repetition of a premise or, after the last, collects its outputs and returns false.
    #[inline(never)]
    pub(super) fn repeat(&mut self, id: GoalId, frame: usize, repeated: &Repetition, repetition: u32) -> Step<bool> {
        let mut lengths = repeated.walked.iter().filter_map(|sequence| self.length(frame, *sequence));
        let Some(length) = lengths.next() else {
            repeated
                .collected
                .iter()
                .for_each(|sequence| self.derivation.values[frame + sequence.whole] = TypeId::ERROR.0);
            return Ok(false);
        };
        if lengths.any(|other| other != length) {
            return Err(self.give_up(id, Failure::Lengths));
        }
        let (values, columns) = (&mut self.derivation.values, repeated.collected.len());
        if repetition == 0 {
            values[frame + repeated.scratch] = values.len() as u32;
            values.resize(values.len() + length * columns);
        }
        if (repetition as usize) < length {
            self.load_elements(frame, repeated, repetition);
            return Ok(true);
        }
        for (column, sequence) in repeated.collected.iter().enumerate() {
            let first = values[frame + repeated.scratch] as usize + column;
            let elements: Parts = (0..length).map(|row| TypeId(values[first + row * columns])).collect();
            values[frame + sequence.whole] = self.types.make(Head::Tuple, &elements).0;
        }
        Ok(false)
    }

    /// `None` for the error type, which stands for a sequence of any length.
    pub(super) fn length(&self, frame: usize, sequence: Sequence) -> Option<usize> {
        let whole = self.derivation.values[frame + sequence.whole];
        match sequence.sort {
            Sort::Term => Some(self.program.tree.list(NodeId(whole)).len()),
            _ => (TypeId(whole) != TypeId::ERROR).then(|| self.types.parts(TypeId(whole)).len()),
        }
    }

    pub(super) fn load_elements(&mut self, frame: usize, repeated: &Repetition, repetition: u32) {
        for sequence in &repeated.walked {
            let whole = self.derivation.values[frame + sequence.whole];
            self.derivation.values[frame + sequence.element] = match sequence.sort {
                Sort::Term => self.program.tree.list(NodeId(whole))[repetition as usize].0,
                _ => self.types.parts(TypeId(whole)).get(repetition as usize).unwrap_or(&TypeId::ERROR).0,
            };
        }
    }
}

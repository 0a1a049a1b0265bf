//! Tail calls of known functions: a jump, after the arguments have moved to their places all at once.

use super::state::{Compiler, Location};
use crate::cast::core::{TermId, VariableId};
use crate::eval::machine::code::{Op, Register};
use crate::support::{CollectVec, Map};

/// To the first register, from the second.
type Move = (Register, Register);

impl Compiler<'_, '_> {
    /// Evaluates the arguments, and returns the instruction that enters the function.
    pub(super) fn tail_call(&mut self, name: VariableId, function: u32, arguments: &[TermId]) -> Op {
        // Then no new register is also a destination.
        self.reserve((arguments.len() + 1).saturating_sub(self.top as usize));
        let first_new = self.top;
        let mut moves = (1..).zip(arguments).map(|(to, argument)| (to, self.operand(*argument))).collect_vec();
        if !matches!(self.variables[name.index()].location, Location::Constant(_)) {
            let spare = self.reserve(1);
            moves.push((0, self.variable(name, None, spare)));
        }
        moves.retain(|(to, from)| to != from);
        // The argument computed last can go straight to its place, unless another still needs what is there.
        if let Some(last) = moves.iter().rposition(|(_, from)| *from >= first_new)
            && let (to, from) = moves[last]
            && moves.iter().all(|(_, source)| *source != to)
            && let Some(result) = self.last_op().and_then(Op::result).filter(|result| **result == from)
        {
            *result = to;
            moves.remove(last);
        }
        let mut moves = in_sequence(moves, self.reserve(1));
        let (second, first) = (moves.pop().unwrap_or_default(), moves.pop().unwrap_or_default());
        moves.into_iter().for_each(|(to, from)| self.copy(to, from));
        Op::TailCall { entry: function, first, second }
    }
}

/// Moves that, one after another, do what these do all at once. A cycle is broken through `spare`.
fn in_sequence(moves: Vec<Move>, spare: Register) -> Vec<Move> {
    let mut sources: Map<Register, Register> = moves.iter().copied().collect();
    let mut readers: Map<Register, usize> = Map::default();
    moves.iter().for_each(|(_, from)| *readers.entry(*from).or_default() += 1);
    let mut sequence: Vec<Move> = Vec::new();
    for (mut to, _) in moves.iter().copied() {
        // Writing a register that nobody reads may free its source to be written.
        while readers.get(&to).is_none_or(|count| *count == 0)
            && let Some(from) = sources.remove(&to)
        {
            sequence.push((to, from));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }
    for (start, _) in moves {
        sequence.extend(sources.contains_key(&start).then_some((spare, start)));
        let mut to = start;
        while let Some(from) = sources.remove(&to) {
            sequence.push((to, if from == start { spare } else { from }));
            to = from;
        }
    }
    sequence
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_assignment_of_four_registers_is_done_in_sequence() {
        for code in 0..5u32.pow(4) {
            let sources = [0, 1, 2, 3].map(|place| code / 5u32.pow(place) % 5);
            let mut registers = [0, 1, 2, 3, 4, 5];
            for (to, from) in in_sequence((0..).zip(sources).filter(|(to, from)| to != from).collect(), 5) {
                registers[to as usize] = registers[from as usize];
            }
            assert_eq!(registers[..4], sources);
        }
    }
}

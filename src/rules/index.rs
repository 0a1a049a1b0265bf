//! Finds the clauses that can match a goal from the outermost constructors of its inputs.

use super::{Clause, ClauseId, Judgment, Pattern, Primitive, Sort};
use crate::syntax::{Kind, Operator};
use crate::types::Head;

const KEYS: usize = Kind::TERMS + Operator::COUNT;

/// The clauses of one judgment, with a bit set of candidates for each input and outermost constructor.
#[derive(Debug, Default)]
pub struct ClauseIndex {
    /// In the order in which they are tried.
    pub clauses: Vec<ClauseId>,
    /// The inputs that are terms or types.
    pub keyed: Vec<(usize, Sort)>,
    /// The most registers that one of the clauses needs.
    pub registers: usize,
    /// Whether a goal has an effect on what follows it other than through its outputs and existentials.
    pub binds_variables: bool,
    /// By group of 64 clauses, then keyed input, then key.
    masks: Vec<u64>,
}

impl ClauseIndex {
    /// Which of the 64 clauses in `group` allow `key` at the `input`th keyed input.
    #[inline]
    pub fn mask(&self, group: usize, input: usize, key: usize) -> u64 {
        self.masks[(group * self.keyed.len() + input) * KEYS + key]
    }
}

#[inline]
pub fn key_of_kind(kind: Kind) -> usize {
    match kind {
        Kind::Binary(operator) => Kind::TERMS + operator as usize,
        _ => kind.ordinal(),
    }
}

#[inline]
pub fn key_of_head(head: Head) -> usize {
    match head {
        Head::Int => 0,
        Head::Float => 1,
        Head::Bool => 2,
        Head::Char => 3,
        Head::String => 4,
        Head::Unit => 5,
        Head::Top => 6,
        Head::Unknown => 7,
        Head::Rigid(_) => 8,
        Head::Existential(_) => 9,
        Head::Forall(_) => 10,
        Head::Arrow => 11,
        Head::Tuple => 12,
        Head::Data(_) => 13,
        Head::Ref => 14,
        Head::Record => 15,
        Head::Variant => 16,
        Head::Field(_) => 17,
        _ => 18,
    }
}

impl Pattern {
    /// The outermost constructor that the pattern demands.
    pub fn key(&self) -> Option<usize> {
        Some(match self {
            Pattern::OfKind(kind, _) | Pattern::Term(kind, _) => key_of_kind(*kind),
            Pattern::Type(head, _) => key_of_head(*head),
            Pattern::Variable(_) => key_of_head(Head::Rigid(Default::default())),
            Pattern::Existential(_) => key_of_head(Head::Existential(Default::default())),
            Pattern::Tuple(_) => key_of_head(Head::Tuple),
            Pattern::Data(_) => key_of_head(Head::Data(Default::default())),
            Pattern::Field(_) => key_of_head(Head::Field(Default::default())),
            Pattern::Forall(..) => key_of_head(Head::Forall(Default::default())),
            Pattern::Any | Pattern::Bind(_) | Pattern::Same(..) | Pattern::List(_) => return None,
        })
    }

    pub fn is_term_of(&self, kind: Kind) -> bool {
        matches!(self, Pattern::OfKind(own, _) | Pattern::Term(own, _) if *own == kind)
    }
}

/// A repeated metavariable, as in `^a <~ ^a`, has the key of its first use.
fn key_of_pattern(pattern: &Pattern, clause: &Clause) -> Option<usize> {
    let Pattern::Same(register, _) = pattern else { return pattern.key() };
    let binds = |first: &&Pattern| matches!(first, Pattern::Variable(r) | Pattern::Existential(r) if r == register);
    clause.inputs.iter().map(|(_, pattern)| pattern).find(binds)?.key()
}

pub fn build(judgments: &[Judgment], clauses: &[Clause]) -> Vec<ClauseIndex> {
    let mut indices: Vec<ClauseIndex> = judgments.iter().map(|_| ClauseIndex::default()).collect();
    for (id, clause) in (0..).map(ClauseId).zip(clauses) {
        let index: &mut ClauseIndex = &mut indices[clause.judgment.index()];
        if index.clauses.is_empty() {
            let inputs = judgments[clause.judgment.index()].inputs().map(|(at, slot)| (at, slot.sort));
            index.keyed = inputs.filter(|(_, sort)| matches!(sort, Sort::Term | Sort::Type)).collect();
        }
        let (group, bit): (usize, u64) = (index.clauses.len() / 64, 1 << (index.clauses.len() % 64));
        index.clauses.push(id);
        index.registers = index.registers.max(clause.registers);
        index.binds_variables |= clause.premises.iter().any(|premise| premise.primitive == Some(Primitive::Assume));
        index.masks.resize((group + 1) * index.keyed.len() * KEYS, 0);
        for (input, (slot, _)) in index.keyed.iter().enumerate() {
            let masks: &mut [u64] = &mut index.masks[(group * index.keyed.len() + input) * KEYS..][..KEYS];
            let pattern = clause.inputs.iter().find(|(at, _)| at == slot).map(|(_, pattern)| pattern);
            match pattern.and_then(|pattern| key_of_pattern(pattern, clause)) {
                Some(key) => masks[key] |= bit,
                None => masks.iter_mut().for_each(|mask| *mask |= bit),
            }
        }
    }
    indices
}

//! Finds the clauses that can match a goal from the outermost constructors of its inputs.

use std::sync::OnceLock;

use super::form::{Form, Meta, Range};
use super::notation::{Judgment, Sort};
use super::rule::{ClauseId, Schedule};
use crate::support::CollectVec;
use crate::syntax::grammar::{Class, Signature};
use crate::syntax::{Kind, Operator};
use crate::types::Head;

const KEYS: usize = Kind::TERMS + Operator::COUNT;
/// A key that no form asks for.
const NO_FORM: usize = Kind::TERMS - 1;
const OTHER_HEAD: usize = 23;
/// What a name or an integer asks for: any key but that of a declared form.
const LEAF: usize = usize::MAX;

/// The clauses of one judgment, with a bit set of candidates for each input and outermost constructor.
#[derive(Debug, Default)]
pub struct ClauseIndex {
    /// In the order in which they are tried.
    pub clauses: Vec<ClauseId>,
    pub is_relation: bool,
    /// The inputs that are terms or types.
    pub keyed: Vec<Keyed>,
    pub(super) binds_variables: OnceLock<bool>,
    /// By group of 64 clauses, then keyed input, then key.
    masks: Vec<u64>,
    /// How many keys there are, with those of declared forms.
    keys: usize,
}

/// An input whose outermost constructor narrows the choice.
#[derive(Debug)]
pub struct Keyed {
    pub slot: usize,
    pub sort: Sort,
    /// The first 64 clauses that allow a [`Kind::ordinal`] or a [`key_of_built_in`]. It is 0 where that alone cannot tell.
    pub at_a_glance: [u64; Kind::TERMS],
}

impl ClauseIndex {
    pub(super) fn new(judgment: &Judgment, forms: usize) -> ClauseIndex {
        let inputs = judgment.inputs().map(|(at, slot)| Keyed { slot: at, sort: slot.sort, at_a_glance: [0; _] });
        ClauseIndex {
            keyed: inputs.filter(|input| matches!(input.sort, Sort::Term | Sort::Type)).collect_vec(),
            keys: KEYS + forms,
            is_relation: judgment.kind.has_many_rules(),
            ..Default::default()
        }
    }

    /// Adds the next clause, given the key that a slot of its conclusion asks for.
    pub(super) fn add(&mut self, id: ClauseId, key: impl Fn(usize, Sort) -> Option<usize>) {
        let (group, bit): (usize, u64) = (self.clauses.len() / 64, 1 << (self.clauses.len() % 64));
        self.clauses.push(id);
        self.masks.resize((group + 1) * self.keyed.len() * self.keys, 0);
        for (input, Keyed { slot, sort, .. }) in self.keyed.iter().enumerate() {
            let masks = &mut self.masks[(group * self.keyed.len() + input) * self.keys..][..self.keys];
            match key(*slot, *sort) {
                Some(LEAF) => masks[..KEYS].iter_mut().for_each(|mask| *mask |= bit),
                Some(key) => masks[key] |= bit,
                None => masks.iter_mut().for_each(|mask| *mask |= bit),
            }
        }
    }

    /// Call this after the last clause. Under the greedy schedule, an existential's key is that of its solution.
    pub(super) fn finish(&mut self, schedule: Schedule) {
        for (input, masks) in self.keyed.iter_mut().zip(self.masks.chunks(self.keys)) {
            input.at_a_glance.copy_from_slice(&masks[..Kind::TERMS]);
            let existential = key_of_built_in(&Head::Existential(Default::default()));
            let unsure: &[usize] = match input.sort {
                Sort::Term => &[Kind::Binary(Operator::Add).ordinal(), NO_FORM],
                _ if schedule == Schedule::Greedy => &[key_of_built_in(&Head::Error), OTHER_HEAD, existential],
                _ => &[key_of_built_in(&Head::Error), OTHER_HEAD],
            };
            unsure.iter().for_each(|key| input.at_a_glance[*key] = 0);
        }
    }

    /// The key of an existential that a relation's rule may solve, which every clause allows.
    pub const ANY: usize = usize::MAX;

    /// How many of these keys the clause at `position` asks for, not counting inputs that anything fits.
    pub fn fitting(&self, position: usize, keys: &[usize]) -> usize {
        let allows = |input: usize, key: usize| self.mask(position / 64, input, key) >> (position % 64) & 1 == 1;
        (0..self.keyed.len()).filter(|input| allows(*input, keys[*input]) && !allows(*input, NO_FORM)).count()
    }

    /// Which of the 64 clauses in `group` allow `key` at the `input`th keyed input.
    #[inline]
    pub fn mask(&self, group: usize, input: usize, key: usize) -> u64 {
        if key == ClauseIndex::ANY {
            u64::MAX
        } else {
            self.masks.get((group * self.keyed.len() + input) * self.keys + key).copied().unwrap_or(0)
        }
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
pub fn key_of_head(head: &Head) -> usize {
    if let Head::Form(form) = head { KEYS + form.index() } else { key_of_built_in(head) }
}

/// These are the tags, which makes it quick.
#[inline(always)]
pub fn key_of_built_in(head: &Head) -> usize {
    match head {
        Head::Int => 0,
        Head::Float => 1,
        Head::Bool => 2,
        Head::Char => 3,
        Head::String => 4,
        Head::Unit => 5,
        Head::Top => 6,
        Head::Unknown => 7,
        Head::Error => 8,
        Head::Hole => 9,
        Head::EmptyStack => 10,
        Head::Bound(_) => 11,
        Head::Rigid(_) => 12,
        Head::Existential(_) => 13,
        Head::Scoped(_) => 14,
        Head::Forall(_) => 15,
        Head::Arrow => 16,
        Head::Tuple => 17,
        Head::Data(_) => 18,
        Head::Ref => 19,
        Head::Record => 20,
        Head::Variant => 21,
        Head::Field(_) => 22,
        _ => OTHER_HEAD,
    }
}

/// Whether only nodes with this head and one number of parts have its key.
pub(super) fn has_own_key(head: Head) -> bool {
    let is_shared =
        matches!(head, Head::Rigid(_) | Head::Existential(_) | Head::Forall(_) | Head::Data(_) | Head::Field(_));
    !is_shared && !matches!(head, Head::Tuple | Head::Bound(_) | Head::Scoped(_)) && key_of_head(&head) != OTHER_HEAD
}

pub(super) fn kind_has_own_key(kind: Kind) -> bool {
    key_of_kind(kind) != NO_FORM
}

/// The outermost constructor that a conclusion's slot demands.
pub(super) fn key_of_form(signature: &Signature, form: &Form) -> Option<usize> {
    Some(key_of_head(&match form {
        Form::Term(kind, _) | Form::Literal(kind, _) | Form::Meta(Meta { range: Range::Only(kind), .. }) => {
            return Some(key_of_kind(*kind));
        }
        Form::Meta(Meta { range: Range::Within, sort: Sort::Type, category: Some(category), .. }) => {
            return matches!(signature[*category].class, Class::Integers | Class::Names).then_some(LEAF);
        }
        Form::Type(head, _) => *head,
        Form::Meta(Meta { range: Range::Variable, .. }) => Head::Rigid(Default::default()),
        Form::Meta(Meta { range: Range::Existential, .. }) => Head::Existential(Default::default()),
        Form::Sequence(_) => Head::Tuple,
        Form::Data(..) => Head::Data(Default::default()),
        Form::Field(..) => Head::Field(Default::default()),
        Form::Forall(..) => Head::Forall(Default::default()),
        _ => return None,
    }))
}

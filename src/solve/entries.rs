//! Finds an entry of a long list by its name, without going through the whole list each time.

use super::derivation::GoalId;
use super::state::{Index, Solver, Ways};
use crate::rules::{Pattern, Premise};
use crate::support::CollectVec;
use crate::types::{Flags, Head, TypeId};

/// A list with fewer nodes is searched each time.
const LONG_LIST: u16 = 200;

impl Solver<'_> {
    /// For `P in G`. A list is searched only as far as the one in which this premise last looked for the same name.
    pub(super) fn entries(&mut self, id: GoalId, premise: &Premise, list: TypeId) -> Ways {
        let Some((_, name)) = self.sought_name(id, list, &premise.outputs[0].1) else {
            return Ways::Entries(self.seen(list));
        };
        let key = (std::ptr::from_ref(premise).addr(), name);
        let (known, mut rest) = (self.lookups.latest.get(&key).copied(), list);
        self.begin_matching(id, false);
        while let Some((before, last)) = self.types.split_last(rest) {
            self.types.work += 1;
            if let Some((_, found)) = known.filter(|(searched, _)| *searched == rest) {
                rest = found;
                break;
            }
            if self.matches(self.derivation[id].frame(), &premise.outputs[0].1, last.0) {
                break;
            }
            rest = before;
        }
        // What is found at once is not worth remembering.
        if rest != list {
            self.lookups.latest.insert(key, (list, rest));
        }
        Ways::Entries(rest)
    }

    /// For `G1, P, G2`: only the cuts after an entry that has the name which `P` knows.
    pub(super) fn cuts(&mut self, id: GoalId, premise: &Premise, list: TypeId) -> Option<Ways> {
        let (_, [_, entry]) = premise.outputs[0].1.form()? else { return None };
        let (place, name) = self.sought_name(id, list, entry)?;
        let (earlier, index) =
            self.lookups.split.entry(std::ptr::from_ref(premise).addr()).or_insert((TypeId::HOLE, None));
        if std::mem::replace(earlier, list) != list {
            *index = None;
            return None;
        }
        let types = &self.types;
        let index = index.get_or_insert_with(|| {
            let (mut index, prefixes) = (Index::default(), types.prefixes(list).collect_vec());
            for prefix in prefixes.into_iter().rev() {
                let entry = types.split_last(prefix).map(|(_, entry)| entry);
                let key = entry.and_then(|entry| place.map_or(Some(entry), |at| types.parts(entry).get(at).copied()));
                if let Some(Head::Name(own)) = key.map(|key| types.head(key)) {
                    index.entry(own.serial).or_default().push(prefix);
                }
            }
            index
        });
        Some(Ways::Cuts(list, index.get(&name).cloned().unwrap_or_default()))
    }

    /// In a long list, the name that a pattern looks for, if that is all that it knows: which part of an entry it is,
    /// unless it is all of it, and its serial number.
    fn sought_name(&self, id: GoalId, list: TypeId, pattern: &Pattern) -> Option<(Option<usize>, u32)> {
        if self.types.written_size(list) < LONG_LIST || self.types.has(list, Flags::EXISTENTIAL) {
            return None;
        }
        let parts = pattern.form().map_or(std::slice::from_ref(pattern), |(_, parts)| parts);
        let is_known =
            |(_, part): &(usize, &Pattern)| !matches!(part, Pattern::Bind(_) | Pattern::Any | Pattern::Member(..));
        let mut known = parts.iter().enumerate().filter(is_known);
        let (Some((at, Pattern::Same(register, _))), None) = (known.next(), known.next()) else { return None };
        // A register that the same pattern has just bound says nothing yet.
        let is_own =
            parts.iter().any(|part| matches!(part, Pattern::Bind(own) | Pattern::Member(_, own) if own == register));
        let value = TypeId(self.derivation.values[self.derivation[id].frame() + register]);
        let Head::Name(name) = self.types.head(value) else { return None };
        (!is_own && !matches!(pattern, Pattern::Binder(..))).then_some((pattern.form().map(|_| at), name.serial))
    }
}

//! The commonest patterns as plain copies, worked out when a rule is compiled.

use super::clause::{Load, Pattern, Premise, Register, Route, Setup, Subject, Way, Within};
use super::index::{has_own_key, kind_has_own_key};
use super::notation::{Judgment, Sort};
use crate::syntax::Slot;

/// All that matching a conclusion comes to, if the index of clauses has tested every constructor that it asks for.
pub fn conclusion_loads(inputs: &[(usize, Pattern)], arity: usize) -> Option<Vec<Load>> {
    let mut loads = Vec::new();
    for (slot, pattern) in inputs {
        let load = |from: Within, register: &Register| {
            Some(Load { slot: *slot as u8, from, place: (arity + register).try_into().ok()? })
        };
        let is_copied = |slot: &Slot| !matches!(slot, Slot::Annotation | Slot::Annotations);
        let (parts, from): (&[Pattern], fn(u8) -> Within) = match pattern {
            Pattern::Type(head, parts) if has_own_key(*head) => (parts, Within::Part),
            Pattern::Term(kind, parts) if kind_has_own_key(*kind) && kind.slots().iter().all(is_copied) => {
                (parts, Within::Child)
            }
            Pattern::OfKind(kind, _) if !kind_has_own_key(*kind) => return None,
            Pattern::Bind(own) | Pattern::OfKind(_, own) | Pattern::Variable(own) | Pattern::Existential(own) => {
                loads.push(load(Within::Whole, own)?);
                continue;
            }
            Pattern::Forall(quantifier, body) => {
                loads.push(load(Within::Quantifier, quantifier)?);
                (std::slice::from_ref(&**body), Within::Part)
            }
            Pattern::Same(own, Sort::Type) => {
                loads.push(load(Within::Again, own)?);
                continue;
            }
            Pattern::Any => continue,
            _ => return None,
        };
        for (at, part) in parts.iter().enumerate() {
            match part {
                Pattern::Bind(own) => loads.push(load(from(at.try_into().ok()?), own)?),
                Pattern::Any => {}
                _ => return None,
            }
        }
    }
    loads.dedup_by(join);
    Some(loads)
}

/// Lets a load do the next one's work too, if the two copy neighbours to neighbours.
fn join(next: &mut Load, load: &mut Load) -> bool {
    load.from = match (load.from, next.from) {
        _ if (load.slot, load.place.checked_add(1)) != (next.slot, Some(next.place)) => return false,
        (Within::Part(0), Within::Part(1)) => Within::TwoParts,
        (Within::Child(0), Within::Child(1)) => Within::TwoChildren,
        _ => return false,
    };
    true
}

pub fn route(premise: &Premise, judgment: &Judgment) -> Route {
    let way = match premise.primitive {
        _ if premise.operation.is_some() => Way::Operation,
        Some(primitive) if primitive.ends_batch() => Way::Suspension,
        Some(primitive) => Way::Primitive(primitive),
        None if judgment.kind.has_many_rules() => Way::ManyRules,
        None => Way::OneRule,
    };
    let subject = match judgment.subject {
        Some(slot) => Subject::Slot(slot as u8),
        None if premise.cast.is_some() => Subject::Cast,
        None => Subject::Inherited,
    };
    Route { way, arity: judgment.slots.len() as u8, subject }
}

/// Whether nothing has to be undone or collected after a premise.
pub fn leaves_no_trace(premise: &Premise) -> bool {
    let lasts = |setup: &Setup| !matches!(setup, Setup::Assume(..) | Setup::Hint(_) | Setup::Entry(..));
    premise.repetition.is_none() && premise.context.iter().all(lasts)
}

//! Changes to a finished case that know nothing of the rules: to mutate it, to weaken it and to shrink it.

use fastrand::Rng;

use super::phrase::{Phrase, Place, leaf, places};
use crate::lab::generate::case::{Case, Label, replaced};
use crate::lab::generate::node::Node;
use crate::support::{Arrange, CollectVec};
use crate::syntax::Kind;
use crate::types::Head;

const ONE: Label = leaf(Node::Literal(Kind::Int, 1));
const TRUE: Label = leaf(Node::Literal(Kind::Bool, 1));
const BLANK: Label = leaf(Node::Variable(0));
/// A name that no case has.
const NEW: Label = leaf(Node::Variable(u32::MAX));
const LAMBDA: Label = Label::Built(Node::Term(Kind::Lambda), 2);
const WEAKENED: Label = Label::Built(Node::Weakened, 1);
const UNKNOWN: Label = leaf(Node::Type(Head::Unknown));
const TERMS: [&[Label]; 5] =
    [&[ONE], &[TRUE], &[leaf(Node::Term(Kind::Unit))], &[LAMBDA, NEW, NEW], &[LAMBDA, BLANK, ONE]];
const TYPES: [&[Label]; 3] = [&[leaf(Node::Type(Head::Int))], &[leaf(Node::Type(Head::Bool))], &[UNKNOWN]];

/// Numbers the variables in the order in which they occur, so that cases which differ only there are equal.
pub fn renamed(mut case: Case) -> Case {
    let (mut variables, mut type_variables) = (vec![0], Vec::new());
    for label in &mut case.0 {
        let (number, seen) = match label {
            Label::Built(Node::Variable(number), _) => (number, &mut variables),
            Label::Built(Node::TypeVariable(number), _) => (number, &mut type_variables),
            _ => continue,
        };
        let known = seen.iter().position(|other| other == number);
        seen.extend(known.is_none().then_some(*number));
        *number = known.unwrap_or(seen.len() - 1) as u32;
    }
    case
}

/// `case` with one of its parts replaced by another of its own, or by one of `donor`'s.
pub fn mutant(case: &Case, donor: &Case, random: &mut Rng) -> Option<Case> {
    let mut choose = |case: &Case, wanted: Option<Place>| {
        let mut all = places(&case.0);
        all.retain(|(_, place)| wanted.map_or(*place != Place::Other, |wanted| *place == wanted));
        random.choice(all)
    };
    let (old, place) = choose(case, None)?;
    let source = if old.start % 2 == donor.0.len() % 2 { case } else { donor };
    let (new, _) = choose(source, Some(place))?;
    Some(renamed(case.with(&old, &source.0[new])))
}

/// `case` with one or two of its types marked to become `?`, in place of those that are.
pub fn weakened(case: &Case, random: &mut Rng) -> Option<Case> {
    let mut marked = Case(case.0.iter().copied().filter(|label| *label != WEAKENED).collect_vec());
    for _ in 0..random.u8(1..=2) {
        let mut types = places(&marked.0);
        let is_precise = |label| ![UNKNOWN, WEAKENED, leaf(Node::Type(Head::Hole))].contains(&label);
        types.retain(|(nodes, place)| *place == Place::Type && is_precise(marked.0[nodes.start]));
        marked.0.insert(random.choice(types)?.0.start, WEAKENED);
    }
    Some(marked)
}

/// The simpler cases that differ in the subterm at `at`, the smallest first. `None` if there is no such subterm.
pub fn simplifications(case: &Case, at: usize) -> Option<Vec<Case>> {
    let all = places(&case.0);
    let (nodes, place) = all.get(at)?;
    let old = Phrase(&case.0[nodes.clone()]);
    let inner = all[at + 1..nodes.end].iter().filter(|(_, own)| own == place && *place != Place::Other);
    let mut new = inner.map(|(nodes, _)| case.0[nodes.clone()].to_vec()).collect_vec();
    match place {
        Place::Term => new.extend(TERMS.map(Vec::from).into_iter().chain(shorter_terms(old))),
        Place::Type => new.extend(TYPES.map(Vec::from)),
        Place::Pattern => new.push(vec![BLANK]),
        Place::Other if old.node() == Node::Field => {
            new.extend([old.part(2).0.to_vec(), vec![leaf(Node::Type(Head::Unit))]])
        }
        Place::Other => {}
    }
    let mut changes = new.iter().map(|new| case.with(nodes, new)).collect_vec();
    let is_closed_type = *place == Place::Type && !matches!(old.node(), Node::TypeVariable(_));
    // A type often has to change in several annotations at once.
    changes.extend(new.iter().filter(|_| is_closed_type).map(|new| Case(replaced(&case.0, old.0, new))));
    changes.retain(|change| change.weight() < case.weight());
    changes.arrange_by(Case::weight);
    changes.dedup();
    Some(changes.into_iter().map(renamed).collect_vec())
}

/// A binding inlined, an annotation dropped, or an arm.
fn shorter_terms(term: Phrase) -> Vec<Vec<Label>> {
    let [first, second, third] = [0, 1, 2].map(|at| term.part(at));
    match term.node() {
        Node::Term(Kind::Let) if first.0 != [BLANK] => vec![replaced(third.0, first.0, second.0)],
        Node::Term(Kind::Apply)
            if let (Node::Term(Kind::Lambda | Kind::AnnotatedLambda), Some(body)) =
                (first.node(), first.parts().last()) =>
        {
            vec![replaced(body.0, first.part(0).0, second.0)]
        }
        Node::Term(Kind::AnnotatedLambda) => vec![[&[LAMBDA], first.0, third.0].concat()],
        Node::Term(Kind::Match) if let count @ 2.. = second.parts().count() => {
            let without = |list: Phrase, arm: usize| -> Vec<Label> {
                let others = list.parts().enumerate().filter(|(at, _)| *at != arm).flat_map(|(_, own)| own.0);
                [Label::Built(Node::List, count as u8 - 1)].into_iter().chain(others.copied()).collect_vec()
            };
            (0..count)
                .map(|arm| [&term.0[..1], first.0, &without(second, arm), &without(third, arm)].concat())
                .collect_vec()
        }
        _ => Vec::new(),
    }
}

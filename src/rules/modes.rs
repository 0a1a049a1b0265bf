//! Mode-correctness (Dunfield and Krishnaswami, *Bidirectional Typing*, section 3.1): each premise's inputs are known
//! before it runs, and the conclusion's outputs after the last.

use super::fault::RuleDiagnostic;
use super::form::{Meta, Range};
use super::line::{Entry, Line, ParsedClause};
use super::notation::{Judgment, Mode};
use super::rule::Rule;
use crate::support::{Arrange, CollectVec};
use crate::syntax::Diagnostic;

/// What one place in a rule needs and supplies. Place 0 is the conclusion's inputs, and the last is its outputs.
#[derive(Default)]
struct Place<'a> {
    needs: Vec<Meta<'a>>,
    supplies: Vec<Meta<'a>>,
}

pub fn check(judgments: &[Judgment], rules: &[Rule], clauses: &[ParsedClause]) -> Vec<RuleDiagnostic> {
    let places = clauses.iter().map(|clause| places(judgments, clause)).collect_vec();
    let facts = |pick: for<'p, 'a> fn(&'p Place<'a>) -> &'p [Meta<'a>]| {
        let mut facts: Vec<(u32, u32, &str)> = Vec::new();
        for (clause, places) in (0..).zip(&places) {
            facts.extend(
                (0..).zip(places).flat_map(|(at, place)| pick(place).iter().map(move |m| (clause, at, m.name))),
            );
        }
        facts
    };
    let mut missing = unsupplied(facts(|place| &place.needs), facts(|place| &place.supplies));
    missing.arrange();
    missing.dedup_by_key(|(clause, ..)| *clause);
    let report = |(clause, at, name): (u32, u32, &str)| {
        let (parsed, places) = (&clauses[clause as usize], &places[clause as usize]);
        let meta = *places[at as usize].needs.iter().find(|meta| meta.name == name)?;
        Some(rules[parsed.rule.index()].blame(explain(parsed, places, at as usize, meta)))
    };
    missing.into_iter().filter_map(report).collect_vec()
}

ascent::ascent! {
    #![ds(crate::support::relation)]
    struct Modes<'a>;
    /// In `clause`, `place` reads `metavariable`.
    relation needs(u32, u32, &'a str);
    /// In `clause`, `place` gives `metavariable` a value.
    relation supplies(u32, u32, &'a str);
    /// In `clause`, `metavariable` has a value when `place` reads it.
    relation known(u32, u32, &'a str);
    /// In `clause`, `place` reads `metavariable` too early.
    relation missing(u32, u32, &'a str);

    // What an earlier place supplies is known.
    known(clause, place, name) <-- needs(clause, place, name), supplies(clause, earlier, name), if earlier < place;
    // Any other need is a fault.
    missing(clause, place, name) <-- needs(clause, place, name), !known(clause, place, name);
}

fn unsupplied<'a>(needs: Vec<(u32, u32, &'a str)>, supplies: Vec<(u32, u32, &'a str)>) -> Vec<(u32, u32, &'a str)> {
    let mut modes = Modes { needs, supplies, ..Modes::default() };
    modes.run();
    modes.missing
}

fn places<'a>(judgments: &[Judgment], clause: &ParsedClause<'a>) -> Vec<Place<'a>> {
    let metas = |line: &Line<'a>, mode: Mode| {
        let mut metas: Vec<Meta> = Vec::new();
        line.slots_of(judgments, mode).for_each(|(_, form)| form.each_meta(&mut |meta| metas.push(meta)));
        metas
    };
    let mut places: Vec<Place> = vec![Place { supplies: metas(&clause.conclusion, Mode::In), needs: Vec::new() }];
    // What a property's premises do not supply is generated.
    for line in clause.premises.iter().filter(|_| clause.claims.is_empty()) {
        let mut place = Place::default();
        line.each_input(judgments, &mut |meta| place.needs.push(meta));
        if line.guard != Some(false) {
            place.supplies = metas(line, Mode::Out);
        }
        for entry in &line.context {
            let alone = if let Entry::Declared(declared) = entry { Some(*declared) } else { None };
            for declared in entry.variables().chain(alone) {
                place.needs.retain(|meta| *meta != declared);
                place.supplies.push(declared);
            }
        }
        places.push(place);
    }
    // A rule that ends in an error produces nothing.
    let outputs: Vec<Meta> = if clause.error.is_some() { Vec::new() } else { metas(&clause.conclusion, Mode::Out) };
    places.push(Place { needs: outputs, supplies: Vec::new() });
    // An existential that nothing supplies is a fresh one.
    places.iter_mut().for_each(|place| place.needs.retain(|meta| meta.range != Range::Existential));
    places
}

fn explain(clause: &ParsedClause, places: &[Place], at: usize, meta: Meta) -> Diagnostic {
    let (name, text) = (meta.name, |place: usize| &clause.text[clause.premises[place - 1].span.range()]);
    let message = match at == places.len() - 1 {
        true => format!("the conclusion's output needs `{name}`, which nothing supplies"),
        false => format!("premise {at}, `{}`, needs `{name}`, which nothing before it supplies", text(at)),
    };
    let mut error = Diagnostic::error("rule-mode", meta.span, message)
        .with_label(format!("`{name}` is not known yet"))
        .with_note("the rule is not mode-correct: premises run in the order written");
    let supplier = places[at..].iter().find_map(|place| place.supplies.iter().find(|m| **m == meta));
    if let Some(supplier) = supplier.filter(|supplier| supplier.span != meta.span) {
        error = error.with_related(supplier.span, "it is supplied only here");
    }
    error.with_help(match working_order(places) {
        Some(order) => {
            let lines = order.into_iter().map(|place| format!("\n  {}", text(place))).collect_vec();
            format!("this order works:{}", lines.concat())
        }
        None => "no order of the premises works; to guess a type, write an existential such as `^a`".to_owned(),
    })
}

/// The premises in an order that is mode-correct and otherwise as written.
fn working_order(places: &[Place]) -> Option<Vec<usize>> {
    let last = places.len() - 1;
    let mut known = places[0].supplies.clone();
    let mut order: Vec<usize> = Vec::new();
    let is_ready = |place: usize, known: &[Meta]| places[place].needs.iter().all(|meta| known.contains(meta));
    while order.len() + 1 < last {
        let next: usize = (1..last).find(|place| !order.contains(place) && is_ready(*place, &known))?;
        known.extend(&places[next].supplies);
        order.push(next);
    }
    is_ready(last, &known).then_some(order)
}

//! `gpc` against a naive checker written from the thesis's figures.

mod ordered;

use fastrand::Rng;
use gradus::{Outcome, RuleSet, RunOptions, Verdict};
use ordered::{Term, Type, arrow, infer_closed};

fn random_type(random: &mut Rng, size: u32, bound: u32) -> Type {
    match random.u8(if size == 0 { 0..5 } else { 0..13 }) {
        0 => Type::Unknown,
        1..=3 if bound > 0 => Type::Variable(random.u32(..bound)),
        1..=4 => Type::Int,
        5..=9 => arrow(random_type(random, size - 1, bound), random_type(random, size - 1, bound)),
        _ => Type::Forall(bound, Box::new(random_type(random, size - 1, bound + 1))),
    }
}

fn random_term(random: &mut Rng, size: u32, bound: u32) -> Term {
    let inner = |random: &mut Rng, bound: u32| Box::new(random_term(random, size - 1, bound));
    let annotation = |random: &mut Rng| random.bool().then(|| random_type(random, 2, 0));
    match random.u8(if size == 0 { 0..3 } else { 2..17 }) {
        1 | 2 if bound > 0 => Term::Variable(random.u32(..bound)),
        0..=2 => Term::Int,
        3..=5 => Term::Lambda(bound, None, inner(random, bound + 1)),
        6..=8 => Term::Lambda(bound, Some(random_type(random, 3, 0)), inner(random, bound + 1)),
        9..=11 if bound > 0 => Term::Apply(Box::new(Term::Variable(random.u32(..bound))), inner(random, bound)),
        9..=13 => Term::Apply(
            Box::new(Term::Lambda(bound, annotation(random), inner(random, bound + 1))),
            inner(random, bound),
        ),
        14 if random.bool() => Term::Apply(inner(random, bound), inner(random, bound)),
        14 | 15 => Term::Annotation(inner(random, bound), random_type(random, 3, 0)),
        _ => Term::Let(bound, inner(random, bound), inner(random, bound + 1)),
    }
}

/// As Gradus prints a type: variables lettered in order, and no needless brackets.
fn type_text(ty: &Type, scope: &[(u32, String)], letters: &mut u8) -> String {
    match ty {
        Type::Int => "Int".to_owned(),
        Type::Unknown => "?".to_owned(),
        Type::Variable(a) | Type::Existential(a) => scope.iter().rfind(|(b, _)| a == b).unwrap().1.clone(),
        Type::Arrow(parameter, result) => {
            let text = type_text(parameter, scope, letters);
            let text =
                if matches!(**parameter, Type::Arrow(..) | Type::Forall(..)) { format!("({text})") } else { text };
            format!("{text} -> {}", type_text(result, scope, letters))
        }
        Type::Forall(a, body) => {
            let name = format!("{}{}", char::from(b'a' + *letters % 26), if *letters < 26 { "" } else { "1" });
            *letters += 1;
            let text = type_text(body, &[scope, &[(*a, name.clone())]].concat(), letters);
            text.strip_prefix("forall ")
                .map_or(format!("forall {name}. {text}"), |rest| format!("forall {name} {rest}"))
        }
    }
}

fn term_text(term: &Term) -> String {
    match term {
        Term::Int => "1".to_owned(),
        Term::Variable(x) => format!("x{x}"),
        Term::Lambda(x, None, body) => format!("(\\x{x} -> {})", term_text(body)),
        Term::Lambda(x, Some(ty), body) => {
            format!("(\\(x{x} : {}) -> {})", type_text(ty, &[], &mut 0), term_text(body))
        }
        Term::Apply(function, argument) => format!("({} {})", term_text(function), term_text(argument)),
        Term::Annotation(inner, ty) => format!("({} : {})", term_text(inner), type_text(ty, &[], &mut 0)),
        Term::Let(x, value, body) => format!("(let x{x} = {} in {})", term_text(value), term_text(body)),
    }
}

#[test]
fn gpc_agrees_with_the_ordered_context_algorithm_under_both_schedules() {
    const PROGRAMS: usize = 12_000;
    let sets =
        [RuleSet::shipped("gpc").unwrap(), RuleSet::parse("greedy-gpc", "include gpc\nschedule greedy").unwrap()];
    let mut random = Rng::with_seed(2021);
    let mut well_typed = 0;
    for index in 0..PROGRAMS {
        let term = random_term(&mut random, 2 + index as u32 % 4, 0);
        let (program, expected) = (term_text(&term), infer_closed(&term).map(|ty| type_text(&ty, &[], &mut 0)));
        well_typed += usize::from(expected.is_some());
        for checked in sets.iter().map(|set| set.check(&program)) {
            assert_eq!(
                checked.verdict(),
                if expected.is_some() { Verdict::Ok } else { Verdict::TypeError },
                "{program}"
            );
            assert_eq!(checked.result_type(), expected, "{program}");
            let mut options = RunOptions::default();
            options.fuel = Some(200);
            assert!(!matches!(checked.run(options), Some(Outcome::Unsound(_))), "{program}");
        }
    }
    assert!(well_typed * 3 >= PROGRAMS && well_typed * 4 <= PROGRAMS * 3, "{well_typed} are well typed");
}

//! A check that frees existentials says what one that keeps its derivation does.

use std::sync::Arc;

use fastrand::Rng;

use crate::pipeline::{Checked, Keep, Verdict};
use crate::rules::{Origin, RuleSet, no_files};
use crate::support::Limits;
use crate::syntax::Source;

fn rules(text: &str) -> Arc<RuleSet> {
    Arc::new(RuleSet::load(Origin::File(Source::new("rules", text)), &mut no_files).unwrap())
}

/// The verdict, and how many existentials are left with the derivation and without it.
fn check_both_ways(rules: &Arc<RuleSet>, text: &str) -> (Verdict, [usize; 2]) {
    let checks = [Keep::Derivation, Keep::Verdict]
        .map(|keep| Checked::new(rules, Source::new("test", text), &Limits::default(), keep));
    let [kept, freed] = checks.each_ref().map(|checked| {
        let bindings: Vec<_> = checked.bindings().collect();
        format!("{:?} {:?} {bindings:?} {:?}", checked.verdict, checked.type_text(), checked.diagnostics())
    });
    assert_eq!(kept, freed, "{text}");
    (checks[0].verdict, checks.each_ref().map(|checked| checked.solution().unwrap().unifier.count()))
}

/// `$` is a term, `%` one that can use `x`, and `@` a variable in scope.
const FORMS: [&str; 20] = [
    "@",
    "@",
    "[]",
    "1",
    "(\\x -> %)",
    "(\\x -> %)",
    "(\\x -> %)",
    "(\\(x : ?) -> %)",
    "(let x = $ in %)",
    "(let x = \\y -> $ in %)",
    "(let x = \\y -> y in %)",
    "(let rec x y = % in %)",
    "(@ $)",
    "($, $)",
    "(@ :: $)",
    "(ref $)",
    "(@ := $)",
    "(@ < @)",
    "(match $ with | [] -> $ | x :: _ -> % end)",
    "(\\(x : _) -> %)",
];

fn term(random: &mut Rng, names: usize, depth: usize) -> String {
    let mut text = String::new();
    for character in FORMS[random.usize(..if depth == 0 { 4 } else { FORMS.len() })].chars() {
        match character {
            '$' => text += &term(random, names, depth - 1),
            '%' => text += &term(random, names + 1, depth - 1),
            '@' => text += &format!("v{}", random.usize(names.saturating_sub(3)..names)),
            'x' => text += &format!("v{names}"),
            _ => text.push(character),
        }
    }
    text
}

#[test]
fn freeing_changes_no_verdict_type_or_message() {
    let sets = ["standard", "gpc", "hm"].map(|name| rules(&format!("include {name}")));
    let (mut random, mut accepted, mut freed) = (Rng::with_seed(0), 0, 0);
    for round in 0..3000 {
        let (count, separator) = (random.usize(1..6), [" in\n", "\n"][round % 2]);
        let mut text = format!("let v0 = \\z -> z{separator}");
        for name in 1..=count {
            let depth = random.usize(1..4);
            text += &format!("let v{name} = {}{separator}", term(&mut random, name, depth));
        }
        text += &term(&mut random, count + 1, 1);
        for set in &sets {
            let (verdict, [all, left]) = check_both_ways(set, &text);
            (accepted, freed) = (accepted + usize::from(verdict == Verdict::Ok), freed + usize::from(left < all));
        }
    }
    assert!(accepted > 2000 && freed > 2000, "{accepted} were accepted, and {freed} freed some");
}

#[test]
fn generalised_definitions_leave_no_existentials() {
    for separator in [" in\n", "\n"] {
        let text = format!("let twice f x = f (f x){separator}").repeat(100) + "0";
        assert_eq!(check_both_ways(&rules("include standard"), &text), (Verdict::Ok, [600, 0]));
    }
}

#[test]
fn a_rule_can_use_a_variable_after_the_premise_that_binds_it() {
    let peeking = rules(
        "include standard
rule Inf-Peek
  when e1 has form \\x2 -> e3
  e1 gives A
  x1 : A |- e2 => B
  x2 => C
  ---
  let x1 = e1 in e2 => (B, C)
first Inf-Peek",
    );
    let (verdict, [all, left]) = check_both_ways(&peeking, "let f = \\x -> x + 1 in f 2");
    assert_eq!((verdict, left), (Verdict::Ok, all));
}

//! Users' own rule files.

use gradus::{Outcome, RuleSet, RunOptions, Verdict};

use crate::common::Folder;

fn rules(text: &str) -> RuleSet {
    RuleSet::parse("mine.rules", text).unwrap_or_else(|error| panic!("{error}"))
}

fn accepts(set: &RuleSet, program: &str) -> bool {
    set.check(program).verdict() == Verdict::Ok
}

fn gpc_accepts(program: &str) -> bool {
    accepts(&RuleSet::shipped("gpc").unwrap(), program)
}

#[test]
fn a_new_axiom_changes_a_verdict_and_the_core_checker_catches_it() {
    let set = rules("include gpc\nrule Bool-Is-Int\n  ---\n  Bool <~ Int");
    assert!(!gpc_accepts("true + 1") && accepts(&set, "true + 1"));
    assert!(matches!(set.check("true + 1").run(RunOptions::default()), Some(Outcome::Unsound(_))));
}

#[test]
fn a_removed_rule_is_not_used() {
    let set = rules("include gpc\nremove CS-UnknownR");
    assert!(gpc_accepts("(1 : ?)") && !accepts(&set, "(1 : ?)"));
    assert!(accepts(&set, r"\(x : ?) -> x + 1"));
}

#[test]
fn a_replaced_arrow_rule_decides_every_comparison_of_arrows() {
    let covariant = rules("include gpc\nrule CS-Arrow\n A1 <~ B1\n A2 <~ B2\n ---\n A1 -> A2 <~ B1 -> B2");
    let (sound, unsound) = (
        "val f : (Int -> Int) -> Int\n(f : (forall a. a -> a) -> Int)",
        "val f : (forall a. a -> a) -> Int\n(f : (Int -> Int) -> Int)",
    );
    assert_eq!([gpc_accepts(sound), gpc_accepts(unsound)], [true, false]);
    assert_eq!([accepts(&covariant, sound), accepts(&covariant, unsound)], [false, true]);

    let never = rules("include gpc\nrule CS-Arrow\n error \"no arrows\"\n ---\n A1 -> A2 <~ B1 -> B2");
    assert_eq!(never.check("val f : Int -> Int\n(f : Int -> Int)").diagnostics()[0].message, "no arrows");
}

#[test]
fn an_argument_first_application_rule_types_a_redex_without_annotations() {
    let set = rules("include gpc\nrule Inf-App\n  e2 => A\n  e1 <= A -> ^b\n  ---\n  e1 e2 => ^b");
    let program = r"(\f -> (f 1, f true)) id";
    assert!(!gpc_accepts(program));
    assert!(
        matches!(set.check(program).run(RunOptions::default()), Some(Outcome::Value(Some(value))) if value == "(1, true)")
    );
}

#[test]
fn a_loop_ends_in_a_limit_that_names_its_rules() {
    let text = "include gpc\nrule Ping\n Bool <~ Int\n ---\n Int <~ Bool\nrule Pong\n Int <~ Bool\n ---\n Bool <~ Int";
    let checked = rules(text).check("true + 1");
    assert_eq!(checked.verdict(), Verdict::Limit);
    assert!(checked.diagnostics()[0].message.ends_with("loops through `Ping`, `Pong`"));

    let growing = rules("include gpc\nrule Grow\n (A, A) <~ B\n ---\n A <~ B");
    assert_eq!(growing.check("1 + 1").verdict(), Verdict::Limit);
}

#[test]
fn paper_symbols_and_a_judgment_of_ones_own_work() {
    let set = rules(
        "include gpc
        judgment ground in A is ground
        rule Ground
          ───
          Int is ground
        rule Inf-LamAnn   # only ground parameters
          A is ground
          x : A ⊢ e ⇒ B
          ─────
          λx : A. e ⇒ A → B",
    );
    assert!(accepts(&set, r"\(x : Int) -> x") && !accepts(&set, r"\(x : Bool) -> x"));
}

#[test]
fn a_rule_can_be_about_one_literal_or_constructor() {
    let set = rules(
        "include gpc\nrule Zero\n---\n0 => Bool\nrule Yes\n---\ntrue => Int\nrule Head\ne1 => A\n---\ne1 :: [] => A",
    );
    assert_eq!(
        set.check("(0, 1, true, false, ['a'], Some 1)").result_type().unwrap(),
        "(Bool, Int, Int, Bool, Char, Option Int)"
    );
}

#[test]
fn fragments_give_another_set_their_features() {
    let program = r"(\r -> r.x) {x = #A 1}";
    assert!(!accepts(&rules("include hm"), program));
    assert_eq!(rules("include hm\ninclude rows").check(program).result_type().unwrap(), "forall a. <A : Int | a>");
}

#[test]
fn includes_are_relative_to_the_including_file_and_the_last_schedule_wins() {
    let folder = Folder::with(&[
        ("sets/mine.rules", "include \"parts/axiom.rules\"\nschedule batched"),
        ("sets/parts/axiom.rules", "include gpc\nschedule greedy\nrule Axiom\n---\nBool <~ Int"),
    ]);
    let verdict = |set: &str| {
        folder.gradus(&["check", "--rules", set, "-e", r"(\x -> x + 1) true", "--format", "json"]).json()["verdict"]
            .clone()
    };
    assert_eq!(verdict("sets/parts/axiom.rules"), "ok");
    assert_eq!(verdict("sets/mine.rules"), "type-error");
}

#[test]
fn more_than_sixty_four_rules_for_one_judgment_are_tried_in_order() {
    let rule = |n: usize| format!("rule R{n}\n error \"{n}\"\n ---\n ({}) <~ Int\n", vec!["Int"; n].join(", "));
    let set = rules(&format!("include gpc\n{}", (2..90).map(rule).collect::<String>()));
    for length in [2, 65, 89] {
        assert_eq!(
            set.check(&format!("({}) + 1", vec!["1"; length].join(", "))).diagnostics()[0].message,
            length.to_string()
        );
    }
}

#[test]
fn faulty_rule_files_are_explained() {
    let rule = |body: &str| format!("include gpc\nrule Mine\n{body}");
    let files = [
        ("wrong-order", rule("  e1 <= A -> B\n  e2 => A\n  ---\n  e1 e2 <= B")),
        ("no-order", rule("  e1 <= A -> B\n  e2 <= A\n  ---\n  e1 e2 <= B")),
        ("unknown-output", rule("  ---\n  \\x -> e => A")),
        ("hidden", rule("  ---\n  A <~ B\nrule Other\n  ---\n  Int <~ Bool").replace("gpc", "judgments")),
        ("sorts", rule("  e <~ A\n  ---\n  e <= A")),
        ("unknown-type", rule("  ---\n  Boool <~ Int")),
        ("unknown-judgment", rule("  A <: B\n  ---\n  List A <~ List B")),
        ("no-bar", rule("  Bool <~ Int")),
        ("loose-variable", rule("  A <~ B\n  ---\n  forall a. A <~ B")),
        ("sequence", rule("  A <~ B\n  ---\n  (A, ...) <~ B")),
        ("late-guard", rule("  A <~ B\n  when mono A\n  ---\n  List A <~ B")),
        ("alternative", "include gpc\nalternative Mine\n  ---\n  Bool <~ Int".to_owned()),
        ("remove", "include gpc\nremove CS-UnknwonR".to_owned()),
        ("include", "include gcp".to_owned()),
        ("cycle", "include \"cycle.rules\"".to_owned()),
        ("comment", "-- a comment".to_owned()),
        ("empty", String::new()),
    ];
    let mut report = String::new();
    for (name, text) in files {
        let file = format!("{name}.rules");
        let ran = Folder::with(&[(&file, &text)]).gradus(&["rules", "check", &file]);
        assert_eq!(ran.code, if name == "hidden" { 0 } else { 2 }, "{name}");
        report += &format!("{}\n", ran.stdout);
    }
    insta::assert_snapshot!(report);
}

#[test]
fn a_variable_that_no_rule_binds_is_not_in_the_context() {
    let set =
        RuleSet::parse("mine", "include gpc\nrule Inf-Let\n e1 => A\n e2 => B\n ---\n let x = e1 in e2 => B").unwrap();
    assert_eq!(set.check("let x = 1 in x true").diagnostics()[0].message, "no rule has put `x` in the context");
}

#[test]
fn a_notation_may_have_a_backslash_but_no_brackets() {
    let error = RuleSet::parse("mine", "include gpc\njudgment join join(in A, in B) = in C").unwrap_err();
    assert!(error.to_string().contains("no brackets"), "{error}");
    let folder = Folder::with(&[("mine.rules", "include gpc\njudgment join in A \\/ in B gives out C")]);
    assert!(folder.gradus(&["rules", "show", "--expand", "mine.rules"]).stdout.contains(r"in A \/ in B gives out C"));
}

//! Snapshots of each text form.

use insta::assert_snapshot;

use crate::common::Folder;

pub const PROGRAM: &str = "\
let twice f x = f (f x)
let rec even n = n == 0 || odd (n - 1)
and odd n = n != 0 && even (n - 1)
let apply (f : ?) x = f x
twice (apply even) 2
";
pub const CONFLICT: &str = "let bad g x =\n  let y = g x in\n  (y + 1, x ++ \"s\", not (g \"t\"))\n";
/// Solving the existential to `id`'s own type comes first, and is undone.
pub const BACKTRACKS: &str = "val choose : forall a. a -> a -> a\nchoose id not\n";

fn shown(program: &str, arguments: &str, code: i32) -> String {
    let arguments: Vec<&str> = arguments.split(' ').chain(["main.gradus"]).collect();
    let ran = Folder::with(&[("main.gradus", program)]).gradus(&arguments);
    assert_eq!(ran.code, code, "{ran:?}");
    ran.stdout
}

#[test]
fn constraints() {
    assert_snapshot!("constraints", shown(r"(\x -> x) (\(y : ?) -> y + 1)", "constraints --rules gpc", 0));
    assert_snapshot!("constraints_of_a_binding", shown(PROGRAM, "constraints --binding twice --types after", 0));
    assert_snapshot!("constraints_of_a_rule", shown(PROGRAM, "constraints --rule Inf-App --line 4-5", 0));
    assert_snapshot!("constraints_that_fail", shown(r"\x -> (x + 1, not x)", "constraints", 1));
    assert_snapshot!("constraints_abandoned", shown(BACKTRACKS, "constraints --rules greedy --abandoned", 0));
}

#[test]
fn a_long_list_of_constraints_is_folded_but_keeps_its_failure() {
    let program = format!("{CONFLICT}{PROGRAM}");
    let (folded, all) = (shown(&program, "constraints", 1), shown(&program, "constraints --all", 1));
    assert!(folded.lines().count() < all.lines().count() && folded.contains("`--all`"), "{folded}");
    assert_eq!(folded.matches('✗').count(), all.matches('✗').count());
}

#[test]
fn derivations() {
    assert_snapshot!("derive", shown(r"(\(x : ?) -> x) 1", "derive --rules gpc", 0));
    assert_snapshot!("derive_to_a_depth", shown(PROGRAM, "derive --binding twice --depth 2", 0));
    assert_snapshot!("derive_near_misses", shown("let one = 1\none + not", "derive --depth 0", 1));
    assert_snapshot!("derive_abandoned", shown(BACKTRACKS, "derive --rules greedy --abandoned --line 2", 0));
    let latex = shown(r"\x -> x", "derive --rules gpc --format latex", 0);
    assert_snapshot!("derive_latex", latex.split_once("\\begin{document}").unwrap().1);
}

#[test]
fn explanations() {
    assert_snapshot!("explain_conflict", shown(CONFLICT, "explain", 1));
    assert_snapshot!("explain_no_rule", shown("1 + not", "explain", 1));
    let blame = shown(r"((\(x : Int) -> x) : ? -> Int) true", "explain", 1);
    let (before, after) = blame.split_once(", line ").unwrap();
    assert_snapshot!("explain_blame", format!("{before}, line N{}", after.trim_start_matches(char::is_numeric)));
    assert_snapshot!("explain_greedy", shown(&BACKTRACKS.replace("not", "1"), "explain --rules greedy --abandoned", 1));
    assert!(
        shown(PROGRAM.replace("twice (apply even)", "even").as_str(), "explain", 0).starts_with("nothing to explain")
    );
}

#[test]
fn graphs() {
    assert_snapshot!("graph_bindings", shown(PROGRAM, "graph", 0));
    assert_snapshot!("graph_conflict", shown(r"\x -> (x + 1, not x)", "graph --of constraints --format mermaid", 1));
    assert_snapshot!("graph_scopes", shown("let f : forall a. a -> a = \\x -> x", "graph --of scopes", 0));
    assert_snapshot!("graph_rules", shown("(1 : ?)", "graph --rules gpc --of rules --format graphml", 0));
}

#[test]
fn a_rule_set_as_a_figure() {
    let rules = "schedule greedy\njudgment synthesis in e => out A\nalternative Guess\n  e1 => A1 -> ^b\n  ---\n  e1 e2 => ^b\n";
    let ran = Folder::with(&[("my.rules", rules)]).gradus(&["rules", "show", "my.rules", "--format", "latex"]);
    assert_snapshot!("rules_latex", ran.stdout.split_once("\\begin{document}").unwrap_or_else(|| panic!("{ran:?}")).1);
}

#[test]
fn a_name_that_is_not_there_is_a_misuse_with_a_suggestion() {
    let folder = Folder::with(&[("main.gradus", PROGRAM), ("other.gradus", "1")]);
    for (arguments, message) in [
        ("constraints --binding twcie main.gradus", "did you mean `twice`?"),
        ("derive --rule Inf-Ap main.gradus", "did you mean `Inf-App`?"),
        ("constraints --line 3-1 main.gradus", "a range such as"),
        ("graph --format svg .", "holds one graph"),
    ] {
        let ran = folder.gradus(&arguments.split(' ').collect::<Vec<_>>());
        assert!(ran.code == 2 && ran.stderr.contains(message) && ran.stdout.is_empty(), "{ran:?}");
    }
}

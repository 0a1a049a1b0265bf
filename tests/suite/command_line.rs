//! Inputs, JSON fields and exit codes.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use crate::common::{Folder, Ran, command, gradus};

#[test]
fn check_reports_types_bindings_and_diagnostics() {
    let result = gradus(&["check", "--format", "json", "-e", "let twice f x = f (f x)\ntwice not"]).json();
    let bindings = json!([{"name": "twice", "type": "forall a. (a -> a) -> a -> a"}]);
    let fields = json!({"file": "<expression>", "rules": "standard", "verdict": "ok", "type": "Bool -> Bool", "bindings": bindings, "diagnostics": []});
    assert_eq!(result, fields);

    let result = gradus(&["check", "--format", "json", "-e", "λx. x + true"]).json();
    let error = &result["diagnostics"][0];
    assert_eq!((&result["verdict"], &result["type"]), (&json!("type-error"), &json!(null)));
    let found = json!([error["severity"], error["code"], error["line"], error["column"], error["rule"]]);
    assert_eq!(found, json!(["error", "mismatch", 1, 9, "Chk-Sub"]));
}

#[test]
fn run_reports_each_outcome() {
    let run = |program: &str| gradus(&["run", "--format", "json", "--fuel", "1000", "-e", program]);
    let outcomes = ["[1]", "(true : ?) + 1", "1 / 0", "let rec f x = f x in f 1", "1 2"].map(|program| {
        let ran = run(program);
        json!([ran.json()["outcome"], ran.json()["value"], ran.code])
    });
    assert_eq!(
        json!(outcomes),
        json!([["value", "[1]", 0], ["blame", null, 1], ["error", null, 1], ["limit", null, 1], [null, null, 1]])
    );
    let blame = json!({"polarity": "positive", "from": "?", "to": "Int", "value": "true", "line": 1, "column": 5});
    assert_eq!(run("1 + (true : ?)").json()["blame"], blame);
}

#[test]
fn core_lists_only_the_casts_that_tag_or_check() {
    let casts = |program: &str| gradus(&["core", "--format", "json", "-e", program]).json()["casts"].clone();
    assert_eq!(casts(r"\(x : ?) -> id x + 1"), json!([{"from": "?", "to": "Int", "line": 1, "column": 16}]));
    assert_eq!(casts("val f : (Int -> Int) -> forall a. a -> a\n(f : (forall a. a -> a) -> Bool -> Bool)"), json!([]));
}

#[test]
fn misuse_exits_with_two_and_prints_nothing_as_a_result() {
    let folder = Folder::with(&[("bad.rules", "rule"), ("empty/readme.txt", "")]);
    let misuses: [&[&str]; 7] = [
        &["check"],
        &["check", "empty"],
        &["check", "--rules", "gcp", "-e", "1"],
        &["run", "--rules", "bad.rules", "-e", "1"],
        &["check", "--shard", "3/2", "-e", "1"],
        &["check", "--jobs", "0", "-e", "1"],
        &["fuzz", "--property", "agree"],
    ];
    for arguments in misuses {
        let ran = folder.gradus(arguments);
        assert!(ran.code == 2 && ran.stdout.is_empty() && ran.stderr.starts_with("error"), "{arguments:?}: {ran:?}");
    }
}

#[test]
fn a_program_can_come_from_standard_input() {
    let folder = Folder::new();
    let mut child = command(folder.path(), &["run", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"6 * 7").unwrap();
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).stdout, "42\n");
}

#[test]
fn output_is_the_same_for_any_number_of_jobs_and_shards_divide_it() {
    let lines = |flags: &[&str]| gradus(&[&["check", "corpus", "--format", "json"], flags].concat()).stdout;
    let whole = lines(&["--jobs", "1"]);
    assert_eq!(lines(&["--jobs", "7"]), whole);
    let shards = ["1/3", "2/3", "3/3"].map(|shard| lines(&["--shard", shard])).concat();
    let mut joined: Vec<_> = shards.lines().collect();
    joined.sort_unstable();
    assert_eq!(joined, whole.lines().collect::<Vec<_>>());
}

#[test]
fn keeping_the_derivation_changes_no_result() {
    for set in ["standard", "gpc", "ap", "greedy-auto"] {
        let results = |verb: &str| {
            let results = gradus(&[verb, "corpus", "--rules", set, "--format", "json"]).json_lines();
            results
                .iter()
                .map(|result| json!([result["verdict"], result["type"], result["bindings"], result["diagnostics"]]))
                .collect::<Vec<_>>()
        };
        results("check")
            .iter()
            .zip(results("core"))
            .for_each(|(plain, recorded)| assert_eq!(*plain, recorded, "{set}"));
    }
}

#[test]
fn several_rule_sets_give_a_matrix() {
    let folder = Folder::with(&[("let.gradus", r"let i = \x -> x in (i 1, i true)"), ("unknown.gradus", "(1 : ?)")]);
    insta::assert_snapshot!(
        folder.gradus(&["check", "--rules", "hm", "--rules", "gpc", "--rules", "standard", "."]).stdout
    );
}

#[test]
fn watching_runs_again_when_a_program_or_an_included_rule_file_changes() {
    let folder = Folder::with(&[
        ("p/a.gradus", "true + 1"),
        ("mine.rules", "include \"part.rules\""),
        ("part.rules", "include gpc"),
    ]);
    let arguments = ["check", "--watch", "--rules", "mine.rules", "--format", "json", "p"];
    let mut child = command(folder.path(), &arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut seen = vec![lines.next().unwrap()];
    for (file, text, awaited) in
        [("part.rules", "include gpc\nrule Axiom\n---\nBool <~ Int", "\"ok\""), ("p/b.gradus", "1", "b.gradus")]
    {
        folder.write(file, text);
        seen.extend(lines.find(|line| line.contains(awaited)));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(seen.len() == 3 && seen[0].contains("type-error"), "{seen:?}");
}

#[test]
fn every_command_has_help_with_an_example_and_completions_know_them() {
    let completions = gradus(&["completions", "bash"]).stdout;
    for verb in [
        "check",
        "run",
        "test",
        "core",
        "constraints",
        "derive",
        "explain",
        "graph",
        "report",
        "rules",
        "diff",
        "fuzz",
        "repl",
    ] {
        assert!(gradus(&[verb, "--help"]).stdout.contains("Example"), "{verb}");
        assert!(completions.contains(&format!("gradus,{verb})")), "{verb}");
    }
}

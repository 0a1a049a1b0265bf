//! Deep, long and endless derivations get answers of a size in proportion.

use crate::common::{Folder, gradus};

const SIZE: usize = 10_000;

#[test]
fn no_view_recurses_or_grows_faster_than_the_program() {
    let folder = Folder::with(&[("lets.gradus", &format!("{}1", "let x = 1 in ".repeat(SIZE)))]);
    for arguments in [
        "constraints --all",
        "derive",
        "derive --format json",
        "derive --format latex",
        "graph --of scopes --format svg",
        "report",
    ] {
        let ran = folder.gradus(&arguments.split(' ').chain(["lets.gradus"]).collect::<Vec<_>>());
        assert_eq!(ran.code, 0, "{arguments}: {}", ran.stderr);
        assert!((SIZE..2000 * SIZE).contains(&ran.stdout.len()), "{arguments}: {} bytes", ran.stdout.len());
    }
}

#[test]
fn a_conflict_is_found_among_many_constraints_that_share_its_variable() {
    let folder = Folder::with(&[("sum.gradus", &format!("\\x -> ({}x, not x)", "x + ".repeat(SIZE)))]);
    let found = folder.gradus(&["explain", "--format", "json", "sum.gradus"]).json();
    assert_eq!(found["conflict"].as_array().unwrap().len(), 2);
}

#[test]
fn a_conflict_may_be_as_long_as_the_program() {
    let chain = format!("\\x -> (x + 1, {}not x)", "let x = id x in ".repeat(SIZE));
    let found =
        Folder::with(&[("chain.gradus", &chain)]).gradus(&["explain", "--format", "json", "chain.gradus"]).json();
    assert_eq!(found["conflict"].as_array().unwrap().len(), SIZE + 2);
    assert_eq!(found["explanations"][0]["minimal"], true);
}

#[test]
fn only_the_start_of_an_endless_derivation_is_shown() {
    let folder = Folder::with(&[("loop.rules", "include gpc\nrule Again\n  A <~ B\n  ---\n  A <~ B\n")]);
    let ran = folder.gradus(&["derive", "--rules", "loop.rules", "--max-steps", "50000", "-e", "1 + 1"]);
    assert!(
        ran.code == 1 && ran.stdout.lines().count() < 1500 && ran.stdout.contains("up to the limit"),
        "{}",
        ran.stderr
    );
}

#[test]
fn explaining_a_program_that_never_ends_runs_out_of_fuel() {
    let found = gradus(&["explain", "--fuel", "1000", "--format", "json", "-e", "let rec f x = f x in f 1"]);
    assert_eq!((found.code, found.json()["outcome"].as_str()), (1, Some("limit")));
}

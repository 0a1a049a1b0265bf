//! The fields that scripts read.

use serde_json::{Value, json};

use crate::common::{Folder, gradus};
use crate::text::{BACKTRACKS, CONFLICT, PROGRAM};

fn of(program: &str, arguments: &str) -> Value {
    gradus(&arguments.split(' ').chain(["--format", "json", "-e", program]).collect::<Vec<_>>()).json()
}

fn column(list: &Value, field: &str) -> Vec<Value> {
    list.as_array().unwrap().iter().map(|element| element[field].clone()).collect()
}

fn steps(tree: &Value) -> Vec<&Value> {
    std::iter::once(tree).chain(tree["premises"].as_array().unwrap().iter().flat_map(steps)).collect()
}

#[test]
fn inspecting_never_changes_a_verdict() {
    for set in ["standard", "gpc", "ap", "greedy-auto"] {
        let results = |command: &str| {
            let lines =
                gradus(&[command, "--rules", set, "--format", "json", "corpus/consistent-subtyping"]).json_lines();
            lines.iter().map(|line| json!([line["file"], line["verdict"], line["type"]])).collect::<Vec<_>>()
        };
        let checked = results("check");
        assert!(checked.len() > 5);
        for command in ["constraints", "derive", "explain", "graph"] {
            assert_eq!(results(command), checked, "{command} under {set}");
        }
    }
}

#[test]
fn a_constraint_comes_after_its_parent_and_batches_are_dense() {
    let found = of(PROGRAM, "constraints");
    for (at, constraint) in found["constraints"].as_array().unwrap().iter().enumerate() {
        assert_eq!((&constraint["id"], &constraint["status"]), (&json!(at), &json!("solved")));
        assert!(constraint["parent"].as_u64().is_none_or(|parent| (parent as usize) < at));
    }
    let mut batches = column(&found["constraints"], "batch");
    batches.dedup();
    assert_eq!(batches, [0, 1]);
}

#[test]
fn existentials_have_levels_marks_and_solutions() {
    let found = of(r"let f x = x + 1 in \y -> (y : ?)", "constraints");
    let facts = |field| column(&found["existentials"], field);
    assert_eq!(
        json!([facts("level"), facts("gradual"), facts("solution")]),
        json!([[1, 0], [false, true], ["Int", null]])
    );
}

#[test]
fn a_users_rule_shows_by_its_name() {
    let folder = Folder::with(&[("my.rules", "include gpc\nrule Bool-Is-Int\n  ---\n  Bool <~ Int\n")]);
    let found = folder.gradus(&["derive", "--rules", "my.rules", "--format", "json", "-e", "true + 1"]).json();
    let step = steps(&found["derivation"]).into_iter().find(|step| step["rule"] == "Bool-Is-Int").unwrap();
    assert_eq!(step["conclusion"], "Bool <~ Int");
}

#[test]
fn a_failed_derivation_names_the_rules_that_nearly_applied() {
    let found = of("1 + not", "derive");
    let failure = *steps(&found["derivation"]).last().unwrap();
    assert_eq!(json!([failure["rule"], failure["status"], failure["column"]]), json!([null, "failed", 5]));
    assert!(column(&failure["near_misses"], "rule").contains(&json!("CS-Arrow")));
}

#[test]
fn several_items_share_one_root() {
    assert_eq!(column(&of(PROGRAM, "derive --depth 0")["derivation"]["premises"], "line"), [1, 2, 4, 5]);
}

#[test]
fn each_error_has_its_own_conflict() {
    let found = of(&format!("{CONFLICT}let self x = x x\nlet lost = nowhere"), "explain");
    assert_eq!(column(&found["conflict"], "source"), ["g", "y", "g", "g \"t\""]);
    assert_eq!(column(&found["explanations"], "line"), [3, 4]);
    assert_eq!(column(&found["explanations"], "minimal"), [true, true]);
}

#[test]
fn an_escaping_variable_is_explained() {
    let found = of(r"\x -> ((\y -> x) : forall a. a -> a)", "explain");
    assert_eq!(
        (column(&found["conflict"], "text"), &found["explanations"][0]["minimal"]),
        (vec![json!("^0 <~ a")], &json!(true))
    );
}

#[test]
fn blame_leads_to_its_constraint_and_rule() {
    let found = of(r"(\(x : ?) -> x + 1) true", "explain");
    assert_eq!(json!([found["conflict"][0]["text"], found["conflict"][0]["column"]]), json!(["? <~ Int", 14]));
    assert_eq!(json!([found["cast"]["rule"], found["blame"]["value"]]), json!(["Chk-Sub", "true"]));
}

#[test]
fn abandoned_alternatives_show_only_on_request() {
    for command in ["constraints", "derive", "graph --of constraints", "graph --of rules"] {
        let has_them = |flag: &str| {
            of(BACKTRACKS, &format!("{command} --rules greedy{flag}")).to_string().contains(":\"abandoned\"")
        };
        assert_eq!((has_them(""), has_them(" --abandoned")), (false, true), "{command}");
    }
}

#[test]
fn an_edge_points_from_a_user_to_what_it_uses() {
    let edges = |arguments: &str| {
        let graph = of(PROGRAM, arguments);
        let label = |id: &Value| {
            graph["nodes"].as_array().unwrap().iter().find(|node| node["id"] == *id).unwrap()["label"].as_str().unwrap()
        };
        graph["edges"]
            .as_array()
            .unwrap()
            .iter()
            .map(|edge| format!("{} > {}", label(&edge["from"]), label(&edge["to"])))
            .collect::<Vec<_>>()
    };
    assert_eq!(edges("graph --binding odd"), ["even > odd", "odd > even"]);
    assert!(edges("graph").contains(&"twice (apply even) 2 > apply".to_owned()));
    assert_eq!(
        column(&of(PROGRAM, "graph")["nodes"], "cluster"),
        [json!(null), json!(0), json!(0), json!(null), json!(null)]
    );
}

#[test]
fn a_program_that_does_not_parse_has_empty_views() {
    assert_eq!(of("let", "constraints")["constraints"], json!([]));
    assert_eq!(of("let", "derive")["derivation"], json!(null));
    assert_eq!(of("let", "explain")["conflict"], json!([]));
    assert_eq!(of("let", "graph")["nodes"], json!([]));
}

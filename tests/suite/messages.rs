//! Errors and warnings, as a user reads them.

use gradus::RuleSet;

fn messages(set: &str, programs: &[&str]) -> String {
    let set = RuleSet::shipped(set).unwrap();
    let diagnostics = programs.iter().map(|program| set.check(program).diagnostics());
    diagnostics.inspect(|found| assert!(!found.is_empty())).flatten().map(|found| format!("{found}\n\n")).collect()
}

fn error_lines(set: &str, program: &str) -> Vec<usize> {
    RuleSet::shipped(set)
        .unwrap()
        .check(program)
        .diagnostics()
        .iter()
        .map(|error| error.position.unwrap().line)
        .collect()
}

#[test]
fn mismatches() {
    insta::assert_snapshot!(messages(
        "standard",
        &[
            "type Point = (Int, Int)\nlet norm (p : Point) : Int = fst p + snd p\nnorm true",
            "let name : String =\n  42",
            "1 + true",
            "if 1 then 2 else 3",
            "if true then 1 else \"one\"",
            "[1, true]",
            r"\x -> (x + 1, not x)",
            "1 2",
            "match Some 1 with | [] -> 0 end",
            "{x = 1}.y",
            "({x = 1, y = 2} : {x : Int})",
            "let r = ref 1\nr := true",
            "data Xml = Text String | ??\nAuthor 1 + 1",
        ]
    ));
}

#[test]
fn polymorphism() {
    insta::assert_snapshot!(messages(
        "standard",
        &[
            r"\x -> x x",
            r"\y -> (y : forall a. a -> a)",
            "val poly : (forall a. a -> a) -> Int\nval ids : List (forall a. a -> a)\nmap poly ids",
            r"(\x -> 1) : forall a. a -> a",
        ]
    ));
}

#[test]
fn what_a_set_lacks() {
    let lacking = [
        ("dk", r"\(x : ? -> Int) -> x"),
        ("gpc", "{x = 1}"),
        ("stlc", r"(\x -> x) 1"),
        ("hm", r"\(f : forall a. a) -> f"),
    ];
    insta::assert_snapshot!(lacking.map(|(set, program)| messages(set, &[program])).concat());
}

#[test]
fn names() {
    insta::assert_snapshot!(messages(
        "standard",
        &[
            "lenght [1]",
            "data Light = Red | Green\nGren",
            "(1 : Itn)",
            r"\(x : a) -> x",
            "match Some 1 with | Some -> 0 end",
            "let rec xs = 1 :: xs",
        ]
    ));
}

#[test]
fn syntax_and_habits_from_other_languages() {
    insta::assert_snapshot!(messages(
        "standard",
        &[
            r"(\x -> x",
            "fun x -> x",
            "case 1 of 1 -> 2",
            "1 :: Int",
            "if True then 1 else 2",
            "(id : 'a -> 'a)",
            "“text”",
            "[1; 2]",
            "match 1 with | 1 -> 2",
            "99999999999999999999",
            "{- never closed",
        ]
    ));
}

#[test]
fn matches() {
    insta::assert_snapshot!(messages(
        "standard",
        &[
            r"\x -> match x with | [] -> 0 | [None] -> 1 end",
            r"\x -> match x with | (true, _) -> 0 | (_, 0) -> 1 end",
            r"\x -> match x with | Some _ -> 0 | None -> 1 | Some 2 -> 2 end",
            r"\(x : <A : Int, B : Int>) -> match x with | #A n -> n end",
            "let f x = match x with | Some #A -> 1 | None -> 2 end",
            "data Xml = Text String | ??\n\\(x : Xml) -> match x with | Text _ -> 0 | ?? _ -> 1 end",
        ]
    ));
}

#[test]
fn complete_matches_get_no_warning() {
    for program in [
        r"\(x : ?) -> match x with | [] -> 0 | Some _ -> 1 end",
        r"\(x : ?) -> match x with | true -> 0 | false -> 1 | _ -> 2 end",
        r"\(v : <A : Int, B : Unit>) -> match v with | #A n -> n | #B -> 0 end",
        "match #A 1 with | #A n -> n | #B -> 0 end",
        r"\p -> match p with | ([], _) -> 0 | (_, []) -> 1 | (_ :: _, _ :: _) -> 2 end",
    ] {
        assert_eq!(error_lines("standard", program), [0; 0], "{program}");
    }
}

#[test]
fn an_annotation_that_the_set_lacks_is_the_only_error() {
    for program in [r"\(f : ?) -> f (f 1)", "((\\x -> x) : ? -> ?) 1", "let rec f (x : ?) = x 1 in f 2"] {
        let diagnostics = RuleSet::shipped("dk").unwrap().check(program).diagnostics();
        assert_eq!(diagnostics.iter().map(|error| error.code).collect::<Vec<_>>(), ["unsupported"], "{program}");
    }
}

#[test]
fn a_bad_binding_neither_hides_errors_nor_causes_them() {
    let top_level =
        "let a = if true then 1 else true\nlet b = not a\nlet c = missing 1\nlet d = (c 1, c true)\nlet e = 1 2";
    for set in ["standard", "gpc", "hm", "ap", "gtlc", "greedy"] {
        assert_eq!(error_lines(set, top_level), [1, 3, 5], "{set}");
    }
    let nested = "let f = \\x -> if x then x else 1 in\nlet g = f 2 in\nlet h = 1 + () in\nf \"s\"";
    assert_eq!(error_lines("standard", nested), [1, 3]);
    assert_eq!(error_lines("standard", "let f : Int -> Int = \\x -> true\nf true"), [1, 2]);
}

#[test]
fn habits_get_our_spelling() {
    for (program, advice) in [
        (r#""a" == "b""#, "stringEqual"),
        ("1.0 * 2.0", "`*.`"),
        ("[1] ++ [2]", "`append`"),
        ("let f x = f x", "`let rec f`"),
        ("foldl (+) 0", "not a value"),
        ("1 : [2]", "`x :: rest`"),
        ("match 1 with | x when x > 0 -> 1 end", "no guards"),
        ("match 1 with | 1 | 2 -> 1 end", "or-patterns"),
        ("{x = 1; y = 2}", "`{x = 1, y = 2}`"),
        ("let (a, b) = (1, 2)\na", "binds a pattern"),
        ("data T = A\nlet x = A\ndata T = B\n(x : T)", "makes a new type"),
    ] {
        assert!(messages("standard", &[program]).contains(advice), "{}", messages("standard", &[program]));
    }
}

#[test]
fn an_error_points_at_the_term_at_fault() {
    for (set, program, label) in [
        ("standard", "let f r = r.name\nf {nmae = 1}", "  ^^^^^^^^^^ in this record"),
        ("hm", "1 true", "| ^ ---- it is applied to this argument"),
    ] {
        assert!(messages(set, &[program]).contains(label), "{}", messages(set, &[program]));
    }
}

//! `gradus test`.

use crate::common::Folder;
use crate::files::encodings;

fn passes(program: &str) -> bool {
    Folder::with(&[("a.gradus", program)]).gradus(&["test", "a.gradus", "--format", "json"]).json()["passed"] == true
}

#[test]
fn each_kind_of_claim_passes_when_it_holds_and_fails_when_it_does_not() {
    let claims = [
        ("id", ": ok", ": type-error"),
        ("id", ": type ∀x. x → x", ": type Int -> Int"),
        ("type Pair = (Int, Int)\n(1, 2)", ": type Pair", ": type (Int, Bool)"),
        ("(1, true)", ": value (1, true)", ": value (1, false)"),
        ("1 +\n true", ": type-error 2 mismatch", ": type-error 1"),
        ("(1", ": syntax-error", ": type-error"),
        ("(true : ?) + 1", ": blame 1 positive", ": blame negative"),
        ("1 / 0", ": error", ": blame"),
        ("let rec f x = f x\nf 1", "[standard --fuel 100]: limit", "[standard --fuel 100]: error"),
        (r"let i = \x -> x in (i 1, i true)", "[gpc, dk]: type-error", "[gpc, hm]: type-error"),
        (
            r"((\x y -> (y : ?)) : forall a b. a -> b -> a) 1 2",
            "[standard --polymorphism generic]: value 2",
            ": value 2",
        ),
        ("1", ": value 1", ": valeu 1"),
        ("1", "[gpc]: ok", "[gcp]: ok"),
        ("1", "[gpc --blame d]: ok", "[gpc --blame x]: ok"),
    ];
    for (program, true_claim, false_claim) in claims {
        assert!(passes(&format!("{program}\n-- expect{true_claim}")), "{program} {true_claim}");
        assert!(!passes(&format!("{program}\n-- expect{false_claim}")), "{program} {false_claim}");
    }
}

#[test]
fn a_failure_shows_the_claim_and_its_cause() {
    let ran =
        Folder::with(&[("a.gradus", "-- expect: type Int\n1 + true\n"), ("b.gradus", "1\n")]).gradus(&["test", "."]);
    assert_eq!(ran.code, 1);
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn blessing_keeps_the_encoding_the_line_ends_and_all_other_text() {
    let before = "-- café\n-- expect: value 1\n-- expect[hm, dk]: ok\n-- expect[gpc]: type-error 1\nlet i = \\x -> x in (i 1, i \"é\")\n";
    let after = "-- café\n-- expect: value (1, \"é\")\n-- expect[hm]: ok\n-- expect[dk]: type-error\n-- expect[gpc]: type-error 6\nlet i = \\x -> x in (i 1, i \"é\")\n";
    for (before, after) in encodings(before).into_iter().zip(encodings(after)) {
        let folder = Folder::new();
        let path = folder.write("a.gradus", before);
        assert_eq!(folder.gradus(&["test", "--bless", "."]).code, 0);
        assert_eq!(std::fs::read(path).unwrap(), after);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(folder.gradus(&["test", "."]).code, 0);
    }
}

#[test]
fn blessing_adds_an_expectation_and_leaves_a_file_alone_when_it_cannot() {
    let folder = Folder::with(&[
        ("sub/new.gradus", "1 + 1"),
        ("mine.rules", "include gpc"),
        ("odd.gradus", "-- expect[gcp]: ok\n-- expect: value 0\n1"),
    ]);
    assert_eq!(folder.gradus(&["test", "--bless", "--rules", "mine.rules", "sub"]).code, 0);
    assert_eq!(folder.read("sub/new.gradus"), "1 + 1\n-- expect[../mine.rules]: value 2\n");
    assert_eq!(folder.gradus(&["test", "--bless", "odd.gradus"]).code, 2);
    assert_eq!(folder.read("odd.gradus"), "-- expect[gcp]: ok\n-- expect: value 0\n1");
}

#[test]
fn junit_output_is_xml_whatever_the_names_and_values() {
    let name = "a&<b> 'c' ]]>.gradus";
    let folder = Folder::with(&[(name, "-- expect: value 1\n\"</failure>]]>\""), ("b.gradus", "-- expect: ok\n1")]);
    let ran = folder.gradus(&["test", name, "b.gradus", "--format", "junit"]);
    let document = roxmltree::Document::parse(&ran.stdout).unwrap();
    let tagged = |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
    assert_eq!(tagged("testcase").map(|case| case.attribute("name").unwrap()).collect::<Vec<_>>(), [name, "b.gradus"]);
    assert_eq!(
        tagged("failure").map(|failure| failure.text().unwrap().contains("\"</failure>]]>\"")).collect::<Vec<_>>(),
        [true]
    );
}

#[test]
fn an_expectation_is_never_passed_over_in_silence() {
    let code = |comment: &str, flags: &[&str]| {
        Folder::with(&[("a.gradus", &format!("-- {comment}\n2"))]).gradus(&[&["test", "."], flags].concat()).code
    };
    assert_eq!(
        ["expect value 2", "Expect: value 3", "Expect: value 2", "expect a number"].map(|it| code(it, &[])),
        [1, 1, 0, 0]
    );
    assert_eq!(code("expect: value 2", &["--rules", "gpc"]), 2);
}

//! The rule files inside the binary. They are read like any other.

use crate::support::CollectVec;
use crate::syntax::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShippedKind {
    Set,
    Experiment,
    Fragment,
}

#[derive(Debug)]
pub struct Shipped {
    pub name: &'static str,
    pub kind: ShippedKind,
    /// The heading that it is listed under.
    pub topic: &'static str,
    pub text: &'static str,
}

macro_rules! shipped_files {
    ($($topic:literal, $kind:ident in $folder:literal: $($name:literal)*;)*) => {
        &[$($(Shipped {
            name: $name,
            topic: $topic,
            kind: ShippedKind::$kind,
            text: include_str!(concat!("../../rules/", $folder, $name, ".rules")),
        },)*)*]
    };
}

pub const SHIPPED: &[Shipped] = shipped_files! {
    "Gradual typing", Set in "": "standard" "gpc" "gpc-top" "gtlc" "fob";
    "GPC as Xie's thesis prints it", Set in "": "gpc-declarative" "gpc-ordered" "poly-blame";
    "Gradual typing beyond simple types", Set in "":
        "security" "recursive-gtlc" "foreign" "null-analysis" "dependent-blame" "heap-verification";
    "Inference and polymorphism", Set in "":
        "stlc" "hm" "ol" "dk" "ap" "ap-explicit" "greedy" "greedy-sub" "greedy-auto";
    "First-class polymorphism", Set in "": "quick-look" "freeze-ml";
    "Bidirectional typing and subtyping", Set in "":
        "intersections" "backwards-linear" "normal-forms" "polarised" "f-sub";
    "Bidirectional programming", Set in "": "hobit";
    "Small calculi to start from", Set in "calculi/": "lists" "cells" "cycles";
    "Extensions of the built-in language", Set in "calculi/": "secrets";
    "Experiments, which each change one thing", Experiment in "experiments/":
        "app-infer-infer" "app-infer-check" "app-check-result" "app-argument-first" "shallow-subsumption"
        "compatibility" "static-existentials" "covariant-refs" "strawman-subtyping" "security-leaky"
        "foreign-as-printed" "null-analysis-naive" "null-analysis-three-point"
        "dependent-blame-two-place" "dependent-blame-as-printed";
    "Fragments, for `include`", Fragment in "fragments/":
        "judgments" "common" "basics" "subsumption" "recursion" "generalized-recursion" "tuples" "data" "references"
        "views" "equivalence" "unknown" "top" "rows" "fields" "records" "variants" "pushing" "signatures"
        "first-class";
};

pub fn shipped(name: &str) -> Option<&'static Shipped> {
    SHIPPED.iter().find(|set| set.name == name)
}

impl ShippedKind {
    pub fn name(self) -> &'static str {
        ["set", "experiment", "fragment"][self as usize]
    }
}

impl Shipped {
    pub fn source(&self) -> Source {
        Source::without_copy(self.name, self.text.into())
    }

    /// The first sentence of the file's header.
    pub fn summary(&self) -> String {
        let header = self.text.lines().map_while(|line| line.strip_prefix("# ")).collect_vec();
        let header = header.join(" ");
        header.split(". ").next().unwrap_or_default().trim_end_matches('.').to_owned()
    }
}

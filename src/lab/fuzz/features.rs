//! What a rule set supports, found by checking one tiny program for each feature.

use std::sync::Arc;

use super::phrase::Phrase;
use crate::pipeline::{Keep, Verdict};
use crate::rules::RuleSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Unknown,
    Polymorphism,
    HigherRank,
    /// An unannotated lambda has a type of its own.
    InferredLambdas,
    /// An annotation gives a lambda's parameter a polymorphic type.
    PushedTypes,
    Generalization,
    Impredicativity,
    Top,
    NumericSubtyping,
    Conditionals,
    Recursion,
    Tuples,
    Data,
    References,
    Records,
    Width,
    UnknownRows,
    Variants,
    Intersections,
    Hints,
    Datasorts,
    TypeArguments,
    Booleans,
    Floats,
    Units,
    Sums,
    Comparisons,
    Annotations,
    AnnotatedLambdas,
    BareLambdas,
    Lets,
}

const PROBES: [(Feature, &str); 32] = [
    (Feature::Unknown, r"\(x : ?) -> 1"),
    (Feature::Polymorphism, r"(id : forall a. a -> a) 1"),
    (Feature::HigherRank, r"\(f : forall a. a -> a) -> 1"),
    (Feature::InferredLambdas, r"\x -> x"),
    (Feature::PushedTypes, r"(\f -> if f true then f 1 else 2) : (forall a. a -> a) -> Int"),
    (Feature::Generalization, r"let f = \x -> x in if f true then f 1 else 2"),
    (Feature::Impredicativity, r"\(f : forall a. a -> a) -> (id [f] : List (forall a. a -> a))"),
    (Feature::Top, r"(1 : Top)"),
    (Feature::NumericSubtyping, r"(1 : Float)"),
    (Feature::Conditionals, r"if true then 1 else 2"),
    (Feature::Recursion, r"let rec f (n : Int) : Int = n in 1"),
    (Feature::Tuples, r"match (1, 2) with (a, _) -> a end"),
    (Feature::Data, r"match [1] with [] -> 1 | _ -> 2 end"),
    (Feature::References, r"ref 1"),
    (Feature::Records, r"{x = 1}.x"),
    (Feature::Width, r"\(r : {x : Int, y : Int}) -> (r : {x : Int})"),
    (Feature::UnknownRows, r"\(r : {x : Int | ?}) -> 1"),
    (Feature::Variants, r"#A 1"),
    (Feature::Intersections, r"\(x : Int /\ Bool) -> \(y : Int \/ Bool) -> 1"),
    (Feature::Hints, r"hint Int in 1"),
    (Feature::Datasorts, "data NonEmpty a <: List a = Cons a (List a)\n\\(x : NonEmpty Int) -> (x : List Int)"),
    (Feature::TypeArguments, r"id @Int"),
    (Feature::Booleans, "true"),
    (Feature::Floats, "truncate 1.5"),
    (Feature::Units, "(); 1"),
    (Feature::Sums, "1 + 1"),
    (Feature::Comparisons, "1 < 2"),
    (Feature::Annotations, "(1 : Int)"),
    (Feature::AnnotatedLambdas, r"\(x : Int) -> x"),
    (Feature::BareLambdas, r"(\(f : Int -> Int) -> 1) (\x -> 1)"),
    (Feature::BareLambdas, r"(\x -> 1 : Int -> Int)"),
    (Feature::Lets, "let x = 1 in x"),
];

/// A set that accepts this does not look at annotations, so it has a kind of type only if it can also use it.
const ANY_ANNOTATION: &str = r"\(x : forall a. a -> (? /\ Top)) -> 1";
const USES: [(Feature, &str); 4] = [
    (Feature::Unknown, r"(\(x : ?) -> 1) 1"),
    (Feature::HigherRank, r"\(f : forall a. a -> a) -> f 1"),
    (Feature::UnknownRows, r"\(r : {x : Int | ?}) -> r.y"),
    (Feature::Intersections, r"(\(x : Int \/ Bool) -> 1) 1"),
];

/// How the templates start that are written in many places, with the feature that each needs.
const NEEDS: [(&str, Feature); 13] = [
    ("3true", Feature::Booleans),
    ("3false", Feature::Booleans),
    ("31.5", Feature::Floats),
    ("3()", Feature::Units),
    ("3($1; ", Feature::Units),
    ("1$1 + ", Feature::Sums),
    ("1$2 < ", Feature::Comparisons),
    ("3($0 : ", Feature::Annotations),
    ("0\\(", Feature::AnnotatedLambdas),
    ("0\\x", Feature::BareLambdas),
    ("0let ", Feature::Lets),
    ("3[", Feature::Data),
    ("3id", Feature::Polymorphism),
];

#[derive(Clone, Copy, Debug)]
pub struct Features(u32);

impl Features {
    /// What all of `sets` support.
    pub fn probe(sets: &[&Arc<RuleSet>]) -> Features {
        Features(sets.iter().map(|set| Features::of(set)).fold(u32::MAX, |all, own| all & own))
    }

    fn of(set: &Arc<RuleSet>) -> u32 {
        let accepts = |text: &str| super::check(set, text.to_owned(), Keep::Verdict).verdict == Verdict::Ok;
        let add = |bits: u32, (feature, _): (Feature, &str)| bits | 1 << feature as u32;
        let accepted: u32 = PROBES.into_iter().filter(|(_, text)| accepts(text)).fold(0, add);
        if !accepts(ANY_ANNOTATION) {
            return accepted;
        }
        accepted & !USES.into_iter().filter(|(_, text)| !accepts(text)).fold(0, add)
    }

    /// Whether a phrase keeps to what is supported.
    pub fn allow(self, phrase: &Phrase) -> bool {
        NEEDS.iter().all(|(start, feature)| self.has(*feature) || !phrase.template.starts_with(start))
            && phrase.parts.iter().all(|part| self.allow(part))
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }
}

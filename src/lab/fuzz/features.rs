//! What a rule set supports, found by checking one tiny program for each feature.

use std::sync::Arc;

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
}

const PROBES: [(Feature, &str); 22] = [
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
];

#[derive(Clone, Copy, Debug)]
pub struct Features(u32);

impl Features {
    /// What all of `sets` support.
    pub fn probe(sets: &[&Arc<RuleSet>]) -> Features {
        let accept = |text: &str| {
            sets.iter().all(|set| super::check(set, text.to_owned(), Keep::Verdict).verdict == Verdict::Ok)
        };
        Features(PROBES.into_iter().filter(|(_, text)| accept(text)).map(|(feature, _)| 1 << feature as u32).sum())
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }
}

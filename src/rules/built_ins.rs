//! The judgments that Rust decides, read from their notations.

use super::notation::{Judgment, words};
use super::operations::{self, Operation};
use super::primitives::{self, Primitive};
use super::words::tokens;
use crate::support::CollectVec;
use crate::syntax::Span;
use crate::syntax::grammar::{CategoryId, View};

impl Operation {
    pub(super) fn judgments() -> impl Iterator<Item = Judgment> {
        let any = ["M", "N", "P", "G", "x"].map(|word| (word.to_owned(), CategoryId::HOLE));
        let view =
            View { words: any.into_iter().chain([("n".to_owned(), CategoryId::INTEGER)]).collect(), ..View::default() };
        operations::NOTATIONS.into_iter().map(move |(operation, name, notation)| {
            let written = tokens(notation, Span::new(0..notation.len()));
            let judgment = Judgment::from_tokens(name, &written, &|word| view.metavariable(word))
                .expect("every test loads the operations");
            Judgment { primitive: Some(Primitive::Operation), operation: Some(operation), ..judgment }
        })
    }
}

impl Primitive {
    pub(super) fn judgments() -> Vec<Judgment> {
        let judgment = |(primitive, name, notation): (Primitive, &str, &str)| {
            let span = Span::new(0..notation.len());
            let judgment: Judgment = Judgment::from_words(name, &words(notation, span), &Default::default())
                .expect("every test loads the primitives");
            Judgment { primitive: Some(primitive), ..judgment }
        };
        primitives::NOTATIONS.into_iter().map(judgment).collect_vec()
    }
}

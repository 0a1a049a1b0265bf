//! What mending needs to know of the built-in language: where items start, and which tokens go missing.

use super::errors::starts_item;
use super::habits::{Place, is_foreign, opening};
use super::state::{Halt, Parsing};
use crate::support::CollectVec;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::grammar::View;
use crate::syntax::mending::{Mendable, Stop, later_errors};
use crate::syntax::names::Names;
use crate::syntax::operator::Operator;
use crate::syntax::source::Span;
use crate::syntax::token::{Lexeme, Token};
use crate::syntax::tree::Tree;

/// After this many characters that start no token, the text is taken not to be a program.
const MOST_STRAYS: usize = 100;

impl Parsing<'_> {
    /// The syntax errors of a program, apart from the first.
    pub fn later_errors(self) -> Vec<Diagnostic> {
        let mut lexemes = self.lexemes(Span::new(0..self.text.len()));
        for _ in 0..MOST_STRAYS {
            let [.., Lexeme { token: Token::Stray, span }, _] = lexemes[..] else { break };
            let rest = &self.text[span.end as usize..];
            let skipped = if is_quote(&self.text[span.range()]) { rest.find('\n').unwrap_or(rest.len()) } else { 0 };
            lexemes.pop();
            lexemes.extend(self.lexemes(Span::new(span.end as usize + skipped..self.text.len())));
            if lexemes[lexemes.len() - 2].span == span {
                break;
            }
        }
        later_errors(&mut { self }, lexemes, self.text)
    }

    /// Why reading stops, where its item starts, and how far it got.
    fn attempt(self, lexemes: &[Lexeme]) -> Option<(Halt, usize, usize)> {
        let (view, mut names, mut tree) = (View::default(), Names::default(), Tree::default());
        let mut parser = self.parser(lexemes.to_vec(), &view, &mut names, &mut tree);
        let halt = parser.items().err()?;
        Some((parser.locate(halt, lexemes), parser.item_start, parser.reader.furthest()))
    }
}

/// What follows such a character in its line was not meant as tokens.
fn is_quote(text: &str) -> bool {
    text.starts_with(['"', '\'', '“', '”', '„', '«', '‘', '’'])
}

impl Mendable for Parsing<'_> {
    type Token = Lexeme;

    fn spares(&self, next: Lexeme) -> Vec<Lexeme> {
        use Token::*;
        // Never in column 1, where it would end the item.
        let before = self.text[..next.span.start as usize].trim_end_matches('\n').len();
        let closers = [RightParen, RightBracket, RightBrace, End];
        let joiners = [Comma, Equals, Arrow, In, Then, Else, With, Bar, Colon, Dot, Operator(self::Operator::Add)];
        let spares = [Lower].into_iter().chain(closers).chain(joiners).chain([Upper]);
        spares.map(|token| Lexeme { token, span: Span::new(before..before) }).collect_vec()
    }

    fn stop(&mut self, lexemes: Vec<Lexeme>) -> Option<Stop> {
        let (halt, item, effort) = self.attempt(&lexemes)?;
        let after = |error: &Diagnostic| {
            let end = error.span.unwrap_or_default().end;
            lexemes[..lexemes.len() - 1].partition_point(|lexeme| lexeme.span.start < end)
        };
        let (at, is_hopeless) = match &halt {
            Halt::AfterExpression(error) => (after(error), true),
            Halt::Faulty(error) => {
                (after(error), error.code != "syntax" || error.help.as_deref().is_some_and(is_foreign))
            }
            Halt::Unfinished(at) => (*at, false),
            Halt::Unread(at, _) => {
                let place = Place { text: self.text, lexemes: &lexemes, at: *at };
                (*at, place.peek() == Token::Stray && is_quote(place.word()) || place.habit("").is_some_and(is_foreign))
            }
        };
        Some(Stop { at, item: item.min(at), is_hopeless, effort })
    }

    fn error(&mut self, lexemes: Vec<Lexeme>) -> Option<Diagnostic> {
        let (halt, ..) = self.attempt(&lexemes)?;
        Some(*Parsing::error(*self, halt, &lexemes, &|parser| drop(parser.items())))
    }

    fn opening(&self, lexeme: Lexeme) -> i32 {
        opening(lexeme.token)
    }

    fn starts_item(&self, lexeme: Lexeme) -> bool {
        starts_item(self.text, lexeme)
    }
}

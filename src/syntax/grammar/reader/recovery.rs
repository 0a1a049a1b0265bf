//! What mending needs to know of a declared language. It has no items, and any of its terminals may be missing.

use super::state::Reader;
use crate::support::{Arrange, CollectVec};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::grammar::ids::{CategoryId, FormId, TerminalId};
use crate::syntax::grammar::lexer::{Kind, Token};
use crate::syntax::grammar::production::{Part, Production};
use crate::syntax::mending::{Mendable, Stop, later_errors};
use crate::syntax::source::Span;

/// The most terminals that are tried at one place.
const MOST_SPARES: usize = 100;

struct Mending<'a> {
    reader: Reader<'a>,
    sort: CategoryId,
    spares: Vec<Token>,
}

impl<'a> Reader<'a> {
    /// The syntax errors of the text as a phrase of `sort`, apart from the first.
    pub fn later_errors(self, sort: CategoryId) -> Vec<Diagnostic> {
        let is_opened = |form: &Production| form.starts_with_terminal() && form.terminals().count() > 1;
        let forms = self.signature.productions.iter().zip((0..).map(FormId));
        let forms = forms.filter(|(form, id)| self.allows(*id, form)).map(|(form, _)| form);
        let mut terminals = forms.flat_map(|form| form.terminals().skip(usize::from(is_opened(form)))).collect_vec();
        terminals.push(TerminalId::CLOSE);
        terminals.arrange();
        terminals.dedup();
        let terminals = terminals.into_iter().take(MOST_SPARES).map(|terminal| (Kind::Terminal, Some(terminal)));
        let spares = [(Kind::Name, None)].into_iter().chain(terminals);
        let spares = spares.map(|(kind, terminal)| Token::new(kind, terminal, Span::default())).collect_vec();
        let (tokens, text) = (self.tokens.clone(), self.text);
        later_errors(&mut Mending { reader: self, sort, spares }, tokens, text)
    }

    fn with_tokens(&self, tokens: Vec<Token>) -> Reader<'a> {
        let reader = Reader::of_tokens(self.signature, self.view, self.dialect, self.text, tokens);
        Reader { nesting: self.nesting, budget: self.budget, ..reader }
    }
}

impl Mendable for Mending<'_> {
    type Token = Token;

    fn spares(&self, next: Token) -> Vec<Token> {
        let span = Span { end: next.span.start, ..next.span };
        self.spares.iter().map(|spare| Token::new(spare.kind, spare.terminal(), span)).collect_vec()
    }

    fn stop(&mut self, tokens: Vec<Token>) -> Option<Stop> {
        let mut reader = self.reader.with_tokens(tokens);
        let has_failed = reader.sequence(&[Part::Slot(0)], &[(self.sort, 0)]).is_none();
        let (at, is_hopeless) = (reader.furthest.min(reader.length()), reader.is_stopped());
        has_failed.then_some(Stop { at, item: 0, is_hopeless, effort: reader.steps as usize })
    }

    fn opening(&self, token: Token) -> i32 {
        let text = token.terminal().map_or("", |terminal| self.reader.signature.text(terminal));
        text.matches(['(', '[', '{']).count() as i32 - text.matches([')', ']', '}']).count() as i32
    }

    fn error(&mut self, tokens: Vec<Token>) -> Option<Diagnostic> {
        self.reader.with_tokens(tokens).whole(self.sort).err().map(|error| *error)
    }
}

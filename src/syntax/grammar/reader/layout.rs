//! What the built-in language asks of a program's text beyond its rows: columns, spaces, and words that are keywords
//! only in some places.

use super::moves::Side;
use super::state::{Frame, Move, Reader, Reading};
use crate::support::CollectVec;
use crate::syntax::grammar::ids::CategoryId;
use crate::syntax::grammar::lexer::{Kind, Token};
use crate::syntax::grammar::phrase::What;
use crate::syntax::grammar::production::{Demand, Part, Production, Role};
use crate::syntax::grammar::rows::{Built, Layout, level};

/// The terminals that can stand after a whole pattern.
const AFTER_PATTERNS: [&str; 9] = ["->", "::", ",", ")", "]", "}", "=", ":", "|"];

impl Reader<'_> {
    /// What depends only on the token's class.
    pub(super) fn suits_token(&self, layout: Layout, token: Token) -> bool {
        let text = token.terminal().map_or("", |terminal| self.signature.text(terminal));
        match layout {
            Layout::TermArgument => self.starts_argument(CategoryId::TERM, token),
            Layout::TypeArgument => self.starts_argument(CategoryId::TYPE, token),
            Layout::Compound => token.kind == Kind::Capital || matches!(text, "(" | "[" | "{" | "#"),
            Layout::Parameter => token.kind == Kind::Name || matches!(text, "(" | "{"),
            _ => true,
        }
    }

    #[inline(always)]
    pub(super) fn suits_place(&mut self, layout: Layout, at: usize) -> bool {
        match layout {
            Layout::Free | Layout::Compound | Layout::Parameter => true,
            Layout::TermArgument | Layout::TypeArgument => !self.starts_line(at),
            _ => self.suits_rare_place(layout, at),
        }
    }

    fn suits_rare_place(&mut self, layout: Layout, at: usize) -> bool {
        let touches = || self.tokens.get(at + 1).is_some_and(|next| next.span.start == self.tokens[at].span.end);
        match layout {
            Layout::Payload => {
                let is_name = !self.may_be_keyword(at) || self.ends_pattern(at + 1) || self.may_be_keyword(at + 1);
                is_name && !self.starts_line(at)
            }
            Layout::Meet => !self.starts_line(at) || self.terminal_text(at + 2) != ".",
            Layout::Unsigned => !matches!(self.tokens[at + 1].kind, Kind::Number | Kind::Fraction),
            Layout::Touching => touches(),
            Layout::Pipe => touches() && self.terminal_text(at + 1) == ">",
            Layout::Labelled => self.terminal_text(at + 2) == ":",
            Layout::Applied => self.forms.is_none() || !self.is_continued(at + 1),
            // No item starts straight after a bracket.
            _ => !self.starts_line(at) || self.follows_bracket(at),
        }
    }

    /// A declared terminal starts an argument only if no form of the sort has it further on.
    fn starts_argument(&self, sort: CategoryId, token: Token) -> bool {
        let (signature, mut moves) = (self.signature, Vec::new());
        self.starts_in_program(sort, level::ARGUMENT, token, &mut moves);
        let mut forms = moves.iter().map(|own| if let Move::Form(form) = own { Some(&signature[*form]) } else { None });
        let (Kind::Keyword | Kind::Symbol, Some(terminal)) = (token.kind, token.terminal()) else {
            return forms.any(|form| form.is_none_or(Production::is_built_in));
        };
        let declared =
            signature[sort].forms.iter().filter(|form| self.forms.is_some_and(|own| own.visible.contains(*form)));
        forms.flatten().any(Production::starts_with_terminal)
            && !declared
                .flat_map(|form| &signature[*form].parts[1..])
                .any(|(part, _)| *part == Part::Terminal(terminal))
    }

    /// Whether a declared type goes on at a token from the one before it.
    fn is_continued(&mut self, start: usize) -> bool {
        let forms = self.forms_at(CategoryId::TYPE, self.tokens[start], Side::AfterOperand);
        let declared = forms.map(|(_, form)| form).filter(|form| !form.is_built_in()).collect_vec();
        declared.into_iter().any(|form| {
            let after = |at: usize, (part, _): &(Part, bool)| match *part {
                Part::Terminal(terminal) => self.tokens[at].is(terminal).then_some(at + 1),
                Part::Slot(slot) => {
                    let reading = self.read_demanded(form.slots[slot].in_programs, at).next()?;
                    Some(self.readings[reading].end as usize)
                }
            };
            form.parts[1..].iter().try_fold(start, after).is_some()
        })
    }

    fn may_be_keyword(&self, at: usize) -> bool {
        matches!(self.terminal_text(at), "as" | "when")
    }

    fn ends_pattern(&self, at: usize) -> bool {
        AFTER_PATTERNS.contains(&self.terminal_text(at))
    }

    /// The patterns for a constructor's fields. They end at an `as` or a `when` only if they cannot take it in.
    pub(super) fn subpatterns(&mut self, frame: &mut Frame) {
        let (start, demand) =
            (frame.start as usize, Demand { sort: CategoryId::PATTERN, level: level::ARGUMENT, nests: false });
        // Each such word, with the number of fields before it.
        let (mut at, mut fields, mut words, mut is_whole) = (start, Vec::new(), Vec::new(), true);
        let furthest = self.furthest;
        while !self.starts_line(at) {
            let Some(field) = self.read_demanded(demand, at).next().map(|own| self.readings[own]) else {
                is_whole = self.failed_at as usize == at;
                if is_whole || !words.is_empty() {
                    self.expected.truncate(frame.noted as usize);
                    self.furthest = furthest.max(at);
                }
                break;
            };
            words.extend(self.may_be_keyword(at).then_some((at, fields.len())));
            fields.push(field.phrase);
            at = field.end as usize;
        }
        if let Some(first) = words.first() {
            let arity = self.arity(start - 1);
            if !(is_whole && self.ends_pattern(at) && arity.is_none_or(|arity| arity == fields.len())) {
                let (word, count) = *words.iter().find(|(_, count)| Some(*count) >= arity).unwrap_or(first);
                (at, self.furthest) = (word, furthest.max(word));
                fields.truncate(count);
            }
        } else if !is_whole {
            frame.failed_at = self.failed_at;
            return;
        }
        if !fields.is_empty() {
            let phrase = self.phrases.add(What::Append(frame.demand.sort), self.span(start, at), &fields);
            self.insert(frame, Reading::atom(at, phrase));
        }
    }

    /// How many fields the constructor at a token has.
    fn arity(&self, at: usize) -> Option<usize> {
        self.arities.get(self.word(at)).copied().or_else(|| {
            let terminal = self.tokens[at].terminal()?;
            let mut rows = self.signature.productions.iter().filter(|row| row.terminals().next() == Some(terminal));
            rows.find(|row| matches!(row.role, Role::BuiltIn(Built::Constructor(_)))).map(|row| row.slots.len())
        })
    }
}

//! Text to the tokens of a signature. The longest terminal is read first.

use super::built_in::is_letter;
use super::ids::{CategoryId, TerminalId};
use super::signature::{Signature, Terminal, is_word_character};
use crate::support::{CollectVec, Map};
use crate::syntax::scanner::{lex, lex_with};
use crate::syntax::source::Span;
use crate::syntax::token::{Lexeme, Token as BuiltIn};

/// What kind of text is read. Each allows more than the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    Program,
    /// A term as it is printed, so with internal forms too.
    Term,
    /// With `_`, existentials, calls and substitutions.
    Goal,
    /// With metavariables in place of names.
    Rule,
    /// A production of a subset or a context.
    Shape,
}

/// The declarations that are in effect in one file.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// By file, whether its declarations are out of sight.
    pub hidden: Vec<bool>,
    pub words: Map<String, CategoryId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// It is nothing but its terminal.
    Terminal,
    Name,
    Number,
    // Only a program of the built-in language has the next five.
    Capital,
    Fraction,
    Quoted,
    /// A word that a file has made a terminal, and a symbol that one has.
    Keyword,
    Symbol,
    /// Outside programs a bare `_` is a wildcard, even where a form is written so.
    Blank,
    Metavariable,
    /// A metavariable of the built-in language. Its place decides its sort.
    Letter,
    /// A word in a rule that is no metavariable.
    Unknown,
    Stray,
    End,
}

/// As small as a [`Lexeme`], so that a list of those can become one of these in place.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Token {
    pub kind: Kind,
    /// One more than its terminal, or 0.
    terminal: [u8; 3],
    pub span: Span,
}

impl Token {
    #[inline]
    pub fn new(kind: Kind, terminal: Option<TerminalId>, span: Span) -> Token {
        let [low, middle, high, _] = terminal.map_or(0, |id| id.0 + 1).to_le_bytes();
        Token { kind, terminal: [low, middle, high], span }
    }

    #[inline]
    pub fn terminal(&self) -> Option<TerminalId> {
        (self.class() >> 8).checked_sub(1).map(TerminalId)
    }

    #[inline]
    pub fn is(&self, terminal: TerminalId) -> bool {
        self.class() >> 8 == terminal.0 + 1
    }

    /// Its kind and its terminal as one number.
    #[inline]
    pub fn class(&self) -> u32 {
        u32::from_le_bytes([self.kind as u8, self.terminal[0], self.terminal[1], self.terminal[2]])
    }

    /// A token of a program in the built-in language.
    #[inline]
    pub fn of_program(signature: &Signature, text: &str, Lexeme { token, span }: Lexeme) -> Token {
        let word = || &text[span.range()];
        // A symbol of one character is known by it.
        if let [only] = text.as_bytes()[span.range()]
            && let Some(Some(terminal)) = signature.by_character.get(usize::from(only))
            && !matches!(token, BuiltIn::Declared | BuiltIn::Stray)
        {
            return Token::new(Kind::Terminal, Some(*terminal), span);
        }
        let (kind, terminal) = match token {
            BuiltIn::Lower => (Kind::Name, signature.find_word(word())),
            BuiltIn::Upper => (Kind::Capital, signature.find_word(word())),
            BuiltIn::Int => (Kind::Number, signature.find_word(word())),
            BuiltIn::Float => (Kind::Fraction, None),
            BuiltIn::Char | BuiltIn::String => (Kind::Quoted, None),
            BuiltIn::Declared if word().starts_with(char::is_alphabetic) => {
                (Kind::Keyword, signature.find_terminal(word()))
            }
            BuiltIn::Declared => (Kind::Symbol, signature.find_terminal(word())),
            BuiltIn::Stray | BuiltIn::OpenComment => (Kind::Stray, None),
            BuiltIn::EndOfText => (Kind::End, None),
            _ => (Kind::Terminal, signature.by_token.get(&token).copied()),
        };
        Token::new(kind, terminal, span)
    }
}

/// The tokens that are the members of a built-in sort in a program, if it has only words.
pub(super) fn kinds_of_word(sort: CategoryId) -> &'static [Kind] {
    match sort {
        CategoryId::VARIABLE => &[Kind::Name],
        CategoryId::CONSTRUCTOR => &[Kind::Capital],
        CategoryId::TYPE_VARIABLE | CategoryId::DATA => &[Kind::Name, Kind::Capital],
        CategoryId::LABEL => &[Kind::Name, Kind::Capital, Kind::Keyword],
        CategoryId::WHOLE => &[Kind::Number],
        CategoryId::NUMBER => &[Kind::Number, Kind::Fraction],
        CategoryId::QUOTED => &[Kind::Quoted],
        _ => &[],
    }
}

impl View {
    pub fn sees(&self, file: usize) -> bool {
        self.hidden.get(file).is_none_or(|hidden| !hidden)
    }

    /// The category of a declared word with any digits and primes after it.
    pub fn metavariable(&self, word: &str) -> Option<CategoryId> {
        self.words.get(word).or_else(|| self.words.get(stem(word))).copied()
    }
}

/// A word without the digits and primes at its end.
pub(super) fn stem(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_numeric() || matches!(c, '\'' | '_'))
}

pub(super) struct Lexer<'a> {
    pub signature: &'a Signature,
    pub view: &'a View,
    pub dialect: Dialect,
    pub text: &'a str,
}

impl Lexer<'_> {
    /// The last token is the end.
    pub fn tokens(&self, within: Span) -> Vec<Token> {
        let mut tokens =
            if self.signature.is_language { self.declared_tokens(within) } else { self.built_in_tokens(within) };
        if self.dialect >= Dialect::Goal {
            let blanks = tokens.iter_mut().filter(|token| token.is(TerminalId::BLANK) && token.span.range().len() == 1);
            blanks.for_each(|token| *token = Token::new(Kind::Blank, None, token.span));
        }
        tokens
    }

    fn declared_tokens(&self, within: Span) -> Vec<Token> {
        let mut tokens: Vec<Token> = Vec::with_capacity(within.range().len() / 2 + 2);
        let mut rest = &self.text[within.range()];
        loop {
            rest = rest.trim_ascii_start();
            let start = within.end as usize - rest.len();
            if let Some((kind, terminal, length)) = self.plain_word(rest) {
                tokens.push(Token::new(kind, terminal, Span::new(start..start + length)));
                rest = &rest[length..];
                continue;
            }
            let Some(first) = rest.chars().next() else { break };
            if !first.is_ascii_graphic()
                && (first.is_whitespace() || matches!(first, '\u{1a}' | '\u{200b}' | '\u{feff}'))
            {
                rest = &rest[first.len_utf8()..];
                continue;
            }
            let symbol = self.signature.longest_symbol(rest, |id| self.is_visible(id));
            let is_comment = first == '-' && rest.starts_with("--") && self.dialect < Dialect::Rule;
            if is_comment && symbol.is_none_or(|(_, length)| length <= 2) {
                rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
                continue;
            }
            let (kind, terminal, length) = self.token(rest, first, symbol, tokens.last());
            tokens.push(Token::new(kind, terminal, Span::new(start..start + length)));
            rest = &rest[length..];
        }
        let end = tokens.last().map_or(within.start, |last| last.span.end);
        tokens.push(Token::new(Kind::End, None, Span { start: end, end }));
        tokens
    }

    /// Most of a program is words in ASCII that no symbol starts like.
    #[inline(always)]
    fn plain_word(&self, rest: &str) -> Option<(Kind, Option<TerminalId>, usize)> {
        let first =
            *rest.as_bytes().first().filter(|first| first.is_ascii_alphabetic() && self.dialect < Dialect::Goal)?;
        let length = rest.bytes().position(|byte| !byte.is_ascii_alphanumeric()).unwrap_or(rest.len());
        let goes_on = rest.as_bytes().get(length).is_some_and(|next| matches!(next, b'_' | b'\'' | 0x80..));
        if goes_on || self.signature.initials[usize::from(first)] & 1 == 1 {
            return None;
        }
        let terminal = self.terminal(&rest[..length]);
        let is_reserved = terminal
            .is_some_and(|id| id != TerminalId::EMPTY || self.is_reserved(&self.signature.terminals[id.index()]));
        Some((if is_reserved { Kind::Terminal } else { Kind::Name }, terminal, length))
    }

    #[inline]
    fn is_reserved(&self, terminal: &Terminal) -> bool {
        terminal.files.iter().any(|file| self.view.sees(*file))
    }

    #[inline]
    fn is_visible(&self, id: TerminalId) -> bool {
        let terminal = &self.signature.terminals[id.index()];
        matches!(id, TerminalId::OPEN | TerminalId::CLOSE | TerminalId::EMPTY)
            || self.dialect >= Dialect::Goal
            || self.is_reserved(terminal)
    }

    /// The tokens of programs, with the terminals that files add.
    fn built_in_tokens(&self, within: Span) -> Vec<Token> {
        let is_visible = |id: TerminalId| {
            let terminal = &self.signature.terminals[id.index()];
            terminal.files.is_empty() || self.is_reserved(terminal)
        };
        let symbol = |rest: &str| self.signature.longest_symbol(rest, is_visible).map_or(0, |(_, length)| length);
        let lexemes = match self.signature.has_declarations() {
            true => lex_with(self.text, within, symbol),
            false => lex(self.text, within),
        };
        lexemes.into_iter().map(|lexeme| self.built_in_token(lexeme)).collect_vec()
    }

    fn built_in_token(&self, Lexeme { token, span }: Lexeme) -> Token {
        let text = &self.text[span.range()];
        if token.is_name() && !self.signature.has_declarations() && is_letter(text) {
            return Token::new(Kind::Letter, None, span);
        }
        let terminal = self.signature.find_terminal(text);
        let is_keyword = |id: TerminalId| {
            let own = &self.signature.terminals[id.index()];
            id == TerminalId::BLANK
                || self.is_reserved(own)
                || own.is_function && self.text[span.end as usize..].starts_with('(')
        };
        let kind = match token {
            BuiltIn::EndOfText => Kind::End,
            BuiltIn::Int => Kind::Number,
            BuiltIn::String => Kind::Name,
            _ if !token.is_name() => {
                if terminal.is_some() {
                    Kind::Terminal
                } else {
                    Kind::Stray
                }
            }
            _ if terminal.is_some_and(is_keyword) => Kind::Terminal,
            _ if !self.view.words.is_empty() && self.view.metavariable(text).is_some() => Kind::Metavariable,
            _ if is_letter(text) => Kind::Letter,
            _ => Kind::Unknown,
        };
        Token::new(kind, terminal, span)
    }

    #[inline]
    fn token(
        &self,
        rest: &str,
        first: char,
        symbol: Option<(TerminalId, usize)>,
        previous: Option<&Token>,
    ) -> (Kind, Option<TerminalId>, usize) {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        if first == '-' && digits(&rest[1..]) > 0 && !(symbol.is_some() && self.subtracts_after(previous, symbol)) {
            return (Kind::Number, None, 1 + digits(&rest[1..]));
        }
        if first == '"'
            && self.dialect >= Dialect::Rule
            && let Some((quoted, _)) = rest[1..].split_once('"')
        {
            let terminal = self
                .signature
                .by_text
                .get(quoted)
                .copied()
                .filter(|id| self.is_reserved(&self.signature.terminals[id.index()]));
            return (if terminal.is_some() { Kind::Terminal } else { Kind::Name }, terminal, quoted.len() + 2);
        }
        if let Some((terminal, length)) = symbol {
            return (Kind::Terminal, Some(terminal), length);
        }
        if !is_word_character(first) {
            return (Kind::Stray, None, first.len_utf8());
        }
        let plain = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
        let word = &rest[..rest[plain..].find(|c| !is_word_character(c)).map_or(rest.len(), |more| plain + more)];
        let terminal = self.terminal(word);
        if first.is_ascii_digit() && (terminal.is_none() || digits(word) == word.len()) {
            return (Kind::Number, terminal, digits(word));
        }
        let is_call = rest[word.len()..].starts_with('(')
            && terminal.is_some_and(|id| self.signature.terminals[id.index()].is_function);
        (
            if is_call && self.dialect == Dialect::Goal { Kind::Terminal } else { self.word(word, terminal, previous) },
            terminal,
            word.len(),
        )
    }

    #[inline]
    fn terminal(&self, word: &str) -> Option<TerminalId> {
        self.signature.find_word(word).filter(|id| self.is_visible(*id))
    }

    #[inline]
    fn word(&self, word: &str, terminal: Option<TerminalId>, previous: Option<&Token>) -> Kind {
        let is_existential = previous.is_some_and(|token| token.is(TerminalId::CARET));
        let is_blank = terminal == Some(TerminalId::BLANK);
        if is_blank || terminal.is_some_and(|id| self.is_reserved(&self.signature.terminals[id.index()])) {
            return Kind::Terminal;
        }
        match self.dialect {
            Dialect::Rule | Dialect::Shape => {
                self.view.metavariable(word).map_or(Kind::Unknown, |_| Kind::Metavariable)
            }
            Dialect::Goal if is_existential && self.signature.program_terminal("^").is_none() => {
                self.view.metavariable(word).map_or(Kind::Name, |_| Kind::Metavariable)
            }
            _ => Kind::Name,
        }
    }

    /// Whether the symbol before some digits is an operator, and not their sign.
    fn subtracts_after(&self, previous: Option<&Token>, symbol: Option<(TerminalId, usize)>) -> bool {
        let ends_operand = previous.is_some_and(|token| match token.terminal() {
            Some(TerminalId::CLOSE) | None => true,
            Some(terminal) => token.kind == Kind::Number || self.signature.terminals[terminal.index()].ends_operand,
        });
        symbol.is_some_and(|(id, length)| length > 1 || ends_operand && self.signature.may_follow_operand(id))
    }
}

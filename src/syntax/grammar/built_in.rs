//! The built-in language as the first rows of a signature.

use std::sync::{Arc, OnceLock};

use super::ids::{CategoryId, TerminalId};
use super::production::{Part, Production, ProductionSlot, Role};
use super::rows::{Built, SORTS, Sugar, level};
use super::signature::{Class, Signature};
use super::sugar;
use crate::syntax::node::Kind;
use crate::syntax::scanner::lex;
use crate::syntax::source::Span;
use crate::syntax::token::Token;

/// The file of a form that every file sees.
pub const EVERY_FILE: usize = usize::MAX;

/// These hold only in a signature that is not a `language`.
impl CategoryId {
    pub const TERM: CategoryId = CategoryId(2);
    pub const TYPE: CategoryId = CategoryId(3);
    pub const VARIABLE: CategoryId = CategoryId(4);
    pub const TYPE_VARIABLE: CategoryId = CategoryId(5);
    pub const LABEL: CategoryId = CategoryId(6);
    pub const CONSTRUCTOR: CategoryId = CategoryId(7);
    pub const DATA: CategoryId = CategoryId(8);
    pub const TERMS: CategoryId = CategoryId(9);
    pub const TYPES: CategoryId = CategoryId(10);
    pub const FIELDS: CategoryId = CategoryId(12);
    // The first sorts of the sugar.
    pub const WHOLE: CategoryId = CategoryId(2 + SORTS.len() as u32);
    pub const NUMBER: CategoryId = CategoryId(CategoryId::WHOLE.0 + 1);
    pub const QUOTED: CategoryId = CategoryId(CategoryId::WHOLE.0 + 2);
    pub(super) const SUBPATTERNS: CategoryId = CategoryId(CategoryId::WHOLE.0 + 3);
    pub(super) const PATTERN: CategoryId = CategoryId(CategoryId::WHOLE.0 + 4);
    pub(super) const SIGNED: CategoryId = CategoryId(CategoryId::WHOLE.0 + 5);
    pub(super) const TAIL: CategoryId = CategoryId(CategoryId::WHOLE.0 + 6);
    pub const ITEM: CategoryId = CategoryId(CategoryId::WHOLE.0 + 7);
    /// The list of the implicit context's declared entries, which follows the built-in sorts.
    pub const CONTEXT: CategoryId = CategoryId(CategoryId::WHOLE.0 + sugar::SORTS.len() as u32);
}

/// The sort that a word of a row's notation stands for.
fn sort_in_row(word: &str) -> Option<CategoryId> {
    let (first, at) = match word.as_bytes() {
        [letter] => (CategoryId::TERM, SORTS.iter().position(|(_, letters, _)| letters.as_bytes().contains(letter))),
        _ => (CategoryId::WHOLE, sugar::SORTS.iter().position(|(own, ..)| *own == word)),
    };
    at.map(|at| CategoryId(first.0 + at as u32))
}

/// One letter, then digits, primes or a subscript.
pub fn is_letter(word: &str) -> bool {
    let mut characters = word.chars();
    characters.next().is_some_and(char::is_alphabetic) && characters.all(|c| c.is_numeric() || c == '\'' || c == '_')
}

/// The sort of the slot that a letter is in a declaration, unless a declared word is spelt so.
pub fn sort_of_letter(word: &str) -> Option<CategoryId> {
    Some(match word.chars().next().filter(|_| is_letter(word))? {
        'e' => CategoryId::TERM,
        'x' | 'y' | 'z' => CategoryId::VARIABLE,
        'a' | 'b' => CategoryId::TYPE_VARIABLE,
        'l' => CategoryId::LABEL,
        'n' => CategoryId::INTEGER,
        'σ' | 'τ' | 'ρ' => CategoryId::TYPE,
        first => first.is_uppercase().then_some(CategoryId::TYPE)?,
    })
}

/// Whether a letter that no declaration has can be a metavariable of this sort. In a rule, its place decides its sort.
pub fn takes_letter(sort: CategoryId, first: char) -> bool {
    match sort {
        CategoryId::TERM | CategoryId::VARIABLE | CategoryId::TERMS => !first.is_uppercase(),
        CategoryId::LABEL | CategoryId::CONSTRUCTOR => !first.is_uppercase(),
        CategoryId::TYPE | CategoryId::TYPES | CategoryId::DATA => !matches!(first, 'e' | 'x' | 'p'),
        CategoryId::TYPE_VARIABLE => !first.is_uppercase() && !matches!(first, 'e' | 'x' | 'p' | 'σ' | 'τ' | 'ρ'),
        CategoryId::INTEGER => first == 'n',
        _ => false,
    }
}

impl Signature {
    pub fn built_in() -> &'static Arc<Signature> {
        static BUILT_IN: OnceLock<Arc<Signature>> = OnceLock::new();
        BUILT_IN.get_or_init(|| {
            let mut signature = Signature::new(false);
            signature.productions.reserve(256);
            signature.terminals.reserve(128);
            signature.by_text.reserve(128);
            signature.by_token.reserve(96);
            signature.categories.reserve(CategoryId::CONTEXT.index());
            let names = SORTS.iter().map(|sort| sort.0).chain(sugar::SORTS.iter().map(|sort| sort.0));
            names.for_each(|name| _ = signature.add_category(name, Class::Syntax));
            for ((_, _, lines), sort) in SORTS.iter().zip((CategoryId::TERM.0..).map(CategoryId)) {
                for (level, associativity, rows) in *lines {
                    for (notation, built) in *rows {
                        let row = Production::new(sort, Role::BuiltIn(*built), EVERY_FILE);
                        signature.add_row(notation, Production { level: *level, associativity: *associativity, ..row });
                    }
                }
            }
            signature.add_sugar(CategoryId::TERM, sugar::TERMS);
            signature.add_sugar(CategoryId::TYPE, sugar::TYPES);
            for ((_, _, lines), sort) in sugar::SORTS.iter().zip((CategoryId::WHOLE.0..).map(CategoryId)) {
                signature.add_sugar(sort, lines);
            }
            signature.prepare();
            Arc::new(signature)
        })
    }

    /// The built-in language with the list of its context's entries, for a file to add to.
    pub fn extensible() -> Signature {
        let mut signature = Signature::clone(Signature::built_in());
        let (context, comma) = (signature.add_category("context", Class::Syntax), signature.terminal(","));
        signature.make_list(context, comma, EVERY_FILE);
        signature
    }

    /// Whether the members of `narrow` can themselves be members of `wide`. If not, a node has to stand around them.
    pub fn can_include(&self, wide: CategoryId, narrow: CategoryId) -> bool {
        wide == narrow || !self.is_in_tree(wide) && (!self.is_built_in(narrow) || narrow == CategoryId::TYPE)
    }

    fn add_row(&mut self, notation: &'static str, mut row: Production) {
        let lexemes = lex(notation, Span::new(0..notation.len()));
        row.parts.reserve_exact(lexemes.len() - 1);
        for lexeme in &lexemes[..lexemes.len() - 1] {
            let text = &notation[lexeme.span.range()];
            let part = match (lexeme.token.is_name() && text.len() == 1).then(|| sort_in_row(text)).flatten() {
                Some(sort) => add_slot(&mut row, text, sort),
                None => Part::Terminal(self.token_terminal(lexeme.token, text)),
            };
            row.parts.push((part, notation[..lexeme.span.start as usize].ends_with(' ')));
        }
        let layout = sugar::LAYOUTS.iter().find(|(kind, _)| row.role == Role::BuiltIn(Built::Shared(*kind)));
        row.in_programs.layout = layout.map(|(_, layout)| *layout).unwrap_or_default();
        let id = self.add_production(row);
        // The type after `@` is an argument, although it is of another sort.
        if self[id].role == Role::BuiltIn(Built::Shared(Kind::TypeApply)) {
            self[id].slots[1].level = level::ARGUMENT;
        }
    }

    fn add_sugar(&mut self, sort: CategoryId, lines: &[sugar::Line]) {
        for (level, associativity, rows) in lines {
            for (notation, sugar, layout) in *rows {
                let mut row = Production::new(sort, Role::Sugar(*sugar), EVERY_FILE);
                (row.level, row.associativity, row.in_programs.layout) = (*level, *associativity, *layout);
                // Only a goal has existentials.
                row.internal = *sugar == Sugar::Existential;
                self.add_sugared_row(notation, row);
            }
        }
    }

    fn add_sugared_row(&mut self, notation: &'static str, mut row: Production) {
        let mut levels = smallvec::SmallVec::<[_; 4]>::new();
        for word in notation.split_ascii_whitespace() {
            let is_name = word.as_bytes()[0].is_ascii_alphabetic();
            let own = is_name.then(|| sugar::SLOTS.iter().find(|(own, ..)| *own == word)).flatten();
            levels.extend(own.map(|(.., level)| (row.slots.len(), *level)));
            let part = match is_name.then(|| sort_in_row(own.map_or(word, |(_, sort, _)| sort))).flatten() {
                Some(sort) => add_slot(&mut row, word, sort),
                None => Part::Terminal(match self.by_text.get(word) {
                    Some(known) if self.terminals[known.index()].token.is_some() => *known,
                    _ => self.token_terminal(lex(word, Span::new(0..word.len()))[0].token, word),
                }),
            };
            row.parts.push((part, !row.parts.is_empty()));
        }
        let id = self.add_production(row);
        levels.into_iter().for_each(|(slot, level)| self[id].slots[slot].level = level);
    }

    fn token_terminal(&mut self, token: Token, text: &str) -> TerminalId {
        let id = self.terminal(text);
        if self.terminals[id.index()].token.replace(token).is_none() && !token.is_name() {
            self.by_token.insert(token, id);
            if let [only] = *text.as_bytes() {
                self.by_character[usize::from(only)] = Some(id);
            }
        }
        id
    }

    /// What an error in a program calls a sort. It is nothing for one that can be left out.
    pub(super) fn describe_in_program(&self, sort: CategoryId) -> String {
        match sort.0.checked_sub(CategoryId::WHOLE.0).and_then(|at| sugar::SORTS.get(at as usize)) {
            Some((_, description, _)) => (*description).to_owned(),
            None if sort == CategoryId::TERM => "an expression".to_owned(),
            None if sort == CategoryId::VARIABLE => "a name".to_owned(),
            None => self.describe(sort),
        }
    }

    /// Whether it is one of the built-in language's sorts.
    pub fn is_built_in(&self, sort: CategoryId) -> bool {
        !self.is_language && (CategoryId::TERM..CategoryId::CONTEXT).contains(&sort)
    }

    /// Whether the members of a sort are nodes of the program's tree, and not of the table of types.
    pub fn is_in_tree(&self, sort: CategoryId) -> bool {
        !self.is_language && matches!(sort, CategoryId::TERM | CategoryId::VARIABLE)
    }

    /// Whether it is more than the built-in language.
    pub fn has_declarations(&self) -> bool {
        self.is_language || self.categories.len() > CategoryId::CONTEXT.index()
    }

    /// The sort of the implicit context's entries, if a file declares any.
    pub fn entries(&self) -> Option<CategoryId> {
        match self.categories.get(CategoryId::CONTEXT.index()).filter(|_| !self.is_language)?.class {
            Class::List { entry, .. } if !self[entry].forms.is_empty() => Some(entry),
            _ => None,
        }
    }

    /// The terms and types that files have added to the built-in language.
    pub fn new_forms(&self) -> impl Iterator<Item = &Production> {
        let is_new =
            |form: &&Production| self.is_built_in(form.sort) && matches!(form.role, Role::Node | Role::Inclusion);
        self.productions.iter().filter(is_new)
    }
}

fn add_slot(row: &mut Production, name: &'static str, sort: CategoryId) -> Part {
    row.slots.push(ProductionSlot::new(name, sort, sort));
    Part::Slot(row.slots.len() - 1)
}

//! Which declarations stand, what their words mean in each file, and the order in which the rest is built.

use super::declaration::{Declaration, DeclarationKind};
use crate::rules::fault::{Faulty, Read, fault, in_file};
use crate::support::{CollectVec, Map};
use crate::syntax::grammar::{CategoryId, Class, FormId, Signature, View, sort_of_letter};
use crate::syntax::{Diagnostic, Source, Span};

/// The tables that look ahead grow with the square of this.
const MOST_CATEGORIES: usize = 1000;

pub struct Builder<'a> {
    pub signature: Signature,
    /// By file.
    pub views: Vec<View>,
    pub(super) standing: Vec<Standing<'a>>,
    /// Where each production is written.
    pub(super) places: Vec<(FormId, std::sync::Arc<Source>, Span)>,
}

/// A category, with the latest declaration of its name and the additions to that.
#[derive(Clone)]
pub(super) struct Standing<'a> {
    pub id: CategoryId,
    pub declarations: Vec<&'a Declaration>,
    /// Where it was first declared. The rules of that file go on to use what replaces it.
    pub file: usize,
}

impl<'a> Builder<'a> {
    /// Builds the sorts and their forms. `hidden` says, for each file, which files' declarations it does not see.
    pub fn new(declarations: &'a [Declaration], hidden: Vec<Vec<bool>>, is_language: bool) -> Faulty<Builder<'a>> {
        let integers = || Map::from_iter(is_language.then(|| ("n".to_owned(), CategoryId::INTEGER)));
        let views = hidden.into_iter().map(|hidden| View { hidden, words: integers() }).collect_vec();
        let signature = if is_language { Signature::new(true) } else { Signature::extensible() };
        let mut builder = Builder { signature, views, standing: Vec::new(), places: Vec::new() };
        let mut by_name = Map::default();
        for declaration in declarations {
            builder.declare(declaration, &mut by_name).map_err(in_file(&declaration.source))?;
        }
        builder.each(Builder::find_sort)?;
        builder.each(Builder::add_list)?;
        builder.each(Builder::add_productions)?;
        builder.close_inclusions()?;
        builder.check_nesting()?;
        builder.find_bound_sorts();
        builder.find_rival_names();
        builder.find_blank_lists();
        Ok(builder)
    }

    /// Reads the subsets and contexts, once every terminal is known.
    pub fn finish(mut self) -> Faulty<(Signature, Vec<View>)> {
        self.signature.prepare();
        self.add_expansions()?;
        self.add_subsets()?;
        self.add_contexts()?;
        self.signature.prepare();
        Ok((self.signature, self.views))
    }

    pub(super) fn each(
        &mut self,
        mut step: impl FnMut(&mut Self, &Standing<'a>, &'a Declaration) -> Read<()>,
    ) -> Faulty<()> {
        for standing in self.standing.clone() {
            for declaration in &standing.declarations {
                step(self, &standing, declaration).map_err(in_file(&declaration.source))?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &'a Declaration, by_name: &mut Map<&'a str, usize>) -> Read<()> {
        let name = declaration.text(declaration.name);
        if let Some(id) = self.built_in_sort(declaration)? {
            let at = self.standing.iter().position(|own| own.id == id).unwrap_or_else(|| {
                self.standing.push(Standing { id, declarations: Vec::new(), file: declaration.file });
                self.standing.len() - 1
            });
            self.standing[at].declarations.push(declaration);
            return self.add_words(id, declaration);
        }
        let at = match by_name.get(name).map(|at| (*at, self.standing[*at].declarations[0])) {
            Some((at, earlier)) if declaration.extends && earlier.kind == declaration.kind => at,
            known if declaration.extends => {
                let keyword = DeclarationKind::NAMED[declaration.kind as usize].0;
                let error = Diagnostic::error(
                    "unknown-name",
                    declaration.name,
                    format!("there is no `{keyword} {name}` to add to"),
                );
                return Err(Box::new(error.suggesting(name, by_name.keys().copied().filter(|_| known.is_none()))));
            }
            Some((_, earlier)) if earlier.file == declaration.file => {
                let error =
                    Diagnostic::error("duplicate-name", declaration.name, format!("this file declares `{name}` twice"));
                return Err(Box::new(
                    error.with_related(earlier.name, "the first is here").with_help("`::= ...` adds to it"),
                ));
            }
            Some((at, _)) => {
                self.standing[at].declarations.clear();
                at
            }
            None if self.standing.len() >= MOST_CATEGORIES => {
                return fault(
                    "rule-syntax",
                    declaration.name,
                    format!("a grammar has at most {MOST_CATEGORIES} declarations"),
                );
            }
            None => {
                let id = self.signature.add_category(name, Class::Syntax);
                self.standing.push(Standing { id, declarations: Vec::new(), file: declaration.file });
                by_name.insert(name, self.standing.len() - 1);
                self.standing.len() - 1
            }
        };
        self.standing[at].declarations.push(declaration);
        self.add_words(self.standing[at].id, declaration)
    }

    /// The built-in sort that a declaration adds to.
    fn built_in_sort(&self, declaration: &Declaration) -> Read<Option<CategoryId>> {
        let refuse = |message: String| fault("rule-syntax", declaration.name, message);
        match (declaration.kind, declaration.text(declaration.name)) {
            (DeclarationKind::Entry, _) if self.signature.is_language => {
                refuse("a declared language has no implicit context; declare a `list` for its own".to_owned())
            }
            (DeclarationKind::Entry, _) => Ok(Some(CategoryId::CONTEXT)),
            (_, name) if self.signature.is_language || !matches!(name, "term" | "type") => Ok(None),
            (DeclarationKind::Syntax, name) if declaration.extends => {
                Ok(Some(if name == "term" { CategoryId::TERM } else { CategoryId::TYPE }))
            }
            (_, name) => refuse(format!(
                "`{name}` is a sort of the built-in language; add to it with `syntax {name} ::= ...`, or start the file with `language`"
            )),
        }
    }

    /// What a word of a declaration stands for. In the built-in language, so does any letter.
    pub(super) fn category_of(&self, declaration: &Declaration, word: &str) -> Option<CategoryId> {
        self.views[declaration.file]
            .metavariable(word)
            .or_else(|| sort_of_letter(word).filter(|_| !self.signature.is_language))
    }

    fn add_words(&mut self, id: CategoryId, declaration: &Declaration) -> Read<()> {
        self.signature[id].class = match declaration.kind {
            DeclarationKind::Names => Class::Names,
            DeclarationKind::Subset => Class::Subset { shapes: Vec::new(), memo: None },
            DeclarationKind::Context => Class::Context { layers: Vec::new(), hole: CategoryId::HOLE },
            DeclarationKind::Syntax | DeclarationKind::List => Class::Syntax,
            DeclarationKind::Entry => return Ok(()),
        };
        for span in &declaration.words {
            let word = declaration.text(*span);
            let is_rival = |other: &CategoryId| {
                *other != id
                    && self.standing.iter().any(|own| {
                        own.id == *other && own.declarations.iter().any(|rival| rival.file == declaration.file)
                    })
            };
            if let Some(other) = self.views[declaration.file].words.get(word).copied().filter(is_rival) {
                return fault(
                    "duplicate-name",
                    *span,
                    format!("`{word}` already stands for {}", self.signature.describe(other)),
                );
            }
            if !self.signature[id].words.iter().any(|known| known == word) {
                self.signature[id].words.push(word.to_owned());
            }
            let seeing = self.views.iter_mut().filter(|view| view.sees(declaration.file));
            seeing.for_each(|view| _ = view.words.insert(word.to_owned(), id));
        }
        Ok(())
    }

    pub(super) fn metavariable(&self, declaration: &Declaration, span: Span) -> Read<CategoryId> {
        let (view, word) = (&self.views[declaration.file], declaration.text(span));
        self.category_of(declaration, word).ok_or_else(|| {
            let error = Diagnostic::error("unknown-name", span, format!("no declaration has the word `{word}`"));
            Box::new(error.suggesting(word, view.words.keys().map(String::as_str)))
        })
    }

    /// A subset or a context is part of the sort that its `of` leads to.
    fn find_sort(&mut self, standing: &Standing, declaration: &Declaration) -> Read<()> {
        let (mut current, Some(written)) = (declaration, declaration.parent) else { return Ok(()) };
        for _ in 0..self.standing.len() {
            let parent = self.metavariable(current, current.parent.unwrap_or(written));
            let parent = parent
                .or_else(|error| if std::ptr::eq(current, declaration) { Err(error) } else { Ok(standing.id) })?;
            match self.standing.iter().find(|other| other.id == parent).map(|other| other.declarations[0]) {
                Some(outer) if outer.parent.is_some() => current = outer,
                _ if self.signature.is_built_in(parent)
                    && (parent > CategoryId::TYPE
                        || parent == CategoryId::TYPE && declaration.kind == DeclarationKind::Context) =>
                {
                    return fault(
                        "rule-sort",
                        written,
                        "of the built-in sorts, terms and types have subsets, and terms have contexts",
                    );
                }
                _ => {
                    self.signature[standing.id].sort = parent;
                    return Ok(());
                }
            }
        }
        fault(
            "rule-sort",
            written,
            format!("`{}` is part of itself, and so of no sort", declaration.text(declaration.name)),
        )
    }
}

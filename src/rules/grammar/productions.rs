//! The productions of sorts and lists, with their options.

use smallvec::SmallVec;

use super::builder::{Builder, Standing};
use super::declaration::{Declaration, DeclarationKind, Level};
use crate::rules::fault::{Read, fault};
use crate::rules::words::{Written, tokens};
use crate::support::{Arrange, Map};
use crate::syntax::grammar::{
    Associativity, CategoryId, Class, Dialect, LEVEL_GAP, Means, Part, Production, ProductionSlot, Reader, Role, What,
    level,
};
use crate::syntax::{Diagnostic, Span};

/// It bounds the reader's recursion over one production.
const MOST_PARTS: usize = 100;

impl Builder<'_> {
    /// A list has a sort for its entries, and two forms of its own.
    pub(super) fn add_list(&mut self, standing: &Standing, declaration: &Declaration) -> Read<()> {
        if declaration.kind != DeclarationKind::List || declaration.extends {
            return Ok(());
        }
        let options = declaration.levels.iter().flat_map(|level| &level.options);
        let mut given =
            options.map(|option| tokens(&declaration.source.text, *option)).filter(|words| words[0].is("separator"));
        let separator = match given.next().as_deref() {
            None => ",",
            Some([_, text]) if !text.text.is_empty() => text.text,
            Some(words) => return fault("rule-syntax", words[0].span, "a separator is written like `separator \";\"`"),
        };
        let (list, separator) = (standing.id, self.reserve(separator, standing.file));
        self.signature.make_list(list, separator, standing.file);
        Ok(())
    }

    /// An empty list between two terminals may be left out, unless a form that could be meant has those side by side.
    pub(super) fn find_blank_lists(&mut self) {
        let signature = &mut self.signature;
        let (mut pairs, mut lists) = (Map::<_, Vec<CategoryId>>::default(), Vec::new());
        for (form, production) in signature.productions.iter().enumerate() {
            for at in 0..production.parts.len() {
                match production.parts[at..] {
                    [(Part::Terminal(open), _), (Part::Terminal(close), _), ..] => {
                        pairs.entry([open, close]).or_default().push(production.sort)
                    }
                    [(Part::Terminal(open), _), (Part::Slot(slot), _), (Part::Terminal(close), _), ..]
                        if signature.is_language
                            && matches!(signature[production.slots[slot].sort].class, Class::List { .. }) =>
                    {
                        lists.push((form, slot, [open, close]))
                    }
                    _ => {}
                }
            }
        }
        for (form, slot, around) in lists {
            let own = signature.productions[form].sort;
            let is_related = |other: &CategoryId| signature.reads(own, *other) || signature.reads(*other, own);
            let is_taken = pairs.get(&around).is_some_and(|sorts| sorts.iter().any(is_related));
            signature.productions[form].slots[slot].may_be_blank = !is_taken;
        }
    }

    fn reserve(&mut self, text: &str, file: usize) -> crate::syntax::grammar::TerminalId {
        let id = self.signature.terminal(text);
        let files = &mut self.signature.terminals[id.index()].files;
        if !files.contains(&file) {
            files.push(file);
        }
        id
    }

    pub(super) fn add_productions(&mut self, standing: &Standing, declaration: &Declaration) -> Read<()> {
        let sort = match (&self.signature[standing.id].class, declaration.kind) {
            (Class::List { entry, .. }, _) => *entry,
            (_, DeclarationKind::Syntax) => standing.id,
            _ => return Ok(()),
        };
        let file = if declaration.extends { declaration.file } else { standing.file };
        let forms = self.signature[sort].forms.iter().map(|form| self.signature[*form].level);
        let loosest = if self.signature.is_in_tree(sort) { level::SEQUENCE } else { 0 };
        let added = forms.filter(|level| *level < loosest + LEVEL_GAP).max().unwrap_or(0);
        for (line, level) in (0..).zip(&declaration.levels) {
            let mut productions = Vec::new();
            for span in &level.productions {
                let mut production = self.production(declaration, *span, Production::new(sort, Role::Node, file))?;
                // An added prefix form is as loose as any, and an added operator is just tighter than those.
                production.level = match declaration.extends {
                    true if production.starts_with_terminal() => loosest,
                    true => added + 2 * (line + 1),
                    false => line * LEVEL_GAP,
                };
                productions.push(production);
            }
            self.apply_options(declaration, level, &mut productions)?;
            for (production, span) in productions.into_iter().zip(&level.productions) {
                self.places.push((self.signature.add_production(production), declaration.source.clone(), *span));
            }
        }
        Ok(())
    }

    fn production(&mut self, declaration: &Declaration, span: Span, mut production: Production) -> Read<Production> {
        let written = tokens(&declaration.source.text, span);
        if written.len() > MOST_PARTS {
            return fault("rule-syntax", span, format!("a production has at most {MOST_PARTS} parts"));
        }
        for (at, token) in written.iter().enumerate() {
            let part = match self.category_of(declaration, token.text).filter(|_| !token.is_quoted) {
                Some(category) => {
                    production.slots.push(ProductionSlot::new(
                        token.text.to_owned(),
                        category,
                        self.signature[category].sort,
                    ));
                    Part::Slot(production.slots.len() - 1)
                }
                None if token.text.is_empty() || token.text.contains(char::is_whitespace) || token.is("\"") => {
                    return fault(
                        "rule-syntax",
                        token.span,
                        "a terminal in quotes has some characters, and no blank among them",
                    );
                }
                None => {
                    let terminal = self.reserve(token.text, production.file);
                    self.signature.terminals[terminal.index()].ends_operand |= at + 1 == written.len();
                    Part::Terminal(terminal)
                }
            };
            production.parts.push((part, token.is_spaced));
        }
        if let [(Part::Slot(_), _)] = production.parts[..]
            && self.signature.can_include(production.sort, production.slots[0].sort)
        {
            production.role = Role::Inclusion;
        }
        if let [open, _, close] = &written[..]
            && open.text == "("
            && close.text == ")"
            && production.slots.first().is_some_and(|slot| slot.sort == production.sort)
        {
            return fault("rule-syntax", span, "round brackets group in every sort, so they need no production");
        }
        Ok(production)
    }

    fn apply_options(&mut self, declaration: &Declaration, level: &Level, productions: &mut [Production]) -> Read<()> {
        for option in &level.options {
            let words = tokens(&declaration.source.text, *option);
            let mut set = |change: &dyn Fn(&mut Production)| productions.iter_mut().for_each(change);
            match &words[..] {
                [word] if word.is("left") => set(&|own| own.associativity = Associativity::Left),
                [word] if word.is("right") => set(&|own| own.associativity = Associativity::Right),
                [word] if word.is("internal") => set(&|own| own.internal = true),
                [word, text] if word.is("latex") && text.is_quoted => typeset(productions, text)?,
                [word, _] if word.is("separator") && declaration.kind == DeclarationKind::List => {}
                [binder, binds, within, scopes @ ..] if binds.is("binds") && within.is("in") && !scopes.is_empty() => {
                    bind(productions, binder, scopes)?
                }
                [word, first, ..] if word.is("means") => {
                    let means =
                        self.means(declaration, productions[0].sort, Span { start: first.span.start, ..*option })?;
                    for own in productions.iter_mut() {
                        own.means = Some(means.clone());
                        own.role = if self.signature.is_language { Role::Abbreviation } else { own.role };
                    }
                }
                [word, model, ..] if word.is("like") => {
                    let (level, associativity) =
                        self.model(declaration, productions[0].sort, model.span.to(*option), model)?;
                    productions.iter_mut().for_each(|own| (own.level, own.associativity) = (level, associativity));
                }
                _ => {
                    const OPTIONS: [&str; 6] = ["left", "right", "internal", "latex", "like", "means"];
                    let error = Diagnostic::error(
                        "rule-syntax",
                        *option,
                        format!("`{}` is not an option", declaration.text(*option)),
                    )
                    .with_help(
                        "the options are `left`, `right`, `x binds in e`, `internal`, `like FORM`, `means FORM` and `latex \"…\"`",
                    );
                    return Err(Box::new(error.suggesting(words[0].text, OPTIONS)));
                }
            }
        }
        Ok(())
    }

    fn means(&self, declaration: &Declaration, sort: CategoryId, span: Span) -> Read<Means> {
        if !self.signature.is_language && !self.signature.is_built_in(sort) {
            return fault(
                "rule-syntax",
                span,
                "`means` belongs to a term or a type that is added to the built-in language",
            );
        }
        let (text, hidden) = (declaration.text(span).to_owned(), self.views[declaration.file].hidden.clone());
        Ok(Means { text, file: declaration.file, start: span.start, hidden })
    }

    /// The declared form that has just these tokens. To find it so spares preparing a reader for each `like`.
    fn form_spelt(&self, declaration: &Declaration, sort: CategoryId, span: Span) -> Option<&Production> {
        let (signature, mut slots) = (&self.signature, Vec::new());
        let part = |token: Written| match self.category_of(declaration, token.text).filter(|_| !token.is_quoted) {
            Some(category) => {
                slots.push(category);
                Some(Part::Slot(slots.len() - 1))
            }
            None => signature.find_terminal(token.text).map(Part::Terminal),
        };
        let parts: Vec<_> = tokens(&declaration.source.text, span).into_iter().map(part).collect::<Option<_>>()?;
        signature[sort].forms.iter().map(|form| &signature[*form]).find(|own| {
            signature.is_language
                && own.parts.iter().map(|(part, _)| part).eq(&parts)
                && own.slots.iter().map(|slot| &slot.category).eq(&slots)
        })
    }

    /// The precedence of the form that `like` names.
    fn model(
        &mut self,
        declaration: &Declaration,
        sort: CategoryId,
        option: Span,
        first: &Written,
    ) -> Read<(u32, Associativity)> {
        let span = Span { start: first.span.start, end: option.end };
        if let Some(own) = self.form_spelt(declaration, sort, span) {
            return Ok((own.level, own.associativity));
        }
        self.signature.prepare();
        let mut reader =
            Reader::new(&self.signature, &self.views[declaration.file], Dialect::Shape, &declaration.source.text, span);
        let phrase = reader.whole(sort)?;
        match reader.phrases.what(phrase) {
            What::Form(form) => Ok((self.signature[form].level, self.signature[form].associativity)),
            _ => fault("rule-syntax", span, "`like` names an earlier form of the same sort"),
        }
    }
}

/// Gives `latex` to the production on the line whose slots it mentions best, or else to the first that lacks one.
fn typeset(productions: &mut [Production], template: &Written) -> Read<()> {
    let fit = |own: &&mut Production| {
        let mentioned = |slot: &usize| own.latex_pieces(template.text).any(|(_, at)| at == Some(*slot));
        let count = (0..own.slots.len()).filter(mentioned).count();
        (count, count == own.slots.len())
    };
    let Some(production) = productions.iter_mut().rev().filter(|own| own.latex.is_none()).max_by_key(fit) else {
        return fault("rule-syntax", template.span, "each production on this line has its `latex` already");
    };
    let depth = production.latex_pieces(template.text).try_fold(0usize, |depth, (piece, slot)| match piece {
        "{" => Some(depth + 1),
        "}" => depth.checked_sub(1),
        "%" | "\\" => None,
        _ => (slot.is_some() || !piece.starts_with('#')).then_some(depth),
    });
    if depth != Some(0) {
        let message = "this is no whole formula: it has an unmatched brace, or a stray `%`, `#` or `\\`";
        return fault("rule-syntax", template.span, message);
    }
    production.latex = Some(template.text.to_owned());
    Ok(())
}

/// `binder binds in scopes`, for the productions that have those slots.
fn bind(productions: &mut [Production], binder: &Written, scopes: &[Written]) -> Read<()> {
    let find = |production: &Production, word: &Written| {
        let slots: SmallVec<[usize; 2]> =
            (0..production.slots.len()).filter(|at| production.slots[*at].name == word.text).collect();
        match slots[..] {
            [_, _, ..] => fault(
                "rule-syntax",
                word.span,
                format!("two slots are named `{0}`; number them, as in `{0}1`", word.text),
            ),
            _ => Ok(slots.first().copied()),
        }
    };
    for scope in scopes {
        let mut is_used = false;
        for production in productions.iter_mut() {
            if let (Some(binder), Some(scope)) = (find(production, binder)?, find(production, scope)?) {
                (production.binds, production.slots[binder].is_binder, is_used) = (true, true, true);
                if binder != scope && !production.slots[scope].bound_by.contains(&binder) {
                    production.slots[scope].bound_by.push(binder);
                    production.slots[scope].bound_by.arrange();
                }
            }
        }
        if !is_used {
            let message = format!("no production on this line has the slots `{}` and `{}`", binder.text, scope.text);
            return fault("rule-syntax", binder.span.to(scope.span), message);
        }
    }
    Ok(())
}

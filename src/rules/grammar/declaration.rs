//! One `names`, `syntax`, `subset`, `context`, `list` or `entry` statement, cut into its parts.

use std::sync::Arc;

use crate::rules::fault::{Read, fault};
use crate::rules::words::{Written, extent, first_word, tokens};
use crate::support::CollectVec;
use crate::syntax::grammar::is_word_character;
use crate::syntax::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Names,
    Syntax,
    Subset,
    Context,
    List,
    /// A kind of entry of the built-in language's implicit context.
    Entry,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub source: Arc<Source>,
    pub file: usize,
    pub name: Span,
    pub words: Vec<Span>,
    /// The metavariable after `of`.
    pub parent: Option<Span>,
    /// Whether it adds to an earlier one.
    pub extends: bool,
    /// The loosest first.
    pub levels: Vec<Level>,
    /// All its text.
    pub lines: Vec<Span>,
}

/// The productions of one line, and what stands after their `where`.
#[derive(Clone, Debug, Default)]
pub struct Level {
    pub productions: Vec<Span>,
    pub options: Vec<Span>,
}

impl DeclarationKind {
    pub const NAMED: [(&str, DeclarationKind); 6] = [
        ("names", DeclarationKind::Names),
        ("syntax", DeclarationKind::Syntax),
        ("subset", DeclarationKind::Subset),
        ("context", DeclarationKind::Context),
        ("list", DeclarationKind::List),
        ("entry", DeclarationKind::Entry),
    ];

    pub fn name(self) -> &'static str {
        DeclarationKind::NAMED[self as usize].0
    }

    fn example(self) -> &'static str {
        [
            "names variable x y",
            "syntax term e ::= x | e1 e2",
            "subset value v of e ::= n",
            "context evaluation E of e ::= _ | E e",
            "list environment G ::= x : A",
            "entry a <: A",
        ][self as usize]
    }
}

impl Declaration {
    pub fn read(kind: DeclarationKind, source: &Arc<Source>, file: usize, lines: Vec<Span>) -> Read<Declaration> {
        let (text, first) = (&*source.text, lines[0]);
        let malformed =
            |span: Span| fault("rule-syntax", span, format!("this declaration is written like `{}`", kind.example()));
        if kind == DeclarationKind::Entry {
            let (name, rest) = first_word(text, first);
            let levels = levels(text, [rest].into_iter().chain(lines[1..].iter().copied()))?;
            let (source, words) = (source.clone(), Vec::new());
            let entry = Declaration { kind, source, file, name, words, parent: None, extends: true, levels, lines };
            return if entry.levels.is_empty() { malformed(first) } else { Ok(entry) };
        }
        let sign = text[first.range()].find("::=").map(|at| first.start + at as u32);
        let (name, rest) = first_word(text, first_word(text, Span { end: sign.unwrap_or(first.end), ..first }).1);
        let mut words = tokens(text, rest);
        words.retain(|word| !word.is(","));
        let parent = words.iter().position(|word| word.is("of")).map(|at| words.split_off(at));
        let needs_parent = matches!(kind, DeclarationKind::Subset | DeclarationKind::Context);
        let is_word = |word: &Written| {
            !word.is_quoted && word.text.starts_with(|c: char| c.is_alphabetic() && is_word_character(c))
        };
        if let Some(odd) = words.iter().find(|word| !is_word(word)) {
            return malformed(odd.span);
        }
        let body = sign.map(|at| Span { start: at + 3, ..first }).into_iter().chain(lines[1..].iter().copied());
        let mut levels = levels(text, body)?;
        let is_ellipsis = |span: &Span| matches!(&text[span.range()], "..." | "…");
        let extends = levels.first().and_then(|level| level.productions.first()).is_some_and(is_ellipsis);
        if extends {
            levels[0].productions.remove(0);
            levels.retain(|level| !level.productions.is_empty());
        }
        let has_parent = parent.as_ref().map_or(extends || !needs_parent, |parent| needs_parent && parent.len() == 2);
        let has_body = (kind == DeclarationKind::Names) == (sign.is_none() && levels.is_empty());
        if name.range().is_empty()
            || !has_parent
            || !has_body
            || !extends && (words.is_empty() || sign.is_some() && levels.is_empty())
        {
            return malformed(first);
        }
        let (words, parent) = (words.iter().map(|word| word.span).collect_vec(), parent.map(|parent| parent[1].span));
        Ok(Declaration { kind, source: source.clone(), file, name, words, parent, extends, levels, lines })
    }

    pub fn text(&self, span: Span) -> &str {
        self.source.slice(span)
    }
}

fn levels(text: &str, lines: impl Iterator<Item = Span>) -> Read<Vec<Level>> {
    let mut levels: Vec<Level> = Vec::new();
    for line in lines {
        let all = tokens(text, line);
        let (productions, options) = all.split_at(all.iter().position(|token| token.is("where")).unwrap_or(all.len()));
        if !productions.is_empty() {
            let mut alternatives = productions.split(|token| token.is("|")).skip(usize::from(productions[0].is("|")));
            if alternatives.clone().any(<[_]>::is_empty) {
                let reason = match text[line.end as usize..].trim_start_matches([' ', '\t']).starts_with('#') {
                    true => "`#` starts a comment, so as a terminal it is written `\"#\"`",
                    false => "the symbol itself is written `\"|\"`",
                };
                return fault("rule-syntax", line, format!("a production is missing here; {reason}"));
            }
            levels.push(Level { productions: alternatives.by_ref().map(extent).collect_vec(), options: Vec::new() });
        }
        match (options, levels.last_mut()) {
            ([], _) => {}
            ([_, options @ ..], Some(level)) if !options.is_empty() => level.options.extend(between_commas(options)),
            _ => {
                return fault(
                    "rule-syntax",
                    line,
                    "`where` stands between productions and their options; the word itself is written `\"where\"`",
                );
            }
        }
    }
    Ok(levels)
}

fn between_commas(options: &[Written]) -> Vec<Span> {
    let mut depth = 0usize;
    let ends_option = |token: &Written| {
        depth += usize::from(["(", "[", "{"].iter().any(|open| token.is(open)));
        depth = depth.saturating_sub(usize::from([")", "]", "}"].iter().any(|close| token.is(close))));
        depth == 0 && token.is(",")
    };
    options.split(ends_option).filter(|option| !option.is_empty()).map(extent).collect_vec()
}

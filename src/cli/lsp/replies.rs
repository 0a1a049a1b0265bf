//! Diagnostics, hovers, definitions and symbols in the protocol's terms.

use std::sync::Arc;

use super::addresses::Ruler;
use super::files::Document;
use super::protocol as lsp;
use super::workspace::Workspace;
use crate::editor::rule_file::{self, RuleFile};
use crate::editor::{Hover, Place, Symbol, SymbolKind, program};
use crate::lab::expectation::expectations;
use crate::pipeline::Keep;
use crate::rules::{RuleDiagnostic, RuleSet};
use crate::support::CollectVec;
use crate::syntax::{Diagnostic, Span, printable};

/// An editor is slowed by more, and nobody reads them.
const MOST_DIAGNOSTICS: usize = 1000;

impl Workspace {
    pub fn diagnostics(&mut self, document: &Document) -> Vec<lsp::Diagnostic> {
        if self.files.is_copy(document) {
            return Vec::new();
        }
        if document.is_rule_file {
            let is_own = |found: &RuleDiagnostic| found.source.name == document.source.name;
            let warnings = |set: Arc<RuleSet>| set.warnings().into_iter().filter(is_own).collect_vec();
            let found = self.set_around(document).map_or_else(|faults| faults, warnings);
            let shown = |own| {
                if is_own(own) {
                    self.diagnostic(document, &own.diagnostic)
                } else {
                    self.fault_elsewhere(document, None, own)
                }
            };
            return found.iter().take(MOST_DIAGNOSTICS).map(shown).collect_vec();
        }
        let faulty =
            expectations(&document.source, false).into_iter().filter_map(|own| Some(*own.err()?)).collect_vec();
        match self.check(document, Keep::Verdict) {
            Ok(checked) => checked
                .diagnostics()
                .iter()
                .chain(&faulty)
                .take(MOST_DIAGNOSTICS)
                .map(|own| self.diagnostic(document, own))
                .collect_vec(),
            Err(faults) => faults
                .iter()
                .take(1)
                .map(|own| self.fault_elsewhere(document, self.choice(document).1, own))
                .collect_vec(),
        }
    }

    fn diagnostic(&self, document: &Document, found: &Diagnostic) -> lsp::Diagnostic {
        let ruler = self.files.ruler(&document.source);
        let related = |(span, label): &(Span, String)| lsp::Related {
            location: lsp::Location { uri: document.uri.clone(), range: ruler.range(*span) },
            message: printable(label),
        };
        let label = Some(found.label.clone()).filter(|label| !found.message.contains(label));
        let notes = found
            .notes
            .iter()
            .map(|note| format!("note: {note}"))
            .chain(found.help.iter().map(|help| format!("help: {help}")));
        let lines = [found.message.clone()].into_iter().chain(label).chain(notes).collect_vec();
        lsp::Diagnostic {
            range: ruler.range(found.span.unwrap_or(document.source.line_span(1))),
            severity: if found.is_error() { lsp::ERROR } else { lsp::WARNING },
            code: found.code,
            source: "gradus",
            message: printable(&lines.join("\n")),
            related_information: Some(found.related.iter().map(related).collect_vec()),
        }
    }

    /// A fault of a rule file that `document` needs, shown at `span` with a link to its real place.
    fn fault_elsewhere(&self, document: &Document, span: Option<Span>, fault: &RuleDiagnostic) -> lsp::Diagnostic {
        let RuleDiagnostic { source, diagnostic } = fault;
        let message = format!("the rules in `{}` do not load: {}", source.name, diagnostic.message);
        let summary = Diagnostic { help: diagnostic.help.clone(), ..Diagnostic::error(diagnostic.code, span, message) };
        let location = diagnostic.span.and_then(|span| self.files.location(&Place { source: source.clone(), span }));
        let link = |location| vec![lsp::Related { location, message: printable(&diagnostic.message) }];
        lsp::Diagnostic { related_information: location.map(link), ..self.diagnostic(document, &summary) }
    }

    fn ask_rule_file<T>(&mut self, document: &Document, question: impl Fn(&RuleFile) -> T) -> T {
        let set = self.set_around(document).ok();
        question(&RuleFile::new(&document.source, set.as_deref(), &mut |from, path| self.files.include(from, path)))
    }

    pub fn hover(&mut self, document: &Document, offset: u32) -> Option<lsp::Hover> {
        let Hover { span, blocks } = match document.is_rule_file {
            true => self.ask_rule_file(document, |file| file.hover(offset))?,
            false => program::hover(self.check(document, Keep::Derivation).ok()?.as_ref(), offset)?,
        };
        let value = blocks.iter().map(|(language, code)| fenced(language, code)).collect();
        let contents = lsp::Markup { kind: "markdown", value };
        Some(lsp::Hover { contents, range: self.files.ruler(&document.source).range(span) })
    }

    pub fn definition(&mut self, document: &Document, offset: u32) -> Option<lsp::Location> {
        let place = match self.choice(document) {
            _ if document.is_rule_file => self.ask_rule_file(document, |file| file.definition(offset))?,
            (name, Some(expectation)) if expectation.range().contains(&(offset as usize)) => {
                let source = self
                    .set(&name)
                    .map_or_else(|_| self.files.read(&name).ok().map(Arc::new), |set| set.files.first().cloned())?;
                Place { source, span: Span::default() }
            }
            _ => program::definition(self.check(document, Keep::Derivation).ok()?.as_ref(), offset)?,
        };
        self.files.location(&place)
    }

    pub fn symbols(&mut self, document: &Document) -> Vec<lsp::Symbol> {
        let symbols = match document.is_rule_file {
            true => rule_file::symbols(&document.source),
            false => self.check(document, Keep::Verdict).map(|checked| program::symbols(&checked)).unwrap_or_default(),
        };
        let ruler = self.files.ruler(&document.source);
        symbols.into_iter().map(|own| symbol(&ruler, own)).collect_vec()
    }
}

/// Markdown that shows `code` as it is, whatever backquotes it has.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}\n")
}

fn symbol(ruler: &Ruler, own: Symbol) -> lsp::Symbol {
    lsp::Symbol {
        name: ruler.source.slice(own.name).to_owned(),
        detail: own.detail,
        kind: match own.kind {
            SymbolKind::Value => lsp::SymbolKind::Variable,
            SymbolKind::Type => lsp::SymbolKind::Enum,
            SymbolKind::Constructor => lsp::SymbolKind::EnumMember,
            SymbolKind::Rule => lsp::SymbolKind::Method,
            SymbolKind::Property => lsp::SymbolKind::Property,
            SymbolKind::Judgment => lsp::SymbolKind::Interface,
            SymbolKind::Function => lsp::SymbolKind::Function,
        } as u8,
        range: ruler.range(own.extent),
        selection_range: ruler.range(own.name),
        children: own.members.into_iter().map(|member| symbol(ruler, member)).collect_vec(),
    }
}

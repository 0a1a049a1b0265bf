//! A diagnostic drawn on its source.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::diagnostic::{Diagnostic, Severity};
use super::source::{Source, Span};
use crate::support::CollectVec;

/// A span that runs over more lines than this is marked on its first line only.
const MOST_LINES: usize = 6;

impl Diagnostic {
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let level = if self.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(printable(&self.message)).id(self.code));
        let primary = self.span.map(|span| (span, self.label.as_str(), AnnotationKind::Primary));
        let related = self.related.iter().map(|(span, label)| (*span, label.as_str(), AnnotationKind::Context));
        let marks = primary
            .into_iter()
            .chain(related)
            .map(|(span, label, kind)| (shortened(source, span), label, kind))
            .collect_vec();
        // The renderer reads all the text that it is given, so it gets only the lines that matter.
        if let Some(all) = marks.iter().map(|(span, ..)| *span).reduce(Span::to) {
            let first_line = source.line_of(all.start);
            let shown = source.line_span(first_line).to(source.line_span(source.line_of(all.end)));
            let annotations = marks.iter().map(|(span, label, kind)| {
                let range = (span.start - shown.start) as usize..(span.end - shown.start) as usize;
                kind.span(range).label((!label.is_empty()).then(|| printable(label)))
            });
            let snippet =
                Snippet::source(without_c1(source.slice(shown))).line_start(first_line).path(printable(&source.name));
            group = group.element(snippet.annotations(annotations));
        } else {
            group = group.element(annotate_snippets::Origin::path(printable(&source.name)));
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        group = group.elements(notes.chain(self.help.iter().map(|help| Level::HELP.message(printable(help)))));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

fn shortened(source: &Source, span: Span) -> Span {
    let first_line = source.line_of(span.start);
    match source.line_of(span.end) - first_line >= MOST_LINES {
        true => Span { end: source.line_span(first_line).end, ..span },
        false => span,
    }
}

/// The renderer replaces only the ASCII controls. `¤` is as long in bytes as the others, so no span moves.
fn without_c1(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !character.is_ascii(), "¤")
}

/// `text` without the control characters that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() && c != '\n' && c != '\t' { char::REPLACEMENT_CHARACTER } else { c })
        .collect()
}

//! Questions about a checked program.

use std::sync::Arc;

use super::answers::{Hover, Place, Symbol, SymbolKind, touches, word_at};
use super::{declared, rule_file};
use crate::inspect::Inspection;
use crate::pipeline::Checked;
use crate::scope::{BinderId, Program};
use crate::support::{Arrange, CollectVec, Map};
use crate::syntax::{Item, Kind, Name, NodeId, Source, Span, printable};

/// The most characters of an expression in a hover.
const EXCERPT_WIDTH: usize = 60;

/// The type of the smallest expression at `offset`, and the rule that gave it. The derivation must have been kept.
pub fn hover(checked: &Checked, offset: u32) -> Option<Hover> {
    let typing = Inspection::new(checked)?.typing_at(offset)?;
    let judgment = format!("{} : {}", checked.source.excerpt(typing.span, EXCERPT_WIDTH), typing.ty);
    let rule = typing.rule.map(|rule| rule_file::quotation(&rule.source, rule_file::extent_of(rule)));
    Some(Hover { span: typing.span, blocks: [("gradus", printable(&judgment))].into_iter().chain(rule).collect_vec() })
}

/// Where the name at `offset` is bound or declared. For anything else, the rule that gave it its type.
pub fn definition(checked: &Checked, offset: u32) -> Option<Place> {
    let program = &checked.solution()?.program;
    let own = |span| Place { source: Arc::new(checked.source.clone()), span };
    let found = match checked.rules.is_language() {
        true => declared::binder(checked, offset).map(own),
        false => binder(program, offset)
            .or_else(|| declaration(program, &checked.source, offset))
            .map(own)
            .or_else(|| in_prelude(&checked.source, offset)),
    };
    found.or_else(|| {
        let rule = Inspection::new(checked)?.typing_at(offset)?.rule?;
        Some(Place { source: rule.source.clone(), span: rule.span })
    })
}

fn binder(program: &Program, offset: u32) -> Option<Span> {
    let tree = &program.tree;
    let of_kind = |kind| (0..tree.nodes.len() as u32).map(NodeId).filter(move |id| tree[*id].kind == kind);
    let used = of_kind(Kind::Variable)
        .filter(|id| touches(tree[*id].span, offset))
        .min_by_key(|id| tree[*id].span.range().len())?;
    let binder = Some(program.binder_of(used))
        .filter(|own| *own != BinderId::MISSING && own.index() >= program.inherited_binders)?;
    if program.name_of(used).starts_with(char::is_uppercase) {
        return None;
    }
    let is_same = |id: &NodeId| program.binder_of(*id) == binder;
    // Only `let rec` lets a use come before its binder.
    let recursive = of_kind(Kind::LetRec).flat_map(|id| tree.list_at(id, 0)).copied().find(is_same);
    recursive
        .or_else(|| of_kind(Kind::Variable).filter(is_same).min_by_key(|id| tree[*id].span.start))
        .map(|id| tree[id].span)
}

/// The declaration of the type or the constructor at `offset`. A later one hides an earlier one.
fn declaration(program: &Program, source: &Source, offset: u32) -> Option<Span> {
    let word = word_at(source, offset);
    let is_type = |node: &crate::syntax::Node| node.kind == Kind::TypeName && node.span.start == word.start;
    let declared = declarations(program);
    let fits = |symbol: &&Symbol| source.slice(symbol.name) == source.slice(word);
    let (types, constructors) =
        (declared.iter().filter(fits), declared.iter().flat_map(|own| &own.members).filter(fits));
    let wants_type = program.tree.nodes.iter().any(is_type) || types.clone().any(|own| own.name == word);
    let names: Vec<_> = if wants_type {
        types.map(|own| own.name).collect_vec()
    } else {
        constructors.map(|own| own.name).collect_vec()
    };
    names.iter().rfind(|name| name.start <= offset).or(names.first()).copied()
}

fn in_prelude(source: &Source, offset: u32) -> Option<Place> {
    let word = source.slice(word_at(source, offset));
    let (prelude, program) = Program::prelude_to_check();
    let mut values =
        (0..program.definitions.len()).flat_map(|at| program.defined_names(at)).map(|(_, id)| program.tree[id].span);
    let declared = declarations(&program);
    let mut others = declared.iter().chain(declared.iter().flat_map(|own| &own.members)).map(|own| own.name);
    let fits = |name: &Span| prelude.slice(*name) == word;
    let span = values.find(fits).or_else(|| others.find(fits))?;
    Some(Place { source: Arc::new(prelude), span })
}

/// The types, with their constructors.
fn declarations(program: &Program) -> Vec<Symbol> {
    let symbol = |kind, name: Name, last: Option<&NodeId>| {
        Symbol::new(kind, name.span, last.map_or(name.span, |id| program.tree[*id].span))
    };
    let mut symbols = Vec::new();
    for item in &program.tree.items {
        match item {
            Item::Alias { name, body, .. } => symbols.push(symbol(SymbolKind::Type, *name, Some(body))),
            Item::Data(group) => symbols.extend(group.iter().map(|data| {
                let members = data
                    .constructors
                    .iter()
                    .map(|own| symbol(SymbolKind::Constructor, own.name, own.fields.last()))
                    .collect_vec();
                let extent = members.last().map_or(data.name.span, |last| last.extent);
                Symbol { members, ..Symbol::new(SymbolKind::Type, data.name.span, extent) }
            })),
            _ => {}
        }
    }
    symbols
}

/// The top-level names with their types, and the declared types, in order.
pub fn symbols(checked: &Checked) -> Vec<Symbol> {
    let Some(solution) = checked.solution() else { return Vec::new() };
    let (program, mut symbols) = (&solution.program, declarations(&solution.program));
    let mut types: Map<_, _> =
        solution.bindings.iter().zip(checked.bindings()).map(|((binder, _), (_, ty))| (*binder, ty)).collect();
    for (at, definition) in program.definitions.iter().enumerate() {
        for (name, binder) in program.defined_names(at) {
            let symbol = Symbol::new(SymbolKind::Value, program.tree[binder].span, program.tree[*definition].span);
            // The parser makes up names for what it expands.
            if checked.source.slice(symbol.name) == name {
                symbols.push(Symbol { detail: types.remove(&binder).flatten(), ..symbol });
            }
        }
    }
    symbols.arrange_by(|symbol| symbol.name);
    symbols
}

//! The judgments of a set: its own, its functions', closures, and the commands'.

use super::assemble::{Assembly, Notation};
use super::fault::{Faulty, Read, fault, in_file};
use super::grammar::Builder;
use super::notation::{Judgment, JudgmentKind, Mode, Piece, Slot, Sort, declare as declare_by_words, message_of};
use super::operations::Operation;
use super::primitives::Primitive;
use super::rule::JudgmentId;
use super::words::{first_word, tokens};
use crate::support::CollectVec;
use crate::syntax::Span;
use crate::syntax::grammar::{
    ATOM, CategoryId, EVERY_FILE, Part, Production, ProductionSlot, Role, Signature, View, is_letter,
};

/// The judgments through which a file says what the commands do.
pub const COMMANDS: [&str; 3] = ["check", "core", "run"];

/// Adds the judgments of `assembly`, and returns its signature with the view of each file.
pub fn declare(assembly: &Assembly, judgments: &mut Vec<Judgment>) -> Faulty<(Signature, Vec<View>)> {
    let mut builder = Builder::new(&assembly.declarations, assembly.hidden_files(), assembly.is_language)?;
    let built_in = judgments.len();
    match assembly.is_language {
        true => add_own(assembly, &builder, judgments)?,
        false => add_to_built_in(assembly, &builder.signature, &builder.views, judgments)?,
    }
    for id in (built_in as u32..judgments.len() as u32).map(JudgmentId) {
        let closures = closures(id, &judgments[id.index()], &builder.signature);
        judgments[id.index()].is_step = !closures.is_empty();
        let is_new =
            |new: &Judgment| !judgments.iter().any(|other| other.is_written_like(new) && other.operation.is_none());
        let closures = closures.into_iter().filter(is_new).collect_vec();
        judgments.extend(closures);
    }
    for name in COMMANDS.into_iter().filter(|_| assembly.is_language) {
        if !judgments[built_in..].iter().any(|judgment| judgment.is_command(name)) {
            judgments.push(command(name));
        }
    }
    let functions = judgments[built_in..]
        .iter()
        .filter(|own| own.kind == JudgmentKind::Function)
        .map(|own| own.name.clone())
        .collect_vec();
    for (at, judgment) in judgments.iter_mut().enumerate() {
        let is_arithmetic =
            matches!(judgment.operation, Some(Operation::Arithmetic(_))) && !functions.contains(&judgment.name);
        let is_shared = matches!(judgment.primitive, Some(Primitive::Is | Primitive::Equal));
        if at >= built_in || is_shared || judgment.operation.is_some_and(|operation| !operation.is_hidden()) {
            spell(judgment, &mut builder.signature);
        }
        if is_arithmetic || judgment.kind == JudgmentKind::Function {
            let mut own = assembly
                .notations
                .iter()
                .filter(|own| own.kind == JudgmentKind::Function && own.name() == judgment.name);
            let file = own.next().map_or(EVERY_FILE, |first| first.file);
            add_call(JudgmentId(at as u32), judgment, file, &mut builder.signature);
        }
    }
    builder.finish()
}

fn add_own(assembly: &Assembly, builder: &Builder, judgments: &mut Vec<Judgment>) -> Faulty<()> {
    let (built_in, signature) = (judgments.len(), &builder.signature);
    for notation in assembly.standing_notations() {
        let judgment = read(notation, signature, &builder.views[notation.file]).map_err(in_file(&notation.source))?;
        let sorts = |own: &Judgment| own.slots.iter().map(|slot| slot.sort_in(signature)).collect_vec();
        let is_twin = |other: &&Judgment| other.is_written_like(&judgment) && sorts(other) == sorts(&judgment);
        if let Some(other) = judgments[built_in..].iter().find(is_twin) {
            let message = format!("this notation already belongs to `{}`", other.name);
            return fault("duplicate-judgment", notation.span, message).map_err(in_file(&notation.source));
        }
        judgments.push(judgment);
    }
    Ok(())
}

/// The judgments of a set over the built-in language. One notation may be declared again as it was.
pub fn add_to_built_in(
    assembly: &Assembly,
    signature: &Signature,
    views: &[View],
    judgments: &mut Vec<Judgment>,
) -> Faulty<()> {
    let is_function = |notation: &&Notation| notation.kind == JudgmentKind::Function;
    let functions = assembly
        .notations
        .iter()
        .any(|own| is_function(&own))
        .then(|| assembly.standing_notations().filter(is_function));
    for notation in assembly.notations.iter().filter(|own| !is_function(own)).chain(functions.into_iter().flatten()) {
        let here = in_file(&notation.source);
        let judgment = read(notation, signature, &views[notation.file]).map_err(&here)?;
        let is_declared = |own: &Judgment| own.slots.iter().any(|slot| !signature.is_built_in(slot.sort_in(signature)));
        let differ = |other: &Judgment| {
            other.slots.iter().zip(&judgment.slots).any(|(one, two)| one.sort_in(signature) != two.sort_in(signature))
        };
        let is_rival = |other: &Judgment| {
            other.operation.is_none()
                && other.is_written_like(&judgment)
                && !(differ(other) && (is_declared(other) || is_declared(&judgment)))
        };
        match judgments.iter_mut().find(|other| is_rival(other)) {
            Some(other) if other.primitive.is_none() && other.has_slots_of(&judgment) => other.kind = judgment.kind,
            Some(other) => {
                let message = format!("this notation already belongs to `{}`", other.declaration());
                return fault("duplicate-judgment", notation.span, message).map_err(here);
            }
            None => judgments.push(judgment),
        }
    }
    Ok(())
}

fn read(notation: &Notation, signature: &Signature, view: &View) -> Read<Judgment> {
    let (text, is_function) = (&*notation.source.text, notation.kind == JudgmentKind::Function);
    let by_letter = |word: &str| match word.starts_with('n') {
        true => CategoryId::INTEGER,
        false => Sort::of_slot(word).category(),
    };
    let words = |word: &str| {
        view.metavariable(word).or_else(|| (!signature.is_language && is_letter(word)).then(|| by_letter(word)))
    };
    let ((name, rest), (header, message)) = (first_word(text, notation.span), message_of(text, notation.span));
    let written = message_of(text, rest).0;
    let mut judgment = if is_function {
        function(text, header, &words)?
    } else if signature.is_language || !view.words.is_empty() && text[written.range()].contains(['(', '[', '{']) {
        Judgment { kind: notation.kind, ..Judgment::from_tokens(&text[name.range()], &tokens(text, written), &words)? }
    } else {
        declare_by_words(text, notation.span, notation.kind, view)?
    };
    judgment.require_shape(notation.span)?;
    if !signature.is_language {
        if judgment.neighbours().next().is_some() {
            return fault("rule-syntax", written, "two slots need a word or a symbol between them");
        }
        judgment.settle_sorts(signature);
    }
    judgment.with_message(text, message)
}

/// Reads `join(g, g) = g`.
fn function(text: &str, header: Span, words: &dyn Fn(&str) -> Option<CategoryId>) -> Read<Judgment> {
    let malformed = || fault("rule-syntax", header, "a function is declared like `function join(g, g) = g`");
    let Some((name, _)) = text[header.range()].split_once('(').filter(|(name, _)| !name.trim().is_empty()) else {
        return malformed();
    };
    let written = tokens(text, Span { start: header.start + name.len() as u32, ..header });
    let [_, parameters @ .., close, sign, result] = &written[..] else { return malformed() };
    if !close.is(")") || !sign.is("=") || name.trim().contains(char::is_whitespace) {
        return malformed();
    }
    let mut judgment = Judgment { kind: JudgmentKind::Function, ..Judgment::named(name.trim()) };
    judgment.push(Piece::Keyword(name.trim().to_owned()), false);
    judgment.push(Piece::Keyword("(".to_owned()), false);
    for (at, token) in parameters.iter().chain([close, sign, result]).enumerate() {
        let is_result = at == parameters.len() + 2;
        if !is_result && (at >= parameters.len() || at % 2 == 1) {
            if at < parameters.len() && !token.is(",") {
                return malformed();
            }
            judgment.push(Piece::Keyword(token.text.to_owned()), token.is("="));
            continue;
        }
        let Some(category) = words(token.text) else {
            return fault("unknown-name", token.span, format!("no declaration has the word `{}`", token.text));
        };
        judgment.push_slot(token.text, if is_result { Mode::Out } else { Mode::In }, category, at > 0);
    }
    Ok(judgment)
}

/// `-->*` and `-->!`, if the relation's outputs have the sorts of its last inputs.
fn closures(id: JudgmentId, relation: &Judgment, signature: &Signature) -> Vec<Judgment> {
    let sort = |slot: usize| relation.slots[slot].sort_in(signature);
    let is_output = |piece: &Piece| matches!(piece, Piece::Slot(slot) if relation.slots[*slot].mode == Mode::Out);
    let state = relation.state();
    let first_output = relation.pieces.iter().position(is_output).unwrap_or(0);
    let is_arrow =
        |piece: &Piece| matches!(piece, Piece::Keyword(word) if !word.starts_with(['(', '[', '{', '⟨']) && word != "<");
    let arrow = relation.pieces[..first_output].iter().rposition(is_arrow);
    let is_a_step = relation.kind != JudgmentKind::Function
        && !state.is_empty()
        && (signature.is_language || relation.kind == JudgmentKind::Relation)
        && state.iter().all(|(from, to)| sort(*from) == sort(*to));
    let (Some(arrow), true) = (arrow, is_a_step) else { return Vec::new() };
    let closure = |(sign, operation): (&str, Operation)| {
        let name = format!("{}{sign}", relation.name);
        let mut closure = Judgment {
            name,
            primitive: Some(Primitive::Operation),
            operation: Some(operation),
            message: None,
            ..relation.clone()
        };
        if let Piece::Keyword(word) = &mut closure.pieces[arrow] {
            word.push_str(sign);
        }
        closure
    };
    [("*", Operation::Reach(id)), ("!", Operation::Normalize(id))].map(closure).into()
}

/// Its slots take any sort until its rules have been read.
fn command(name: &str) -> Judgment {
    let mut judgment = Judgment::named(name);
    judgment.push(Piece::Keyword(name.to_owned()), false);
    judgment.push_slot("e", Mode::In, CategoryId::HOLE, true);
    judgment.push(Piece::Keyword("gives".to_owned()), true);
    judgment.push_slot("A", Mode::Out, CategoryId::HOLE, true);
    judgment
}

/// Makes terminals of a judgment's keywords.
fn spell(judgment: &mut Judgment, signature: &mut Signature) {
    let part = |piece: &Piece| match piece {
        Piece::Keyword(word) => {
            let terminal = signature.terminal(word);
            signature.terminals[terminal.index()].is_in_goals |= !judgment.is_function();
            Part::Terminal(terminal)
        }
        Piece::Slot(slot) => Part::Slot(*slot),
    };
    judgment.parts = judgment.pieces.iter().map(part).collect_vec();
    for slots in judgment.neighbours() {
        let sorts = slots.map(|slot| slot.sort_in(signature));
        signature.neighbours.push(sorts);
    }
}

/// Lets a call stand wherever the function's result can.
fn add_call(id: JudgmentId, function: &Judgment, file: usize, signature: &mut Signature) {
    let slot = |Slot { name, category, .. }: &Slot| {
        let category = category.unwrap_or(CategoryId::INTEGER);
        ProductionSlot::new(name.clone(), category, signature[category].sort)
    };
    let mut slots = function.slots.iter().map(slot).collect_vec();
    let Some(result) = slots.pop() else { return };
    let parts = function
        .parts
        .iter()
        .copied()
        .zip(function.spaces.iter().copied())
        .take(function.parts.len() - 2)
        .collect_vec();
    if let Part::Terminal(name) = function.parts[0] {
        signature.terminals[name.index()].is_function = true;
    }
    signature.add_production(Production {
        parts,
        slots,
        level: ATOM,
        ..Production::new(result.sort, Role::Call(id.0), file)
    });
}

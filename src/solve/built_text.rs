//! The terms that rules build, as text. They have no source, so their rows say how they are written.

use super::present::Presenter;
use crate::rules::Sort;
use crate::support::{CollectVec, abbreviate};
use crate::syntax::grammar::{Built, CategoryId, FormId, Part, Production, Role, level};
use crate::syntax::{Kind, NodeId, Slot};
use crate::types::{Head, TypeId};

/// The most nodes of one term that are written.
const MOST_NODES: usize = 200;

impl Presenter<'_> {
    pub(super) fn built_term(&mut self, term: NodeId) -> String {
        abbreviate(&self.term_at(term, 0, &mut { MOST_NODES }), self.width)
    }

    /// A node of the table of types, with the text of the terms that it holds.
    pub(super) fn with_terms(&mut self, node: TypeId) -> String {
        let is_outermost = matches!(self.printer.head(node), Head::Term(..));
        for term in self.printer.terms_in(node) {
            let level = if is_outermost { 0 } else { level::APPLICATION };
            let text = abbreviate(&self.term_at(term, level, &mut { MOST_NODES }), self.width);
            self.printer.terms.insert(term, text);
        }
        self.printer.print(node)
    }

    /// In brackets if it is looser than `level`.
    fn term_at(&mut self, term: NodeId, level: u32, room: &mut usize) -> String {
        let Some(less) = room.checked_sub(1) else { return "…".to_owned() };
        *room = less;
        let (node, row) = (self.program.tree[term], self.row_of(term));
        let text = match (node.kind, row) {
            _ if !term.is_built() => self.value(Sort::Term, term.0),
            (Kind::Variable, _) => {
                match self.program.binder_of(term).index().checked_sub(self.program.environment.binders.len()) {
                    Some(made) => format!("{}_{}", self.program.name_of(term), made + 1),
                    None => self.program.name_of(term).to_owned(),
                }
            }
            (Kind::Int, _) => (node.bits() as i64).to_string(),
            (Kind::Bool, _) => (node.bits() == 1).to_string(),
            (Kind::Tuple, _) => format!("({})", self.terms_at(node.child(0), 0, ", ", room)),
            (Kind::Construct, _) => {
                let fields = self.terms_at(node.child(1), u32::MAX, " ", room);
                format!("{} {fields}", self.value(Sort::Constructor, node.slots[0])).trim_end().to_owned()
            }
            (_, Some(row)) => self.by_row(term, row, room),
            _ => "…".to_owned(),
        };
        let is_loose = row.is_some_and(|row| !row.is_closed() && row.level < level) && text.contains(' ');
        if is_loose && !is_in_brackets(&text) { format!("({text})") } else { text }
    }

    fn terms_at(&mut self, list: NodeId, level: u32, separator: &str, room: &mut usize) -> String {
        let elements = self.program.tree.list(list).iter().take(MOST_NODES);
        elements.map(|element| self.term_at(*element, level, room)).collect_vec().join(separator)
    }

    fn by_row(&mut self, term: NodeId, row: &Production, room: &mut usize) -> String {
        let (program, grammar) = (self.program, &self.rules.grammar);
        let node = program.tree[term];
        let slots: Vec<_> = match node.kind {
            Kind::Declared => {
                let slot = |sort| if grammar.is_in_tree(sort) { Slot::Term } else { Slot::Annotation };
                let parts = row.slots.iter().zip(program.tree.declared_parts(grammar, term));
                parts.map(|(own, part)| (slot(own.sort), part.0)).collect_vec()
            }
            kind => kind.slots().iter().copied().zip(node.slots).collect_vec(),
        };
        let mut text = String::new();
        for (part, is_spaced) in &row.parts {
            text.extend(is_spaced.then_some(' '));
            text += &match *part {
                Part::Terminal(terminal) => grammar.text(terminal).to_owned(),
                Part::Slot(at) => self.slot_at(slots[at], row.slots[at].sort, row.slots[at].level, room),
            };
        }
        text
    }

    fn slot_at(&mut self, (slot, content): (Slot, u32), sort: CategoryId, level: u32, room: &mut usize) -> String {
        let (program, names) = (self.program, &self.program.environment.names);
        match slot {
            Slot::Term => self.term_at(NodeId(content), level, room),
            Slot::Terms => self.terms_at(NodeId(content), level, ", ", room),
            Slot::Label => self.value(Sort::Label, content),
            Slot::Annotation => {
                let meaning = program.meaning(NodeId(content));
                match self.printer.head(meaning) {
                    Head::Field(label) if sort == CategoryId::LABEL => names.text(label).to_owned(),
                    _ if level > 0 => self.printer.print_atom(meaning),
                    _ => self.printer.print(meaning),
                }
            }
            _ => "_".to_owned(),
        }
    }
}

impl<'a> Presenter<'a> {
    fn row_of(&self, term: NodeId) -> Option<&'a Production> {
        let (node, grammar) = (self.program.tree[term], &self.rules.grammar);
        let is_its = |row: &&Production| matches!(row.role, Role::BuiltIn(Built::Term(kind) | Built::Shared(kind)) if kind == node.kind);
        if node.kind == Kind::Declared {
            Some(&grammar[FormId(node.slots[0])])
        } else {
            grammar.productions.iter().find(is_its)
        }
    }
}

/// Whether its first bracket is closed by its last.
fn is_in_brackets(text: &str) -> bool {
    let mut depth = 0;
    let closes = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    };
    text.starts_with('(') && text.find(closes) == Some(text.len() - 1)
}

//! Variables and constructors in patterns.

use super::program::{BinderId, Origin};
use super::resolver::{Blank, Resolver};
use crate::support::{CollectVec, Map, counted};
use crate::syntax::{Diagnostic, Kind, Node, NodeId, Span, Symbol};
use crate::types::Constructor;

/// What is known while one arm's pattern is resolved.
struct Arm {
    origin: Origin,
    first_binder: BinderId,
    /// The variables met so far, once an or-pattern has asked for them.
    met: Option<Vec<NodeId>>,
    /// In a later alternative, the variables of the earlier one that it has yet to bind.
    owed: Option<Map<Symbol, NodeId>>,
}

impl Resolver<'_> {
    /// Leaves the pattern's variables in scope.
    pub(super) fn arm_pattern(&mut self, id: NodeId, origin: Origin) {
        let first_binder = BinderId::next(&self.program.environment.binders);
        let (node, mut arm) = (self.program.tree[id], Arm { origin, first_binder, met: None, owed: None });
        if node.kind == Kind::Guarded {
            self.pattern(node.child(0), &mut arm);
            self.term(node.child(1));
        } else {
            self.pattern(id, &mut arm);
        }
    }

    fn pattern(&mut self, id: NodeId, arm: &mut Arm) {
        let node = self.program.tree[id];
        let parts = match node.kind {
            Kind::Variable => return self.pattern_variable(id, arm),
            Kind::Alternatives => return self.nested(id, |resolver| resolver.alternatives(node, arm)).unwrap_or(()),
            Kind::Constructor | Kind::Nil | Kind::Cons => {
                let fields = self.constructor_arguments(id);
                self.constructor_pattern(id, &fields);
                fields
            }
            Kind::Annotation => {
                self.pattern_annotation(node.child(1));
                vec![node.child(0)]
            }
            _ => self.program.tree.subterms(id).collect_vec(),
        };
        self.nested(id, |resolver| parts.iter().for_each(|part| resolver.pattern(*part, arm)));
    }

    fn pattern_annotation(&mut self, id: NodeId) {
        let (node, earlier) = (self.program.tree[id], self.program.errors.len());
        self.annotation(id, Blank::Flexible);
        let name = self.text.get(node.span.range()).filter(|text| text.chars().all(char::is_lowercase));
        if let (Some(name), [(_, error)]) = (name, &mut self.program.errors[earlier..]) {
            error.notes.push(format!("`:` gives a type; a list pattern is written `x :: {name}`"));
        }
    }

    fn pattern_variable(&mut self, id: NodeId, arm: &mut Arm) {
        let node = self.program.tree[id];
        let mut binder = id;
        match arm.owed.as_mut().filter(|_| node.symbol(0) != Symbol::BLANK).map(|owed| owed.remove(&node.symbol(0))) {
            Some(Some(earlier)) => {
                binder = earlier;
                let variable = self.program.tree.add(Kind::Variable, node.span, self.program.tree[earlier].slots);
                self.program.tree[id] = Node { kind: Kind::Again, slots: [variable.0, 0, 0, 0], ..node };
            }
            Some(None) if self.program.environment.visible[node.symbol(0).index()] < arm.first_binder => {
                self.report_one_sided(id, None);
                self.bind(id, arm.origin);
            }
            _ => self.bind_once(id, arm.origin, arm.first_binder, "pattern"),
        }
        arm.met.iter_mut().for_each(|met| met.extend((node.symbol(0) != Symbol::BLANK).then_some(binder)));
    }

    fn alternatives(&mut self, node: Node, arm: &mut Arm) {
        let before = arm.met.get_or_insert_default().len();
        self.pattern(node.child(0), arm);
        let named = |variable: &NodeId| (self.program.tree[*variable].symbol(0), *variable);
        let owed = arm.met.iter().flat_map(|met| &met[before..]).map(named).collect();
        let mut later = Arm { met: None, owed: Some(owed), ..*arm };
        self.pattern(node.child(1), &mut later);
        for variable in later.owed.into_iter().flat_map(Map::into_values) {
            self.report_one_sided(variable, Some(self.program.tree[node.child(1)].span));
        }
    }

    fn report_one_sided(&mut self, variable: NodeId, lacking: Option<Span>) {
        let message = format!("`{}` is not bound by every alternative", self.program.name_of(variable));
        let mut error = Diagnostic::error("or-pattern", self.program.tree[variable].span, message);
        error.related.extend(lacking.map(|span| (span, "this one does not bind it".to_owned())));
        self.report(
            error.with_help("both sides of `|` bind the same variables; write `_` for a part that is not used"),
        );
    }

    fn constructor_pattern(&mut self, id: NodeId, fields: &[NodeId]) {
        let Some(constructor) = self.constructor(id, fields.len()) else { return };
        let Constructor { name, arity, .. } = self.program.environment.data.constructor(constructor);
        if arity == fields.len() {
            return self.apply_constructor(id, constructor, fields);
        }
        let (name, given) = (self.name(name), fields.len());
        let message = format!("`{name}` has {}, but this pattern has {given}", counted(arity, "field"));
        self.report(Diagnostic::error("constructor-arity", self.program.tree[id].span, message));
        self.discard(id);
    }
}

//! Terms to core terms. The structure is the source's; the plan says what goes around each part.

mod bindings;
mod patterns;
mod state;

use super::core::{Site, SiteId, Term, TermId, VariableId};
use super::plan::Wrapper;
use crate::rules::Runtime;
use crate::scope::Origin;
use crate::solve::GoalId;
use crate::support::{CollectVec, deep};
use crate::syntax::{Kind, Node, NodeId, Span, Symbol};
use crate::types::{ConstructorId, Head, Parts, TypeId};
pub use state::Translator;
use state::literal;

impl<'a> Translator<'a> {
    pub fn item(&mut self, definition: usize) {
        let node = self.program.definitions[definition];
        if Some(node) == self.program.result() {
            self.core.result = Some(self.term(node));
        } else {
            let items = self.bindings(node);
            self.core.items.extend(items);
        }
    }

    fn add(&mut self, term: Term) -> TermId {
        self.core.terms.push(term);
        TermId(self.core.terms.len() as u32 - 1)
    }

    fn span(&self, node: NodeId) -> Option<Span> {
        (!self.in_prelude).then(|| self.program.tree[node].span)
    }

    fn variable(&mut self, name: Symbol) -> VariableId {
        self.core.variables.push(name);
        VariableId(self.core.variables.len() as u32 - 1)
    }

    fn temporary(&mut self, name: &str) -> VariableId {
        let name = self.core.names.intern(name);
        self.variable(name)
    }

    /// A new core variable for a binder, in scope from now on.
    fn bind(&mut self, binder: NodeId) -> VariableId {
        let variable = self.variable(self.program.tree[binder].symbol(0));
        self.variables[self.program.binder_of(binder).index()] = variable;
        variable
    }

    fn binder_type(&self, binder: NodeId) -> TypeId {
        self.plan.binder_types.get(self.program.binder_of(binder).index()).copied().unwrap_or(TypeId::UNKNOWN)
    }

    fn node_type(&self, node: NodeId) -> TypeId {
        self.plan.node_types.get(&node).copied().unwrap_or(TypeId::UNKNOWN)
    }

    fn wrappers(&self, node: NodeId) -> &'a [Wrapper] {
        self.plan.wrappers.get(&node).map_or(&[], Vec::as_slice)
    }

    fn site(&mut self, from: TypeId, to: TypeId, node: NodeId, goal: GoalId) -> SiteId {
        self.core.sites.push(Site { from, to, span: self.span(node), step: goal.0 });
        SiteId(self.core.sites.len() as u32 - 1)
    }

    fn term(&mut self, node: NodeId) -> TermId {
        let term = deep(|| self.bare_term(node));
        self.wrap(term, node)
    }

    fn wrap(&mut self, term: TermId, node: NodeId) -> TermId {
        self.wrappers(node).iter().fold(term, |term, wrapper| match *wrapper {
            Wrapper::Abstract(variable) => self.add(Term::TypeLambda(variable, term)),
            Wrapper::Cast { from, to, goal } => self.cast(term, [from, to], node, goal),
        })
    }

    /// A quantifier opened at the outside of a type is a type application or abstraction, and no cast.
    fn cast(&mut self, mut term: TermId, [mut from, mut to]: [TypeId; 2], node: NodeId, goal: GoalId) -> TermId {
        let mut abstracted: Vec<TypeId> = Vec::new();
        while self.core.types.head(to) == Head::Opened {
            abstracted.push(self.core.types.part(to, 1));
            to = self.core.types.part(to, 2);
        }
        // The term is evaluated where it stands, and not at each instantiation.
        let named = (!abstracted.is_empty()).then(|| (self.temporary("value"), term));
        if let Some((variable, _)) = named {
            term = self.add(Term::Variable(variable, None));
        }
        while self.core.types.head(from) == Head::Opened {
            term = self.add(Term::TypeApply(term, self.core.types.part(from, 1)));
            from = self.core.types.part(from, 2);
        }
        if from != to {
            let site = self.site(from, to, node, goal);
            term = self.add(Term::Cast(term, site));
        }
        term = self.abstract_over(&abstracted, term);
        named.map_or(term, |(variable, value)| self.add(Term::Let(variable, value, term)))
    }

    fn abstract_over(&mut self, variables: &[TypeId], body: TermId) -> TermId {
        variables.iter().rev().fold(body, |body, variable| self.add(Term::TypeLambda(*variable, body)))
    }

    fn terms(&mut self, node: NodeId, slot: usize) -> Vec<TermId> {
        self.program.tree.list_at(node, slot).iter().map(|element| self.term(*element)).collect_vec()
    }

    fn bare_term(&mut self, id: NodeId) -> TermId {
        let (node, span) = (self.program.tree[id], self.span(id));
        let is_of_integers = self.plan.of_integers.contains(&id);
        let mut part = |slot: usize| self.term(node.child(slot));
        let term = match node.kind {
            Kind::Annotation | Kind::TypeApply | Kind::Either => return part(0),
            Kind::Hint | Kind::TypeLambda | Kind::Rigid | Kind::Flexible => return part(1),
            Kind::Given => return part(2),
            Kind::Apply if node.slots[Node::IS_PIPED] == 1 => {
                let (argument, function) = (part(1), part(0));
                return self.naming(argument, "piped", |_, argument| Term::Apply(function, argument, span));
            }
            Kind::Update => {
                let (record, label, field) = (part(0), node.symbol(1), part(2));
                return self.naming(record, "record", |this, record| {
                    Term::Extend(label, field, this.add(Term::Without(record, label)))
                });
            }
            Kind::Apply => Term::Apply(part(0), part(1), span),
            Kind::If => Term::If(part(0), part(1), part(2)),
            Kind::Sequence => Term::Sequence(part(0), part(1)),
            Kind::Binary(operator) if operator.is_comparison() && !is_of_integers => {
                Term::Compare(operator, part(0), part(1), span)
            }
            Kind::Binary(operator) => Term::Binary(operator, part(0), part(1), span),
            Kind::Negate => Term::Negate(part(0), span),
            Kind::EmptyRecord => Term::EmptyRecord,
            Kind::Extend => Term::Extend(node.symbol(0), part(1), part(2)),
            Kind::Select => Term::Select(part(0), node.symbol(1)),
            Kind::Without => Term::Without(part(0), node.symbol(1)),
            Kind::Ref => Term::Ref(part(0)),
            Kind::Deref => Term::Deref(part(0)),
            Kind::Assign => Term::Assign(part(0), part(1)),
            Kind::Variant => Term::Variant(node.symbol(0), part(1), self.node_type(id)),
            Kind::Tuple => Term::Tuple(self.terms(id, 0)),
            Kind::Construct => Term::Construct(ConstructorId(node.slots[0]), self.terms(id, 1), self.node_type(id)),
            Kind::Lambda | Kind::AnnotatedLambda => self.lambda(node.child(0), node.child(node.kind.slots().len() - 1)),
            Kind::Let | Kind::LetRec | Kind::Val => return self.let_expression(id),
            Kind::Match => self.matching(id),
            Kind::Variable => match self.program.environment.binders[self.program.binder_of(id).index()].origin {
                Origin::Constructor(constructor) => return self.constructor_function(constructor),
                _ => Term::Variable(self.variables[self.program.binder_of(id).index()], span),
            },
            _ => Term::Literal(literal(&node)),
        };
        self.add(term)
    }

    /// Evaluates `value` before all of `body`.
    fn naming(&mut self, value: TermId, name: &str, body: impl FnOnce(&mut Self, TermId) -> Term) -> TermId {
        let variable = self.temporary(name);
        let used = self.add(Term::Variable(variable, None));
        let body = body(self, used);
        let body = self.add(body);
        self.add(Term::Let(variable, value, body))
    }

    /// A cast on the binder converts the argument on its way in.
    fn lambda(&mut self, binder: NodeId, body: NodeId) -> Term {
        let (parameter, body) = (self.bind(binder), self.term(body));
        let Some(Wrapper::Cast { from, .. }) = self.wrappers(binder).first() else {
            return Term::Lambda(parameter, self.binder_type(binder), body);
        };
        let argument = self.variable(self.program.tree[binder].symbol(0));
        let converted = self.add(Term::Variable(argument, None));
        let converted = self.wrap(converted, binder);
        Term::Lambda(argument, self.core.types.unmarked(*from), self.add(Term::Let(parameter, converted, body)))
    }

    /// A constructor without all its arguments, as the function that takes them.
    fn constructor_function(&mut self, constructor: ConstructorId) -> TermId {
        let (owner, arity) =
            (self.core.data.constructor(constructor).owner, self.core.data.constructor(constructor).arity);
        let (mut parameters, mut ty) = (Parts::new(), TypeId::UNKNOWN);
        if let Some(owner) = owner.filter(|_| self.core.runtime != Runtime::Erased) {
            let count = self.core.data.data(owner).variances.len();
            parameters = (0..count).map(|_| self.core.types.fresh_rigid(Symbol::BLANK, 0)).collect();
            ty = self.core.types.make(Head::Data(owner), &parameters);
        }
        let fields = self.core.data.fields(&mut self.core.types, constructor, ty);
        let fields = fields.unwrap_or_else(|| Parts::from_elem(TypeId::UNKNOWN, arity));
        let variables = fields.iter().map(|_| self.temporary("field")).collect_vec();
        let arguments = variables.iter().map(|variable| self.add(Term::Variable(*variable, None))).collect_vec();
        let built = self.add(Term::Construct(constructor, arguments, ty));
        let function = variables
            .into_iter()
            .zip(fields)
            .rev()
            .fold(built, |body, (name, ty)| self.add(Term::Lambda(name, ty, body)));
        self.abstract_over(&parameters, function)
    }
}

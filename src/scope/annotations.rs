//! Written types to types.

use super::program::{Meaning, NamedType, Sort};
use super::resolver::{Binding, Blank, Resolver, SUGGESTED_ERRORS};
use crate::support::{CollectVec, counted};
use crate::syntax::{Diagnostic, Kind, Name, Node, NodeId, Span, Symbol};
use crate::types::{Flags, Head, Parts, QuantifierId, TypeId, Types};

impl Resolver<'_> {
    pub(super) fn types(&mut self) -> &mut Types {
        &mut self.program.environment.types
    }

    pub(super) fn annotation(&mut self, id: NodeId, blank: Blank) {
        self.blank = if self.is_template { Blank::Refused } else { blank };
        self.program.tree[id].slots[Node::MEANING] = self.written_type(id, Some(Sort::Type)).0;
        self.blank = Blank::Refused;
    }

    /// Puts a term under the type variables that have been made for `_` since there were `earlier` of them.
    #[inline]
    pub(super) fn bind_flexible(&mut self, id: NodeId, earlier: usize) {
        while self.flexible.len() > earlier
            && let Some(quantifier) = self.flexible.pop()
        {
            let node = self.program.tree[id];
            let inner = self.program.tree.add(node.kind, node.span, node.slots);
            self.program.tree[id] = Node { kind: Kind::Flexible, slots: [quantifier.0, inner.0, 0, 0], ..node };
        }
    }

    /// Resolves an annotation, then its term with the `forall` variables along the type's results in scope.
    pub(super) fn under_annotation(&mut self, annotation: NodeId, blank: Blank, resolve_term: impl FnOnce(&mut Self)) {
        self.annotation(annotation, blank);
        let (mut written, outer) = (self.program.tree[annotation], self.type_variables.stack.len());
        while matches!(written.kind, Kind::TypeForall | Kind::TypeArrow) {
            if written.kind == Kind::TypeForall {
                let quantifier = QuantifierId(written.slots[2]);
                let sort = self.type_variables.sorts.get(&quantifier).copied();
                self.type_variables.push(written.symbol(0), Binding::Scoped(quantifier), sort);
            }
            written = self.program.tree[written.child(1)];
        }
        resolve_term(self);
        while self.type_variables.stack.len() > outer {
            self.type_variables.pop();
        }
    }

    pub(super) fn under_type_lambda(&mut self, id: NodeId, resolve_body: impl FnOnce(&mut Self)) {
        let name = self.program.tree[id].symbol(0);
        let quantifier = self.types().add_quantifier(name);
        self.program.tree[id].slots[0] = quantifier.0;
        let sort = (self.program.tree[id].kind == Kind::TypeLambda).then_some(Sort::Type);
        self.type_variables.push(name, Binding::Scoped(quantifier), sort);
        resolve_body(self);
        self.type_variables.pop();
    }

    /// Runs `resolve` with `parameters` bound, and returns the sorts at which it used them.
    pub(super) fn with_parameters<T>(
        &mut self,
        parameters: &[Name],
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Option<Sort>>) {
        for parameter in parameters {
            if self.type_variables.visible.contains_key(&parameter.symbol) {
                let message = format!("the parameter `{}` is named twice", self.name(parameter.symbol));
                self.report(Diagnostic::error("duplicate-name", parameter.span, message));
            }
            self.type_variables.push(parameter.symbol, Binding::Bound(self.type_variables.binders), None);
        }
        let result = resolve(self);
        let mut sorts = parameters.iter().map(|_| self.type_variables.pop()).collect_vec();
        sorts.reverse();
        (result, sorts)
    }

    /// The meaning of a written type, in a place that takes `sort`, or either sort.
    pub(super) fn written_type(&mut self, id: NodeId, sort: Option<Sort>) -> TypeId {
        let ty = self.nested(id, |resolver| resolver.type_of_kind(id, sort)).unwrap_or(TypeId::ERROR);
        if self.program.environment.types.overflowed && self.limit.is_none() {
            let message = format!("this type has more than {} nodes", self.types().size_limit);
            self.limit = Some(Box::new(Diagnostic::limit(self.program.tree[id].span, message, "--max-type-size")));
        }
        ty
    }

    fn type_of_kind(&mut self, id: NodeId, sort: Option<Sort>) -> TypeId {
        let node = self.program.tree[id];
        let (head, parts, part_sort): (Head, Vec<NodeId>, Sort) = match node.kind {
            Kind::TypeUnknown => return TypeId::UNKNOWN,
            Kind::TypeEmptyRow => return TypeId::EMPTY_ROW,
            Kind::TypeField if sort == Some(Sort::Type) => {
                return self.wrong_sort(node.span, "this is a row, where a type is needed: a record type is in braces");
            }
            Kind::TypeField => return self.row(id),
            Kind::TypeUnit => return TypeId::UNIT,
            Kind::TypeName => return self.named_type(id, sort),
            _ if sort == Some(Sort::Row) => return self.wrong_sort(node.span, "this is a type, where a row is needed"),
            Kind::TypeTop => return TypeId::TOP,
            Kind::TypeDeclared => return self.declared_type(id),
            Kind::TypeWord => return self.declared_name(node),
            Kind::TypeLabel => return self.types().field(node.symbol(0), TypeId::UNIT, TypeId::EMPTY_ROW),
            Kind::Int => return self.types().make(Head::Integer((node.bits() as i64).into()), &[]),
            Kind::TypeForall => return self.forall(id),
            Kind::TypeList => (Head::Data(crate::types::DataId::LIST), vec![node.child(0)], Sort::Type),
            Kind::TypeTuple => (Head::Tuple, self.program.tree.list_at(id, 0).to_vec(), Sort::Type),
            Kind::TypeArrow => (Head::Arrow, vec![node.child(0), node.child(1)], Sort::Type),
            Kind::TypeIntersection => (Head::Intersection, vec![node.child(0), node.child(1)], Sort::Type),
            Kind::TypeUnion => (Head::Union, vec![node.child(0), node.child(1)], Sort::Type),
            Kind::TypeRecord => (Head::Record, vec![node.child(0)], Sort::Row),
            Kind::TypeVariant => (Head::Variant, vec![node.child(0)], Sort::Row),
            _ => return TypeId::HOLE,
        };
        let parts: Parts = parts.into_iter().map(|part| self.written_type(part, Some(part_sort))).collect();
        self.types().make(head, &parts)
    }

    fn forall(&mut self, id: NodeId) -> TypeId {
        let node = self.program.tree[id];
        let quantifier = self.types().add_quantifier(node.symbol(0));
        self.program.tree[id].slots[2] = quantifier.0;
        self.type_variables.push(node.symbol(0), Binding::Bound(self.type_variables.binders), None);
        let body = self.written_type(node.child(1), Some(Sort::Type));
        if let Some(Sort::Row) = self.type_variables.pop() {
            self.type_variables.sorts.insert(quantifier, Sort::Row);
        }
        self.types().make(Head::Forall(quantifier), &[body])
    }

    fn row(&mut self, mut id: NodeId) -> TypeId {
        let mut fields: Vec<(Symbol, TypeId)> = Vec::new();
        while let node @ Node { kind: Kind::TypeField, .. } = self.program.tree[id] {
            fields.push((node.symbol(0), self.written_type(node.child(1), Some(Sort::Type))));
            id = node.child(2);
        }
        let tail = self.written_type(id, Some(Sort::Row));
        self.types().row(fields, tail)
    }

    fn named_type(&mut self, id: NodeId, sort: Option<Sort>) -> TypeId {
        let node = self.program.tree[id];
        let arguments = self.program.tree.list_at(id, 1).to_vec();
        if let Some(variable) = self.type_variables.visible.get(&node.symbol(0)).copied() {
            if !arguments.is_empty() {
                let message = format!("the type variable `{}` takes no arguments", self.name(node.symbol(0)));
                return self.type_error(Diagnostic::error("type-arity", node.span, message));
            }
            return self.type_variable(variable, node.span, sort);
        }
        let Some(NamedType { meaning, parameters }) =
            self.program.environment.named_types.get(&node.symbol(0)).cloned()
        else {
            return self.unknown_of_goal(node).unwrap_or_else(|| self.unknown_type(node));
        };
        if sort == Some(Sort::Row) {
            return self.wrong_sort(node.span, "this is a type, where a row is needed");
        }
        if arguments.len() != parameters.len() {
            let (name, wanted) = (self.name(node.symbol(0)), counted(parameters.len(), "argument"));
            let message = format!("the type `{name}` takes {wanted}, but has {} here", arguments.len());
            return self.type_error(Diagnostic::error("type-arity", node.span, message));
        }
        let parts: Parts = arguments.iter().zip(parameters).map(|(ty, sort)| self.written_type(*ty, sort)).collect();
        match meaning {
            Meaning::Constructor(head) => self.types().make(head, &parts),
            Meaning::Alias(body) => {
                let expansion = self.types().substitute(body, &parts);
                let types = &self.program.environment.types;
                if !types.parts(expansion).is_empty()
                    && types.loose(expansion) == 0
                    && !types.has(expansion, Flags::SCOPED)
                {
                    let written = crate::support::abbreviate(&self.text[node.span.range()], 60);
                    self.program.environment.aliases.entry(expansion).or_insert(written);
                }
                expansion
            }
        }
    }

    fn type_variable(&mut self, position: usize, span: Span, sort: Option<Sort>) -> TypeId {
        let binders = self.type_variables.binders;
        let variable = &mut self.type_variables.stack[position];
        if sort.is_some() && variable.sort.is_some() && variable.sort != sort {
            return self.wrong_sort(span, "this variable is used both as a row and as a type");
        }
        variable.sort = variable.sort.or(sort);
        let head = match variable.binding {
            Binding::Bound(outer) => Head::Bound(binders - 1 - outer),
            Binding::Scoped(quantifier) => Head::Scoped(quantifier),
        };
        self.types().make(head, &[])
    }

    fn blank_type(&mut self, node: Node) -> TypeId {
        let message = match self.blank {
            _ if !self.program.tree.list(node.child(1)).is_empty() => {
                "`_` stands for a whole type, and takes no arguments"
            }
            Blank::Refused => "`_` stands only in an annotation on a term or a pattern",
            Blank::Hole => return TypeId::HOLE,
            Blank::Flexible => {
                let quantifier = self.types().add_quantifier(Symbol::BLANK);
                self.flexible.push(quantifier);
                return self.types().make(Head::Scoped(quantifier), &[]);
            }
        };
        self.type_error(Diagnostic::error("unbound-type", node.span, message))
    }

    fn unknown_type(&mut self, node: Node) -> TypeId {
        if node.symbol(0) == Symbol::BLANK {
            return self.blank_type(node);
        }
        let environment = &self.program.environment;
        let name = environment.names.text(node.symbol(0));
        let span = Span { start: node.span.start, end: node.span.start + name.len() as u32 };
        let mut error = match name {
            "Maybe" => Diagnostic::error("unbound-type", span, "unknown type `Maybe`").with_help("write `Option`"),
            "Dyn" | "Any" | "any" => Diagnostic::error("unbound-type", span, format!("unknown type `{name}`"))
                .with_help("the unknown type is written `?`"),
            _ if name.starts_with(char::is_uppercase) => {
                Diagnostic::error("unbound-type", span, format!("unknown type `{name}`"))
            }
            _ => Diagnostic::error("unbound-type", span, format!("the type variable `{name}` is not bound")).with_help(
                format!("bind it with `forall {name}. …`, or use it in the signature of an enclosing `let`"),
            ),
        };
        if self.program.errors.len() <= SUGGESTED_ERRORS {
            let known = environment.named_types.keys().chain(self.type_variables.visible.keys());
            error = error.suggesting(name, known.map(|symbol| environment.names.text(*symbol)));
        }
        self.type_error(error)
    }

    fn wrong_sort(&mut self, span: Span, message: &str) -> TypeId {
        let note = "a row is written `(x : A, y : B)` or `()`, and may end in a row variable or in `?`: `(x : A | r)`";
        self.type_error(Diagnostic::error("row-sort", span, message).with_note(note))
    }

    fn type_error(&mut self, error: Diagnostic) -> TypeId {
        self.report(error);
        TypeId::ERROR
    }
}

//! Names: what each one refers to, what each annotation means, and which definitions depend on which.

mod annotations;
mod batches;
mod declarations;
mod declared;
mod forms;
mod goal;
mod meanings;
mod patterns;
mod prelude;
mod program;
mod resolver;
mod signatures;
mod terms;
mod variance;

use petgraph::graph::NodeIndex;

use crate::support::{CollectVec, Limits, Map};
use crate::syntax::{Diagnostic, Forms, Item, Kind, Membership, Node, NodeId, Parsing, Span, Symbol, Tree, too_deep};
use crate::types::{TypeId, are_alike};
pub use goal::{GoalText, ResolvedGoal};
pub use meanings::{Expanded, check_meaning, without_meaning};
pub use program::{Binder, BinderId, Environment, Hole, Origin, Program};
use resolver::{Blank, Resolver, TypeVariables};

impl Program {
    fn within(mut environment: Environment, text: &str, limits: &Limits) -> Result<Program, Box<Diagnostic>> {
        let signature = environment.types.has_signature().then(|| environment.types.shared_signature());
        let forms = signature.as_deref().and_then(Forms::of_programs);
        let tree = Parsing { text, forms: forms.as_ref(), nesting: limits.nesting }.program(&mut environment.names)?;
        Program::resolve(environment, tree, text, limits)
    }

    fn unresolved(environment: Environment, tree: Tree) -> Program {
        let (definitions, dependencies, errors) = Default::default();
        Program {
            inherited_binders: environment.binders.len(),
            tree,
            environment,
            definitions,
            dependencies,
            errors,
            holes: Vec::new(),
            term: None,
        }
    }

    fn resolve(environment: Environment, tree: Tree, text: &str, limits: &Limits) -> Result<Program, Box<Diagnostic>> {
        let mut resolver = Resolver::new(Program::unresolved(environment, tree), text, limits);
        let items = std::mem::take(&mut resolver.program.tree.items);
        for item in &items {
            resolver.item(item);
            if let Some(limit) = resolver.limit {
                return Err(limit);
            }
        }
        resolver.program.tree.items = items;
        Ok(resolver.program)
    }

    /// Whether `written`, read in the scope of the program's types, is `ty`.
    pub fn reads_as(&self, written: &str, ty: TypeId) -> bool {
        let text = format!("val _ : {written}");
        let Ok(program) = Program::within(self.environment.clone(), &text, &Limits::default()) else { return false };
        let [definition] = program.definitions[..] else { return false };
        let read = program.meaning(program.tree[definition].child(1));
        program.errors.is_empty() && are_alike([program.environment.placed(read), self.environment.placed(ty)])
    }

    /// Makes sure that there are such labels, for the rules that name them.
    pub fn add_labels(&mut self, labels: &[String]) {
        labels.iter().for_each(|label| _ = self.environment.names.intern_label(label));
    }

    /// The final expression.
    pub fn result(&self) -> Option<NodeId> {
        if let Some(Item::Expression(node)) = self.tree.items.last() { Some(*node) } else { None }
    }

    /// The binder that a resolved variable node introduces or uses.
    #[inline]
    pub fn binder_of(&self, variable: NodeId) -> BinderId {
        BinderId(self.tree[variable].slots[1])
    }

    /// The type that a resolved annotation stands for.
    pub fn meaning(&self, annotation: NodeId) -> TypeId {
        TypeId(self.tree[annotation].slots[Node::MEANING])
    }

    pub fn name_of(&self, variable: NodeId) -> &str {
        self.environment.names.text(self.tree[variable].symbol(0))
    }

    /// The names that a definition binds, with their binder nodes.
    pub fn defined_names(&self, definition: usize) -> Vec<(&str, NodeId)> {
        let node = self.definitions[definition];
        let bindings = if Some(node) == self.result() { Vec::new() } else { self.tree.bindings(node) };
        let named = bindings.into_iter().filter(|(binder, _)| self.tree[*binder].symbol(0) != Symbol::BLANK);
        named.map(|(binder, _)| (self.name_of(binder), binder)).collect_vec()
    }
}

impl<'a> Resolver<'a> {
    fn new(mut program: Program, text: &'a str, limits: &Limits) -> Resolver<'a> {
        program.environment.visible.resize(program.environment.names.count(), BinderId::MISSING);
        program.environment.types.size_limit = limits.type_size;
        Resolver {
            program,
            text,
            shadowed: Vec::new(),
            type_variables: TypeVariables::default(),
            blank: Blank::Refused,
            flexible: Vec::new(),
            undeclared: Map::default(),
            shadowings: Map::default(),
            has_open_type: false,
            defining: Symbol::BLANK,
            uses: Vec::new(),
            depth: 0,
            nesting: limits.nesting,
            limit: None,
            bound_names: Vec::new(),
            membership: Membership::default(),
            unknowns: None,
            is_template: false,
        }
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Binding(node) => {
                self.binding(*node, Origin::Definition(self.program.definitions.len() as u32));
                self.shadowed.clear();
                self.define(*node);
            }
            Item::Expression(node) => {
                self.term(*node);
                self.define(*node);
            }
            Item::Alias { name, parameters, body } => self.alias(*name, parameters, *body),
            Item::Data(group) => self.data(group),
        }
    }

    fn define(&mut self, node: NodeId) {
        self.program.definitions.push(node);
        let user = self.program.dependencies.add_node(());
        self.uses.sort_unstable();
        self.uses.dedup();
        for used in self.uses.drain(..).filter(|used| (*used as usize) < user.index()) {
            self.program.dependencies.add_edge(user, NodeIndex::new(used as usize), ());
        }
    }

    /// Defines `val _ : ty`, so that the rules judge a type that stands in no annotation.
    fn require_well_formed(&mut self, ty: TypeId, span: Span) {
        let tree = &mut self.program.tree;
        let binder = tree.add(Kind::Variable, span, [Symbol::BLANK.0]);
        let annotation = tree.add(Kind::TypeHole, span, [0, 0, 0, ty.0]);
        let rest = tree.add(Kind::Rest, span, []);
        let node = tree.add(Kind::Val, span, [binder.0, annotation.0, rest.0]);
        self.bind(binder, Origin::Local);
        self.define(node);
    }

    fn report(&mut self, error: Diagnostic) {
        self.program.errors.push((self.program.definitions.len(), error));
    }

    fn name(&self, symbol: Symbol) -> &str {
        self.program.environment.names.text(symbol)
    }

    /// Runs `resolve` one level deeper, unless that is too deep.
    #[inline]
    fn nested<T>(&mut self, node: NodeId, resolve: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= self.nesting {
            self.limit.get_or_insert_with(|| Box::new(too_deep(self.program.tree[node].span, self.nesting)));
            return None;
        }
        self.depth += 1;
        let result = crate::support::deep(|| resolve(self));
        self.depth -= 1;
        Some(result)
    }
}

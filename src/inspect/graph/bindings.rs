//! Which top-level names use which.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use super::model::{Emphasis, Graph, Node, NodeKind};
use crate::inspect::focus::Focus;
use crate::inspect::inspection::Inspection;
use crate::inspect::writer::TYPE_SIZE;
use crate::scope::BinderId;
use crate::solve::GoalId;
use crate::support::{Arrange, CollectVec, Map, Set, abbreviate};
use crate::syntax::{Kind, NodeId, Span, Symbol};
use crate::types::{Flags, TypeId};

impl Inspection<'_> {
    /// A narrow focus keeps the bindings in it, and all that they depend on.
    pub fn binding_graph(&self, focus: &Focus) -> Graph {
        let (all, extents) = self.all_bindings();
        let mut is_kept = vec![!focus.filter.narrows(); all.node_count()];
        let in_focus = self.goals().filter(|id| focus.filter.narrows() && self.admits(focus, *id));
        let owner = |id: GoalId| {
            let span = self.span(id);
            let at = extents.partition_point(|extent| extent.end <= span.start);
            extents.get(at).is_some_and(|extent| extent.start < span.end).then(|| NodeIndex::new(at))
        };
        let mut search = Dfs::empty(&all);
        search.stack.extend(in_focus.filter_map(owner));
        while let Some(reached) = search.next(&all) {
            is_kept[reached.index()] = true;
        }
        let mut graph = all.filter_map_owned(|at, node| is_kept[at.index()].then_some(node), |_, edge| Some(edge));
        let mut groups = kosaraju_scc(&graph);
        groups.retain(|group| group.len() > 1);
        groups.arrange_by(|group| group.iter().min().copied());
        for (cluster, group) in groups.iter().enumerate() {
            group.iter().for_each(|member| graph[*member].cluster = Some(cluster));
        }
        Graph { graph, clusters: vec!["recursive group".to_owned(); groups.len()], edge_labels: Vec::new() }
    }

    /// Also the text of each node's binding, in source order.
    fn all_bindings(&self) -> (DiGraph<Node, Emphasis>, Vec<Span>) {
        let tree = &self.program.tree;
        let types: Map<NodeId, TypeId> = self.solution.bindings.iter().copied().collect();
        let roots: Map<usize, GoalId> = self
            .derivation
            .roots()
            .filter(|id| !self.abandoned[id.index()])
            .map(|id| (self.derivation[id].definition as usize, id))
            .collect();
        let misnamed: Set<usize> = self.program.errors.iter().map(|(definition, _)| *definition).collect();
        let (mut graph, mut extents): (DiGraph<Node, Emphasis>, Vec<Span>) = (DiGraph::new(), Vec::new());
        let (mut nodes, mut values): (Map<BinderId, NodeIndex>, Vec<Option<NodeId>>) = Default::default();
        for (definition, item) in self.program.definitions.iter().copied().enumerate() {
            let root = roots.get(&definition).copied();
            let batch = root.map(|root| self.batch(root));
            let has_failed = misnamed.contains(&definition) || root.is_some_and(|root| self.failing[root.index()]);
            let mut add = |label: String, span: Span, ty: Option<TypeId>, value: Option<NodeId>| {
                let ty = ty.filter(|ty| !self.program.environment.types.has(*ty, Flags::ERROR));
                let ty =
                    ty.map(|ty| abbreviate(&self.program.environment.printer().with_size(TYPE_SIZE).print(ty), 60));
                let details = ty.into_iter().chain(batch.map(|batch| format!("batch {batch}"))).collect_vec();
                let emphasis = Emphasis::conflict_if(has_failed);
                extents.push(value.map_or(tree[item].span, |value| span.to(tree[value].span)));
                values.push(value);
                graph.add_node(Node {
                    kind: NodeKind::Binding,
                    label,
                    details,
                    batch,
                    emphasis,
                    span: Some(span),
                    ..Node::default()
                })
            };
            if Some(item) == self.program.result() {
                add(self.item_name(definition), tree[item].span, self.solution.result, Some(item));
                continue;
            }
            // A `val _` stands for the field of a data type.
            let bindings = tree
                .bindings(item)
                .into_iter()
                .filter(|(binder, value)| value.is_some() || tree[*binder].symbol(0) != Symbol::BLANK);
            for (binder, value) in bindings {
                let node =
                    add(self.program.name_of(binder).to_owned(), tree[binder].span, types.get(&binder).copied(), value);
                nodes.insert(self.program.binder_of(binder), node);
            }
        }
        for (user, value) in values.into_iter().enumerate() {
            let mut used = self.variables_in(value).filter_map(|binder| nodes.get(&binder).copied()).collect_vec();
            used.arrange();
            used.dedup();
            used.into_iter().for_each(|used| _ = graph.add_edge(NodeIndex::new(user), used, Emphasis::Plain));
        }
        (graph, extents)
    }

    fn variables_in(&self, term: Option<NodeId>) -> impl Iterator<Item = BinderId> {
        let tree = &self.program.tree;
        // The alternatives of a contextual annotation share their term.
        let (mut pending, mut seen): (Vec<NodeId>, Set<NodeId>) = (term.into_iter().collect_vec(), Set::default());
        let subterms = std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(tree.subterms(term).filter(|subterm| seen.insert(*subterm)));
            Some(term)
        });
        subterms.filter(|term| tree[*term].kind == Kind::Variable).map(|variable| self.program.binder_of(variable))
    }
}

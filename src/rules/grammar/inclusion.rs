//! Which sorts include which, and which names are bound.

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use super::builder::Builder;
use crate::rules::fault::{Faulty, in_file};
use crate::support::{Arrange, CollectVec, Set};
use crate::syntax::Diagnostic;
use crate::syntax::grammar::{CategoryId, Class, Role};

impl Builder<'_> {
    pub(super) fn close_inclusions(&mut self) -> Faulty<()> {
        let inclusions = self.signature.productions.iter().filter(|production| production.role == Role::Inclusion);
        let mut edges = inclusions.map(|production| (production.sort, production.slots[0].category)).collect_vec();
        let entries = self.signature.category_ids().filter_map(|list| match self.signature[list].class {
            Class::List { entry, .. } => Some((list, entry)),
            _ => None,
        });
        let textual =
            edges.iter().map(|(wide, narrow)| (*wide, self.signature[*narrow].sort)).chain(entries).collect_vec();
        let order = self.acyclic(&textual)?;
        edges.arrange();
        for wide in order.into_iter().rev() {
            for (_, narrow) in
                edges[edges.partition_point(|edge| edge.0 < wide)..].iter().take_while(|edge| edge.0 == wide)
            {
                let readable = self.signature[self.signature[*narrow].sort].readable.clone();
                let includes = self.signature[*narrow].includes.clone();
                let category = &mut self.signature[wide];
                for (own, more) in [(&mut category.readable, readable), (&mut category.includes, includes)] {
                    own.extend(more);
                    own.arrange();
                    own.dedup();
                }
            }
        }
        Ok(())
    }

    /// The categories, each before those that it has an edge to. The error names a cycle.
    pub(super) fn acyclic(&self, edges: &[(CategoryId, CategoryId)]) -> Faulty<Vec<CategoryId>> {
        let mut graph: DiGraph<(), ()> = DiGraph::from_edges(edges.iter().map(|(from, to)| (from.0, to.0)));
        (graph.node_count()..self.signature.categories.len()).for_each(|_| _ = graph.add_node(()));
        let id = |node: NodeIndex| CategoryId(node.index() as u32);
        if let Ok(order) = toposort(&graph, None) {
            return Ok(order.into_iter().map(id).collect_vec());
        }
        let is_cycle = |group: &Vec<NodeIndex>| group.len() > 1 || graph.contains_edge(group[0], group[0]);
        let cycle: Set<_> =
            petgraph::algo::kosaraju_scc(&graph).into_iter().find(is_cycle).into_iter().flatten().map(id).collect();
        let members = self.standing.iter().filter(|standing| cycle.contains(&standing.id)).collect_vec();
        let names = members.iter().take(8).map(|member| format!("`{}`", self.signature[member.id].name)).collect_vec();
        let message = match &names[..] {
            [only] => format!("{only} includes itself"),
            _ if members.len() > names.len() => {
                format!("{} and {} more include one another in a cycle", names.join(", "), members.len() - names.len())
            }
            _ => format!("{} include one another in a cycle", names.join(", ")),
        };
        let declaration = members.first().unwrap_or(&&self.standing[0]).declarations[0];
        let error = Diagnostic::error("sort-cycle", declaration.name, message)
            .with_note("a production that is one metavariable includes that metavariable's sort");
        Err(in_file(&declaration.source)(Box::new(error)))
    }

    pub(super) fn find_rival_names(&mut self) {
        let is_names = |sort: &CategoryId| matches!(self.signature[*sort].class, Class::Names);
        let names_of = |sort: CategoryId| self.signature[sort].readable.iter().copied().filter(is_names).collect_vec();
        let groups: Set<Vec<_>> = self.signature.sorts().map(names_of).collect();
        for group in groups {
            for own in &group {
                let rivals = &mut self.signature[*own].rivals;
                rivals.extend(group.iter().filter(|other| *other != own));
                rivals.arrange();
                rivals.dedup();
            }
        }
    }

    pub(super) fn find_bound_sorts(&mut self) {
        let binding = self.signature.productions.iter().filter(|production| production.binds).cloned().collect_vec();
        binding.iter().for_each(|production| self.signature[production.sort].binds = true);
        let binders: Set<_> = binding
            .iter()
            .flat_map(|production| &production.slots)
            .filter(|slot| slot.is_binder)
            .map(|slot| slot.sort)
            .collect();
        for binder in binders {
            let names = self.names_within(binder);
            // A label in a pattern is no variable: no sort includes labels.
            let is_variable = |names: &CategoryId| {
                self.signature.sorts().any(|sort| sort != *names && self.signature.reads(sort, *names))
            };
            let variables = names.iter().copied().filter(is_variable).collect_vec();
            let bound = if variables.is_empty() { names } else { variables };
            bound.into_iter().for_each(|names| self.signature[names].binds = true);
        }
    }

    /// The sorts of names that can stand inside a binder of this sort.
    fn names_within(&self, binder: CategoryId) -> Vec<CategoryId> {
        let (mut pending, mut seen, mut names) = (vec![binder], Set::from_iter([binder]), Vec::new());
        while let Some(sort) = pending.pop() {
            let category = &self.signature[sort];
            let inner: Vec<_> = match category.class {
                Class::Names => {
                    names.push(sort);
                    continue;
                }
                Class::List { entry, .. } => vec![entry],
                _ if category.binds && sort != binder => continue,
                _ => category
                    .forms
                    .iter()
                    .flat_map(|form| &self.signature[*form].slots)
                    .map(|slot| slot.sort)
                    .collect_vec(),
            };
            pending.extend(inner.into_iter().filter(|sort| seen.insert(*sort)));
        }
        names
    }
}

//! Works out which tokens can start and follow each sort.

use fixedbitset::FixedBitSet;

use super::ids::{CategoryId, FormId, TerminalId};
use super::lexer::{Kind, kinds_of_word};
use super::production::{Part, Production, Role};
use super::programs::has_sections;
use super::signature::is_word_character;
use super::signature::{Class, Lookahead, Signature};
use crate::support::{Arrange, CollectVec, Set};

/// `(to, from)`: the set of the first sort contains that of the second.
type Flows = Set<(usize, usize)>;

impl Signature {
    /// The class of the tokens of one kind. That of a terminal is its number.
    #[inline]
    pub(super) fn class_of(&self, kind: Kind) -> usize {
        self.terminals.len() + kind as usize
    }

    fn no_classes(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.class_of(Kind::End) + 1)
    }

    /// Makes it ready for a reader. It has to be called again after a change.
    pub fn prepare(&mut self) {
        self.index_symbols();
        let first = self.first_sets();
        let follow =
            if self.has_declarations() { self.follow_sets(&first) } else { vec![FixedBitSet::new(); first.len()] };
        self.find_operators(&follow);
        let sets = first.into_iter().zip(follow);
        self.lookahead = sets.map(|(first, follow)| Lookahead { first, follow, ..Lookahead::default() }).collect_vec();
        for (production, id) in self.productions.iter().zip((0..).map(FormId)) {
            let own = &mut self.lookahead[production.sort.index()];
            let continues = production.left_operand().is_some();
            let forms = match (production.parts.get(usize::from(continues)), continues) {
                _ if production.role == Role::List => continue,
                (Some((Part::Terminal(terminal), _)), false) => own.starting_with.entry(*terminal).or_default(),
                (Some((Part::Terminal(terminal), _)), true) => own.continuing_with.entry(*terminal).or_default(),
                (_, false) => &mut own.starting_with_slot,
                (_, true) => &mut own.continuing_with_slot,
            };
            forms.push(id);
        }
        if !self.is_language {
            let rows = self.productions.iter().take_while(|row| row.is_built_in() && self.has_declarations());
            self.prepare_for_programs(rows.count());
        }
    }

    fn find_operators(&mut self, follow: &[FixedBitSet]) {
        let mut later = self.no_classes();
        follow.iter().for_each(|set| later.union_with(set));
        for (part, _) in self.plain_productions().flat_map(|production| production.parts.iter().skip(1)) {
            if let Part::Terminal(terminal) = part {
                later.insert(terminal.index());
            }
        }
        self.terminals.iter_mut().enumerate().for_each(|(at, terminal)| terminal.follows_operand = later.contains(at));
    }

    fn plain_productions(&self) -> impl Iterator<Item = &Production> {
        self.productions.iter().filter(|production| !matches!(production.role, Role::List | Role::Sugar(_)))
    }

    fn index_symbols(&mut self) {
        self.symbols.clear();
        for (terminal, id) in self.terminals.iter().zip((0..).map(TerminalId)) {
            let Some(first) = terminal.text.chars().next() else { continue };
            let is_word = terminal.text.chars().all(is_word_character);
            if let Some(lengths) = self.initials.get_mut(first as usize) {
                *lengths |= 1 << if is_word { terminal.text.len().min(31) } else { 0 };
            }
            if !is_word {
                self.symbols.entry(first).or_default().push(id);
            }
        }
        for terminals in self.symbols.values_mut() {
            terminals.arrange_by(|id| std::cmp::Reverse(self.terminals[id.index()].text.len()));
        }
    }

    /// What a phrase of this sort can start with, apart from its forms.
    fn own_starts(&self, sort: CategoryId) -> FixedBitSet {
        let mut first = self.no_classes();
        if self.is_built_in(sort) {
            first.extend(kinds_of_word(sort).iter().map(|kind| self.class_of(*kind)));
            return first;
        }
        first.insert(TerminalId::OPEN.index());
        match self[sort].class {
            Class::Integers => first.insert(self.class_of(Kind::Number)),
            Class::Names => first.insert(self.class_of(Kind::Name)),
            Class::List { .. } => first.insert(TerminalId::EMPTY.index()),
            _ => {}
        }
        if !self.is_language {
            // A type variable, `?` or an existential can stand for a member, and an integer can have a sign.
            first.extend([Kind::Name, Kind::Capital].map(|kind| self.class_of(kind)));
            first.extend(["?", "^", "-"].into_iter().filter_map(|text| Some(self.find_terminal(text)?.index())));
        }
        first
    }

    /// For the built-in language, these are about programs.
    fn first_sets(&self) -> Vec<FixedBitSet> {
        let (mut first, mut flows) =
            (Vec::from_iter(self.category_ids().map(|sort| self.own_starts(sort))), Flows::default());
        for (at, category) in self.categories.iter().enumerate() {
            if let Class::List { entry, .. } = category.class {
                flows.insert((at, entry.index()));
            }
        }
        for production in self.productions.iter().filter(|own| own.role != Role::List && !own.is_for_rules()) {
            if let (true, Some((Part::Terminal(operator), _))) = (has_sections(production), production.parts.get(1)) {
                first[production.sort.index()].insert(operator.index());
            }
            match production.parts[0].0 {
                Part::Terminal(terminal) => first[production.sort.index()].insert(terminal.index()),
                Part::Slot(slot) => _ = flows.insert((production.sort.index(), production.slots[slot].sort.index())),
            }
        }
        saturate(first, flows)
    }

    fn follow_sets(&self, first: &[FixedBitSet]) -> Vec<FixedBitSet> {
        let mut closing = self.no_classes();
        closing.insert(TerminalId::CLOSE.index());
        let (mut follow, mut flows) = (vec![closing; self.categories.len()], Flows::default());
        for (at, category) in self.categories.iter().enumerate() {
            if let Class::List { entry, separator, .. } = category.class {
                follow[entry.index()].insert(separator.index());
                flows.insert((entry.index(), at));
            }
        }
        self.neighbours.iter().for_each(|[left, right]| follow[left.index()].union_with(&first[right.index()]));
        let mut is_at_right_edge: Vec<(CategoryId, CategoryId)> = Vec::new();
        for production in self.plain_productions() {
            for (at, (part, _)) in production.parts.iter().enumerate() {
                let Part::Slot(slot) = *part else { continue };
                let sort = production.slots[slot].sort;
                match production.parts.get(at + 1).map(|(next, _)| *next) {
                    _ if at == 0 && sort == production.sort => {}
                    Some(next) => self.add_first(&mut follow[sort.index()], first, next, &production.slots),
                    None if sort != production.sort => is_at_right_edge.push((sort, production.sort)),
                    None => {}
                }
            }
        }
        is_at_right_edge.sort_unstable();
        is_at_right_edge.dedup();
        for (inner, outer) in is_at_right_edge {
            flows.insert((inner.index(), outer.index()));
            for production in self[outer].forms.iter().map(|form| &self[*form]) {
                if let (Some(_), Some((next, _))) = (production.left_operand(), production.parts.get(1)) {
                    self.add_first(&mut follow[inner.index()], first, *next, &production.slots);
                }
            }
        }
        saturate(follow, flows)
    }

    fn add_first(
        &self,
        set: &mut FixedBitSet,
        first: &[FixedBitSet],
        part: Part,
        slots: &[super::production::ProductionSlot],
    ) {
        match part {
            Part::Terminal(terminal) => set.insert(terminal.index()),
            Part::Slot(slot) => set.union_with(&first[slots[slot].sort.index()]),
        }
    }
}

fn saturate(mut sets: Vec<FixedBitSet>, flows: Flows) -> Vec<FixedBitSet> {
    let mut users = vec![Vec::new(); sets.len()];
    flows.into_iter().filter(|(to, from)| to != from).for_each(|(to, from)| users[from].push(to));
    let mut changed: std::collections::BTreeSet<usize> = (0..sets.len()).collect();
    while let Some(from) = changed.pop_last() {
        let source = sets[from].clone();
        for to in &users[from] {
            if !source.is_subset(&sets[*to]) {
                sets[*to].union_with(&source);
                changed.insert(*to);
            }
        }
    }
    sets
}

//! The solver's whole state.

use super::bounds::Bounds;
use super::choices::{Cell, Search};
use super::memory::{GoalSet, Lookups, Repeats, Variant};
use super::nursery::Nursery;
use super::order::EvaluationOrder;
use super::overloads::Overloads;
use super::runs::{Configuration, Focus, Reduction};
use super::tables::{Proof, Tables};
use crate::rules::{RuleSet, Schedule};
use crate::scope::Program;
use crate::solve::derivation::{Derivation, GoalId};
use crate::solve::unifier::Unifier;
use crate::support::{CollectVec, Interrupt, Map};
use crate::syntax::{Diagnostic, NodeId, Source};
use crate::types::{TypeId, Types};

/// An equality that waits for the end of its batch.
#[derive(Clone, Copy)]
pub struct Equality {
    pub sides: [TypeId; 2],
    /// The goal whose rule emitted it, and its own record, if there is one.
    pub goal: GoalId,
    pub record: GoalId,
}

/// What a rule set that searches has done.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// By clause, the goals that it has derived.
    pub fired: Vec<u64>,
    /// How often a property's premises held.
    pub reached: u64,
}

pub struct Solver<'a> {
    pub rules: &'a RuleSet,
    pub source: &'a Source,
    /// Its types are in `types` meanwhile.
    pub program: &'a Program,
    pub types: Types,
    pub unifier: Unifier,
    pub derivation: Derivation,
    pub recording: bool,
    pub greedy: bool,
    pub binder_types: Vec<TypeId>,
    pub cells: Map<Cell, TypeId>,
    /// The `hint` expressions met in this item.
    pub hints: Vec<NodeId>,
    pub membership: crate::syntax::Membership,
    pub equalities: Vec<Equality>,
    pub batch: u32,
    /// Each `match` with the type of its scrutinee.
    pub matches: Vec<(NodeId, TypeId)>,
    /// The annotated terms that run again at each instantiation.
    pub reruns: Vec<NodeId>,
    pub overloads: Overloads,
    pub repeats: Repeats,
    pub search: Search,
    pub nursery: Nursery,
    pub evaluation_order: EvaluationOrder,
    pub result: TypeId,
    pub diagnostics: Vec<Diagnostic>,
    /// For each definition with an error, the latest goal that had one.
    pub faults: Map<u32, GoalId>,
    pub steps: u64,
    /// The cost at which the limits are next checked in full.
    pub checkpoint: u64,
    pub bounds: Bounds,
    /// The first goal that the item whose turn it is has made in this turn, or else 0 if no other item is
    /// under way.
    pub newest_turn: GoalId,
    /// The goal whose rule's patterns are being matched, and whether those may solve existentials.
    pub matching: GoalId,
    pub solves: bool,
    /// The term in a context's hole, while that is matched. It may have names that the context binds.
    pub in_hole: TypeId,
    /// The latest type of two parts that a rule took apart or built. A rule often builds that very type next.
    pub latest_pair: TypeId,
    /// The part of the program that the latest failed premise was about.
    pub culprit: Option<NodeId>,
    pub tables: Tables,
    pub proofs: Vec<Proof>,
    pub assumptions: GoalSet,
    pub refuted: GoalSet,
    pub lookups: Lookups,
    /// By goal and premise, the answers that a relation has given so far.
    pub answered: Map<(GoalId, u16), Vec<Variant>>,
    /// The runs that are under way, and the steps that all runs have taken.
    pub runs: usize,
    pub reductions: u64,
    /// Where the innermost run is, and the goal that takes its step.
    pub focus: Option<(Focus<'a>, GoalId)>,
    pub trace: Option<Vec<Reduction>>,
    pub latest_run: Option<Configuration>,
    /// The last of the terms that it ended in.
    pub latest_end: Option<TypeId>,
    pub latest_redex: Option<TypeId>,
    pub latest_claim: usize,
    pub tally: Tally,
    pub interrupt: Interrupt,
    pub halted: bool,
    /// How many goals wait on the native stack for the one that is running.
    pub nesting: u8,
}

impl<'a> Solver<'a> {
    pub fn new(
        rules: &'a RuleSet,
        source: &'a Source,
        program: &'a Program,
        types: Types,
        bounds: Bounds,
        recording: bool,
    ) -> Self {
        Solver {
            rules,
            source,
            program,
            types,
            unifier: Unifier::default(),
            derivation: Derivation::default(),
            recording,
            greedy: rules.schedule == Schedule::Greedy,
            binder_types: program.environment.binders.iter().map(|binder| binder.declared).collect_vec(),
            cells: Map::default(),
            hints: Vec::new(),
            membership: Default::default(),
            equalities: Vec::new(),
            batch: 0,
            matches: Vec::new(),
            reruns: Vec::new(),
            overloads: Default::default(),
            repeats: Repeats::default(),
            search: Search::default(),
            nursery: Nursery::default(),
            evaluation_order: EvaluationOrder::default(),
            result: TypeId::ERROR,
            diagnostics: program.errors.iter().map(|(_, error)| error.clone()).collect_vec(),
            faults: program.errors.iter().map(|(definition, _)| (*definition as u32, GoalId(0))).collect(),
            steps: 0,
            checkpoint: 0,
            bounds,
            newest_turn: GoalId(0),
            matching: GoalId(0),
            solves: false,
            in_hole: TypeId::HOLE,
            latest_pair: TypeId::HOLE,
            culprit: None,
            tables: Default::default(),
            proofs: Vec::new(),
            assumptions: Default::default(),
            refuted: Default::default(),
            lookups: Default::default(),
            answered: Map::default(),
            runs: 0,
            reductions: 0,
            focus: None,
            trace: None,
            latest_run: None,
            latest_end: None,
            latest_redex: None,
            latest_claim: 0,
            tally: Tally {
                fired: vec![0; if rules.searches || rules.is_language() { rules.clause_ids().count() } else { 0 }],
                reached: 0,
            },
            interrupt: Interrupt::current(),
            halted: false,
            nesting: 0,
        }
    }
}

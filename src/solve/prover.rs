//! Asks single goals of a rule set: for queries, runs and properties.

use super::derivation::{Derivation, Goal, GoalId, Status};
use super::state::{
    Bounds, Configuration, Place, Progress, ProofId, Reduction, Slots, Solver, Tally, Ways, slots_from,
};
use super::unifier::Unifier;
use crate::rules::{ClauseId, JudgmentId, JudgmentKind, Mode, Operation, Primitive, RuleSet, Sort, Strategy};
use crate::scope::Program;
use crate::support::CollectVec;
use crate::syntax::grammar::CategoryId;
use crate::syntax::{Diagnostic, NodeId, Source};
use crate::types::{Flags, Mark, Printer, Terms, TypeId, Types};

const GOALS_PER_REDUCTION: u64 = 6;
const ANSWERS_AT_A_LIMIT: usize = 20;

/// The limit that was reached.
pub type Limited<T> = Result<T, Box<Diagnostic>>;

pub type Findings = (Types, Unifier, Derivation, Tally);

/// The solver, between one goal and the next.
pub struct Prover<'a> {
    solver: Solver<'a>,
    near: NodeId,
}

/// What a property says of one case.
pub enum Judged {
    /// Its premises do not hold.
    Vacuous,
    Holds,
    /// The values of its registers.
    Fails(Vec<u32>),
}

impl<'a> Solver<'a> {
    pub(super) fn push_root(&mut self, judgment: JudgmentId, slots: &[u32], near: NodeId) -> GoalId {
        let (subject, arity) = (self.subject_of(judgment, slots, near), slots.len() as u8);
        let (definition, level) =
            self.derivation.goals.last().map_or((0, 0), |latest| (latest.definition, latest.level));
        let id = self.push_goal(Goal { judgment, arity, subject, definition, level, ..Goal::ROOT });
        self.derivation.values.extend(slots);
        id
    }

    #[inline]
    pub(super) fn slots_of(&self, id: GoalId) -> Slots {
        slots_from(self.derivation.slots(id))
    }

    /// Whether a goal is to be looked up in a table.
    #[inline]
    pub(super) fn is_tabled(&mut self, judgment: JudgmentId, slots: &Slots) -> bool {
        match self.rules.strategy(judgment) {
            Strategy::Direct => false,
            Strategy::Descending(slot) => {
                self.rules.judgment(judgment).slots[slot].sort == Sort::Type && {
                    let part = self.solved(TypeId(slots[slot]));
                    self.types.has(part, Flags::EXISTENTIAL)
                }
            }
            Strategy::Tabled => true,
        }
    }

    /// Selects a rule for a goal without a parent, and starts it.
    pub(super) fn begin(&mut self, root: GoalId) -> Progress {
        if self.rules.judgment(self.derivation[root].judgment).kind == JudgmentKind::Coinductive
            && self.assume(root) == Some(true)
        {
            self.derivation[root].status = Status::Repeated;
            return Progress::Solved;
        }
        self.select(root, 0, 0);
        self.start(root)
    }

    /// Gives `found` the slots of each answer, and its goal if the derivation is kept, until that returns false.
    pub(super) fn each_answer(
        &mut self,
        judgment: JudgmentId,
        mut slots: Slots,
        near: NodeId,
        wanted: usize,
        mut found: impl FnMut(&mut Self, Slots, Option<GoalId>) -> bool,
    ) {
        let own = self.rules.judgment(judgment);
        if own.primitive.is_none() && !self.is_tabled(judgment, &slots) {
            let begin = |solver: &mut Self| {
                let root = solver.push_root(judgment, &slots[..own.slots.len()], near);
                (root, solver.begin(root))
            };
            self.explore(begin, |solver, root| found(solver, solver.slots_of(root), Some(root)));
            return;
        }
        let was_muted = std::mem::replace(&mut self.search.is_muted, true);
        let mut ways = match own.primitive {
            Some(Primitive::Equal)
                if self.unifier.unify(&mut self.types, TypeId(slots[0]), TypeId(slots[1]), near).is_ok() =>
            {
                Ways::One
            }
            Some(test) if test != Primitive::Operation => {
                if test.is_test() && self.test(test, &mut slots) {
                    Ways::One
                } else {
                    Ways::None
                }
            }
            _ => self.ways(judgment, own.operation, &mut slots, near, wanted),
        };
        // A table that met a limit has answers all the same, for one who wants them all.
        let is_cut = self.halted && wanted == usize::MAX && matches!(ways, Ways::Answers(_));
        for _ in 0..if is_cut { ANSWERS_AT_A_LIMIT } else { 0 } {
            self.give_way(judgment, &mut ways, slots, near, &mut found);
        }
        while !self.halted && self.give_way(judgment, &mut ways, slots, near, &mut found) {}
        self.search.is_muted = was_muted;
    }

    /// Returns whether to go on.
    fn give_way(
        &mut self,
        judgment: JudgmentId,
        ways: &mut Ways,
        mut slots: Slots,
        near: NodeId,
        found: &mut impl FnMut(&mut Self, Slots, Option<GoalId>) -> bool,
    ) -> bool {
        let (snapshot, first) = (self.snapshot(), GoalId::next(&self.derivation.goals));
        let fits = self.take_way(ways, &mut slots);
        let is_satisfied = fits == Some(true) && {
            match ways {
                Ways::Answers(answers) if let Some(proof) = answers.proof => {
                    self.graft(proof, GoalId::NONE, Place::FIRST)
                }
                _ => {
                    let root = self.push_root(judgment, &slots[..self.rules.judgment(judgment).slots.len()], near);
                    self.derivation[root].status = Status::Solved;
                }
            }
            !found(self, slots, Some(first))
        };
        self.discard_goals_from(first);
        if is_satisfied {
            self.unifier.commit(snapshot)
        } else {
            self.roll_back(snapshot)
        }
        fits.is_some() && !is_satisfied && self.within_limits_at(near)
    }
}

impl<'a> Prover<'a> {
    /// `types` holds the program's, or a copy of them.
    pub fn new(
        rules: &'a RuleSet,
        source: &'a Source,
        program: &'a Program,
        types: Types,
        bounds: Bounds,
    ) -> Prover<'a> {
        let solver = Solver::new(rules, source, program, types, bounds, false);
        Prover { solver, near: program.result().or(program.definitions.first().copied()).unwrap_or_default() }
    }

    pub fn types(&self) -> &Types {
        &self.solver.types
    }

    pub fn terms(&mut self) -> Terms<'_> {
        self.solver.terms()
    }

    pub fn printer(&self) -> Printer<'_> {
        let environment = &self.solver.program.environment;
        Printer::new(&self.solver.types, &environment.data, &environment.names)
    }

    /// About how many goals it has taken since it started afresh.
    pub fn spent(&self) -> u64 {
        self.solver.cost() + GOALS_PER_REDUCTION * self.solver.reductions
    }

    pub fn tally(&self) -> &Tally {
        &self.solver.tally
    }

    /// Whether the derivations of the answers are kept from now on.
    pub fn record(&mut self, is_recording: bool) {
        self.solver.recording = is_recording;
    }

    pub fn existential(&mut self, category: Option<CategoryId>) -> TypeId {
        self.solver.fresh_member(category, 0, self.near)
    }

    pub fn replaced(&mut self, body: TypeId, name: TypeId, value: TypeId) -> TypeId {
        self.solver.replaced(body, name, value)
    }

    /// Forgets all that was made since `mark`, and gives the next goal the whole budget.
    pub fn start_afresh(&mut self, mark: Mark) {
        let solver = &mut self.solver;
        solver.types.collect(mark, &mut []);
        (solver.steps, solver.types.work, solver.reductions, solver.checkpoint) = (0, 0, 0, 0);
        if solver.unifier.count() > 0 {
            solver.unifier = Unifier::default();
        }
        solver.tables.truncate(Default::default());
        solver.assumptions.truncate(0);
        solver.refuted.truncate(0);
        solver.tally.fired.fill(0);
        solver.proofs.clear();
        solver.lookups.clear();
        solver.answered.clear();
        solver.repeats.forget();
        (solver.latest_run, solver.latest_end) = (None, None);
    }

    fn unless_halted<T>(&mut self, result: T) -> Limited<T> {
        self.solver.types.overflowed = false;
        match std::mem::take(&mut self.solver.halted).then(|| self.solver.diagnostics.pop()).flatten() {
            Some(limit) => Err(Box::new(limit)),
            None => Ok(result),
        }
    }

    fn slots(&self, judgment: JudgmentId, inputs: &[TypeId]) -> Slots {
        let mut slots = [TypeId::HOLE.0; 8];
        self.solver.rules.judgment(judgment).inputs().zip(inputs).for_each(|((slot, _), input)| slots[slot] = input.0);
        slots
    }

    /// The last slot of the first answer.
    pub fn ask(&mut self, judgment: JudgmentId, inputs: &[TypeId]) -> Limited<Option<TypeId>> {
        let (mut answer, last) = (None, self.solver.rules.judgment(judgment).slots.len() - 1);
        self.solver.each_answer(judgment, self.slots(judgment, inputs), self.near, 1, |solver, slots, _| {
            answer = Some(solver.solved(TypeId(slots[last])));
            false
        });
        self.unless_halted(answer)
    }

    /// The distinct answers of a goal whose outputs must equal `given`'s, each as the values of the `wanted` slots.
    /// They come with their derivations if those are kept. There may be some even when a limit is reached.
    pub fn answers(&mut self, judgment: JudgmentId, given: &[u32], wanted: &[usize]) -> (Vec<Vec<u32>>, Limited<()>) {
        let (own, near) = (self.solver.rules.judgment(judgment), self.near);
        let mut slots = [TypeId::HOLE.0; 8];
        own.inputs().for_each(|(slot, _)| slots[slot] = given[slot]);
        let (mut found, mut proofs) = (Vec::new(), Vec::<ProofId>::new());
        let mut seen = hashbrown::HashTable::<(u64, usize)>::new();
        let is_enough = wanted.is_empty() || own.operation == Some(Operation::Entry);
        self.solver.each_answer(
            judgment,
            slots,
            near,
            if is_enough { 1 } else { usize::MAX },
            |solver, slots, root| {
                let snapshot = solver.snapshot();
                let is_wanted = |slot: usize| own.slots[slot].sort != Sort::Type && own.slots[slot].mode == Mode::Out;
                let fits = own.outputs().all(|slot| {
                    is_wanted(slot)
                        || solver
                            .unifier
                            .unify(&mut solver.types, TypeId(given[slot]), TypeId(slots[slot]), near)
                            .is_ok()
                });
                if fits {
                    let slots = solver.as_reported(own, slots);
                    let answer =
                        solver.variant(wanted.iter().map(|slot| (slots[*slot], own.slots[*slot].sort == Sort::Type)));
                    let hash = answer.hash(&solver.types);
                    if seen.find(hash, |(_, at)| answer.is_same(&found[*at], &solver.types)).is_none() {
                        seen.insert_unique(hash, (hash, found.len()), |(hash, _)| *hash);
                        found.push(answer);
                        proofs.extend(root.filter(|_| solver.recording).map(|root| solver.keep_proof(root, &[])));
                    }
                }
                solver.roll_back(snapshot);
                !(fits && is_enough)
            },
        );
        proofs.into_iter().for_each(|proof| self.solver.graft(proof, GoalId::NONE, Place::FIRST));
        let answers = found.iter().map(|answer| self.solver.instance(answer, false, near).to_vec()).collect_vec();
        (answers, self.unless_halted(()))
    }

    /// Why a goal has no derivation. The attempt is left in the derivation.
    pub fn refutation(&mut self, judgment: JudgmentId, given: &[u32]) -> Option<Diagnostic> {
        let (solver, mut slots) = (&mut self.solver, [TypeId::HOLE.0; 8]);
        let own = solver.rules.judgment(judgment);
        own.inputs().for_each(|(slot, _)| slots[slot] = given[slot]);
        if own.primitive.is_some() || solver.is_tabled(judgment, &slots) {
            return None;
        }
        (solver.steps, solver.types.work, solver.checkpoint) = (0, 0, 0);
        solver.push_choice(GoalId::NONE, super::state::Retry::Stop);
        let root = solver.push_root(judgment, &slots[..given.len()], self.near);
        let progress = solver.begin(root);
        if solver.drive(root, progress) == super::engine::End::Failed {
            solver.report_furthest();
        }
        solver.end_search();
        solver.halted = false;
        solver.diagnostics.pop()
    }

    /// Tests a property on values for its inputs. A counterexample's derivation is kept if derivations are.
    pub fn judge(&mut self, property: ClauseId, inputs: &[u32]) -> Limited<Judged> {
        let (solver, near) = (&mut self.solver, self.near);
        let (clause, reached, known) = (solver.rules.clause(property), solver.tally.reached, solver.diagnostics.len());
        let begin = |solver: &mut Solver<'a>| {
            let root = solver.push_root(clause.judgment, &[], near);
            solver.derivation[root].clause = Some(property);
            solver.derivation.values.extend(inputs);
            solver.derivation.values.resize(solver.derivation[root].frame() + clause.registers);
            let frame = solver.derivation[root].frame();
            solver.begin_matching(root, false);
            let are_in_range =
                clause.ranges.iter().zip(inputs).all(|(range, input)| solver.matches(frame, range, *input));
            solver.search.must_backtrack |= !are_in_range;
            (root, if are_in_range { solver.start(root) } else { Progress::Stopped })
        };
        let (mut counterexample, mut proof) = (None, None);
        solver.explore(begin, |solver, root| {
            let frame = solver.derivation[root].frame();
            let values = solver.derivation.values[frame..frame + clause.registers].to_vec();
            let solved = values
                .into_iter()
                .zip(&clause.holds_type)
                .map(|(value, is_type)| if *is_type { solver.solved(TypeId(value)).0 } else { value });
            counterexample = Some(solved.collect_vec());
            proof = solver.recording.then(|| solver.keep_proof(root, &[]));
            false
        });
        proof.inspect(|proof| solver.graft(*proof, GoalId::NONE, Place::FIRST));
        let judged = counterexample
            .map_or(if solver.tally.reached > reached { Judged::Holds } else { Judged::Vacuous }, Judged::Fails);
        let judged = self.unless_halted(judged);
        // An annotation whose variable means nothing there fits every rule, but the term is no program.
        let is_meaningless = self.solver.diagnostics.drain(known..).any(|found| found.code == "unbound-type");
        judged.map(|judged| if is_meaningless { Judged::Vacuous } else { judged })
    }

    /// The latest premise of a property's conclusion that was started.
    pub fn latest_claim(&self) -> usize {
        self.solver.latest_claim
    }

    /// Where the latest run began that was not part of another.
    pub fn latest_run(&mut self) -> Option<Configuration> {
        self.solver.latest_run.take()
    }

    pub fn latest_end(&mut self) -> Option<TypeId> {
        self.solver.latest_end.take()
    }

    /// Where the last run begins that a goal asks for, within this much fuel.
    pub fn find_start(&mut self, judgment: JudgmentId, input: TypeId, fuel: u64) -> Option<Configuration> {
        let outer = self.solver.bounds.fuel.replace(fuel);
        let _ = self.ask(judgment, &[input]);
        self.solver.bounds.fuel = outer;
        self.latest_run()
    }

    /// The steps that `-->!` takes, and whether it got to the end.
    pub fn trace(&mut self, mut start: Configuration, fuel: u64) -> (Vec<Reduction>, Limited<()>) {
        let solver = &mut self.solver;
        let outer = solver.bounds.fuel.replace(fuel);
        (solver.trace, solver.steps, solver.types.work, solver.reductions, solver.checkpoint) =
            (Some(Vec::new()), 0, 0, 0, 0);
        solver.normalize(start.relation, &mut start.slots, self.near);
        solver.bounds.fuel = outer;
        let mut steps = solver.trace.take().unwrap_or_default();
        steps.truncate(fuel as usize);
        (steps, self.unless_halted(()))
    }

    /// Every step from a configuration, with its rules.
    pub fn successors(&mut self, from: Configuration) -> Limited<Vec<Reduction>> {
        (self.solver.recording, self.solver.steps, self.solver.types.work, self.solver.checkpoint) = (true, 0, 0, 0);
        let steps = self.solver.successors(from, self.near);
        self.unless_halted(steps)
    }

    /// A configuration as one value, so that two can be compared.
    pub fn key_of(&mut self, configuration: Configuration) -> TypeId {
        self.solver.key_of(configuration)
    }

    pub fn finish(self) -> Findings {
        (self.solver.types, self.solver.unifier, self.solver.derivation, self.solver.tally)
    }
}

//! The least fixed point of recursive relations, as tabled Datalog that ascent evaluates.
//!
//! A negated premise gets a fixed point of its own, which is complete before its rule goes on. Those are the strata.

use super::derivation::GoalId;
use super::state::{
    Answer, AnswerId, Answers, Fact, Place, Premises, Progress, Run, Slots, Solver, Table, TableId, Tables, Variant,
    Waiter, WaiterId,
};
use crate::rules::{JudgmentId, Mode, Sort};
use crate::support::{CollectVec, deep, hash_of};
use crate::syntax::NodeId;
use crate::types::TypeId;

/// Once a table has the answers that were wanted, it gets this many more steps, and three times what it has taken.
const PATIENCE: u64 = 20_000;

fn fixed_point(solver: &mut Solver, root: TableId) {
    ascent::ascent_run! {
        #![ds(crate::support::relation)]
        /// The answers of `goal` are wanted.
        relation demanded(TableId) = vec![(root,)];
        /// `goal` has `answer`.
        relation found(TableId, AnswerId);
        /// `waiter` needs the answers of `goal`.
        relation waits(TableId, WaiterId);
        /// Running a rule led to `fact`.
        #[ds(crate::support::relation::distinct)]
        relation derived(Fact);

        // A demanded goal runs each of its rules, up to the first tabled premise.
        derived(fact) <-- demanded(goal), for fact in solver.expand(*goal);
        // A rule that waits goes on with each answer.
        derived(fact) <-- found(goal, answer), waits(goal, waiter), for fact in solver.feed(*waiter, *answer);
        // A rule that finishes gives an answer, and one that stops demands its premise.
        found(*goal, *answer) <-- derived(?Fact::Found(goal, answer));
        demanded(*goal), waits(*goal, *waiter) <-- derived(?Fact::Waits(goal, waiter));
    };
}

impl Solver<'_> {
    pub(super) fn tabulate(&mut self, judgment: JudgmentId, slots: &Slots, near: NodeId, wanted: usize) -> Answers {
        let first = self.tables.tables.len();
        self.tables.runs.push(Run { wanted, started: self.steps, ..Run::default() });
        let root = self.table(judgment, slots, near);
        self.tables.run().root = root;
        if !self.tables.tables[root.index()].is_complete {
            deep(|| fixed_point(self, root));
        }
        let run = self.tables.runs.pop().unwrap_or_default();
        let is_complete = !run.is_cut_short && !self.halted;
        // The implicit context, and what a coinductive goal assumes, are no part of a table's goal.
        let is_lasting = is_complete && self.rules.is_language() && self.assumptions.count() == 0;
        let Tables { tables, complete, .. } = &mut self.tables;
        for id in run.demanded.into_iter().filter(|id| id.index() >= first) {
            tables[id.index()].is_complete = is_complete;
            if is_lasting {
                complete.insert_unique(tables[id.index()].hash, id, |other| tables[other.index()].hash);
            }
        }
        self.blame_table(root, first);
        Answers { slots: *slots, proof: None, table: root, next: 0 }
    }

    /// If a goal has no answer, notes the smallest part of the program for which no goal under it had one.
    fn blame_table(&mut self, root: TableId, first: usize) {
        let tables = &self.tables.tables;
        if self.search.is_muted || !tables[root.index()].answers.is_empty() {
            return;
        }
        let is_about_a_term = |table: &&Table| self.rules.judgment(table.judgment).is_about_a_term();
        let own = || tables[first..].iter().filter(is_about_a_term);
        let answered: crate::support::Set<_> =
            own().filter(|table| !table.answers.is_empty()).map(|table| table.subject).collect();
        let span = |table: &&Table| self.program.tree[table.subject].span;
        let smallest =
            own().filter(|table| !answered.contains(&table.subject)).min_by_key(|table| span(table).range().len());
        self.culprit = smallest.map(|table| table.subject);
    }

    pub(super) fn goal_variant(&mut self, judgment: JudgmentId, slots: &[u32], with_outputs: bool) -> Variant {
        let own = self.rules.judgment(judgment).slots.iter().zip(slots);
        let kept = own.map(|(slot, value)| {
            if with_outputs || slot.mode == Mode::In {
                (*value, slot.sort == Sort::Type)
            } else {
                (TypeId::HOLE.0, false)
            }
        });
        self.variant(kept)
    }

    fn table(&mut self, judgment: JudgmentId, slots: &[u32], near: NodeId) -> TableId {
        let goal = self.goal_variant(judgment, slots, false);
        let (hash, subject) = (hash_of((judgment, goal.hash(&self.types))), self.subject_of(judgment, slots, near));
        let Tables { tables, complete, runs, bytes, .. } = &mut self.tables;
        let is_it = |id: &TableId| {
            let table = &tables[id.index()];
            table.judgment == judgment && table.has_proofs >= self.recording && table.goal.is_same(&goal, &self.types)
        };
        let demanded = &mut runs.last_mut().expect("a table is made inside a fixed point").demanded;
        if let Some(known) = demanded.find(hash, is_it).or_else(|| complete.find(hash, is_it)) {
            return *known;
        }
        *bytes += size_of::<Table>() + goal.bytes();
        tables.push(Table {
            judgment,
            goal,
            hash,
            subject,
            answers: Vec::new(),
            is_complete: false,
            has_proofs: self.recording,
        });
        *demanded.insert_unique(hash, TableId(tables.len() as u32 - 1), |id| tables[id.index()].hash).get()
    }

    /// Whether more work on a table can be of use.
    fn is_open(&mut self, id: TableId) -> bool {
        let is_decided = |tables: &Tables, id: TableId| {
            let table = &tables.tables[id.index()];
            !table.answers.is_empty()
                && table.goal.is_ground()
                && self.rules.judgment(table.judgment).outputs().next().is_none()
        };
        let Run { root, wanted, started, .. } = *self.tables.run();
        let (is_settled, count) = (is_decided(&self.tables, root), self.tables.tables[root.index()].answers.len());
        let (is_own_settled, run) = (is_decided(&self.tables, id), self.tables.run());
        if count >= wanted {
            run.deadline.get_or_insert(self.steps + 3 * self.steps.saturating_sub(started) + PATIENCE);
        }
        run.is_cut_short |= is_settled || run.deadline.is_some_and(|deadline| self.steps > deadline);
        !(run.is_cut_short || self.halted || is_own_settled)
    }

    fn expand(&mut self, id: TableId) -> Vec<Fact> {
        let table = &self.tables.tables[id.index()];
        if table.is_complete {
            return table.answers.iter().map(|answer| Fact::Found(id, *answer)).collect_vec();
        }
        let (judgment, goal, subject) = (table.judgment, table.goal.clone(), table.subject);
        self.gather(id, Premises::new(), |solver| {
            let slots = solver.instance(&goal, false, subject);
            let root = solver.push_root(judgment, &slots, subject);
            solver.select(root, 0, 0);
            (root, solver.start(root))
        })
    }

    fn feed(&mut self, waiter: WaiterId, answer: AnswerId) -> Vec<Fact> {
        let Waiter { table, clause, place, ref values, ref proofs } = self.tables.run().waiters[waiter.index()];
        let (values, mut proofs) = (values.clone(), proofs.clone());
        proofs.extend(self.tables.answers[answer.index()].proof.map(|proof| (place.premise as u16, proof)));
        let (own, subject) = (self.rules.clause(clause), self.tables.tables[table.index()].subject);
        self.gather(table, proofs, |solver| {
            let (values, premise) = (solver.instance(&values, true, subject), &own.premises[place.premise]);
            let (arity, mut slots) = (solver.rules.judgment(own.judgment).slots.len(), Slots::default());
            let root = solver.push_root(own.judgment, &values[..arity], subject);
            solver.derivation[root].clause = Some(clause);
            solver.derivation.values.extend(&values[arity..arity + premise.known]);
            solver.derivation.values.resize(solver.derivation[root].frame() + own.registers);
            slots.iter_mut().zip(&values[arity + premise.known..]).for_each(|(slot, value)| *slot = *value);
            if solver.adopt(premise.judgment, answer, &mut slots, subject)
                && solver.matches_way(root, premise, &mut slots)
            {
                return (root, solver.continue_at(root, place.after(premise)));
            }
            solver.search.must_backtrack = true;
            (root, Progress::Stopped)
        })
    }

    /// Runs a rule of a table in every way, and returns what came of it.
    fn gather(
        &mut self,
        table: TableId,
        proofs: Premises,
        begin: impl FnOnce(&mut Self) -> (GoalId, Progress),
    ) -> Vec<Fact> {
        if !self.is_open(table) {
            return Vec::new();
        }
        let begin = |solver: &mut Self| {
            solver.tables.waiting = Some((table, proofs));
            let (root, progress) = begin(solver);
            solver.within_limits(root);
            (root, progress)
        };
        self.explore(begin, |solver, root| {
            solver.add_answer(table, root);
            true
        });
        std::mem::take(&mut self.tables.run().facts)
    }

    fn add_answer(&mut self, table: TableId, root: GoalId) {
        let values = smallvec::SmallVec::<Slots>::from_slice(self.derivation.slots(root));
        let slots = self.goal_variant(self.derivation[root].judgment, &values, true);
        let hash = hash_of((table, slots.hash(&self.types)));
        let Tables { answers, runs, .. } = &self.tables;
        let is_it = |(own, answer): &(TableId, AnswerId)| {
            *own == table && answers[answer.index()].slots.is_same(&slots, &self.types)
        };
        if runs.last().is_some_and(|run| run.found.find(hash, is_it).is_some()) {
            return;
        }
        let earlier = self.tables.waiting.iter().flat_map(|(_, proofs)| proofs).copied().collect::<Premises>();
        let proof = self.recording.then(|| self.keep_proof(root, &earlier));
        let Tables { tables, answers, runs, bytes, .. } = &mut self.tables;
        let id = AnswerId::next(answers);
        *bytes += 2 * size_of::<Answer>() + slots.bytes();
        answers.push(Answer { slots, hash, proof });
        tables[table.index()].answers.push(id);
        if let Some(run) = runs.last_mut() {
            run.found.insert_unique(hash, (table, id), |(_, other)| answers[other.index()].hash);
            run.facts.push(Fact::Found(table, id));
        }
    }

    /// Stops the rule of the table that is running at a tabled premise, to go on with each answer as it is found.
    pub(super) fn wait(&mut self, id: GoalId, place: Place, slots: &Slots) -> Progress {
        let goal = self.derivation[id];
        let (Some(clause), Some((table, earlier))) = (goal.clause, self.tables.waiting.clone()) else {
            return Progress::Stopped;
        };
        let (rules, own) = (self.rules, self.rules.clause(clause));
        let premise = &own.premises[place.premise];
        let are_types = |judgment| rules.judgment(judgment).slots.iter().map(|slot| slot.sort == Sort::Type);
        let frame = &self.derivation.values[goal.start as usize..goal.frame() + premise.known];
        let kinds = are_types(goal.judgment)
            .chain(own.holds_type[..premise.known].iter().copied())
            .chain(are_types(premise.judgment));
        let values: smallvec::SmallVec<[_; 16]> = frame.iter().chain(slots).copied().zip(kinds).collect();
        let values = self.variant(values);
        let proofs = if self.recording { [earlier, self.keep_premises(id)].concat() } else { earlier };
        let needed = self.table(premise.judgment, slots, goal.subject);
        self.tables.bytes += size_of::<Waiter>() + values.bytes();
        let run = self.tables.run();
        run.facts.push(Fact::Waits(needed, WaiterId::next(&run.waiters)));
        run.waiters.push(Waiter { table, clause, place, values, proofs });
        self.search.must_backtrack = true;
        Progress::Stopped
    }

    /// Puts an answer's outputs in `slots`, and solves the existentials of the inputs as it does.
    fn adopt(&mut self, judgment: JudgmentId, answer: AnswerId, slots: &mut Slots, near: NodeId) -> bool {
        let variant = self.tables.answers[answer.index()].slots.clone();
        let values = self.instance(&variant, false, near);
        self.rules.judgment(judgment).slots.iter().zip(values).zip(slots).all(|((slot, value), own)| match slot.mode {
            Mode::Out => {
                *own = value;
                true
            }
            _ if slot.sort != Sort::Type || !self.types.has(TypeId(*own), crate::types::Flags::EXISTENTIAL) => true,
            Mode::In => self.unifier.unify(&mut self.types, TypeId(*own), TypeId(value), near).is_ok(),
        })
    }

    /// A table that was cut short is evaluated again, for more, once its answers are used up.
    pub(super) fn next_answer(&mut self, answers: &mut Answers, slots: &mut Slots) -> Option<bool> {
        let Table { judgment, subject, is_complete, answers: ref known, ref goal, .. } =
            self.tables.tables[answers.table.index()];
        let is_decided =
            !known.is_empty() && goal.is_ground() && self.rules.judgment(judgment).outputs().next().is_none();
        let Some(answer) = known.get(answers.next).copied() else {
            if is_complete || is_decided || self.halted {
                return None;
            }
            *answers = self.tabulate(judgment, &answers.slots, subject, 2 * known.len() + 1);
            return self.next_answer(answers, slots);
        };
        (answers.next, answers.proof, *slots) =
            (answers.next + 1, self.tables.answers[answer.index()].proof.filter(|_| self.recording), answers.slots);
        Some(self.adopt(judgment, answer, slots, subject))
    }
}

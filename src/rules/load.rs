//! Loads a rule set.
//!
//! A set with a file of the user's is checked whole, at once. A shipped set cannot change, and the tests check it in
//! that way, so unless it declares forms each of its rules is compiled only when a program first needs it.

use std::sync::{Arc, OnceLock};

use super::assemble::{Assembly, Faults, Origin, Reader, assemble_past_faults};
use super::clause::Clause;
use super::fault::{Faulty, MOST_ERRORS, RuleDiagnostic, in_file};
use super::form::{Form, FormReader};
use super::grammar::check_meanings;
use super::index::{ClauseIndex, key_of_form};
use super::line::{LineReader, ParsedClause};
use super::notation::{Judgment, JudgmentKind, Mode, Piece};
use super::operations::Operation;
use super::primitives::Primitive;
use super::recovery::{drop_faulty_declarations, in_reading_order};
use super::rule::{ClauseId, JudgmentId, Rule, RuleId, RuleKind, Runtime, Schedule};
use super::set::{Commands, Conclusion, RuleSet};
use super::{compile, dependencies, modes, vocabulary};
use crate::support::{Arrange, CollectVec, Map, Set};
use crate::syntax::grammar::{CategoryId, Class, Part, Signature, View};
use crate::syntax::{Diagnostic, Span};

const SHIPPED_RULES_ARE_SOUND: &str = "a test compiles every shipped rule";

impl RuleSet {
    /// Loads a set and all that it includes. `reader` is asked for the files that are not shipped.
    pub fn load(origin: Origin, reader: &mut Reader) -> Result<RuleSet, Vec<RuleDiagnostic>> {
        let is_shipped = matches!(origin, Origin::Shipped(_));
        let (assembly, Faults { mut errors, is_incomplete, .. }) = assemble_past_faults(origin, reader);
        if errors.is_empty() {
            return RuleSet::of(assembly, is_shipped);
        }
        errors.extend(if is_incomplete { Vec::new() } else { RuleSet::errors_in(assembly) });
        Err(in_reading_order(errors))
    }

    /// The errors of what is left of a set, apart from those of the set as a whole.
    fn errors_in(assembly: Assembly) -> Vec<RuleDiagnostic> {
        let errors = RuleSet::of(assembly, false).err().into_iter().flatten();
        errors.filter(|error| error.diagnostic.span.is_some() && error.diagnostic.code != "schedule").collect_vec()
    }

    fn errors_after(mut assembly: Assembly, first: RuleDiagnostic) -> Vec<RuleDiagnostic> {
        let mut errors = vec![first];
        if drop_faulty_declarations(&mut assembly, &mut errors) {
            errors.extend(RuleSet::errors_in(assembly));
        }
        in_reading_order(errors)
    }

    pub(super) fn of(assembly: Assembly, is_shipped: bool) -> Result<RuleSet, Vec<RuleDiagnostic>> {
        let misplaced = assembly.misplaced_alternative();
        let is_plain = is_shipped
            && !assembly.is_language
            && assembly.declarations.is_empty()
            && assembly.rules.iter().all(|rule| rule.kind == RuleKind::Inference)
            && assembly.notations.iter().all(|notation| notation.kind == JudgmentKind::Judgment);
        let mut set = RuleSet::declared(assembly, is_plain)?;
        if is_plain {
            set.conclusions = set.uncompiled();
        } else {
            set.compile_all()?;
        }
        set.indices = set.judgments.iter().map(|_| OnceLock::new()).collect_vec();
        set.focusings = set.judgments.iter().map(|_| OnceLock::new()).collect_vec();
        set.find_root().map_err(|error| vec![*error])?;
        misplaced.map_or(Ok(set), |error| Err(vec![error]))
    }

    /// The set with its grammar and judgments, but no clauses.
    fn declared(assembly: Assembly, is_plain: bool) -> Result<RuleSet, Vec<RuleDiagnostic>> {
        let mut judgments = Primitive::judgments();
        judgments.extend(Operation::judgments());
        let (grammar, views) = if is_plain {
            let views = vec![View::default(); assembly.files.len()];
            vocabulary::add_to_built_in(&assembly, Signature::built_in(), &views, &mut judgments)
                .map_err(|error| vec![*error])?;
            (Signature::built_in().clone(), views)
        } else {
            match vocabulary::declare(&assembly, &mut judgments) {
                Ok((signature, views)) => (Arc::new(signature), views),
                Err(error) => return Err(RuleSet::errors_after(assembly, *error)),
            }
        };
        check_meanings(&grammar, &assembly.files).map_err(|error| vec![*error])?;
        let signature = (assembly.is_language || !assembly.declarations.is_empty()).then(|| grammar.clone());
        // What an included file says of its run time does not speak for the forms that it has never seen.
        let stated = assembly.runtime.filter(|(_, file)| grammar.new_forms().all(|form| views[*file].sees(form.file)));
        let unstated = if grammar.new_forms().next().is_some() { Runtime::Erased } else { Runtime::default() };
        let runtime = stated.map_or(unstated, |(runtime, _)| runtime);
        // A line is read as the judgment with the most keywords that fits, and as a primitive only as a last resort.
        let ids = (0..judgments.len() as u32).map(JudgmentId);
        let mut reading_order = ids
            .filter(|id| judgments[id.index()].operation.is_none() && !judgments[id.index()].is_function())
            .collect_vec();
        reading_order.arrange_by(|id| {
            (std::cmp::Reverse(judgments[id.index()].keywords().count()), judgments[id.index()].primitive.is_some())
        });
        let notations = if is_plain { Vec::new() } else { assembly.standing_notations().cloned().collect_vec() };
        let Assembly { name, files, schedule, rules, declarations, is_language, .. } = assembly;
        let schedule = if is_language { Schedule::Greedy } else { schedule };
        let (conclusions, indices, focusings, strategies, commands, root) = Default::default();
        Ok(RuleSet {
            name,
            files,
            schedule,
            runtime,
            judgments,
            rules,
            conclusions,
            indices,
            reading_order,
            root,
            grammar,
            views,
            signature,
            labels: Vec::new(),
            declarations,
            notations,
            commands,
            strategies,
            focusings,
            searches: false,
        })
    }

    fn find_root(&mut self) -> Faulty<()> {
        let position = self.judgments.iter().position(Judgment::is_synthesis).map(|at| JudgmentId(at as u32));
        let root = if self.is_language() { Some(self.commands.check.unwrap_or_default()) } else { position };
        let help =
            "start with `include gpc`, with `include judgments` to write every rule yourself, or with `language`";
        let error = || Diagnostic::error("no-root", None, "the judgment `e => A` is not declared").with_help(help);
        self.root = root.ok_or_else(|| in_file(&self.files[0])(Box::new(error())))?;
        Ok(())
    }

    fn line_reader<'a>(&'a self, rule: &'a Rule) -> LineReader<'a, 'a> {
        let forms = FormReader { text: &rule.source.text, signature: &self.grammar, view: &self.views[rule.file] };
        LineReader { text: forms.text, order: &self.reading_order, judgments: &self.judgments, forms }
    }

    /// A property has one clause for all its conclusions.
    fn written_conclusions(&self) -> impl Iterator<Item = (RuleId, &Rule, Span)> {
        (0..).map(RuleId).zip(&self.rules).flat_map(|(id, rule)| {
            let count = if rule.kind == RuleKind::Property { 1 } else { usize::MAX };
            rule.conclusions.iter().take(count).map(move |span| (id, rule, *span))
        })
    }

    fn uncompiled(&self) -> Vec<Conclusion> {
        let conclusion = |(id, rule, span): (RuleId, &Rule, Span)| {
            let (judgment, slots) = self.line_reader(rule).outline(span).expect(SHIPPED_RULES_ARE_SOUND);
            Conclusion { rule: id, span, judgment, slots, keys: Vec::new(), clause: OnceLock::new() }
        };
        self.written_conclusions().map(conclusion).collect_vec()
    }

    /// By rule, the judgment that it concludes, unless its conclusion has to say which.
    fn own_judgments(&mut self) -> Vec<Option<JudgmentId>> {
        let functions =
            (0..).map(JudgmentId).zip(&self.judgments).filter(|(_, own)| own.kind == JudgmentKind::Function);
        let functions: Map<String, JudgmentId> = functions.map(|(id, own)| (own.name.clone(), id)).collect();
        let own = |rule: &Rule| {
            let mut judgment = Judgment { kind: JudgmentKind::Relation, ..Judgment::named(&rule.name) };
            match rule.kind {
                RuleKind::Inference | RuleKind::Equation => {
                    return rule.function().and_then(|name| functions.get(name).copied());
                }
                RuleKind::Property => judgment.push(Piece::Keyword("its premises".to_owned()), false),
                RuleKind::Outcome => {
                    judgment.push_slot("e", Mode::In, CategoryId::HOLE, false);
                    (judgment.kind, judgment.parts, judgment.is_private) =
                        (JudgmentKind::Judgment, vec![Part::Slot(0)], true);
                }
            }
            self.judgments.push(judgment);
            Some(JudgmentId(self.judgments.len() as u32 - 1))
        };
        self.rules.iter().map(own).collect_vec()
    }

    fn compile_all(&mut self) -> Result<(), Vec<RuleDiagnostic>> {
        let own = self.own_judgments();
        let (mut parsed, mut errors) = (Vec::new(), Vec::new());
        for (id, rule, span) in self.written_conclusions() {
            match self.line_reader(rule).clause(id, rule, span, own[id.index()]) {
                Ok(clause) => parsed.push(clause),
                Err(_) if errors.len() >= MOST_ERRORS => break,
                Err(error) => {
                    let others = self.line_reader(rule).faulty_lines(rule, span);
                    errors.extend([*error].into_iter().chain(others).map(|error| rule.blame(error)));
                }
            }
        }
        errors.extend(modes::check(&self.judgments, &self.rules, &parsed));
        let mut conclusions = Vec::new();
        for clause in parsed.iter().take(if errors.is_empty() { usize::MAX } else { 0 }) {
            let (rule, line) = (clause.rule, &clause.conclusion);
            match compile::compile(&self.judgments, &self.grammar, clause) {
                Ok(compiled) => {
                    let (slots, clause) = (line.texts.clone(), Box::new(compiled).into());
                    conclusions.push(Conclusion {
                        rule,
                        span: line.span,
                        judgment: line.judgment,
                        slots,
                        keys: line.slots.iter().map(|slot| key_of_form(&self.grammar, slot)).collect_vec(),
                        clause,
                    })
                }
                Err(error) => errors.push(self.rules[rule.index()].blame(*error)),
            }
        }
        let mut seen = Set::default();
        errors.retain(|error| {
            seen.insert((Arc::as_ptr(&error.source), error.diagnostic.span, error.diagnostic.message.clone()))
        });
        if !errors.is_empty() {
            return Err(errors);
        }
        let commands = vocabulary::COMMANDS.map(|name| self.command(name, &parsed));
        (self.conclusions, self.labels) = (conclusions, labels(&parsed));
        self.install_commands(commands);
        self.strategies = dependencies::strategies(self).map_err(|error| vec![*error])?;
        let searches = |clause: &Clause| {
            self.judgment(clause.judgment).kind.has_many_rules()
                || clause.premises.iter().any(|own| own.operation.is_some())
        };
        let any_searches = self.clauses().any(searches);
        self.searches = any_searches;
        let operates = |premise: &super::clause::Premise| premise.operation.is_some_and(|own| !own.is_hidden());
        if self.clauses().flat_map(|clause| &clause.premises).any(operates)
            || self.judgments.iter().any(|own| own.kind == JudgmentKind::Function)
        {
            self.signature = Some(self.grammar.clone());
        }
        Ok(())
    }

    /// A command that has rules, with the widest sorts that those give its slots.
    fn command(&self, name: &str, parsed: &[ParsedClause]) -> Option<(JudgmentId, [Option<CategoryId>; 2])> {
        let signature = self.signature.as_deref().filter(|signature| signature.is_language)?;
        let id = JudgmentId(self.judgments.iter().position(|judgment| judgment.is_command(name))? as u32);
        let lines = || parsed.iter().map(|clause| &clause.conclusion).filter(|line| line.judgment == id);
        let widest = |slot: usize| {
            let sorts = || lines().filter_map(|line| line.sorts[slot]);
            let covering = signature.sorts().filter(|wide| sorts().all(|sort| signature.reads(*wide, sort)));
            covering.min_by_key(|sort| signature[*sort].readable.len()).or(sorts().next())
        };
        lines().next().map(|_| (id, [0, 1].map(|slot| self.judgment(id).slots[slot].category.or_else(|| widest(slot)))))
    }

    fn install_commands(&mut self, commands: [Option<(JudgmentId, [Option<CategoryId>; 2])>; 3]) {
        let [check, core, run] = commands.map(|command| command.map(|(id, _)| id));
        self.commands = Commands { check, core, run };
        let Some(signature) = self.signature.as_ref().filter(|signature| signature.is_language) else { return };
        for (id, sorts) in commands.into_iter().flatten() {
            self.judgments[id.index()].slots.iter_mut().zip(sorts).for_each(|(slot, sort)| slot.category = sort);
        }
        let program = check.or(run).map(|command| signature[self.sorts_of(command)[0]].sort);
        for judgment in &mut self.judgments {
            let sorts = || judgment.inputs().filter_map(|(at, slot)| Some((at, signature[slot.category?].sort)));
            let mut single = sorts().filter(|(_, sort)| !matches!(signature[*sort].class, Class::List { .. }));
            let alone = single.next().filter(|_| single.next().is_none());
            let focus = sorts()
                .find(|(_, sort)| Some(*sort) == program)
                .or(alone)
                .or(sorts().last().filter(|_| sorts().count() == 1));
            drop(single);
            judgment.focus = focus.map(|(at, _)| at);
        }
    }

    #[inline(always)]
    pub fn clause(&self, id: ClauseId) -> &Clause {
        match self.conclusions[id.index()].clause.get() {
            Some(clause) => clause,
            None => self.compile_clause(id),
        }
    }

    #[cold]
    fn compile_clause(&self, id: ClauseId) -> &Clause {
        let Conclusion { rule: id, span, clause, .. } = &self.conclusions[id.index()];
        clause.get_or_init(|| {
            let rule = &self.rules[id.index()];
            let parsed = self.line_reader(rule).clause(*id, rule, *span, None);
            Box::new(
                parsed
                    .and_then(|parsed| compile::compile(&self.judgments, &self.grammar, &parsed))
                    .expect(SHIPPED_RULES_ARE_SOUND),
            )
        })
    }

    /// The clauses that conclude a judgment.
    #[inline(always)]
    pub fn index(&self, judgment: JudgmentId) -> &ClauseIndex {
        self.indices[judgment.index()].get().unwrap_or_else(|| self.make_index(judgment))
    }

    #[cold]
    fn make_index(&self, judgment: JudgmentId) -> &ClauseIndex {
        self.indices[judgment.index()].get_or_init(|| {
            let forms = self.signature.as_ref().map_or(0, |signature| signature.productions.len());
            let mut index = ClauseIndex::new(self.judgment(judgment), forms);
            for (id, conclusion) in self.clause_ids().zip(&self.conclusions).filter(|(_, own)| own.judgment == judgment)
            {
                let forms = self.line_reader(self.rule_of(id)).forms;
                let read = |slot: usize, sort: CategoryId| {
                    forms.read(conclusion.slots[slot], sort).expect(SHIPPED_RULES_ARE_SOUND)
                };
                index.add(id, |slot, sort| {
                    conclusion
                        .keys
                        .get(slot)
                        .copied()
                        .unwrap_or_else(|| key_of_form(&self.grammar, &read(slot, sort.category())))
                });
            }
            index.finish(self.schedule);
            index
        })
    }

    /// Whether a goal can affect what follows it other than through its outputs and existentials.
    pub fn binds_variables(&self, judgment: JudgmentId) -> bool {
        let index = self.index(judgment);
        let mut premises = index.clauses.iter().flat_map(|id| &self.clause(*id).premises);
        *index.binds_variables.get_or_init(|| premises.any(|premise| premise.primitive == Some(Primitive::Assume)))
    }
}

/// The labels that rules name. `fresh x` names its variable in the same way.
fn labels(clauses: &[ParsedClause]) -> Vec<String> {
    let mut labels = Vec::new();
    for line in
        clauses.iter().flat_map(|clause| clause.premises.iter().chain(&clause.claims).chain([&clause.conclusion]))
    {
        line.forms().for_each(|form| {
            form.each(&mut |part| match part {
                Form::Label(text) => labels.push((*text).to_owned()),
                Form::Embedded(_) if line.judgment == Operation::Fresh.id() => {
                    labels.extend(["x", "y", "z"].map(str::to_owned))
                }
                _ => {}
            })
        });
    }
    labels
}

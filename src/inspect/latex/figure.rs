//! A rule set as a paper's figures: its grammar, its functions, each judgment with its rules, and its properties.

use super::block::{Block, CLOSING, OPENING, PAGE_WIDTH};
use super::math::{code, inference, math, prose};
use super::notation::Typesetter;
use crate::rules::{Clause, Declaration, Judgment, JudgmentId, JudgmentKind, Mode, Rule, RuleKind, RuleSet};
use crate::support::CollectVec;
use crate::syntax::Span;
use crate::syntax::grammar::{Class, Dialect};

/// The premises of one rule go on to another row beyond this width.
const RULE_WIDTH: usize = PAGE_WIDTH * 2 / 5;

struct Figure<'a> {
    rules: &'a RuleSet,
    /// For the rules of a declared language.
    typesetter: Option<&'a Typesetter<'a>>,
    /// For the forms that a set adds to the built-in language.
    extension: Option<&'a Typesetter<'a>>,
}

pub fn figure(rules: &RuleSet) -> String {
    let mut tex = format!("{OPENING}\\section*{{\\fit{{\\mbox{{Rule set {}}}}}}}\n", code(&rules.name).tex);
    if !rules.is_language() {
        tex += &format!("The schedule is {}. The first rule that matches is used", rules.schedule.name());
        let has_alternatives = rules.rules.iter().any(|rule| rule.alternative);
        tex += if has_alternatives { "; if one marked * fails, the next is tried.\n" } else { ".\n" };
    }
    let typesetter = Typesetter::new(rules);
    if let Some(typesetter) = &typesetter {
        tex.extend(rules.standing_declarations().map(|declaration| grammar(rules, typesetter, declaration)));
    }
    let figure = Figure {
        rules,
        typesetter: typesetter.as_ref().filter(|_| rules.is_language()),
        extension: typesetter.as_ref(),
    };
    tex.extend((0..rules.judgments.len() as u32).map(|id| figure.judgment(JudgmentId(id))));
    tex + &figure.outcomes() + &figure.properties() + CLOSING
}

/// A line for each level of precedence.
fn grammar(rules: &RuleSet, typesetter: &Typesetter, declaration: &Declaration) -> String {
    let name = declaration.text(declaration.name);
    let category = rules.signature.iter().flat_map(|own| &own.categories).find(|own| own.name == name);
    let sort = category.map(|own| if let Class::List { entry, .. } = own.class { entry } else { own.sort });
    let production = |span: &Span| match (declaration.text(*span), sort) {
        (text, Some(sort)) => typesetter.phrase(text, sort, &rules.views[declaration.file], Dialect::Shape).tex,
        (text, None) => typesetter.plain(text).tex,
    };
    let words = category.iter().flat_map(|own| &own.words).map(|word| typesetter.plain(word)).collect_vec();
    let mut heading = format!("{{{}}}{{{}}}", prose(name), Block::row(&words, ",\\,", 1).tex);
    let mut tex = String::new();
    for (at, level) in declaration.levels.iter().enumerate() {
        let is_first = at == 0;
        let mut forms = level.productions.iter().map(production).collect_vec();
        match category.map(|own| &own.class) {
            _ if declaration.extends => forms.splice(..0, is_first.then(|| "\\ldots".to_owned())).for_each(drop),
            Some(Class::List { separator, .. }) => {
                let separator = rules.signature.as_ref().map_or(",", |own| own.text(*separator));
                let list = format!("{}{}\\;", words[0].tex, typesetter.plain(separator).tex);
                forms.iter_mut().for_each(|entry| entry.insert_str(0, &list));
                forms.splice(..0, is_first.then(|| "\\varnothing".to_owned()));
            }
            _ => {}
        }
        let forms = forms.iter().map(|form| format!("\\fit{{{form}}}")).collect_vec();
        let options = level.options.iter().map(|option| declaration.text(*option));
        let notes = options.filter(|own| !own.starts_with("latex") && !own.starts_with("separator")).collect_vec();
        let (sign, notes) = (if is_first { "::=" } else { "\\vert" }, prose(&notes.join(", ")));
        let heading = std::mem::replace(&mut heading, "{}{}".to_owned());
        tex += &format!("\\production{heading}{{{sign}}}{{{}}}{{{notes}}}\n", forms.join("\\alt\n"));
    }
    if tex.is_empty() { format!("\\production{heading}{{}}{{}}{{}}\n") } else { tex }
}

impl Figure<'_> {
    /// Nothing, if it has no rules.
    fn judgment(&self, id: JudgmentId) -> String {
        let (rules, judgment) = (self.rules, self.rules.judgment(id));
        let clauses = rules.clauses().filter(|clause| clause.judgment == id).collect_vec();
        let statement = |clauses: &[&Clause]| {
            let (rule, conclusions) = (&rules.rules[clauses[0].rule.index()], clauses.iter().map(|own| own.span));
            match rule.kind {
                RuleKind::Inference => self.rule(rule, &conclusions.collect_vec()),
                RuleKind::Equation => self.equation(rule),
                RuleKind::Property | RuleKind::Outcome => String::new(),
            }
        };
        let body: String = clauses.chunk_by(|a, b| a.rule == b.rule).map(statement).collect();
        match judgment.kind {
            _ if body.is_empty() => body,
            JudgmentKind::Function => format!("{}{body}", self.heading(judgment)),
            _ => format!("{}\\begin{{rules}}\n{body}\\end{{rules}}\n", self.heading(judgment)),
        }
    }

    fn heading(&self, judgment: &Judgment) -> String {
        let slot = |at: usize| self.plain(&judgment.slots[at].name);
        let form = match &self.typesetter {
            Some(typesetter) => typesetter.judgment(judgment, slot),
            None => math(&judgment.write(|slot| judgment.slots[slot].name.clone())),
        };
        let outputs = (0..judgment.slots.len()).filter(|at| judgment.slots[*at].mode == Mode::Out);
        let outputs: String = outputs.map(|at| format!(", with output ${}$", slot(at).tex)).collect();
        let remark = match judgment.kind {
            JudgmentKind::Judgment if self.typesetter.is_some() => outputs + "; the first rule that matches is used",
            JudgmentKind::Function => "; the first equation that matches is used".to_owned(),
            JudgmentKind::Coinductive => ", coinductively".to_owned(),
            JudgmentKind::Judgment | JudgmentKind::Relation => outputs,
        };
        format!("\n\\judgment{{{}}}{{{}{remark}}}\n", form.tex, prose(&judgment.name))
    }

    fn rule(&self, rule: &Rule, conclusions: &[Span]) -> String {
        let name = format!("{}{}", rule.name, if rule.alternative { "*" } else { "" });
        let [premises, conclusions] =
            [&rule.premises, conclusions].map(|own| Block::rows(&self.lines(rule, own), RULE_WIDTH));
        format!("\\fit{{{}}}\\also\n", inference(&name, &premises, &conclusions).tex)
    }

    fn equation(&self, rule: &Rule) -> String {
        let conditions = self.lines(rule, &rule.premises).into_iter().zip(&rule.premises).enumerate();
        let conditions = conditions.map(|(at, (condition, line))| {
            let is_negated = rule.text(*line).starts_with("unless ");
            let word = if at > 0 {
                "and "
            } else if is_negated {
                ""
            } else {
                "when "
            };
            format!("\\quad {word}\\fit{{{}}}", condition.tex)
        });
        let equation = self.line(rule, rule.conclusions[0]).tex;
        format!("\\clause{{\\fit{{{equation}}}{}}}\n", conditions.collect::<String>())
    }

    fn outcomes(&self) -> String {
        let outcome = |rule: &Rule| {
            let patterns = rule.conclusions.iter().map(|line| format!("\\fit{{{}}}", self.result(rule, *line).tex));
            format!("\\clause{{{}:\\quad {}}}\n", prose(&rule.name), patterns.collect_vec().join("\\alt\n"))
        };
        let body: String = self.statements(RuleKind::Outcome).map(outcome).collect();
        if body.is_empty() { body } else { format!("\n\\subsection*{{Outcomes of a run}}\n{body}") }
    }

    fn properties(&self) -> String {
        let body: String = self.statements(RuleKind::Property).map(|own| self.rule(own, &own.conclusions)).collect();
        if body.is_empty() {
            return body;
        }
        format!("\n\\subsection*{{Properties}}\n\\begin{{rules}}\n{body}\\end{{rules}}\n")
    }

    fn statements(&self, kind: RuleKind) -> impl Iterator<Item = &Rule> {
        self.rules.rules.iter().filter(move |rule| rule.kind == kind)
    }

    /// A pattern for what `run` gives.
    fn result(&self, rule: &Rule, pattern: Span) -> Block {
        let (rules, text) = (self.rules, rule.text(pattern));
        match (&self.typesetter, &rules.signature, rules.commands.run) {
            (Some(typesetter), Some(signature), Some(run)) => {
                typesetter.phrase(text, signature[rules.sorts_of(run)[1]].sort, &rules.views[rule.file], Dialect::Rule)
            }
            _ => self.plain(text),
        }
    }

    fn plain(&self, text: &str) -> Block {
        self.typesetter.as_ref().map_or_else(|| math(text), |typesetter| typesetter.plain(text))
    }

    fn lines(&self, rule: &Rule, lines: &[Span]) -> Vec<Block> {
        lines.iter().map(|line| self.line(rule, *line)).collect_vec()
    }

    fn line(&self, rule: &Rule, mut line: Span) -> Block {
        // A figure shows the rule, and not what its errors say.
        if let Some((premise, _)) = crate::rules::split_reason(rule.text(line)) {
            line.end = line.start + premise.len() as u32;
        }
        let text = rule.text(line);
        match (&self.typesetter, text.split_once(" cast ")) {
            _ if let Some(message) = text.strip_prefix("error \"") => error(message),
            (Some(typesetter), _) => typesetter.line(rule, line),
            (None, Some((premise, term))) => {
                Block::row(&[self.built_in(rule, premise.trim_end()), math(&format!("(cast {term})"))], "\\ \\,", 1)
            }
            (None, None) => self.built_in(rule, text),
        }
    }

    fn built_in(&self, rule: &Rule, text: &str) -> Block {
        let start = ["|- ", "⊢ ", "when ", "unless "].iter().find_map(|sign| Some(text.find(sign)? + sign.len()));
        let (before, judgment) = text.split_at(start.unwrap_or(0));
        match self.extension.and_then(|own| own.with_own_forms(rule, judgment)) {
            Some(judgment) => Block::row(&[math(before), judgment], "\\,", 0),
            None => math(text),
        }
    }
}

/// A rule's own failure. `message` still has its closing quote.
fn error(message: &str) -> Block {
    let words = prose(message.strip_suffix('"').unwrap_or(message));
    Block::line(format!("\\textsf{{error}}\\ \\mbox{{``{words}''}}"), "error \"".len() + message.len())
}

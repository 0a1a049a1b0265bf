//! What the rule sets under test offer: their clauses by judgment, the data types and the prelude's names.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::lab::generate::case::{Case, Label};
use crate::lab::generate::node::Node;
use crate::pipeline::{Checked, Keep, Verdict};
use crate::rules::{Clause, Expression, JudgmentId, Pattern, Register, RuleId, RuleKind, RuleSet, Setup};
use crate::scope::{Environment, Program};
use crate::support::{CollectVec, Limits, Set};
use crate::syntax::{Kind, Source};
use crate::types::{DataId, Flags, Head};

/// The data types after the prelude's, for each variance and each kind of declaration. A program gets those that it
/// mentions. A set can have one if it accepts the expression after it.
pub const DECLARATIONS: [(&str, &str); 6] = [
    ("data Sink a = Sink (a -> Int)", r"match Sink (\(x : Int) -> x) with _ -> 1 end"),
    ("data Endo a = Endo (a -> a)", r"match Endo (\(x : Int) -> x) with _ -> 1 end"),
    ("data Both a b = Both a b | Neither", "Both 1 1"),
    ("data Poly = Poly (forall a. a -> a)", "Poly id"),
    ("data NonEmpty a <: List a = Cons a (List a)", r"\(x : NonEmpty Int) -> (x : List Int)"),
    ("data Open = Known Int | ??", "Other 1"),
];
/// The constructor that no declaration lists, and the data type that lets it be used.
pub const UNDECLARED: u32 = u32::MAX;
pub const OPEN: DataId = DataId(7);
const NAMES: [&str; 9] = ["id", "id", "const", "const", "error", "fst", "head", "not", "toFloat"];
const LABELS: [&str; 3] = ["x", "y", "z"];

pub struct Inventory<'a> {
    /// The set under test, and the one that it should agree with.
    pub(super) sets: Vec<Offers<'a>>,
    /// The prelude, with the declarations.
    pub(super) environment: Environment,
    pub(super) data: Vec<DataId>,
    /// The binders of the prelude that programs draw on.
    pub(super) names: Vec<u32>,
    pub(super) labels: Vec<&'a str>,
    /// The classes of node that every set has rules for.
    shared: Set<Node>,
    /// Whether there are `let` and `+`, with which uses are put together.
    pub(super) can_use: bool,
}

pub(super) struct Offers<'a> {
    pub rules: &'a RuleSet,
    pub by_judgment: Vec<Vec<Offer<'a>>>,
    /// By judgment, how many clauses of other judgments have a premise of it.
    pub callers: Vec<usize>,
    /// The rules with their judgments: all of them, and those of the set's own file.
    pub favourites: [Vec<(RuleId, JudgmentId)>; 2],
}

/// A clause that can derive something.
pub(super) struct Offer<'a> {
    pub clause: &'a Clause,
    /// By slot, the class of its outermost node.
    pub heads: Vec<Option<Node>>,
    pub existentials: Vec<Register>,
    pub is_recursive: bool,
    /// Whether a premise is about the very term that the conclusion is.
    pub passes_on: bool,
    /// The other judgments of its premises.
    callees: FixedBitSet,
    pub weight: f32,
}

impl<'a> Inventory<'a> {
    /// With several sets, it keeps to what all of them support.
    pub fn new(sets: &[&'a Arc<RuleSet>]) -> Inventory<'a> {
        let accepts = |text: &str| {
            let check = |rules| Checked::new(rules, Source::new("<probe>", text), &Limits::default(), Keep::Verdict);
            sets.iter().all(|rules| check(rules).verdict == Verdict::Ok)
        };
        let preamble = DECLARATIONS.map(|(line, _)| line).join("\n");
        let declared = Program::new(&Source::new("<generated>", preamble), &Limits::default());
        let mut inventory = Inventory {
            sets: sets.iter().map(|rules| Offers::new(rules)).collect_vec(),
            environment: declared.expect("the declarations parse").environment,
            data: vec![DataId::LIST, DataId::OPTION],
            names: Vec::new(),
            labels: LABELS
                .into_iter()
                .chain(sets.iter().flat_map(|rules| &rules.labels).map(String::as_str))
                .collect_vec(),
            shared: Set::default(),
            can_use: accepts("let x = 1 in x + 1"),
        };
        let usable = (2..).zip(DECLARATIONS).filter(|(_, (line, usage))| accepts(&format!("{line}\n{usage}")));
        inventory.data.extend(usable.map(|(id, _)| DataId(id)));
        inventory.keep_to_shared();
        let has_quantifiers = inventory.has(Node::Forall);
        let is_usable = |binder: &u32| {
            let Environment { binders, types, .. } = &inventory.environment;
            has_quantifiers || !types.has(binders[*binder as usize].declared, Flags::FORALL)
        };
        let names = NAMES.into_iter().filter(|name| accepts(name)).map(|name| inventory.binder(name));
        inventory.names = names.filter(is_usable).collect_vec();
        inventory
    }

    /// For goals, which have no place for a declaration.
    pub fn without_declarations(mut self) -> Inventory<'a> {
        self.data.truncate(2);
        self
    }

    /// For programs that are to run without casts.
    pub fn without_unknown_type(mut self) -> Inventory<'a> {
        self.shared.remove(&Node::Type(Head::Unknown));
        self.data.retain(|data| *data != OPEN);
        self.drop_unshared();
        self
    }

    fn keep_to_shared(&mut self) {
        let classes = |set: &Offers| -> Set<Node> {
            set.by_judgment.iter().flatten().flat_map(|offer| &offer.heads).flatten().copied().collect()
        };
        let all = self.sets.iter().map(classes).collect_vec();
        let forms = |set: &Offers| set.rules.grammar.new_forms().map(|form| form.parts.clone()).collect_vec();
        let has_same_forms = self.sets.iter().all(|set| forms(set) == forms(&self.sets[0]));
        let is_new = |class: &Node| matches!(class, Node::Term(Kind::Declared) | Node::Type(Head::Form(_)));
        let is_shared = |class: &Node| all.iter().all(|own| own.contains(class)) && (has_same_forms || !is_new(class));
        self.shared = all[0].iter().copied().filter(is_shared).collect();
        self.drop_unshared();
    }

    fn drop_unshared(&mut self) {
        for offers in self.sets.iter_mut().flat_map(|set| &mut set.by_judgment) {
            offers.retain(|offer| offer.heads.iter().flatten().all(|class| self.shared.contains(class)));
        }
    }

    pub(super) fn has(&self, node: Node) -> bool {
        self.shared.contains(&node.class())
    }

    pub fn has_unknown_type(&self) -> bool {
        self.has(Node::Type(Head::Unknown))
    }

    /// Whether a case uses only what all the sets have rules for.
    pub fn supports(&self, case: &Case) -> bool {
        case.0.iter().all(|label| match *label {
            Label::Built(Node::Type(Head::Tuple | Head::Unit | Head::Hole), _) => true,
            Label::Built(Node::Type(Head::Data(data)), _) if !self.data.contains(&data) => false,
            Label::Built(node @ (Node::Term(_) | Node::Literal(..) | Node::Type(_) | Node::Forall), _) => {
                self.has(node)
            }
            Label::Built(Node::Number(UNDECLARED), _) => self.data.contains(&OPEN),
            _ => true,
        })
    }

    pub(super) fn binder(&self, name: &str) -> u32 {
        let Environment { binders, names, .. } = &self.environment;
        let is_it = |binder: &crate::scope::Binder| {
            names.text(binder.name) == name && binder.origin != crate::scope::Origin::Local
        };
        binders.iter().position(is_it).unwrap_or(0) as u32
    }
}

impl Offer<'_> {
    pub fn calls(&self, judgment: JudgmentId) -> bool {
        self.callees.contains(judgment.index())
    }
}

impl<'a> Offers<'a> {
    fn new(rules: &'a RuleSet) -> Offers<'a> {
        let mut by_judgment = rules.judgments.iter().map(|_| Vec::new()).collect_vec();
        for clause in rules.clauses().filter(|clause| clause.error.is_none()) {
            let (rule, mut heads) =
                (&rules.rules[clause.rule.index()], vec![None; rules.judgment(clause.judgment).slots.len()]);
            clause.inputs.iter().for_each(|(slot, pattern)| heads[*slot] = head_of_pattern(pattern));
            clause.outputs.iter().for_each(|(slot, expression)| heads[*slot] = head_of_expression(expression));
            if rule.kind == RuleKind::Property
                || heads.iter().any(|head| matches!(head, Some(Node::Term(Kind::Val | Kind::Hole))))
            {
                continue;
            }
            let setups = clause.premises.iter().flat_map(|premise| &premise.context);
            let declared = setups.filter_map(|own| if let Setup::Existential(own) = own { Some(own) } else { None });
            let fresh = clause.premises.iter().flat_map(|premise| &premise.fresh).chain(&clause.fresh);
            let mut inputs =
                clause.premises.iter().filter(|own| own.judgment == clause.judgment).flat_map(|own| &own.inputs);
            let weight = heads.iter().flatten().map(|head| liking(*head)).fold(1.0, f32::max);
            by_judgment[clause.judgment.index()].push(Offer {
                clause,
                heads,
                existentials: declared.chain(fresh).copied().collect_vec(),
                is_recursive: clause.premises.iter().any(|premise| premise.primitive.is_none()),
                passes_on: inputs.any(|(_, input)| matches!(input, Expression::This)),
                callees: clause
                    .premises
                    .iter()
                    .map(|own| own.judgment.index())
                    .filter(|own| *own != clause.judgment.index())
                    .collect(),
                weight: weight / (rule.conclusions.len() as f32).sqrt(),
            });
        }
        let mut all = by_judgment.iter().flatten().map(|own| (own.clause.rule, own.clause.judgment)).collect_vec();
        all.dedup();
        let own = all.iter().copied().filter(|(rule, _)| rules.rules[rule.index()].file == 0).collect_vec();
        let count = |id| by_judgment.iter().flatten().filter(|offer| offer.calls(JudgmentId(id))).count();
        let callers = (0..rules.judgments.len() as u32).map(count).collect_vec();
        Offers { rules, by_judgment, callers, favourites: [all, own] }
    }
}

/// The forms that join two types are where most faults show.
fn liking(head: Node) -> f32 {
    match head {
        Node::Term(Kind::Apply | Kind::Annotation) | Node::TypeVariable(_) => 4.0,
        Node::Term(Kind::Let | Kind::Match | Kind::Construct | Kind::Int | Kind::Extend)
        | Node::Type(Head::Arrow | Head::Record | Head::Ref)
        | Node::Field => 2.5,
        _ => 1.0,
    }
}

fn head_of_pattern(pattern: &Pattern) -> Option<Node> {
    let node = match pattern {
        Pattern::OfKind(kind, _) | Pattern::Literal(kind, _) | Pattern::Term(kind, _) => Node::Term(*kind),
        Pattern::Variable(_) => Node::TypeVariable(0),
        Pattern::Tuple(_) => Node::Type(Head::Tuple),
        Pattern::Data(_) => Node::Type(Head::Data(DataId::LIST)),
        Pattern::Field(_) => Node::Field,
        Pattern::Forall(..) => Node::Forall,
        _ => node_of_head(pattern.form()?.0),
    };
    Some(node.class())
}

fn head_of_expression(expression: &Expression) -> Option<Node> {
    let node = match expression {
        Expression::Constant(constant) => Node::Type(*Head::CONSTANTS.get(constant.index())?),
        Expression::Type(head, _) => node_of_head(*head),
        Expression::Field(_) => Node::Field,
        _ => return None,
    };
    Some(node.class())
}

pub(super) fn node_of_head(head: Head) -> Node {
    if let Head::Integer(integer) = head { Node::Literal(Kind::Int, integer.value() as i32) } else { Node::Type(head) }
}

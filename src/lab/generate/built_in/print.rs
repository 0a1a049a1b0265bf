//! A case as text. A form is written from its row, unless programs have a richer notation for it.

use super::inventory::{DECLARATIONS, Inventory, OPEN, UNDECLARED};
use super::phrase::Phrase;
use crate::lab::generate::case::{Case, Label};
use crate::lab::generate::node::Node;
use crate::support::{CollectVec, deep};
use crate::syntax::Kind;
use crate::syntax::grammar::{ATOM, Built, CategoryId, FormId, Part, Production, Role, Signature, level};
use crate::types::{ConstructorId, DataId, Head};

/// The loosest level of a term that cannot be taken for more of what it stands in.
const ENCLOSED: u32 = level::SEQUENCE;
const ARGUMENT: u32 = level::APPLICATION + 1;

struct Printer<'p> {
    inventory: &'p Inventory<'p>,
    grammar: &'p Signature,
    is_weakened: bool,
    /// The data types that the text needs.
    data: Vec<DataId>,
    text: String,
}

impl Inventory<'_> {
    /// The text of each input, after the declarations that it needs. If `is_weakened`, the marked types are `?`.
    pub fn texts(&self, case: &Case, is_weakened: bool) -> Vec<String> {
        let text = |input| {
            let (grammar, data, text) = (&*self.sets[0].rules.grammar, Vec::new(), String::new());
            let mut printer = Printer { inventory: self, grammar, is_weakened, data, text };
            printer.write(input, 0);
            let needed = (2..).zip(DECLARATIONS).filter(|(id, _)| printer.data.contains(&DataId(*id)));
            needed.map(|(_, (line, _))| format!("{line}\n")).collect::<String>() + &printer.text
        };
        Phrase::all(&case.0).map(text).collect_vec()
    }
}

impl<'p> Printer<'p> {
    fn push(&mut self, text: &str) {
        self.text += text;
    }

    /// In brackets if it is looser than `place`.
    fn write(&mut self, phrase: Phrase, place: u32) {
        let start = self.text.len();
        if deep(|| self.bare(phrase)) < place {
            self.text.insert(start, '(');
            self.push(")");
        }
    }

    /// Writes each part at its place after some text, and gives `own` back.
    fn template(&mut self, template: &[(&str, Phrase, u32)], end: &str, own: u32) -> u32 {
        for (before, part, place) in template {
            self.push(before);
            self.write(*part, *place);
        }
        self.push(end);
        own
    }

    fn list(&mut self, open: &str, list: Phrase, between: &str, place: u32) {
        for (at, part) in list.parts().enumerate() {
            self.push(if at == 0 { open } else { between });
            self.write(part, place);
        }
    }

    fn name(&mut self, letters: &str, number: usize) -> u32 {
        let (letter, round) = (&letters[number % letters.len()..][..1], number / letters.len());
        self.text += &if round == 0 { letter.to_owned() } else { format!("{letter}{round}") };
        ATOM
    }

    /// Gives the level of what it wrote.
    fn bare(&mut self, phrase: Phrase) -> u32 {
        let environment = &self.inventory.environment;
        let text = match phrase.node() {
            _ if let [Label::Name(sort, number)] = phrase.0 => {
                &format!("{}{number}", self.grammar[*sort].words.first().map_or("n", String::as_str))
            }
            Node::Literal(Kind::Int, value) if value < 0 => &format!("({value})"),
            Node::Literal(Kind::Int, value) => &value.to_string(),
            Node::Literal(Kind::Bool, value) => ["false", "true"][usize::from(value != 0)],
            Node::Literal(Kind::Float, value) => ["0.5", "1.5"][usize::from(value != 0)],
            Node::Literal(Kind::Char, value) => ["'a'", "'b'"][usize::from(value != 0)],
            Node::Literal(_, value) => ["\"\"", "\"s\""][usize::from(value != 0)],
            Node::Variable(0) | Node::Type(Head::Hole) | Node::List => "_",
            Node::Variable(number) => return self.name("xyzwuvpq", number as usize - 1),
            Node::TypeVariable(number) => return self.name("abcd", number as usize),
            Node::Prelude(binder) => environment.names.text(environment.binders[binder as usize].name),
            Node::Label(number) => self.inventory.labels[number as usize],
            Node::Number(number) => {
                let declared = environment.data.constructors.get(number as usize).filter(|_| number != UNDECLARED);
                self.data.push(declared.and_then(|own| own.owner).unwrap_or(OPEN));
                declared.map_or("Other", |own| environment.names.text(own.name))
            }
            Node::Weakened if self.is_weakened => "?",
            Node::Weakened => return self.bare(phrase.part(0)),
            Node::Forall => {
                return self.template(&[("forall ", phrase.part(0), 0), (". ", phrase.part(1), 0)], "", level::FORALL);
            }
            Node::Field => return self.row("(", phrase, ")"),
            Node::Term(kind) => return self.term(kind, phrase),
            Node::Type(head) => return self.ty(head, phrase),
        };
        self.push(text);
        ATOM
    }

    fn term(&mut self, kind: Kind, term: Phrase) -> u32 {
        let [first, second, third] = [0, 1, 2].map(|at| term.part(at));
        match kind {
            Kind::Annotation => self.template(&[("(", first, ENCLOSED), (" : ", second, 0)], ")", ATOM),
            Kind::Sequence => self.template(&[("(", first, ENCLOSED + 1), ("; ", second, ENCLOSED)], ")", ATOM),
            Kind::Negate => self.template(&[("-", first, ARGUMENT)], "", level::NEGATION),
            Kind::Deref => self.template(&[("!", first, level::SELECTION)], "", level::READING),
            Kind::Ref => self.template(&[("ref ", first, ARGUMENT)], "", level::WITHOUT),
            Kind::Variant => self.template(&[("#", first, 0), (" ", second, ARGUMENT)], "", level::WITHOUT),
            Kind::Extend if third.node() == Node::Term(Kind::EmptyRecord) => {
                self.template(&[("{", first, 0), (" = ", second, ENCLOSED)], "}", ATOM)
            }
            Kind::Tuple => {
                self.list("(", first, ", ", ENCLOSED);
                self.template(&[], ")", ATOM)
            }
            Kind::Construct => self.construction(first, second),
            Kind::AnyConstructor => {
                self.data.push(OPEN);
                self.push("??");
                self.list(" ", first, " ", ARGUMENT);
                level::WITHOUT
            }
            Kind::Match => {
                self.template(&[("match ", first, ENCLOSED)], " with", ATOM);
                for (pattern, body) in second.parts().zip(third.parts()) {
                    self.template(&[(" | ", pattern, 0), (" -> ", body, ENCLOSED)], "", ATOM);
                }
                self.template(&[], " end", level::WITHOUT)
            }
            Kind::Alternatives => self.template(&[("(", first, ENCLOSED), (" | ", second, ENCLOSED)], ")", ATOM),
            Kind::Guarded => self.template(&[("", first, 0), (" when ", second, level::DISJUNCTION)], "", 0),
            Kind::Again => self.bare(first),
            Kind::Rigid => {
                let [name, ty, body] = [0, 1, 2].map(|at| second.part(at));
                self.template(
                    &[("let f (", name, 0), (" : ", ty, 0), (") = ", body, ENCLOSED)],
                    " in f",
                    level::SEQUENCE,
                )
            }
            Kind::LetRec => self.group(term),
            Kind::Either | Kind::Given => self.contextual(term),
            Kind::Declared if let Node::Number(form) = first.node() => {
                self.declared(FormId(form), second.parts(), third.parts())
            }
            _ => self.built_in(term, |built| matches!(built, Built::Shared(own) | Built::Term(own) if own == kind)),
        }
    }

    fn construction(&mut self, constructor: Phrase, fields: Phrase) -> u32 {
        let [head, tail] = [0, 1].map(|at| fields.part(at));
        let is = |phrase: Phrase, id: ConstructorId| phrase.node() == Node::Number(id.0);
        if is(constructor, ConstructorId::NIL) {
            return self.template(&[], "[]", ATOM);
        } else if is(constructor, ConstructorId::CONS) && is(tail.part(0), ConstructorId::NIL) {
            return self.template(&[("[", head, ENCLOSED)], "]", ATOM);
        } else if is(constructor, ConstructorId::CONS) {
            return self.template(&[("", head, level::CONS + 1), (" :: ", tail, level::CONS)], "", level::CONS);
        }
        self.bare(constructor);
        self.list(" ", fields, " ", ARGUMENT);
        if head.0.is_empty() { ATOM } else { level::WITHOUT }
    }

    fn group(&mut self, group: Phrase) -> u32 {
        let bindings = group.part(0).parts().zip(group.part(1).parts()).zip(group.part(2).parts());
        for (at, ((name, ty), function)) in bindings.enumerate() {
            self.template(&[(if at == 0 { "let rec " } else { " and " }, name, 0)], "", 0);
            if ty.node() != Node::Type(Head::Hole) {
                self.template(&[(" : ", ty, 0)], "", 0);
            }
            self.template(&[(" = ", function, ENCLOSED)], "", 0);
        }
        self.template(&[(" in ", group.part(3), ENCLOSED)], "", level::SEQUENCE)
    }

    fn contextual(&mut self, term: Phrase) -> u32 {
        let choices = if term.node() == Node::Term(Kind::Given) { vec![term] } else { term.parts().collect_vec() };
        self.template(&[("(", choices[0].part(2).part(0), ENCLOSED)], "", 0);
        for (at, choice) in choices.into_iter().enumerate() {
            let (before, result) = (if at == 0 { " : when " } else { " | when " }, choice.part(2).part(1));
            self.template(&[(before, choice.part(0), 0), (" : ", choice.part(1), 0), (" |- ", result, 0)], "", 0);
        }
        self.template(&[], ")", ATOM)
    }

    fn ty(&mut self, head: Head, ty: Phrase) -> u32 {
        let infix = |kind| move |built| built == Built::Shared(kind);
        match head {
            Head::Arrow => self.built_in(ty, infix(Kind::TypeArrow)),
            Head::Union => self.built_in(ty, infix(Kind::TypeUnion)),
            Head::Intersection => self.built_in(ty, infix(Kind::TypeIntersection)),
            Head::Tuple => {
                self.list("(", ty, ", ", 0);
                self.template(&[], ")", ATOM)
            }
            Head::Data(data) => {
                let environment = &self.inventory.environment;
                self.data.push(data);
                self.push(environment.names.text(environment.data.data(data).name));
                self.list(" ", ty, " ", ARGUMENT);
                if ty.0.len() == 1 { ATOM } else { level::APPLICATION }
            }
            Head::Record => self.row("{", ty.part(0), "}"),
            Head::Variant => self.row("<", ty.part(0), ">"),
            Head::Form(form) => self.declared(form, std::iter::empty(), ty.parts()),
            _ => self.built_in(ty, |built| Some(built) == head.node().map(Built::Type)),
        }
    }

    fn row(&mut self, open: &str, mut row: Phrase, close: &str) -> u32 {
        self.push(open);
        let mut between = "";
        while row.node() == Node::Field {
            self.template(&[(between, row.part(0), 0), (" : ", row.part(1), 0)], "", 0);
            (row, between) = (row.part(2), ", ");
        }
        if row.node() != Node::Type(Head::Unit) {
            self.template(&[(if between.is_empty() { "| " } else { " | " }, row, 0)], "", 0);
        }
        // Two closing brackets would be read as one symbol.
        self.push(if self.text.ends_with('>') && close == ">" { " " } else { "" });
        self.template(&[], close, ATOM)
    }

    fn built_in(&mut self, phrase: Phrase, is_it: impl Fn(Built) -> bool) -> u32 {
        let row = self.grammar.productions.iter().find(|row| matches!(row.role, Role::BuiltIn(built) if is_it(built)));
        row.map_or(ATOM, |row| self.form(row, &phrase.parts().collect_vec()))
    }

    /// A slot in which a type variable is bound stands under a quantifier, and a label is a row that has only that label.
    fn declared<'c>(
        &mut self,
        form: FormId,
        mut terms: impl Iterator<Item = Phrase<'c>>,
        mut types: impl Iterator<Item = Phrase<'c>>,
    ) -> u32 {
        let form = &self.grammar[form];
        let next = |slot: &crate::syntax::grammar::ProductionSlot| match self.grammar.is_in_tree(slot.sort)
            && form.sort == CategoryId::TERM
        {
            true => terms.next(),
            false => types.next(),
        };
        let mut parts = form.slots.iter().map(next).map(|part| part.unwrap_or(Phrase(&[]))).collect_vec();
        for (at, slot) in form.slots.iter().enumerate() {
            let is_quantified = slot.is_binder && parts[at].node() == Node::Forall;
            if slot.sort == CategoryId::LABEL || is_quantified {
                parts[at] = parts[at].part(0);
            }
            for binder in slot.bound_by.iter().filter(|binder| form.slots[**binder].sort == CategoryId::TYPE_VARIABLE) {
                if parts[at].node() == Node::Forall {
                    (parts[*binder], parts[at]) = (parts[at].part(0), parts[at].part(1));
                }
            }
        }
        self.form(form, &parts)
    }

    fn form(&mut self, form: &'p Production, parts: &[Phrase]) -> u32 {
        for (part, is_spaced) in &form.parts {
            self.push(if *is_spaced { " " } else { "" });
            match part {
                Part::Terminal(terminal) => self.push(self.grammar.text(*terminal)),
                Part::Slot(at) => self.write(parts.get(*at).copied().unwrap_or(Phrase(&[])), form.slots[*at].level),
            }
        }
        if form.is_closed() { ATOM } else { form.level }
    }
}

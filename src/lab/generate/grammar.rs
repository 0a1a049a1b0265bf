//! What the generator needs to know of a signature: how to make a member of a sort, and which sorts contain which.

use fixedbitset::FixedBitSet;

use super::case::{Case, Label};
use crate::support::{CollectVec, Map, deep};
use crate::syntax::grammar::{CategoryId, Class, FormId, Role, Shape, Signature};
use crate::types::{Head, Parts, Terms, TypeId};

/// The size of a sort that has no finite member.
pub const ENDLESS: u32 = 1 << 20;

pub struct Grammar<'a> {
    pub signature: &'a Signature,
    /// By sort: the forms of the sorts that it includes, and the names, integers and subsets among those.
    pub forms: Vec<Vec<FormId>>,
    pub parts: Vec<Vec<CategoryId>>,
    /// By sort, whether it has only names or only integers.
    pub is_atomic: Vec<bool>,
    /// By sort, the nodes of its smallest member.
    smallest: Vec<u32>,
    /// By sort, the sorts that can occur in its members.
    contained: Vec<FixedBitSet>,
    ranks: Vec<u32>,
    /// By sort: whether it is no list and contains its like, and whether its members can be of any size.
    nests: Vec<bool>,
    grows: Vec<bool>,
    /// The names and integers that rules mention.
    quoted: Map<CategoryId, Vec<Box<str>>>,
    pub integers: Vec<i64>,
}

impl<'a> Grammar<'a> {
    pub fn new(signature: &'a Signature) -> Grammar<'a> {
        let (forms, parts) = signature.category_ids().map(|sort| makings(signature, sort)).unzip();
        let mut grammar = Grammar {
            signature,
            forms,
            parts,
            is_atomic: signature
                .categories
                .iter()
                .map(|own| matches!(own.class, Class::Names | Class::Integers))
                .collect_vec(),
            smallest: vec![ENDLESS; signature.categories.len()],
            contained: Vec::new(),
            ranks: Vec::new(),
            nests: Vec::new(),
            grows: Vec::new(),
            quoted: Map::default(),
            integers: vec![0, 1, 2, -1],
        };
        grammar.contained = signature.category_ids().map(|sort| grammar.reachable(sort)).collect_vec();
        grammar.ranks = grammar.contained.iter().map(|sorts| sorts.count_ones(..) as u32).collect_vec();
        let slots = |sort: CategoryId| grammar.forms[sort.index()].iter().flat_map(|form| &signature[*form].slots);
        let recurs = signature
            .category_ids()
            .map(|sort| slots(sort).any(|slot| grammar.contains(slot.sort, sort)))
            .collect_vec();
        grammar.grows = grammar.contained.iter().map(|sorts| sorts.ones().any(|sort| recurs[sort])).collect_vec();
        let is_list = signature.categories.iter().map(|own| matches!(own.class, Class::List { .. }));
        grammar.nests = is_list.zip(recurs).map(|(is_list, recurs)| recurs && !is_list).collect_vec();
        while signature.category_ids().fold(false, |changed, sort| grammar.lower_smallest(sort) | changed) {}
        grammar
    }

    fn reachable(&self, sort: CategoryId) -> FixedBitSet {
        let (mut found, mut pending) = (FixedBitSet::with_capacity(self.forms.len()), vec![self.signature[sort].sort]);
        while let Some(next) = pending.pop() {
            if !found.put(next.index()) {
                pending.extend(&self.signature[next].readable);
                let slots = self.forms[next.index()].iter().flat_map(|form| &self.signature[*form].slots);
                pending.extend(slots.map(|slot| slot.sort).filter(|sort| !found.contains(sort.index())));
            }
        }
        found
    }

    fn lower_smallest(&mut self, sort: CategoryId) -> bool {
        let forms = self.forms[sort.index()].iter().map(|form| self.smallest_with(*form));
        let size = forms.chain(self.parts[sort.index()].iter().map(|_| 1)).min().unwrap_or(ENDLESS);
        std::mem::replace(&mut self.smallest[sort.index()], size) != size
    }

    /// The nodes of the smallest term of this form.
    pub fn smallest_with(&self, form: FormId) -> u32 {
        self.signature[form].slots.iter().fold(1, |size, slot| (size + self.smallest[slot.sort.index()]).min(ENDLESS))
    }

    #[inline]
    pub fn contains(&self, outer: CategoryId, inner: CategoryId) -> bool {
        self.contained[outer.index()].contains(inner.index())
    }

    /// Whether the bulk of an `outer` is in its parts of the sort `inner`, as that of a term is in its subterms, and
    /// that of a list or of a form that cannot nest is in all its parts.
    #[inline]
    pub fn is_substance(&self, inner: CategoryId, outer: CategoryId) -> bool {
        self.contains(inner, outer) || !self.nests[outer.index()] && self.grows[inner.index()]
    }

    /// A sort outranks those that it contains, as terms do types, unless they contain it too.
    #[inline]
    pub fn rank(&self, category: CategoryId) -> u32 {
        self.ranks[category.index()]
    }

    #[inline]
    pub fn is_names(&self, sort: CategoryId) -> bool {
        matches!(self.signature[sort].class, Class::Names)
    }

    /// Whether its members are names or `internal` forms, so that a program can only get one by computing it.
    pub fn is_unwritten(&self, category: CategoryId) -> bool {
        let is_unwritten = |shape: &Shape| match shape {
            Shape::Member(own) => self.is_names(*own),
            Shape::Form(form, _) => self.signature[*form].internal,
            _ => false,
        };
        match &self.signature[category].class {
            Class::Subset { shapes, .. } => shapes.iter().all(is_unwritten),
            _ => self.is_names(category),
        }
    }

    pub fn quote(&mut self, sort: CategoryId, text: &str) -> Label {
        let quoted = self.quoted.entry(sort).or_default();
        let known = quoted.iter().position(|other| **other == *text);
        quoted.extend(known.is_none().then(|| text.into()));
        Label::Name(sort, known.unwrap_or(quoted.len() - 1) as u32)
    }

    pub fn quoted_names(&self, sort: CategoryId) -> u32 {
        self.quoted.get(&sort).map_or(0, |quoted| quoted.len() as u32)
    }

    /// The names after the quoted ones are the sort's own metavariables, and then those with numbers.
    fn spelling(&self, sort: CategoryId, number: u32) -> String {
        let quoted = self.quoted.get(&sort).map_or(&[][..], Vec::as_slice);
        let Some(number) = (number as usize).checked_sub(quoted.len()) else {
            return quoted[number as usize].to_string();
        };
        let words = &self.signature[sort].words;
        let numbered = (1..).flat_map(|round| words.iter().map(move |word| format!("{word}{round}")));
        let is_free = |text: &String| {
            self.signature.program_terminal(text).is_none() && quoted.iter().all(|other| **other != **text)
        };
        words.iter().cloned().chain(numbered).filter(is_free).nth(number).unwrap_or_default()
    }

    /// Numbers the names in the order in which they occur, so that cases which differ only there are equal.
    pub fn renumber(&self, case: &mut Case) {
        let mut seen = smallvec::SmallVec::<[(CategoryId, u32, u32); 8]>::new();
        for label in &mut case.0 {
            if let Label::Name(sort, number) = label
                && let first = self.quoted_names(*sort)
                && *number >= first
            {
                let own = || seen.iter().filter(|(other, ..)| other == sort);
                let known = own().find(|(_, old, _)| old == number).map(|(.., new)| *new);
                let new = known.unwrap_or_else(|| first + own().count() as u32);
                seen.extend(known.is_none().then_some((*sort, *number, new)));
                *number = new;
            }
        }
    }

    /// The terms of a case, unless one of them is not what its place needs. `heads` remembers the names.
    pub fn terms(
        &self,
        case: &Case,
        inputs: &[CategoryId],
        terms: &mut Terms,
        heads: &mut Map<Label, Head>,
    ) -> Option<Vec<TypeId>> {
        let mut labels = case.0.iter().copied();
        let input = |input: &CategoryId| {
            self.term(&mut labels, terms, heads).filter(|term| terms.belongs(*term, *input, &mut Vec::new()))
        };
        inputs.iter().map(input).collect()
    }

    fn term(
        &self,
        labels: &mut impl Iterator<Item = Label>,
        terms: &mut Terms,
        heads: &mut Map<Label, Head>,
    ) -> Option<TypeId> {
        let (label, mut parts) = (labels.next()?, Parts::new());
        let head = match label {
            Label::Form(form) => {
                for slot in &self.signature[form].slots {
                    let part = deep(|| self.term(labels, terms, heads))?;
                    let has_hole = terms.types.has(part, crate::types::Flags::HOLE);
                    (has_hole || terms.belongs(part, slot.category, &mut Vec::new())).then(|| parts.push(part))?;
                }
                Head::Form(form)
            }
            Label::Name(sort, number) => *heads
                .entry(label)
                .or_insert_with(|| Head::Name(terms.types.plain_name(sort, &self.spelling(sort, number)))),
            Label::Integer(value) => Head::Integer(value.into()),
            Label::Hole => return Some(TypeId::HOLE),
            Label::Open | Label::Built(..) => return None,
        };
        Some(terms.types.make(head, &parts))
    }
}

fn makings(signature: &Signature, sort: CategoryId) -> (Vec<FormId>, Vec<CategoryId>) {
    let (mut forms, mut parts) = (Vec::new(), Vec::new());
    for part in signature[sort].includes.iter().filter(|_| signature[sort].sort == sort) {
        match &signature[*part].class {
            Class::Syntax => {
                forms.extend(signature[*part].forms.iter().filter(|id| signature[**id].role == Role::Node))
            }
            Class::List { empty, extend, .. } => forms.extend([*empty, *extend]),
            Class::Names | Class::Integers => parts.push(*part),
            Class::Subset { .. } if !signature.includes(sort, signature[*part].sort) => parts.push(*part),
            Class::Subset { .. } | Class::Context { .. } => {}
        }
    }
    (forms, parts)
}

//! The table of sorts, forms and terminals.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::ids::{CategoryId, FormId, LayerId, TerminalId};
use super::production::{Part, Production, ProductionSlot, Role};
use super::shape::{Layer, Shape, Subsets};
use crate::support::Map;
use crate::syntax::scanner::lex;
use crate::syntax::source::Span;
use crate::syntax::token::Token;

#[derive(Clone, Debug)]
pub struct Signature {
    /// Whether it starts from an empty grammar, and not from the built-in language.
    pub is_language: bool,
    pub categories: Vec<Category>,
    pub productions: Vec<Production>,
    pub layers: Vec<Layer>,
    pub terminals: Vec<Terminal>,
    /// The sorts of the slots that a judgment has side by side.
    pub neighbours: Vec<[CategoryId; 2]>,
    /// What holds for every integer.
    pub subsets_of_integers: Subsets,
    pub(super) by_text: Map<String, TerminalId>,
    /// The terminals that are not plain words, by their first character, longest first.
    pub(super) symbols: Map<char, Vec<TerminalId>>,
    pub(super) by_token: Map<Token, TerminalId>,
    /// The same for the tokens that are one ASCII character.
    pub(super) by_character: [Option<TerminalId>; 128],
    /// By ASCII character, a bit for the length of each word that starts with it, and bit 0 if a symbol does.
    pub(super) initials: [u32; 128],
    /// By category.
    pub(super) lookahead: Vec<Lookahead>,
}

#[derive(Clone, Debug)]
pub struct Category {
    pub name: String,
    /// The words that stand for its members.
    pub words: Vec<String>,
    /// The sort that it is, or is a part of.
    pub sort: CategoryId,
    pub class: Class,
    pub forms: Vec<FormId>,
    /// The sorts whose text can stand where this sort's does, itself included. Sorted.
    pub readable: Vec<CategoryId>,
    /// The sorts and subsets all of whose members belong to it, itself included. Sorted.
    pub includes: Vec<CategoryId>,
    /// For a sort of names, whether some form binds them. For any other, whether one of its forms is a binder.
    pub binds: bool,
    /// For a sort of names, the other sorts of names that can stand in the same place.
    pub rivals: Vec<CategoryId>,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Class {
    Integers,
    Names,
    Syntax,
    /// A list is `empty`, or `extend` of a shorter list and its last entry.
    List {
        entry: CategoryId,
        separator: TerminalId,
        empty: FormId,
        extend: FormId,
    },
    /// `memo` is the bit in which a node remembers whether it belongs.
    Subset {
        shapes: Vec<Shape>,
        memo: Option<u8>,
    },
    Context {
        layers: Vec<LayerId>,
        hole: CategoryId,
    },
}

#[derive(Clone, Debug)]
pub struct Terminal {
    pub text: String,
    /// The files whose productions have it. If there are none, it belongs to rules and goals alone.
    pub files: SmallVec<[usize; 2]>,
    /// Whether a form can end with it, so that a minus after it is an operator.
    pub ends_operand: bool,
    /// Whether anything but the start of a form can be this terminal, or a form can start with it after an operand.
    pub(super) follows_operand: bool,
    /// Whether a judgment or the notation of goals has it, so that in a goal it can follow any sort.
    pub is_in_goals: bool,
    pub is_function: bool,
    /// The token that it is, if a built-in form has it.
    pub token: Option<Token>,
}

/// What lets the reader skip the forms that cannot fit. A token's class is its terminal, or a name, or a number.
#[derive(Clone, Debug, Default)]
pub(super) struct Lookahead {
    pub first: FixedBitSet,
    /// What can follow it, apart from its own infix and postfix forms.
    pub follow: FixedBitSet,
    pub starting_with: Map<TerminalId, Vec<FormId>>,
    pub starting_with_slot: Vec<FormId>,
    /// The forms that start with an operand of this sort, by what comes next.
    pub continuing_with: Map<TerminalId, Vec<FormId>>,
    pub continuing_with_slot: Vec<FormId>,
}

const PUNCTUATION: [&str; 8] = ["(", ")", "[", "]", ":=", "^", "_", "empty"];

#[inline]
pub fn is_word_character(character: char) -> bool {
    if character.is_ascii() {
        return character.is_ascii_alphanumeric() || matches!(character, '_' | '\'');
    }
    // An accent, a bar or an arrow belongs to the letter under it. The stroke of a decomposed `≠` does not.
    let is_mark = matches!(character, '\u{300}'..='\u{337}' | '\u{339}'..='\u{36f}' | '\u{20d6}'..='\u{20d7}' | '\u{3099}'..='\u{309a}');
    character.is_alphanumeric() && !matches!(character, 'λ' | 'Λ' | 'μ') || is_mark
}

impl Signature {
    pub fn new(is_language: bool) -> Signature {
        let hole = Layer {
            context: CategoryId::HOLE,
            shape: Shape::Any,
            path: Vec::new(),
            next: CategoryId::HOLE,
            binds: false,
        };
        let mut signature = Signature {
            is_language,
            categories: Vec::new(),
            productions: Vec::new(),
            layers: vec![hole],
            terminals: Vec::new(),
            neighbours: Vec::new(),
            subsets_of_integers: Subsets::default(),
            by_text: Map::default(),
            symbols: Map::default(),
            by_token: Map::default(),
            by_character: [None; 128],
            initials: [0; 128],
            lookahead: Vec::new(),
        };
        let integers = signature.add_category("integer", Class::Integers);
        signature[integers].words.push("n".to_owned());
        signature.add_category("hole", Class::Context { layers: vec![LayerId(0)], hole: CategoryId::HOLE });
        PUNCTUATION.iter().for_each(|text| _ = signature.terminal(text));
        signature
    }

    pub fn add_category(&mut self, name: &str, class: Class) -> CategoryId {
        let sort = CategoryId::next(&self.categories);
        self.categories.push(Category {
            name: name.to_owned(),
            words: Vec::new(),
            sort,
            class,
            forms: Vec::new(),
            readable: vec![sort],
            includes: vec![sort],
            binds: false,
            rivals: Vec::new(),
        });
        sort
    }

    /// Gives a list a sort for its entries, and two forms of its own.
    pub fn make_list(&mut self, list: CategoryId, separator: TerminalId, file: usize) {
        let entry = self.add_category(&format!("entry of {}", self.describe(list)), Class::Syntax);
        let empty = self.add_production(Production::new(list, Role::List, file));
        let slots = [list, entry].map(|sort| ProductionSlot::new("", sort, sort)).into();
        let extend = self.add_production(Production { slots, ..Production::new(list, Role::List, file) });
        self[list].class = Class::List { entry, separator, empty, extend };
    }

    /// Adds a production, and works out what each of its slots takes.
    pub fn add_production(&mut self, mut production: Production) -> FormId {
        let id = FormId::next(&self.productions);
        for at in 0..production.parts.len() {
            if let Part::Slot(slot) = production.parts[at].0 {
                let is_list = matches!(self[production.slots[slot].sort].class, Class::List { .. });
                production.slots[slot].level = match production.role {
                    Role::Call(_) => u32::from(is_list),
                    _ => production.operand_level(at, slot),
                };
            }
        }
        if !matches!(production.role, Role::List | Role::Sugar(_)) {
            self[production.sort].forms.push(id);
        }
        self.productions.push(production);
        id
    }

    /// The terminal of the built-in token that `text` is another spelling of.
    pub(super) fn alias(&self, text: &str) -> Option<TerminalId> {
        let lexemes = (!self.is_language && !text.is_ascii()).then(|| lex(text, Span::new(0..text.len())))?;
        let is_whole = lexemes[0].span.range().len() == text.len() && !lexemes[0].token.is_name();
        self.by_token.get(&lexemes[0].token).copied().filter(|_| is_whole)
    }

    pub fn find_terminal(&self, text: &str) -> Option<TerminalId> {
        self.by_text.get(text).copied().or_else(|| self.alias(text))
    }

    /// The terminal that is this word. Most words are ruled out by their first character and their length.
    #[inline]
    pub(super) fn find_word(&self, word: &str) -> Option<TerminalId> {
        let lengths = self.initials.get(usize::from(*word.as_bytes().first()?)).unwrap_or(&u32::MAX);
        (lengths >> word.len().min(31) & 1 == 1).then(|| self.by_text.get(word).copied())?
    }

    /// The longest symbol that `rest` starts with, among those that are allowed.
    #[inline]
    pub fn longest_symbol(&self, rest: &str, is_allowed: impl Fn(TerminalId) -> bool) -> Option<(TerminalId, usize)> {
        if self.initials.get(usize::from(*rest.as_bytes().first()?)).is_some_and(|lengths| lengths & 1 == 0) {
            return None;
        }
        let candidates = self.symbols.get(&rest.chars().next()?)?.iter().filter(|id| is_allowed(**id));
        candidates.map(|id| (*id, self.text(*id))).find_map(|(id, text)| {
            let after = rest.strip_prefix(text)?;
            let cuts_word = after.starts_with(is_word_character) && text.ends_with(is_word_character);
            (!cuts_word).then_some((id, text.len()))
        })
    }

    pub fn terminal(&mut self, text: &str) -> TerminalId {
        if let Some(alias) = self.alias(text) {
            return alias;
        }
        *self.by_text.entry_ref(text).or_insert_with(|| {
            self.terminals.push(Terminal {
                text: text.to_owned(),
                files: SmallVec::new(),
                ends_operand: false,
                follows_operand: false,
                is_in_goals: PUNCTUATION[1..].contains(&text),
                is_function: false,
                token: None,
            });
            TerminalId(self.terminals.len() as u32 - 1)
        })
    }

    pub fn text(&self, terminal: TerminalId) -> &str {
        &self.terminals[terminal.index()].text
    }

    /// The terminal with this text, if programs can contain it.
    pub fn program_terminal(&self, text: &str) -> Option<&Terminal> {
        self.by_text.get(text).map(|id| &self.terminals[id.index()]).filter(|terminal| !terminal.files.is_empty())
    }

    pub fn may_follow_operand(&self, terminal: TerminalId) -> bool {
        let own = &self.terminals[terminal.index()];
        own.follows_operand || own.files.is_empty()
    }

    /// Whether some terminal starts with `token` and then `next`.
    pub fn continues_symbol(&self, token: &str, next: char) -> bool {
        let candidates = token.chars().next().and_then(|first| self.symbols.get(&first));
        candidates.into_iter().flatten().any(|id| {
            let terminal = &self.terminals[id.index()];
            !terminal.files.is_empty() && terminal.text.strip_prefix(token).is_some_and(|rest| rest.starts_with(next))
        })
    }

    pub fn category_ids(&self) -> impl Iterator<Item = CategoryId> + use<> {
        (0..self.categories.len() as u32).map(CategoryId)
    }

    pub fn sorts(&self) -> impl Iterator<Item = CategoryId> {
        let is_auxiliary = |id: CategoryId| self.is_built_in(id) && !matches!(id, CategoryId::TERM | CategoryId::TYPE);
        self.category_ids().filter(move |id| self[*id].sort == *id && *id != CategoryId::HOLE && !is_auxiliary(*id))
    }

    #[inline]
    pub fn includes(&self, wide: CategoryId, narrow: CategoryId) -> bool {
        wide == narrow || self[wide].includes.contains(&narrow)
    }

    #[inline]
    pub fn reads(&self, sort: CategoryId, other: CategoryId) -> bool {
        self[sort].readable.binary_search(&other).is_ok()
    }

    /// A pattern binds its variables, but not those of a type that annotates it: a sort with binders of its own.
    pub fn is_part_of_binder(&self, slot: &ProductionSlot, binder: Option<CategoryId>) -> bool {
        let sort = &self[slot.sort];
        !sort.binds || matches!(sort.class, Class::Names) || Some(slot.sort) == binder
    }

    /// The form as it is declared.
    pub fn notation(&self, form: FormId) -> String {
        let production = &self[form];
        let part = |(part, spaced): &(Part, bool)| {
            let text = match part {
                Part::Terminal(terminal) => self.text(*terminal),
                Part::Slot(slot) => &*production.slots[*slot].name,
            };
            format!("{}{text}", if *spaced { " " } else { "" })
        };
        production.parts.iter().map(part).collect()
    }

    /// A category's name with its article, as in "an environment". A plural has none.
    pub fn describe(&self, category: CategoryId) -> String {
        let name = &self[category].name;
        if name.ends_with('s') && !["ss", "us", "is", "as"].iter().any(|ending| name.ends_with(ending)) {
            return name.clone();
        }
        format!("{} {name}", if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
    }
}

macro_rules! table {
    ($id:ty, $field:ident, $entry:ty) => {
        impl std::ops::Index<$id> for Signature {
            type Output = $entry;

            #[inline]
            fn index(&self, id: $id) -> &$entry {
                &self.$field[id.index()]
            }
        }

        impl std::ops::IndexMut<$id> for Signature {
            fn index_mut(&mut self, id: $id) -> &mut $entry {
                &mut self.$field[id.index()]
            }
        }
    };
}
table!(CategoryId, categories, Category);
table!(FormId, productions, Production);
table!(LayerId, layers, Layer);

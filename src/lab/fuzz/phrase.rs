//! A generated program, as a tree of text that can be shrunk and weakened without knowing the language.

use fastrand::Rng;

/// The declarations that a program gets if it mentions their names.
const DECLARATIONS: [(&str, &str); 2] =
    [("Sink", "data Sink a = Sink (a -> Int)\n"), ("NonEmpty", "data NonEmpty a <: List a = Cons a (List a)\n")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Term,
    Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Written,
    /// With `?` for each type that is marked.
    Weakened,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Phrase {
    pub category: Category,
    /// A digit for how tightly the phrase binds, from 0 to 3 for an atom, and then its text. In the text, `$` and such
    /// a digit stand for the next part, which gets brackets if it binds less tightly than that.
    pub template: String,
    pub parts: Vec<Phrase>,
    pub is_weakened: bool,
}

pub fn term<const N: usize>(template: impl Into<String>, parts: [Phrase; N]) -> Phrase {
    Phrase { category: Category::Term, template: template.into(), parts: parts.into(), is_weakened: false }
}

pub fn atom(text: &str) -> Phrase {
    term(format!("3{text}"), [])
}

pub fn written_type(template: impl Into<String>, parts: Vec<Phrase>) -> Phrase {
    Phrase { category: Category::Type, template: template.into(), parts, is_weakened: false }
}

impl Phrase {
    pub fn program(&self, precision: Precision) -> String {
        let mut text: String = String::new();
        self.write(b'0', precision, &mut text);
        let declarations = DECLARATIONS.into_iter().filter(|(name, _)| text.contains(name)).map(|(_, line)| line);
        declarations.collect::<String>() + &text
    }

    fn write(&self, place: u8, precision: Precision, out: &mut String) {
        if self.is_weakened && precision == Precision::Weakened {
            return out.push('?');
        }
        let needs_brackets: bool = self.template.as_bytes()[0] < place;
        out.extend(needs_brackets.then_some('('));
        let mut pieces = self.template[1..].split('$');
        out.extend(pieces.next());
        for (piece, part) in pieces.zip(&self.parts) {
            part.write(piece.as_bytes()[0], precision, out);
            out.push_str(&piece[1..]);
        }
        out.extend(needs_brackets.then_some(')'));
    }

    /// The phrase and all that is in it, each before its parts.
    pub fn descendants(&self) -> Vec<&Phrase> {
        std::iter::once(self).chain(self.parts.iter().flat_map(Phrase::descendants)).collect()
    }

    pub fn size(&self) -> usize {
        1 + self.parts.iter().map(Phrase::size).sum::<usize>()
    }

    /// The descendant at this position of [`Phrase::descendants`].
    pub fn descendant_mut(&mut self, mut position: usize) -> &mut Phrase {
        let mut inside: Option<usize> = None;
        for (at, part) in self.parts.iter().enumerate() {
            if (1..=part.size()).contains(&position) {
                inside = Some(at);
                break;
            }
            position = position.saturating_sub(part.size());
        }
        match inside {
            Some(at) => self.parts[at].descendant_mut(position - 1),
            None => self,
        }
    }

    /// The program with up to `count` of its types marked to become `?`. `None` if it has none to weaken.
    pub fn weakened(&self, random: &mut Rng, count: usize) -> Option<Phrase> {
        let is_precise = |phrase: &Phrase| phrase.category == Category::Type && phrase.template != "3?";
        let positions = self.descendants().into_iter().enumerate().filter(|(_, phrase)| is_precise(phrase));
        let positions: Vec<usize> = positions.map(|(position, _)| position).collect();
        let mut weakened: Phrase = self.clone();
        for _ in 0..count {
            weakened.descendant_mut(*random.choice(&positions)?).is_weakened = true;
        }
        Some(weakened)
    }
}

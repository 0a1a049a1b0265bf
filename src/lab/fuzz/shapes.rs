//! The types that the generator aims at. They only steer it; the rule set decides what is well typed.

use super::features::Feature;
use super::generate::Generator;
use super::phrase::{Phrase, written_type};

pub const FIELDS: [&str; 3] = ["x", "y", "z"];
pub const CASES: [&str; 3] = ["A", "B", "C"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Former {
    Int,
    Bool,
    Float,
    Unit,
    Unknown,
    Top,
    Variable(u32),
    Forall(u32),
    Arrow,
    Pair,
    List,
    NonEmpty,
    Option,
    /// A contravariant data type.
    Sink,
    Ref,
    /// Its parts are the first of [`FIELDS`], and it may end in the unknown row.
    Record {
        open: bool,
    },
    Variant {
        open: bool,
    },
    Meet,
    Join,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    pub former: Former,
    pub parts: Vec<Shape>,
}

impl Former {
    pub fn of<const N: usize>(self, parts: [Shape; N]) -> Shape {
        Shape { former: self, parts: parts.into() }
    }
}

impl Shape {
    pub fn any(&self, holds: &impl Fn(Former) -> bool) -> bool {
        holds(self.former) || self.parts.iter().any(|part| part.any(holds))
    }

    pub fn is_quantified(&self) -> bool {
        self.any(&|former| matches!(former, Former::Forall(_)))
    }

    pub fn is_monotype(&self) -> bool {
        use Former::{Forall, Record, Unknown, Variant};
        !self.any(&|former| matches!(former, Forall(_) | Unknown | Record { open: true } | Variant { open: true }))
    }

    pub fn replaced(&self, old: &Shape, new: &Shape) -> Shape {
        match self == old {
            true => new.clone(),
            false => {
                Shape { former: self.former, parts: self.parts.iter().map(|part| part.replaced(old, new)).collect() }
            }
        }
    }

    /// The body of a quantified type at `witness`. Any other type is its own instance.
    pub fn instance(&self, witness: &Shape) -> Shape {
        match self.former {
            Former::Forall(name) => self.parts[0].replaced(&Former::Variable(name).of([]), witness),
            _ => self.clone(),
        }
    }

    /// Whether every free variable is one of `named`.
    pub fn is_writable(&self, named: &[u32]) -> bool {
        match self.former {
            Former::Variable(name) => named.contains(&name),
            Former::Forall(name) => self.parts[0].is_writable(&[named, &[name]].concat()),
            _ => self.parts.iter().all(|part| part.is_writable(named)),
        }
    }

    pub fn written(&self) -> Phrase {
        let row = |labels: [&str; 3], open: bool| {
            let fields: Vec<String> = labels[..self.parts.len()].iter().map(|label| format!("{label} : $0")).collect();
            fields.join(", ") + if open { " | ?" } else { "" }
        };
        let template: String = match self.former {
            Former::Int | Former::Bool | Former::Float | Former::Unit | Former::Top => format!("3{:?}", self.former),
            Former::List | Former::NonEmpty | Former::Option | Former::Sink | Former::Ref => {
                format!("2{:?} $3", self.former)
            }
            Former::Unknown => "3?".to_owned(),
            Former::Variable(name) => format!("3t{name}"),
            Former::Forall(name) => format!("0forall t{name}. $0"),
            Former::Arrow => "0$1 -> $0".to_owned(),
            Former::Pair => "3($0, $0)".to_owned(),
            Former::Record { open } => format!("3{{{}}}", row(FIELDS, open)),
            Former::Variant { open } => format!("3<{}>", row(CASES, open)),
            Former::Meet => "1$2 /\\ $2".to_owned(),
            Former::Join => "1$2 \\/ $2".to_owned(),
        };
        written_type(template, self.parts.iter().map(Shape::written).collect())
    }
}

impl Generator<'_> {
    pub fn base_shape(&mut self) -> Shape {
        match self.random.u8(..12) {
            0..=2 if self.has(Feature::Booleans) => Former::Bool,
            3 if self.has(Feature::Units) => Former::Unit,
            4 if self.has(Feature::Floats) => Former::Float,
            5 | 6 if let Some(name) = self.random.choice(&self.named) => Former::Variable(*name),
            _ => Former::Int,
        }
        .of([])
    }

    /// A random type. With `monotype`, it has no `forall` and no `?`.
    pub fn shape(&mut self, depth: u32, monotype: bool) -> Shape {
        let open: bool = !monotype && self.sometimes(Feature::UnknownRows, 30);
        let (former, arity): (Former, usize) = match self.random.u8(..32) {
            0..=3 if !monotype && self.has(Feature::Unknown) => (Former::Unknown, 0),
            4 if self.has(Feature::Top) => (Former::Top, 0),
            5..=8 if !monotype && self.has(Feature::HigherRank) => return self.scheme(depth),
            _ if depth == 0 => return self.base_shape(),
            9..=15 => (Former::Arrow, 2),
            16 | 17 if self.has(Feature::Tuples) => (Former::Pair, 2),
            18 if self.has(Feature::Data) => (Former::List, 1),
            19 if self.has(Feature::Data) => (if self.random.bool() { Former::Option } else { Former::Sink }, 1),
            20 | 21 if self.has(Feature::References) => (Former::Ref, 1),
            22 | 23 if self.has(Feature::Records) => (Former::Record { open }, self.random.usize(1..=2)),
            24 if self.has(Feature::Variants) => (Former::Variant { open }, self.random.usize(1..=2)),
            0 | 25 if self.has(Feature::Intersections) => (Former::Join, 2),
            1 | 26 if self.has(Feature::Intersections) => return self.overloaded_identity(),
            27 if self.has(Feature::Datasorts) => (Former::NonEmpty, 1),
            _ => return self.base_shape(),
        };
        Shape { former, parts: (0..arity).map(|_| self.shape(depth.saturating_sub(1), monotype)).collect() }
    }

    fn overloaded_identity(&mut self) -> Shape {
        Former::Meet.of([self.base_shape(), self.base_shape()].map(|ty| Former::Arrow.of([ty.clone(), ty])))
    }

    /// A quantified type that some term has.
    pub fn scheme(&mut self, depth: u32) -> Shape {
        let name: u32 = self.fresh();
        let variable = || Former::Variable(name).of([]);
        let other: Shape = self.shape(depth.saturating_sub(1), !self.has(Feature::HigherRank));
        let body: Shape = match self.random.u8(..12) {
            0 | 1 => Former::Arrow.of([variable(), other]),
            2 | 3 => Former::Arrow.of([variable(), Former::Arrow.of([other, variable()])]),
            4 if self.has(Feature::Tuples) => Former::Arrow.of([variable(), Former::Pair.of([variable(), other])]),
            5 => Former::Arrow.of([Former::Arrow.of([other, variable()]), variable()]),
            6 if self.has(Feature::Data) => Former::List.of([variable()]),
            7 if self.has(Feature::References) => Former::Ref.of([Former::Arrow.of([variable(), variable()])]),
            _ => Former::Arrow.of([variable(), variable()]),
        };
        Former::Forall(name).of([body])
    }

    /// A type that should be usable as `ty` or, if not `below`, one that `ty` should be usable as. Now and then it
    /// goes the wrong way, which is what an unsound rule would let through.
    pub fn related(&mut self, ty: &Shape, below: bool) -> Shape {
        let below: bool = below != self.slips(12);
        let mut parts: Vec<Shape> = ty.parts.clone();
        match ty.former {
            _ if self.sometimes(Feature::Unknown, 12) => return Former::Unknown.of([]),
            Former::Unknown => return self.shape(1, false),
            Former::Top if below => return self.shape(1, false),
            _ if !below && self.sometimes(Feature::Top, 12) => return Former::Top.of([]),
            Former::Float if below && self.sometimes(Feature::NumericSubtyping, 60) => return Former::Int.of([]),
            Former::Int if !below && self.sometimes(Feature::NumericSubtyping, 30) => return Former::Float.of([]),
            Former::Forall(_) if !below && self.random.u8(..4) > 0 => return ty.instance(&self.witness()),
            Former::Arrow if below && parts[0].is_monotype() && self.sometimes(Feature::HigherRank, 35) => {
                let name: u32 = self.fresh();
                return Former::Forall(name).of([ty.replaced(&parts[0], &Former::Variable(name).of([]))]);
            }
            Former::Join if below => return parts.swap_remove(self.random.usize(..2)),
            Former::Meet if !below => return parts.swap_remove(self.random.usize(..2)),
            _ if !below && self.sometimes(Feature::Intersections, 15) => {
                return Former::Join.of([ty.clone(), self.base_shape()]);
            }
            Former::List if below && self.sometimes(Feature::Datasorts, 40) => {
                return Shape { former: Former::NonEmpty, parts };
            }
            Former::NonEmpty if !below => return Shape { former: Former::List, parts },
            Former::Record { .. } if self.sometimes(Feature::Width, 50) => self.resize(&mut parts, below),
            Former::Record { open } | Former::Variant { open } if self.sometimes(Feature::UnknownRows, 40) => {
                self.resize(&mut parts, open);
                let is_record: bool = ty.former == Former::Record { open };
                return Shape {
                    former: if is_record { Former::Record { open: !open } } else { Former::Variant { open: !open } },
                    parts,
                };
            }
            Former::Ref if !self.has(Feature::Unknown) && !self.slips(40) => return ty.clone(),
            _ => {}
        }
        for (at, part) in parts.iter_mut().enumerate() {
            let is_flipped: bool = ty.former == Former::Sink || ty.former == Former::Arrow && at == 0;
            if self.random.u8(..4) > 0 {
                *part = self.related(part, below != is_flipped);
            }
        }
        Shape { former: ty.former, parts }
    }

    fn resize(&mut self, fields: &mut Vec<Shape>, grow: bool) {
        if grow && fields.len() < FIELDS.len() {
            fields.push(self.base_shape());
        } else if !grow && fields.len() > 1 {
            fields.pop();
        }
    }

    /// A type at which to instantiate a quantifier.
    pub fn witness(&mut self) -> Shape {
        let (depth, monotype): (u32, bool) =
            (u32::from(self.random.u8(..4) == 0), !self.has(Feature::Impredicativity) && !self.slips(10));
        self.shape(depth, monotype)
    }
}

//! Programs that send one value through a chain of casts and then use every part of it.
//!
//! The types in a chain are less precise forms of one type, except at one place. So a program has one reason at most to
//! be blamed, and the two engines must agree on it even where the language lets either of two failures come first.

use fastrand::Rng;

use super::types::{DECLARATIONS, Features, Type};

pub fn program(seed: u64, features: Features) -> String {
    Generator { rng: Rng::with_seed(seed), features, names: 0 }.program()
}

struct Generator {
    rng: Rng,
    features: Features,
    names: usize,
}

impl Generator {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn program(&mut self) -> String {
        let (depth, family) = (self.rng.usize(..4), self.rng.usize(..60));
        let outline = Type::random(&mut self.rng, self.features, depth, true);
        let original = outline.filled(&Type::filling(&mut self.rng, self.features, family));
        let mut lines = vec![format!("{DECLARATIONS}let first : {original} = {}", self.value(&original))];
        let (mut term, mut current, mut precise) = ("first".to_owned(), original.clone(), original.clone());
        // A ring holds the slot both in a field and in a cell, and a second change could fail in the other one.
        let mut changes = if outline.to_string().contains("Ring") { 1 } else { usize::MAX };
        for _ in 0..self.rng.usize(1..7) {
            let mut targets = Vec::new();
            if self.rng.usize(..4) == 0 && changes > 0 {
                changes -= 1;
                precise = outline.filled(&Type::filling(&mut self.rng, self.features, family));
                targets.push(outline.filled(&Type::Unknown).loosened(&mut self.rng, self.features));
            }
            let is_exact = self.rng.usize(..3) == 0;
            targets.push(if is_exact { precise.clone() } else { precise.loosened(&mut self.rng, self.features) });
            for target in targets {
                term = self.cast(term, &current, &target, &mut lines);
                current = target;
            }
        }
        lines.push(format!("let last : {precise} = {term}"));
        // The original is used too, since a monotonic cast changes what it may do.
        lines.push(format!("({},\n {})", self.observe("last", &precise), self.observe("first", &original)));
        lines.join("\n") + "\n"
    }

    /// One of the ways in which a cast can meet the next: when it is compiled, in a value, or in a frame.
    fn cast(&mut self, term: String, from: &Type, to: &Type, lines: &mut Vec<String>) -> String {
        let name = self.name();
        let (line, term) = match self.rng.usize(..if self.features.polymorphism { 8 } else { 6 }) {
            0 | 1 => return format!("({term} : {to})"),
            2 => (format!("let {name} : {to} = {term}"), name),
            3 | 4 => (format!("let {name} (u : Unit) : {to} = {term}"), format!("({name} ())")),
            5 => (
                format!(
                    "let rec {name} (n : Int) (x : {from}) : {to} = if n == 0 then x else \
                     ({name} (n - 1) (x : {to}) : {from})"
                ),
                format!("({name} 3 {term})"),
            ),
            6 => {
                let body = ["(x : ?)", "head ((([x] : List a) : ?) : List a)", "(((\\y -> y) : ?) : a -> a) x"];
                let body = body[self.rng.usize(..body.len())];
                (format!("let {name} : forall a. a -> a = \\x -> {body}"), format!("({name} {term} : {to})"))
            }
            _ => {
                let (ty, argument, result) = match self.rng.usize(..3) {
                    0 => ("{k : Int | r}", format!("{{k = 1, v = {term}}}"), "v.v"),
                    1 => ("<K : Int | r>", format!("(#V {term})"), "match v with | #V x -> x end"),
                    _ => ("Ref r", format!("(ref {term})"), "!v"),
                };
                let line = format!("let {name} : forall r. {ty} -> {ty} = \\x -> (x : ?)");
                (line, format!("(let v = {name} {argument} in ({result} : {to}))"))
            }
        };
        lines.push(line);
        term
    }

    /// A term that checks against a type without `?`.
    fn value(&mut self, ty: &Type) -> String {
        match ty {
            Type::Named("Bool") => self.rng.bool().to_string(),
            Type::Named("Float") => "1.5".to_owned(),
            Type::Named("String") => "\"text\"".to_owned(),
            Type::Named("Xml") => ["(Text (\\n -> n + 1))", "(Item 1)"][self.rng.usize(..2)].to_owned(),
            Type::Named("Html") => ["(Bold 2)", "(Item true)"][self.rng.usize(..2)].to_owned(),
            Type::Named(_) | Type::Unknown | Type::Slot => self.rng.i32(0..100).to_string(),
            Type::Arrow(from, to) => {
                let name = self.name();
                format!("(\\({name} : {from}) -> let seen = {} in {})", self.observe(&name, from), self.typed(to))
            }
            Type::Pair(left, right) => format!("({}, {})", self.typed(left), self.typed(right)),
            Type::Record(fields, _) => {
                let fields: Vec<_> = fields.iter().map(|(name, ty)| format!("{name} = {}", self.typed(ty))).collect();
                format!("{{{}}}", fields.join(", "))
            }
            Type::Variant(cases, _) => {
                let (name, ty) = &cases[self.rng.usize(..cases.len())];
                format!("(#{name} {})", self.typed(ty))
            }
            Type::Polymorphic([_, middle, _]) => {
                let (name, result) = (self.name(), ["kept", "(kept : ?)"][self.rng.usize(..2)]);
                format!("(\\kept {name} -> let seen = {} in {result})", self.observe(&name, middle))
            }
            Type::Applied(name, part) => self.applied_value(name, part),
        }
    }

    fn typed(&mut self, ty: &Type) -> String {
        format!("({} : {ty})", self.value(ty))
    }

    fn applied_value(&mut self, name: &str, part: &Type) -> String {
        let (first, second, is_small) = (self.typed(part), self.typed(part), self.rng.usize(..4) == 0);
        match name {
            "List" if is_small => "[]".to_owned(),
            "List" => format!("[{first}, {second}]"),
            "Ref" => format!("(ref {first})"),
            "Box" => format!("(Box (ref {first}))"),
            "Tree" => format!("(Node (Node Leaf {first} Leaf) {second} Leaf)"),
            "Sink" => format!("(Sink {})", self.value(&Type::Arrow(part.clone().into(), Type::Named("Int").into()))),
            "Nest" if is_small => format!("(Flat {first})"),
            "Nest" => format!("(Deep (Deep (Flat [[{first}], [{second}]])))"),
            _ => format!(
                "(let back : Ref (Ring {part}) = ref End in \
                 let ring : Ring {part} = Link {first} (ref (Link {second} back)) in back := ring; ring)"
            ),
        }
    }

    /// A term of type `String` that calls, reads and writes everything in `term`.
    fn observe(&mut self, term: &str, ty: &Type) -> String {
        let name = self.name();
        let body = match ty {
            Type::Named("Xml" | "Html") => {
                format!("match ({name} : ?) with | Item x -> show x | ?? x -> show (x, {name}) end")
            }
            Type::Named(_) | Type::Unknown | Type::Slot => format!("show {name}"),
            Type::Arrow(from, to) => {
                let call = format!("{name} {}", self.typed(from));
                self.observe(&call, to)
            }
            Type::Pair(left, right) => {
                format!("match {name} with | (l, r) -> {} ++ {} end", self.observe("l", left), self.observe("r", right))
            }
            Type::Record(fields, _) => fields.iter().fold(format!("show {name}"), |text, (label, ty)| {
                format!("{text} ++ {}", self.observe(&format!("{name}.{label}"), ty))
            }),
            Type::Variant(cases, _) => {
                let arms = cases.iter().map(|(label, ty)| format!("| #{label} x -> {} ", self.observe("x", ty)));
                format!("match {name} with {}end", arms.collect::<String>())
            }
            Type::Polymorphic([_, middle, _]) => {
                format!("show ({name} 1 {}, {name} true {})", self.typed(middle), self.typed(middle))
            }
            Type::Applied(head, part) => self.observe_applied(&name, head, part),
        };
        format!("(let {name} : {ty} = {term} in ({body} : String))")
    }

    fn observe_applied(&mut self, name: &str, head: &str, part: &Type) -> String {
        let cell = Type::Applied("Ref", part.clone().into());
        let (pattern, inner) = match head {
            "Ref" => {
                let (read, written) = (format!("!{name}"), self.typed(part));
                return format!("{} ++ ({name} := {written}; show {name})", self.observe(&read, part));
            }
            "Ring" => {
                let (seen, written) = (self.observe("x", part), self.typed(part));
                return format!(
                    "match {name} with | Link _ r -> match !r with \
                     | Link x back -> {seen} ++ (r := Link {written} back; show {name}) | _ -> \"\" end | _ -> \"\" end"
                );
            }
            "List" => ("_ :: x :: _", part.clone()),
            "Tree" => ("Node (Node _ x _) _ _", part.clone()),
            "Nest" => ("Deep (Deep (Flat [_, [x]]))", part.clone()),
            "Sink" => ("Sink x", Type::Arrow(part.clone().into(), Type::Named("Int").into())),
            _ => ("Box x", cell),
        };
        let scrutinee = if self.rng.usize(..4) == 0 { format!("({name} : ?)") } else { name.to_owned() };
        format!("match {scrutinee} with | {pattern} -> {} | _ -> show {name} end", self.observe("x", &inner))
    }
}

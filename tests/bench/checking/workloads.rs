//! Programs of any number of definitions, in Gradus and in OCaml.

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Gradus,
    Ocaml,
}

pub type Workload = fn(usize, Language) -> String;

pub const WORKLOADS: [(&str, Workload); 7] = [
    ("chain", chain),
    ("wide", wide),
    ("nested chain", |count, language| nested(&chain(count, language), language)),
    ("nested wide", |count, language| nested(&wide(count, language), language)),
    ("higher-rank", higher_rank),
    ("gradual", gradual),
    ("data", data),
];

/// The first two workloads differ between the languages only in how a lambda starts.
fn lambdas(text: String, language: Language) -> String {
    if language == Language::Ocaml { text.replace('\\', "fun ") } else { text }
}

fn ending(language: Language) -> &'static str {
    if language == Language::Ocaml { "let result = 0\n" } else { "0\n" }
}

fn chain(count: usize, language: Language) -> String {
    let start = "let id = \\x -> x\nlet compose = \\f g x -> f (g x)\nlet f0 = \\x -> x + 1\n".to_owned();
    let link = |i: usize| format!("let f{i} = \\x -> compose f{} id (f{} (x + {i}))\n", i - 1, i / 2);
    lambdas(start + &(1..=count).map(link).collect::<String>(), language) + ending(language)
}

fn wide(count: usize, language: Language) -> String {
    let bodies =
        ["\\f g x -> f (g x)", "\\x y z -> x z (y z)", "\\f x -> (f (f x), x)", "\\p x y -> if p x then [y] else []"];
    lambdas((0..count).map(|i| format!("let f{i} = {}\n", bodies[i % bodies.len()])).collect(), language)
        + ending(language)
}

/// The same definitions as one expression.
fn nested(program: &str, language: Language) -> String {
    let definitions = program.strip_suffix(ending(language)).unwrap().replace('\n', " in\n");
    format!("{}{definitions}0\n", if language == Language::Ocaml { "let result =\n" } else { "" })
}

/// Repeats a group of definitions, with `#` for the group's number and `@` for that of the one before.
fn groups(count: usize, language: Language, [gradus, ocaml]: [(&str, &str); 2]) -> String {
    let size = gradus.1.lines().filter(|line| !line.starts_with(' ')).count();
    let (start, group) = if language == Language::Ocaml { ocaml } else { gradus };
    let numbered = |i: usize| group.replace('#', &i.to_string()).replace('@', &(i - 1).to_string());
    start.to_owned() + &(1..=count / size).map(numbered).collect::<String>() + ending(language)
}

/// OCaml has higher rank through records.
fn higher_rank(count: usize, language: Language) -> String {
    let gradus = r"let use# (f : forall a. a -> a) = (f (run@ 1), f true)
let run# = \n -> fst (use# (\x -> x)) + n
";
    let ocaml = "let use# (p : poly) = (p.f (run@ 1), p.f true)
let run# = fun n -> fst (use# { f = fun x -> x }) + n
";
    groups(
        count,
        language,
        [("let run0 n = n + 0\n", gradus), ("type poly = { f : 'a. 'a -> 'a }\nlet run0 n = n + 0\n", ocaml)],
    )
}

/// OCaml has the casts written out.
fn gradual(count: usize, language: Language) -> String {
    let gradus = r"let loose# (f : ?) (x : ?) = f (id x) + tight@ x
let tight# = \n -> loose# (\(m : Int) -> m + 1) (n + #)
";
    let ocaml = "let loose# (f : Obj.t) (x : Obj.t) = Obj.obj f (Fun.id x) + tight@ (Obj.obj x)
let tight# = fun n -> loose# (Obj.repr (fun (m : int) -> m + 1)) (Obj.repr (n + #))
";
    groups(count, language, [("let tight0 n = n + 0\n", gradus), ("let tight0 n = n + 0\n", ocaml)])
}

fn data(count: usize, language: Language) -> String {
    let gradus = r"data Tree# a = Leaf# | Node# (Tree# a) a (Tree# a)
let rec insert# less x t = match t with
  | Leaf# -> Node# Leaf# x Leaf#
  | Node# l y r -> if less x y then Node# (insert# less x l) y r else Node# l y (insert# less x r) end
let rec fold# f acc t = match t with | Leaf# -> acc | Node# l y r -> fold# f (f (fold# f acc l) y) r end
let rec pairs# xs = match xs with | a :: b :: rest -> (a, Some b) :: pairs# rest | [a] -> [(a, None)] | [] -> [] end
let total# = fold# (\s p -> s + fst p) total@ (foldl (\t p -> insert# (\a b -> fst a < fst b) p t) Leaf# (pairs# [1, 2, 3]))
";
    let ocaml = "type 'a tree# = Leaf# | Node# of 'a tree# * 'a * 'a tree#
let rec insert# less x t = match t with
  | Leaf# -> Node# (Leaf#, x, Leaf#)
  | Node# (l, y, r) -> if less x y then Node# (insert# less x l, y, r) else Node# (l, y, insert# less x r)
let rec fold# f acc t = match t with | Leaf# -> acc | Node# (l, y, r) -> fold# f (f (fold# f acc l) y) r
let rec pairs# xs = match xs with | a :: b :: rest -> (a, Some b) :: pairs# rest | [a] -> [(a, None)] | [] -> []
let total# = fold# (fun s p -> s + fst p) total@ (List.fold_left (fun t p -> insert# (fun a b -> fst a < fst b) p t) Leaf# (pairs# [1; 2; 3]))
";
    groups(count, language, [("let total0 = 0\n", gradus), ("let total0 = 0\n", ocaml)])
}

/// The call of section 6.1 of "Greedy Bidirectional Polymorphism", with or without its extra argument.
pub fn nonlinear7(extra_argument: bool) -> String {
    let parameters = "a -> b -> c -> d -> e -> f -> g -> ".repeat(2);
    let arguments = " uf".repeat(7) + &" id".repeat(7 + usize::from(extra_argument));
    format!("val nonlinear7 : forall a b c d e f g. {parameters}Unit\nval uf : Unit -> Unit\nnonlinear7{arguments}\n")
}

//! A conflict cannot be solved, and without any one of its constraints it can.
//!
//! The programs have simple types only, so `A <~ B` and `A |> B` both mean `A = B`. The judge is a textbook unifier
//! that reads the printed constraints, and shares nothing with the solver.

use std::collections::HashMap;

use fastrand::Rng;
use serde_json::Value;

use crate::common::Folder;

const PROGRAMS: usize = 1500;

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Variable(String),
    Built(String, Vec<Type>),
}

fn term(random: &mut Rng, variables: usize, depth: usize) -> String {
    let choice = if depth == 0 { 0 } else { random.usize(..9) };
    if choice == 0 {
        return if random.usize(..6) > 0 {
            format!("v{}", random.usize(..variables))
        } else {
            random.choice(["1", "true"]).unwrap().to_owned()
        };
    }
    let [a, b] = [depth - 1, random.usize(..depth)].map(|depth| term(random, variables, depth));
    match choice {
        1 | 2 => format!("(v{} {a})", random.usize(..variables)),
        3 => format!("({b} + 1)"),
        4 | 5 => format!("(if true then {a} else {b})"),
        6 => format!("(not {b})"),
        _ => format!("({a}, {b})"),
    }
}

/// Parameters of unknown types for a rule set in which a lambda only checks, too.
fn program(random: &mut Rng) -> String {
    let (variables, depth) = (random.usize(3..7), random.usize(2..5));
    let parameters: String = (0..variables).map(|at| format!(" v{at}")).collect();
    format!("id (\\{parameters} -> {})", term(random, variables, depth))
}

fn parse(tokens: &mut Vec<String>) -> Type {
    let first = tokens.pop().unwrap();
    let left = match first.as_str() {
        "(" => {
            let mut parts = vec![parse(tokens)];
            while tokens.pop().unwrap() == "," {
                parts.push(parse(tokens));
            }
            if parts.len() == 1 { parts.remove(0) } else { Type::Built(",".to_owned(), parts) }
        }
        "Int" | "Bool" => Type::Built(first, Vec::new()),
        _ => Type::Variable(first),
    };
    match tokens.pop_if(|token| token == "->") {
        Some(arrow) => Type::Built(arrow, vec![left, parse(tokens)]),
        None => left,
    }
}

/// `None` for a constraint that is not between two simple types, or is about an earlier error.
fn equation(text: &str) -> Option<[Type; 2]> {
    // A match that failed has no output; it asked for some function.
    let text = text.replace("|> _", "|> ^p -> ^q");
    let (left, right) = [" <~ ", " |> ", " = "].iter().find_map(|symbol| text.split_once(symbol))?;
    let tokens = |side: &str| {
        side.replace('(', "( ").replace(')', " )").replace(',', " ,").split(' ').rev().map(str::to_owned).collect()
    };
    (!text.contains(['_', '…', ';']) && !text.contains("forall"))
        .then(|| [left, right].map(|side| parse(&mut tokens(side))))
}

fn resolved(ty: &Type, solutions: &HashMap<String, Type>) -> Type {
    match ty {
        Type::Variable(name) => solutions.get(name).map_or(ty.clone(), |solution| resolved(solution, solutions)),
        Type::Built(head, parts) => {
            Type::Built(head.clone(), parts.iter().map(|part| resolved(part, solutions)).collect())
        }
    }
}

fn occurs(variable: &Type, ty: &Type) -> bool {
    variable == ty || matches!(ty, Type::Built(_, parts) if parts.iter().any(|part| occurs(variable, part)))
}

fn is_solvable(mut equations: Vec<[Type; 2]>) -> bool {
    let mut solutions = HashMap::new();
    while let Some(sides) = equations.pop() {
        match sides.map(|side| resolved(&side, &solutions)) {
            [left, right] if left == right => {}
            [Type::Variable(name), other] | [other, Type::Variable(name)] => {
                if occurs(&Type::Variable(name.clone()), &other) {
                    return false;
                }
                solutions.insert(name, other);
            }
            [Type::Built(left, lefts), Type::Built(right, rights)] => {
                if left != right || lefts.len() != rights.len() {
                    return false;
                }
                equations.extend(lefts.into_iter().zip(rights).map(<[Type; 2]>::from));
            }
        }
    }
    true
}

/// The sizes of the first conflict of each program, where it claims to be minimal and the judge can read it.
fn judged_sizes(set: &str) -> Vec<usize> {
    let (mut random, folder) = (Rng::with_seed(11), Folder::new());
    (0..PROGRAMS).for_each(|at| drop(folder.write(&format!("{at}.gradus"), program(&mut random))));
    let mut sizes = Vec::new();
    for result in folder.gradus(&["explain", "--rules", set, "--format", "json", "."]).json_lines() {
        let conflict: &[Value] = result["conflict"].as_array().unwrap();
        assert_eq!(conflict.is_empty(), result["verdict"] == "ok", "{result}");
        let equations: Option<Vec<_>> =
            conflict.iter().map(|member| equation(member["text"].as_str().unwrap())).collect();
        let Some(equations) = equations.filter(|equations| !equations.is_empty()) else { continue };
        let context = format!("{}\n{conflict:#?}", folder.read(result["file"].as_str().unwrap()));
        assert!(!is_solvable(equations.clone()), "no conflict: {context}");
        if result["explanations"][0]["minimal"] == true {
            for dropped in 0..equations.len() {
                let rest = [&equations[..dropped], &equations[dropped + 1..]].concat();
                assert!(is_solvable(rest), "constraint {dropped} is not needed: {context}");
            }
            sizes.push(equations.len());
        }
    }
    sizes
}

#[test]
fn every_conflict_is_minimal() {
    for set in ["standard", "gpc", "greedy"] {
        let sizes = judged_sizes(set);
        let long = sizes.iter().filter(|size| **size >= 3).count();
        assert!(sizes.len() > PROGRAMS / 4 && long > PROGRAMS / 60, "{set}: {} judged, {long} long", sizes.len());
    }
}

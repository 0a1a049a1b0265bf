//! The gallery: each shipped set, with the example in its header.

use serde_json::{Value, json};

use crate::rules::{Origin, RuleSet, SHIPPED, Shipped, ShippedKind, no_files, shipped};
use crate::support::{Arrange, CollectVec, hash_of};
use crate::syntax::Source;

/// What a newcomer sees first, so it is a set that was written to be read whole.
const OPENING: &str = "lists";

/// The gallery, after what the command line named: a rule set's text, and perhaps a program.
pub fn examples(given: Option<(Source, Option<Source>)>) -> Value {
    let mut sets = SHIPPED.iter().filter(|set| set.kind != ShippedKind::Fragment).collect_vec();
    let opening = shipped(OPENING).map(|set| set.topic);
    sets.arrange_by(|set| (Some(set.topic) != opening, set.name != OPENING));
    let own = given.map(|(rules, program)| given_example(&rules, program.as_ref()));
    own.into_iter().chain(sets.into_iter().map(shipped_example)).collect()
}

fn given_example(rules: &Source, program: Option<&Source>) -> Value {
    let text = program.map_or_else(|| nearest_example(&rules.text), |own| own.text.to_string());
    let files = [file_name(&rules.name, "rules"), file_name(&program.unwrap_or(rules).name, "gradus")];
    // Edits are kept under this key, so those of an older text do not hide what is on disk now.
    let key = format!("given {:x}", hash_of((&files, &rules.text, &text)));
    json!({
        "key": key, "name": files[0], "group": "From the command line", "summary": "", "files": files,
        "rules": rules.text, "program": text,
    })
}

fn shipped_example(set: &Shipped) -> Value {
    json!({
        "key": set.name, "name": set.name, "group": set.topic, "summary": set.summary(),
        "files": [file_name(set.name, "rules"), file_name(set.name, "gradus")],
        "rules": set.text, "program": nearest_example(set.text),
    })
}

fn file_name(path: &str, extension: &str) -> String {
    format!("{}.{extension}", std::path::Path::new(path).file_stem().unwrap_or_default().display())
}

/// A file's own example, or else that of a set which it includes.
fn nearest_example(rules: &str) -> String {
    let included = || {
        let set = RuleSet::load(Origin::File(Source::new("", rules)), &mut no_files).ok()?;
        set.files.iter().find_map(|file| example_in(&file.text))
    };
    example_in(rules).or_else(included).unwrap_or_default()
}

/// What follows `# Example:` in the header, with the indented lines after it.
fn example_in(rules: &str) -> Option<String> {
    let mut header = rules.lines().map_while(|line| line.strip_prefix('#'));
    let first = header.find_map(|line| line.strip_prefix(" Example:"))?.trim();
    let more = header.take_while(|line| line.starts_with("  ")).collect_vec();
    let margin = more.iter().map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
    let lines = [first].into_iter().filter(|line| !line.is_empty()).chain(more.iter().map(|line| &line[margin..]));
    Some(lines.flat_map(|line| [line, "\n"]).collect())
}

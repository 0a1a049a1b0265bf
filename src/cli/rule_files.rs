//! Finds and loads the rule set that an argument names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::exit::Fatal;
use super::inputs::read_text;
use super::output::to_standard_error;
use crate::rules::{Assembly, Origin, Reader, RuleDiagnostic, RuleSet, SHIPPED, assemble, shipped};
use crate::support::{CollectVec, Limits, Map, nearest};
use crate::syntax::{Diagnostic, Source};

/// Loads a set, and prints the warnings about a user's file.
pub fn load(set: &str) -> Result<Arc<RuleSet>, Fatal> {
    let rules = load_from(set, Path::new("")).map_err(|errors| Fatal(render(&errors)))?;
    if shipped(set).is_none()
        && let warnings @ [_, ..] = &rules.warnings()[..]
    {
        to_standard_error(&render(warnings));
    }
    Ok(Arc::new(rules))
}

fn render(diagnostics: &[RuleDiagnostic]) -> String {
    diagnostics.iter().map(|found| found.diagnostic.render(&found.source, true)).collect_vec().join("\n\n")
}

/// A shipped name wins over a file of that name, which can be written `./name`. A path is relative to `directory`.
pub fn load_from(set: &str, directory: &Path) -> Result<RuleSet, Vec<RuleDiagnostic>> {
    read_with(set, directory, RuleSet::load)
}

/// A set's statements, from which changed sets can be made.
pub fn assembly(set: &str) -> Result<Assembly, Fatal> {
    read_with(set, Path::new(""), assemble).map_err(|errors| Fatal(render(&errors)))
}

type Loaded<T> = Result<T, Vec<RuleDiagnostic>>;

fn read_with<T>(set: &str, directory: &Path, load: fn(Origin, &mut Reader) -> Loaded<T>) -> Loaded<T> {
    let mut names: Map<PathBuf, String> = Map::default();
    let mut read = |path: PathBuf| -> Result<Source, String> {
        super::watch::note([path.clone()]);
        let decoded = read_text(&path, &Limits::default()).map_err(|refusal| refusal.reason.message)?;
        let is_like_shipped = path.to_str().and_then(shipped).is_some();
        let written = format!("{}{}", if is_like_shipped { "./" } else { "" }, path.display());
        Ok(decoded.into_source(names.entry(path.canonicalize().unwrap_or(path)).or_insert(written).clone()))
    };
    let origin = match shipped(set) {
        Some(set) => Origin::Shipped(set),
        None => Origin::File(read(directory.join(set)).map_err(|cause| vec![unknown(set, directory, cause)])?),
    };
    load(origin, &mut |from: &str, path: &str| read(Path::new(from).parent().unwrap_or(Path::new("")).join(path)))
}

/// How an expectation in `program` names a rule set. There, a path is relative to the program.
pub fn as_seen_from(set: &str, program: &Path) -> String {
    let directory = Path::new(".").join(program.parent().unwrap_or(Path::new("")));
    let (None, Ok(path), Ok(directory)) = (shipped(set), Path::new(set).canonicalize(), directory.canonicalize())
    else {
        return set.to_owned();
    };
    let shared = path.components().zip(directory.components()).take_while(|(a, b)| a == b).count();
    let up = directory.components().skip(shared).map(|_| std::path::Component::ParentDir);
    up.chain(path.components().skip(shared)).collect::<PathBuf>().display().to_string()
}

fn unknown(set: &str, directory: &Path, cause: String) -> RuleDiagnostic {
    let mut diagnostic = Diagnostic::error("unknown-rules", None, cause);
    if !directory.join(set).exists() {
        diagnostic.message = format!("`{set}` is neither a shipped rule set nor a file");
        diagnostic.help = Some(match nearest(set, SHIPPED.iter().map(|set| set.name)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "`gradus rules list` lists the shipped sets".to_owned(),
        });
    }
    RuleDiagnostic { source: Arc::new(Source::new(set, "")), diagnostic }
}

pub fn require_reduction(rules: &RuleSet) -> Result<(), Fatal> {
    match rules.commands.run {
        Some(_) => Ok(()),
        None if rules.is_language() => {
            Err(Fatal::new(format!("`{}` has no rule that concludes `run … gives …`", rules.name)))
        }
        None => Err(Fatal::new(format!(
            "`{}` runs on the built-in machine, which takes no steps by rules; try a set with reduction rules, such as `lists`",
            rules.name
        ))),
    }
}

/// What tells one rule set from another, however its path is written.
pub fn identity(set: &str, directory: &Path) -> PathBuf {
    match shipped(set) {
        Some(_) => PathBuf::from(set),
        None => directory.join(set).canonicalize().unwrap_or_else(|_| Path::new(".").join(directory).join(set)),
    }
}

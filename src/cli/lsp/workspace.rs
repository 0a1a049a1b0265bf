//! The open documents, with their rule sets and checks, which are kept until an edit outdates them.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::addresses::Encoding;
use super::files::{Document, Files, name_of};
use super::protocol::Uri;
use crate::lab::expectation::expectations;
use crate::lab::goals::goal_or_program;
use crate::pipeline::{Checked, Keep};
use crate::rules::{Origin, RuleDiagnostic, RuleSet, SHIPPED, shipped};
use crate::support::{CollectVec, Interrupt, Limits, Map, Set};
use crate::syntax::{Diagnostic, Source, Span};

pub type Loaded = Result<Arc<RuleSet>, Vec<RuleDiagnostic>>;

pub struct Workspace {
    pub files: Files,
    /// The folder to which the setting is relative.
    root: PathBuf,
    /// The rule set of a program that has no expectation.
    setting: String,
    /// By the shipped name, or the file's.
    sets: Map<String, Loaded>,
    /// By URI.
    checks: Map<String, (Keep, Rc<Checked>)>,
    /// The URIs of the documents whose published diagnostics still hold.
    published: Set<String>,
}

impl Workspace {
    pub fn new(encoding: Encoding, root: PathBuf, setting: String) -> Workspace {
        let (sets, checks, published) = Default::default();
        Workspace { files: Files::new(encoding), root, setting, sets, checks, published }
    }

    pub fn open(&mut self, document: Document) {
        self.close(&document.uri);
        if document.is_rule_file {
            self.forget_rules();
        }
        self.files.open.push(document);
    }

    pub fn close(&mut self, uri: &Uri) {
        if self.files.document(uri).is_some_and(|own| own.is_rule_file) {
            self.forget_rules();
        }
        self.files.open.retain(|own| own.uri != *uri);
        self.checks.remove(uri.as_str());
        self.published.remove(uri.as_str());
    }

    pub fn configure(&mut self, setting: String) {
        self.setting = setting;
        self.forget_rules();
    }

    /// After a change to some rule file.
    pub fn forget_rules(&mut self) {
        self.sets.retain(|name, _| shipped(name).is_some());
        self.checks.clear();
        self.published.clear();
    }

    /// The latest edited document that needs new diagnostics.
    pub fn unpublished(&self) -> Option<Document> {
        self.files.open.iter().rfind(|own| !self.published.contains(own.uri.as_str())).cloned()
    }

    pub fn mark_published(&mut self, document: &Document) {
        self.published.insert(document.uri.as_str().to_owned());
    }

    /// The name of a program's rule set, and the expectation that gives it.
    pub fn choice(&self, program: &Document) -> (String, Option<Span>) {
        let first = expectations(&program.source, true).into_iter().flatten().next();
        let (written, folder) = match first.as_ref().and_then(|own| own.targets.first()) {
            Some(target) => (&target.rules, Path::new(&program.source.name).parent().filter(|own| own.is_absolute())),
            None => (&self.setting, None),
        };
        let name = if shipped(written).is_some() {
            written.clone()
        } else {
            name_of(&folder.unwrap_or(&self.root).join(written))
        };
        (name, first.map(|own| own.span))
    }

    pub fn set(&mut self, name: &str) -> Loaded {
        let files = &self.files;
        let load = || {
            let origin = match shipped(name) {
                Some(set) => Origin::Shipped(set),
                None => Origin::File(files.read(name).map_err(|cause| vec![unreadable(name, cause)])?),
            };
            RuleSet::load(origin, &mut |from, path| files.include(from, path)).map(Arc::new)
        };
        self.sets.entry_ref(name).or_insert_with(load).clone()
    }

    /// A rule file as a set of its own. A fragment that is none is seen as part of an open document's set.
    pub fn set_around(&mut self, file: &Document) -> Loaded {
        let has_file = |set: &Arc<RuleSet>| set.files.iter().any(|own| own.name == file.source.name);
        self.set(&file.source.name).or_else(|faults| {
            let user = |own: &Document| if own.is_rule_file { own.source.name.clone() } else { self.choice(own).0 };
            let users = self.files.open.iter().map(user).collect_vec();
            users.iter().filter_map(|name| self.set(name).ok()).find(has_file).ok_or(faults)
        })
    }

    /// A check that is interrupted is not kept.
    pub fn check(&mut self, program: &Document, keep: Keep) -> Result<Rc<Checked>, Vec<RuleDiagnostic>> {
        if let Some((_, checked)) =
            self.checks.get(program.uri.as_str()).filter(|(kept, _)| [keep, Keep::Derivation].contains(kept))
        {
            return Ok(checked.clone());
        }
        let rules = self.set(&self.choice(program).0)?;
        let checked = Checked::new(&rules, (*program.source).clone(), &Limits::default(), keep);
        let checked = Rc::new(goal_or_program(checked, keep));
        if !Interrupt::current().is_raised() {
            self.checks.insert(program.uri.as_str().to_owned(), (keep, checked.clone()));
        }
        Ok(checked)
    }
}

fn unreadable(name: &str, cause: String) -> RuleDiagnostic {
    let written = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
    let diagnostic =
        Diagnostic::error("unknown-rules", None, cause).suggesting(&written, SHIPPED.iter().map(|set| set.name));
    RuleDiagnostic { source: Arc::new(Source::new(name, "")), diagnostic }
}

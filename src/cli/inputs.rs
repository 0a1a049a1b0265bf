//! Finds and reads programs.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::WalkDir;

use super::arguments::Programs;
use super::exit::Fatal;
use super::walking::{has_extension, is_visible};
use crate::pipeline::{Checked, Keep, Verdict, too_large};
use crate::rules::RuleSet;
use crate::support::{CollectVec, Limits};
use crate::syntax::{Decoded, Diagnostic, Source, decode, printable};

/// A program that has been found, but perhaps not read.
pub enum Input {
    File(PathBuf),
    /// The text of `-e`, or standard input.
    Given(&'static str, Vec<u8>),
    /// A place that cannot be searched.
    Unreadable(PathBuf, String),
}

/// Why an input has no text.
pub struct Refusal {
    pub verdict: Verdict,
    pub reason: Diagnostic,
}

impl Programs {
    /// The programs in path order, or this shard of them.
    pub fn find(&self) -> Result<Vec<Input>, Fatal> {
        let given = self.expressions.iter().map(|text| Input::Given("<expression>", text.clone().into_bytes()));
        let mut inputs = given.collect_vec();
        for path in &self.paths {
            match path.to_str() {
                Some("-") => inputs.push(standard_input(&self.limits.limits())),
                _ if path.is_dir() => search(path, &mut inputs),
                _ => inputs.push(Input::File(path.clone())),
            }
        }
        super::watch::note(self.paths.iter().cloned());
        if inputs.is_empty() {
            return Err(Fatal::new(match self.paths.first() {
                Some(path) => format!("no program found: there is no `.gradus` file in `{}`", path.display()),
                None => "no program given: name a file or a directory, or use `-` or `-e TEXT`".to_owned(),
            }));
        }
        inputs.sort_by(|a, b| a.order().cmp(&b.order()));
        inputs.dedup_by(|a, b| a.order().is_some() && a.order() == b.order());
        let (index, count): (usize, usize) = self.shard.unwrap_or((1, 1));
        Ok(inputs.into_iter().skip(index - 1).step_by(count).collect_vec())
    }
}

fn standard_input(limits: &Limits) -> Input {
    match read_at_most(std::io::stdin().lock(), limits) {
        Ok(bytes) => Input::Given("<stdin>", bytes),
        Err(error) => Input::Unreadable(PathBuf::from("<stdin>"), error.to_string()),
    }
}

/// Reads one byte more than the limit at most, so that an endless stream ends.
fn read_at_most(stream: impl Read, limits: &Limits) -> std::io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::with_capacity(4096);
    stream.take(limits.file_size() as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn search(directory: &Path, inputs: &mut Vec<Input>) {
    for entry in WalkDir::new(directory).follow_links(true).into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && has_extension(entry.path(), "gradus") => {
                inputs.push(Input::File(entry.into_path()))
            }
            Ok(_) => {}
            // A loop leads to programs that are found anyway, and a broken link matters only if it names one.
            Err(error) => {
                let path = error.path().unwrap_or(directory);
                if let Some(cause) = error.io_error().filter(|_| has_extension(path, "gradus") || !path.is_symlink()) {
                    inputs.push(Input::Unreadable(path.to_owned(), cause.to_string()));
                }
            }
        }
    }
}

pub fn read_text(path: &Path, limits: &Limits) -> Result<Decoded, Box<Refusal>> {
    let bytes = File::open(path).and_then(|file| read_at_most(file, limits));
    text_of(bytes.map_err(|error| unreadable(path, &error.to_string()))?, limits)
}

fn text_of(bytes: Vec<u8>, limits: &Limits) -> Result<Decoded, Box<Refusal>> {
    if bytes.len() > limits.file_size() {
        return Err(Box::new(Refusal { verdict: Verdict::Limit, reason: too_large(limits) }));
    }
    decode(bytes).map_err(|cause| {
        Box::new(Refusal { verdict: Verdict::SyntaxError, reason: Diagnostic::error("not-text", None, cause) })
    })
}

fn unreadable(path: &Path, cause: &str) -> Box<Refusal> {
    let reason = Diagnostic::error("io", None, format!("cannot read `{}`: {cause}", path.display()));
    Box::new(Refusal { verdict: Verdict::IoError, reason })
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        if let Input::File(path) | Input::Unreadable(path, _) = self { Some(path) } else { None }
    }

    fn order(&self) -> Option<&[u8]> {
        self.path().map(|path| path.as_os_str().as_encoded_bytes())
    }

    pub fn name(&self) -> String {
        match self {
            Input::Given(name, _) => (*name).to_owned(),
            Input::File(path) | Input::Unreadable(path, _) => path.to_string_lossy().into_owned(),
        }
    }

    /// The name, safe for a terminal.
    pub fn label(&self) -> String {
        printable(&self.name())
    }

    pub fn read(&self, limits: &Limits) -> Result<Decoded, Box<Refusal>> {
        match self {
            Input::File(path) => read_text(path, limits),
            Input::Given(_, bytes) => text_of(bytes.clone(), limits),
            Input::Unreadable(path, cause) => Err(unreadable(path, cause)),
        }
    }

    pub fn source(&self, limits: &Limits) -> Result<Source, Box<Refusal>> {
        self.read(limits).map(|decoded| decoded.into_source(self.name()))
    }

    pub fn check(&self, rules: &Arc<RuleSet>, limits: &Limits, keep: Keep) -> Checked {
        match self.source(limits) {
            Ok(source) => Checked::new(rules, source, limits, keep),
            Err(refusal) => Checked::refused(rules, Source::new(self.name(), ""), refusal.verdict, refusal.reason),
        }
    }
}

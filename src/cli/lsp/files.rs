//! The texts that the server sees: an open document hides its file on disk.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::addresses::{Encoding, Ruler, path_of, uri_of};
use super::protocol::{Location, Uri};
use crate::cli::inputs::read_text;
use crate::cli::walking::has_extension;
use crate::editor::Place;
use crate::rules::shipped;
use crate::support::Limits;
use crate::syntax::Source;

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// Its name is the file's canonical path, or else the URI.
    pub source: Arc<Source>,
    pub is_rule_file: bool,
    has_mark: bool,
}

pub struct Files {
    /// The latest edited is last.
    pub open: Vec<Document>,
    encoding: Encoding,
    /// Holds a copy of each text from inside the binary that the editor has been sent to.
    copies: OnceCell<Option<tempfile::TempDir>>,
}

/// One file always gets the same name, even if it is not yet saved.
pub fn name_of(path: &Path) -> String {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or(path.to_owned()).display().to_string()
}

impl Document {
    pub fn new(uri: Uri, version: i32, language: &str, text: String) -> Document {
        let name = path_of(uri.as_str()).map_or(uri.as_str().to_owned(), |path| name_of(&path));
        let is_rule_file = language == "gradus-rules" || has_extension(Path::new(uri.as_str()), "rules");
        Document {
            uri,
            version,
            is_rule_file,
            has_mark: text.starts_with('\u{feff}'),
            source: Arc::new(Source::new(name, text)),
        }
    }

    pub fn edited(&self, version: i32, text: String) -> Document {
        Document { is_rule_file: self.is_rule_file, ..Document::new(self.uri.clone(), version, "", text) }
    }
}

impl Files {
    pub fn new(encoding: Encoding) -> Files {
        Files { open: Vec::new(), encoding, copies: OnceCell::new() }
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.open.iter().find(|own| own.uri == *uri)
    }

    fn named(&self, name: &str) -> Option<&Document> {
        self.open.iter().find(|own| own.source.name == name)
    }

    pub fn read(&self, name: &str) -> Result<Source, String> {
        match self.named(name) {
            Some(document) => Ok((*document.source).clone()),
            // Opening a pipe would wait for ever, and no edit could stop that.
            None if Path::new(name).metadata().is_ok_and(|own| !own.is_file()) => {
                Err(format!("`{name}` is not a regular file"))
            }
            None => read_text(Path::new(name), &Limits::default())
                .map(|decoded| decoded.into_source(name.to_owned()))
                .map_err(|refusal| refusal.reason.message),
        }
    }

    pub fn include(&self, from: &str, path: &str) -> Result<Source, String> {
        self.read(&name_of(&Path::new(from).with_file_name(path)))
    }

    pub fn ruler<'a>(&self, source: &'a Source) -> Ruler<'a> {
        Ruler { source, encoding: self.encoding, has_mark: self.named(&source.name).is_some_and(|own| own.has_mark) }
    }

    pub fn location(&self, Place { source, span }: &Place) -> Option<Location> {
        let uri = match self.named(&source.name) {
            Some(document) => document.uri.clone(),
            None if Path::new(&source.name).is_absolute() => uri_of(Path::new(&source.name))?,
            None => uri_of(&self.copy(source)?)?,
        };
        Some(Location { uri, range: self.ruler(source).range(*span) })
    }

    fn copy(&self, source: &Source) -> Option<PathBuf> {
        let folder = self.copies.get_or_init(|| tempfile::Builder::new().prefix("gradus-shipped-").tempdir().ok());
        let file = shipped(&source.name).map_or("prelude.gradus".to_owned(), |set| format!("{}.rules", set.name));
        let path = folder.as_ref()?.path().join(file);
        if !path.exists() {
            std::fs::write(&path, source.text.as_bytes()).ok()?;
            // An edit to a copy would change nothing, and be lost.
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            std::fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }

    pub fn is_copy(&self, document: &Document) -> bool {
        self.copies
            .get()
            .into_iter()
            .flatten()
            .any(|folder| Path::new(&document.source.name).starts_with(name_of(folder.path())))
    }
}

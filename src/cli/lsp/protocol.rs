//! The messages of the Language Server Protocol 3.17 that the server reads and writes, with the fields that it uses.

use serde::{Deserialize, Serialize};

pub type Uri = String;

pub mod method {
    pub const OPENED: &str = "textDocument/didOpen";
    pub const CHANGED: &str = "textDocument/didChange";
    pub const CLOSED: &str = "textDocument/didClose";
    pub const SAVED: &str = "textDocument/didSave";
    pub const FILES_CHANGED: &str = "workspace/didChangeWatchedFiles";
    pub const CONFIGURED: &str = "workspace/didChangeConfiguration";
    pub const SYMBOLS: &str = "textDocument/documentSymbol";
    pub const HOVER: &str = "textDocument/hover";
    pub const DEFINITION: &str = "textDocument/definition";
    pub const SHUTDOWN: &str = "shutdown";
    pub const PUBLISH: &str = "textDocument/publishDiagnostics";
    pub const LOG: &str = "window/logMessage";
    pub const REGISTER: &str = "client/registerCapability";
}

/// The kind of synchronisation in which each change has the whole text.
pub const WHOLE_TEXT: u8 = 1;
/// The severities of a diagnostic, and of a message for the log.
pub const ERROR: u8 = 1;
pub const WARNING: u8 = 2;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Position {
    pub line: u32,
    pub character: u32,
}

#[derive(Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Serialize)]
pub struct Location {
    pub uri: Uri,
    pub range: Range,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub range: Range,
    pub severity: u8,
    pub code: &'static str,
    pub source: &'static str,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub related_information: Option<Vec<Related>>,
}

#[derive(Serialize)]
pub struct Related {
    pub location: Location,
    pub message: String,
}

#[derive(Serialize)]
pub struct Published {
    pub uri: Uri,
    pub diagnostics: Vec<Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<i32>,
}

#[derive(Serialize)]
pub struct Hover {
    pub contents: Markup,
    pub range: Range,
}

#[derive(Serialize)]
pub struct Markup {
    pub kind: &'static str,
    pub value: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Symbol {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    pub kind: u8,
    pub range: Range,
    pub selection_range: Range,
    pub children: Vec<Symbol>,
}

pub enum SymbolKind {
    Method = 6,
    Property = 7,
    Enum = 10,
    Interface = 11,
    Function = 12,
    Variable = 13,
    EnumMember = 22,
}

/// The parameters of any message about one document. Each method needs some of them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct About {
    pub text_document: TextDocument,
    pub position: Option<Position>,
    #[serde(default)]
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TextDocument {
    pub uri: Uri,
    pub version: Option<i32>,
    pub language_id: Option<String>,
    pub text: Option<String>,
}

#[derive(Deserialize)]
pub struct Change {
    pub range: Option<serde::de::IgnoredAny>,
    pub text: String,
}

pub fn required<T>(value: Option<T>, field: &'static str) -> Result<T, serde_json::Error> {
    value.ok_or_else(|| serde::de::Error::missing_field(field))
}

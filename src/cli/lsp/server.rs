//! Takes the editor's messages in order, and publishes diagnostics whenever none is waiting.

use std::sync::mpsc::{Receiver, TryRecvError};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, from_value, json};

use super::addresses::{Encoding, path_of};
use super::files::Document;
use super::protocol::{self as lsp, About, Uri, method, required};
use super::workspace::Workspace;
use crate::support::Interrupt;

struct Server<'a> {
    workspace: Workspace,
    send: &'a dyn Fn(Message),
    /// The rule set that holds when the editor's setting is absent.
    default_rules: String,
    is_shut_down: bool,
}

fn encoding(parameters: &Value) -> Encoding {
    let offered = parameters["capabilities"]["general"]["positionEncodings"].as_array().into_iter().flatten();
    offered.filter_map(Value::as_str).find_map(Encoding::named).unwrap_or(Encoding::Utf16)
}

/// The result of `initialize`.
pub fn introduction(parameters: &Value) -> Value {
    json!({
        "serverInfo": {"name": "gradus", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": encoding(parameters).name(),
            "textDocumentSync": {"openClose": true, "change": lsp::WHOLE_TEXT, "save": true},
            "hoverProvider": true, "definitionProvider": true, "documentSymbolProvider": true,
        },
    })
}

/// Each message comes with the flag that the next edit raises. Returns whether the editor asked for a shutdown.
pub fn serve(
    parameters: &Value,
    rules: String,
    queue: &Receiver<(Message, Interrupt)>,
    send: &dyn Fn(Message),
) -> bool {
    let root = parameters["workspaceFolders"][0]["uri"].as_str().or(parameters["rootUri"].as_str()).and_then(path_of);
    let root = root.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
    let rules = setting(&parameters["initializationOptions"]).unwrap_or(rules);
    let workspace = Workspace::new(encoding(parameters), root, rules.clone());
    let mut server = Server { workspace, send, default_rules: rules, is_shut_down: false };
    if parameters["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        server.watch_rule_files();
    }
    let mut interrupt = Interrupt::default();
    loop {
        let next = match queue.try_recv() {
            Err(TryRecvError::Empty) if !interrupt.is_raised() && interrupt.govern(|| server.publish_one()) => continue,
            waiting => waiting.or_else(|_| queue.recv()),
        };
        let Ok((message, own)) = next else { return server.is_shut_down };
        interrupt = own;
        match message {
            Message::Request(request) => send(interrupt.govern(|| server.respond(request)).into()),
            Message::Notification(notification) => server.take_note(notification),
            Message::Response(_) => {}
        }
    }
}

fn setting(settings: &Value) -> Option<String> {
    settings["gradus"]["rules"].as_str().or(settings["rules"].as_str()).filter(|own| !own.is_empty()).map(str::to_owned)
}

impl Server<'_> {
    fn watch_rule_files(&self) {
        let registrations = json!({"registrations": [{
            "id": "rules", "method": method::FILES_CHANGED,
            "registerOptions": {"watchers": [{"globPattern": "**/*.rules"}]},
        }]});
        (self.send)(Request::new(0.into(), method::REGISTER.to_owned(), registrations).into());
    }

    /// Whether there was a document to check.
    fn publish_one(&mut self) -> bool {
        let Some(document) = self.workspace.unpublished().filter(|_| !self.is_shut_down) else { return false };
        let diagnostics = self.workspace.diagnostics(&document);
        if !Interrupt::current().is_raised() {
            self.workspace.mark_published(&document);
            self.publish(document.uri, diagnostics, Some(document.version));
        }
        true
    }

    fn publish(&self, uri: Uri, diagnostics: Vec<lsp::Diagnostic>, version: Option<i32>) {
        let parameters = lsp::Published { uri, diagnostics, version };
        (self.send)(Notification::new(method::PUBLISH.to_owned(), parameters).into());
    }

    fn take_note(&mut self, Notification { method, params }: Notification) {
        if let Err(cause) = self.apply(&method, params) {
            let parameters = json!({"type": lsp::ERROR, "message": format!("`{method}` is ignored: {cause}")});
            (self.send)(Notification::new(method::LOG.to_owned(), parameters).into());
        }
    }

    fn apply(&mut self, method: &str, parameters: Value) -> Result<(), Box<dyn std::error::Error>> {
        match method {
            method::OPENED => {
                let item = from_value::<About>(parameters)?.text_document;
                let (version, language) =
                    (required(item.version, "version")?, required(item.language_id, "languageId")?);
                self.workspace.open(Document::new(item.uri, version, &language, required(item.text, "text")?));
            }
            method::CHANGED => {
                let About { text_document, mut content_changes, .. } = from_value(parameters)?;
                let document = self.workspace.files.document(&text_document.uri).ok_or("the document is not open")?;
                let change =
                    content_changes.pop().filter(|own| own.range.is_none()).ok_or("the whole text is needed")?;
                self.workspace.open(document.edited(required(text_document.version, "version")?, change.text));
            }
            method::CLOSED => {
                let uri = from_value::<About>(parameters)?.text_document.uri;
                self.workspace.close(&uri);
                self.publish(uri, Vec::new(), None);
            }
            // Saving any file rereads the rules, which serves editors that do not watch files.
            method::SAVED | method::FILES_CHANGED => self.workspace.forget_rules(),
            method::CONFIGURED => {
                self.workspace.configure(setting(&parameters["settings"]).unwrap_or(self.default_rules.clone()))
            }
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        match self.answer(&method, params) {
            Ok(_) if Interrupt::current().is_raised() && !self.is_shut_down => {
                Response::new_err(id, ErrorCode::ContentModified as i32, "an edit overtook this request".to_owned())
            }
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, (ErrorCode, String)> {
        let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
        match method {
            _ if self.is_shut_down => Err((ErrorCode::InvalidRequest, "the server is shut down".to_owned())),
            method::SHUTDOWN => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            method::SYMBOLS => {
                let own = from_value::<About>(parameters).map_err(invalid)?.text_document;
                Ok(json!(
                    self.workspace.files.document(&own.uri).cloned().map(|document| self.workspace.symbols(&document))
                ))
            }
            method::HOVER | method::DEFINITION => {
                let About { text_document, position, .. } = from_value(parameters).map_err(invalid)?;
                let position = required(position, "position").map_err(invalid)?;
                let Some(document) = self.workspace.files.document(&text_document.uri).cloned() else {
                    return Ok(Value::Null);
                };
                let offset = self.workspace.files.ruler(&document.source).offset(position);
                Ok(match method {
                    method::HOVER => json!(self.workspace.hover(&document, offset)),
                    _ => json!(self.workspace.definition(&document, offset)),
                })
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }
}

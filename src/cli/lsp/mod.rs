//! `gradus lsp`. This thread passes messages on and stops checks that an edit has overtaken; another does the work.

mod addresses;
mod files;
mod protocol;
mod replies;
mod server;
mod workspace;

use std::sync::mpsc;

use clap::Args;
use lsp_server::{Connection, Message};

use super::exit::{Exit, Fatal};
use crate::support::Interrupt;
use protocol::method;

#[derive(Args)]
pub struct Lsp {
    /// The rule set of a program that has no expectation, unless the editor's setting `rules` names one
    #[arg(short, long, value_name = "SET", default_value = "standard")]
    rules: String,
    /// Use the standard streams, as it always does. Some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub fn lsp(arguments: &Lsp) -> Result<Exit, Fatal> {
    let (connection, streams) = Connection::stdio();
    let (_, parameters) = connection
        .initialize_start()
        .and_then(|(id, parameters)| {
            Ok((connection.initialize_finish(id, server::introduction(&parameters))?, parameters))
        })
        .map_err(|error| Fatal::new(format!("the editor did not start the protocol: {error}")))?;
    let Connection { sender, receiver } = connection;
    let (queue, queued) = mpsc::channel();
    let rules = arguments.rules.clone();
    let worker =
        std::thread::spawn(move || server::serve(&parameters, rules, &queued, &|message| drop(sender.send(message))));
    let mut interrupt = Interrupt::default();
    for message in receiver {
        if outdates_checks(&message) {
            std::mem::take(&mut interrupt).raise();
        }
        if queue.send((message, interrupt.clone())).is_err() {
            break;
        }
    }
    interrupt.raise();
    drop(queue);
    let was_shut_down = worker.join().map_err(|_| Fatal::new("the language server failed"))?;
    streams.join().map_err(|error| Fatal::new(format!("the connection to the editor failed: {error}")))?;
    Ok(Exit::failure_if(!was_shut_down))
}

fn outdates_checks(message: &Message) -> bool {
    const EDITS: [&str; 3] = [method::CHANGED, method::CLOSED, method::CONFIGURED];
    match message {
        Message::Notification(own) => EDITS.contains(&own.method.as_str()),
        Message::Request(own) => own.method == method::SHUTDOWN,
        Message::Response(_) => false,
    }
}

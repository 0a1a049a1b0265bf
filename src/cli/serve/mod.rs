//! `gradus serve`: the playground, on the loopback address.

mod http;
mod worker;

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Args;

use super::exit::{Exit, Fatal};
use super::inputs::read_text;
use super::output::Output;
use crate::playground::{Question, asset, examples};
use crate::rules::{SHIPPED, shipped};
use crate::support::{Limits, nearest};
use crate::syntax::Source;
use http::{Request, Response, Status};

const MOST_CONNECTIONS: usize = 64;
const MOST_WORKERS: usize = 8;

#[derive(Args)]
pub struct Serve {
    /// A shipped rule set, or the path of a rule file, to start with
    #[arg(short, long, value_name = "SET")]
    rules: Option<String>,
    /// A program to start with
    #[arg(value_name = "PATH")]
    program: Option<PathBuf>,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(short, long, value_name = "N")]
    port: Option<u16>,
    /// Answer one request from standard input, as the server's own worker
    #[arg(long, hide = true)]
    worker: bool,
}

struct Server {
    port: u16,
    /// JSON.
    examples: String,
    executable: PathBuf,
    connections: AtomicUsize,
    workers: AtomicUsize,
}

/// One of a bounded number of things in progress.
struct Seat<'a>(&'a AtomicUsize);

impl Seat<'_> {
    fn take(count: &AtomicUsize, most: usize) -> Option<Seat<'_>> {
        let (taken, seat) = (count.fetch_add(1, Ordering::Relaxed), Seat(count));
        (taken < most).then_some(seat)
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::Relaxed);
    }
}

pub fn serve(arguments: &Serve, output: &mut Output) -> Result<Exit, Fatal> {
    if arguments.worker {
        return worker::work(output);
    }
    let examples = examples(given(arguments)?).to_string();
    let executable =
        std::env::current_exe().map_err(|error| Fatal::new(format!("cannot find this program's file: {error}")))?;
    let wanted = arguments.port.unwrap_or(0);
    let unusable = |error| Fatal::new(format!("cannot listen on port {wanted} of 127.0.0.1: {error}"));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, wanted)).map_err(unusable)?;
    let port = listener.local_addr().map_err(unusable)?.port();
    output.line(format_args!("the playground is at http://127.0.0.1:{port}/ until Ctrl-C"));
    output.flush();
    let server = &Server { port, examples, executable, connections: 0.into(), workers: 0.into() };
    std::thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            if let Some(seat) = Seat::take(&server.connections, MOST_CONNECTIONS) {
                // If no thread can be started, the connection closes and the page says so.
                crate::support::spawn(
                    scope,
                    Box::new(move || {
                        http::exchange(&stream, |request| server.respond(request, &stream));
                        drop(seat);
                    }),
                );
            }
        }
    });
    Ok(Exit::Success)
}

/// The only files that are ever read.
fn given(Serve { rules, program, .. }: &Serve) -> Result<Option<(Source, Option<Source>)>, Fatal> {
    let read = |path: &Path| match read_text(path, &Limits { file_size: http::MOST_BODY / 4, ..Limits::default() }) {
        Ok(decoded) => Ok(decoded.into_source(path.display().to_string())),
        Err(refusal) => {
            Err(Fatal::new(format!("the playground cannot open `{}`: {}", path.display(), refusal.reason.message)))
        }
    };
    let Some(set) = rules.as_deref().or(program.as_ref().map(|_| "standard")) else { return Ok(None) };
    let rules = match (shipped(set), nearest(set, SHIPPED.iter().map(|own| own.name))) {
        (Some(set), _) => set.source(),
        (None, Some(near)) if !Path::new(set).exists() => {
            return Err(Fatal::new(format!(
                "`{set}` is neither a shipped rule set nor a file; did you mean `{near}`?"
            )));
        }
        _ => read(Path::new(set))?,
    };
    Ok(Some((rules, program.as_deref().map(read).transpose()?)))
}

impl Server {
    /// Another site's page can reach this port too, even under its own name. The browser then says so in these headers.
    fn is_own(&self, Request { hosts, origins, .. }: &Request) -> bool {
        let [host] = &hosts[..] else { return false };
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name)
            && port == self.port.to_string()
            && origins.iter().all(|origin| origin.strip_prefix("http://") == Some(host))
    }

    fn respond(&self, request: &Request, client: &TcpStream) -> Response {
        if !self.is_own(request) {
            return Response::refusal(
                Status::Forbidden,
                format!("this server answers only http://127.0.0.1:{}/", self.port),
            );
        }
        match (request.method.as_str(), request.path.split('?').next().unwrap_or_default()) {
            ("GET", "/examples") => Response::new("application/json", self.examples.clone()),
            ("GET", path) if let Some((media, text)) = asset(path) => Response::new(media, text),
            ("POST", "/ask") => match (Question::read(&request.body), Seat::take(&self.workers, MOST_WORKERS)) {
                (Err(cause), _) => Response::refusal(Status::BadRequest, cause),
                (_, None) => {
                    Response::refusal(Status::Busy, format!("the server is busy with {MOST_WORKERS} other requests"))
                }
                (Ok(question), Some(_seat)) => {
                    match worker::ask(&self.executable, &request.body, question.task, || http::has_left(client)) {
                        Ok(answer) => Response::new("application/json", answer),
                        Err(cause) => Response::refusal(Status::Unanswered, cause),
                    }
                }
            },
            _ => Response::refusal(Status::NotFound, "there is nothing here"),
        }
    }
}

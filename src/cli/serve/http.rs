//! One request and its response on a connection, with bounds on size and time. httparse reads the head.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use crate::support::CollectVec;

const MOST_HEAD: usize = 32 << 10;
const MOST_HEADERS: usize = 100;
pub const MOST_BODY: usize = 2 << 20;
/// How long a request may take to arrive, and a response to leave.
const PATIENCE: Duration = Duration::from_secs(10);
const LINGER: Duration = Duration::from_secs(1);
const HEADERS: &str = "Connection: close\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Content-Security-Policy: default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    pub hosts: Vec<String>,
    pub origins: Vec<String>,
    pub body: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    BadRequest,
    Forbidden,
    NotFound,
    TooLarge,
    Unanswered,
    Busy,
}

pub struct Response {
    status: Status,
    media: &'static str,
    body: String,
}

impl Status {
    fn line(self) -> &'static str {
        match self {
            Status::Ok => "200 OK",
            Status::BadRequest => "400 Bad Request",
            Status::Forbidden => "403 Forbidden",
            Status::NotFound => "404 Not Found",
            Status::TooLarge => "413 Content Too Large",
            Status::Unanswered => "422 Unprocessable Content",
            Status::Busy => "503 Service Unavailable",
        }
    }
}

impl Response {
    pub fn new(media: &'static str, body: String) -> Response {
        Response { status: Status::Ok, media, body }
    }

    pub fn refusal(status: Status, cause: impl Into<String>) -> Response {
        Response { status, media: "text/plain", body: cause.into() }
    }
}

/// A connection that fails after a deadline, however slowly its bytes come or go.
struct Until<'a>(&'a TcpStream, Instant);

impl Until<'_> {
    fn left(&self) -> std::io::Result<Option<Duration>> {
        self.1.checked_duration_since(Instant::now()).map(Some).ok_or(ErrorKind::TimedOut.into())
    }
}

impl Read for Until<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.set_read_timeout(self.left()?)?;
        self.0.read(buffer)
    }
}

impl Write for Until<'_> {
    fn write(&mut self, buffer: &[u8]) -> std::io::Result<usize> {
        self.0.set_write_timeout(self.left()?)?;
        self.0.write(buffer)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

pub fn exchange(stream: &TcpStream, respond: impl FnOnce(&Request) -> Response) {
    let until = |time| Until(stream, Instant::now() + time);
    let Response { status, media, body } = match read(&mut until(PATIENCE)) {
        Ok(Some(request)) => respond(&request),
        Ok(None) => return,
        Err(refusal) => refusal,
    };
    let (status, length) = (status.line(), body.len());
    let text = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {media}; charset=utf-8\r\nContent-Length: {length}\r\n{HEADERS}\r\n{body}"
    );
    // Closing with bytes unread would reset the connection, and the client might never see why it was refused.
    let _ = until(PATIENCE)
        .write_all(text.as_bytes())
        .and_then(|()| stream.shutdown(Shutdown::Write))
        .and_then(|()| std::io::copy(&mut until(LINGER), &mut std::io::sink()));
}

/// `None` for a connection that a browser opened in advance and did not use.
fn read(stream: &mut impl Read) -> Result<Option<Request>, Response> {
    let (mut bytes, mut chunk) = (Vec::new(), [0; 4096]);
    let (mut request, length) = loop {
        match stream.read(&mut chunk) {
            Ok(count @ 1..) => bytes.extend(&chunk[..count]),
            _ if bytes.is_empty() => return Ok(None),
            _ => return Err(Response::refusal(Status::BadRequest, "the request's head is unfinished")),
        }
        match head(&bytes)? {
            Some(read) => break read,
            None if bytes.len() >= MOST_HEAD => return Err(too_large("head", MOST_HEAD)),
            None => {}
        }
    };
    let missing = length.saturating_sub(request.body.len());
    if stream.take(missing as u64).read_to_end(&mut request.body).ok() != Some(missing) {
        return Err(Response::refusal(Status::BadRequest, "the request's body is unfinished"));
    }
    request.body.truncate(length);
    Ok(Some(request))
}

/// The request with as much of its body as has come, and the length of the whole body.
fn head(bytes: &[u8]) -> Result<Option<(Request, usize)>, Response> {
    let bad = |cause: String| Response::refusal(Status::BadRequest, cause);
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut parsed = httparse::Request::new(&mut headers);
    let progress = parsed.parse(bytes).map_err(|error| bad(format!("this is not an HTTP request: {error}")))?;
    let httparse::Status::Complete(end) = progress else { return Ok(None) };
    let values = |name: &str| -> Vec<String> {
        let own = parsed.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
        own.map(|header| String::from_utf8_lossy(header.value).to_ascii_lowercase()).collect_vec()
    };
    let length = match (&values("Content-Length")[..], &values("Transfer-Encoding")[..]) {
        ([], []) => 0,
        ([length], []) if let Ok(length) = length.parse::<usize>() => length,
        _ => return Err(bad("a body needs one `Content-Length`".to_owned())),
    };
    if length > MOST_BODY {
        return Err(too_large("body", MOST_BODY));
    }
    let [method, path] = [parsed.method, parsed.path].map(|own| own.unwrap_or_default().to_owned());
    Ok(Some((
        Request { method, path, hosts: values("Host"), origins: values("Origin"), body: bytes[end..].to_vec() },
        length,
    )))
}

fn too_large(part: &str, most: usize) -> Response {
    Response::refusal(Status::TooLarge, format!("the request's {part} has more than {most} bytes"))
}

/// Whether the client has closed the connection, as the page does when an edit overtakes a request.
pub fn has_left(client: &TcpStream) -> bool {
    match client.set_read_timeout(Some(Duration::from_millis(1))).and_then(|()| client.peek(&mut [0])) {
        Ok(count) => count == 0,
        Err(error) => !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted),
    }
}

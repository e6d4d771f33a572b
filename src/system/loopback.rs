//! A small HTTP server that only its own user's browser can use.
//!
//! Three checks come before any request is handed on:
//!
//! | Check | Keeps out |
//! | --- | --- |
//! | It listens on 127.0.0.1 alone | Other machines |
//! | `Host` and `Origin` name this server | Other sites in the browser, even under a name that leads here |
//! | The path starts with a random token | Those, and the machine's other users |
//!
//! A connection has a thread of its own and carries one request, which has no body.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::str::FromStr;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

const MAX_CONNECTIONS: usize = 128;
/// Browsers send the cookies of every other server on this machine too.
const MAX_HEAD: usize = 64 << 10;
const MAX_HEADERS: usize = 100;
const PATIENCE: Duration = Duration::from_secs(20);

/// Pages may use nothing but this server, and no other site may use them.
const FIXED_HEADERS: &str = "Connection: close\r\n\
    Cache-Control: no-store\r\n\
    Content-Security-Policy: default-src 'none'; script-src 'self'; connect-src 'self'; \
    style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; \
    form-action 'none'; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Referrer-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Get,
    Post,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    BadRequest,
    Forbidden,
    NotFound,
    WrongMethod,
}

/// A request that has passed the checks.
pub struct Request {
    pub method: Method,
    /// What follows the token and its slash.
    pub path: String,
    query: String,
}

/// The way back to whoever has asked.
pub struct Reply(TcpStream);

/// A reply that goes on: server-sent events.
pub struct Events(TcpStream);

pub struct Server {
    listener: TcpListener,
    guard: Guard,
}

struct Guard {
    port: u16,
    token: String,
}

impl Server {
    /// Port 0 is any that is free.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;

        let guard = Guard {
            port: listener.local_addr()?.port(),
            token: format!("{:032x}", u128::from_le_bytes(random)),
        };
        Ok(Self { listener, guard })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.guard.port, self.guard.token)
    }

    /// Goes on in the background, as long as the process does. `answer` runs on stacks of
    /// `stack_size`.
    pub fn serve(
        self,
        stack_size: usize,
        answer: impl Fn(&Request, Reply) -> io::Result<()> + Send + Sync + 'static,
    ) -> io::Result<()> {
        let Self { listener, guard } = self;
        let shared = Arc::new((guard, answer));

        let accept = move || loop {
            let Ok((stream, _)) = listener.accept() else {
                // The process may be out of descriptors for a while.
                thread::sleep(Duration::from_millis(20));
                continue;
            };
            if Arc::strong_count(&shared) > MAX_CONNECTIONS {
                continue;
            }

            let shared = shared.clone();
            let builder = thread::Builder::new().stack_size(stack_size);
            let _ = builder.spawn(move || attend(stream, &shared.0, &shared.1));
        };
        thread::Builder::new().spawn::<_, ()>(accept).map(drop)
    }
}

fn attend(
    mut stream: TcpStream,
    guard: &Guard,
    answer: &impl Fn(&Request, Reply) -> io::Result<()>,
) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;

    match guard.admit(&read_head(&mut stream)?) {
        Ok(request) => answer(&request, Reply(stream)),
        Err(refusal) => Reply(stream).refuse(refusal),
    }
}

/// Up to the first empty line, or as much as a head may have.
fn read_head(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    let begun = Instant::now();
    let mut head = Vec::new();
    let mut piece = [0; 4096];

    while head.len() < MAX_HEAD && memchr::memmem::find(&head, b"\r\n\r\n").is_none() {
        if begun.elapsed() > PATIENCE {
            return Err(io::ErrorKind::TimedOut.into());
        }
        match stream.read(&mut piece) {
            Ok(0) => break,
            Ok(length) => head.extend(&piece[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(head)
}

impl Guard {
    fn admit(&self, head: &[u8]) -> Result<Request, Refusal> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        if !parsed.parse(head).is_ok_and(|status| status.is_complete()) {
            return Err(Refusal::BadRequest);
        }

        let values = |name: &'static str| {
            let headers = parsed.headers.iter();
            let named = headers.filter(move |header| header.name.eq_ignore_ascii_case(name));
            named.map(|header| header.value)
        };
        let is_own_origin = |origin: &[u8]| {
            let host = origin.strip_prefix(b"http://");
            host.is_some_and(|host| self.is_own_host(host))
        };
        let is_from_here = values("Host").count() == 1
            && values("Host").all(|host| self.is_own_host(host))
            && values("Origin").all(is_own_origin);

        let target = parsed.path.and_then(|path| self.after_token(path));
        let target = target.filter(|_| is_from_here).ok_or(Refusal::Forbidden)?;
        let (path, query) = target.split_once('?').unwrap_or((target, ""));

        Ok(Request {
            method: match parsed.method {
                Some("GET") => Method::Get,
                Some("POST") => Method::Post,
                _ => return Err(Refusal::WrongMethod),
            },
            path: path.to_owned(),
            query: query.to_owned(),
        })
    }

    fn is_own_host(&self, host: &[u8]) -> bool {
        let host = String::from_utf8_lossy(host);
        let (name, port) = host.split_once(':').unwrap_or((&host, "80"));
        matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string()
    }

    fn after_token<'a>(&self, path: &'a str) -> Option<&'a str> {
        let (token, rest) = path.strip_prefix('/')?.split_once('/')?;

        // The time that this takes says nothing of how much was right.
        let pairs = token.bytes().zip(self.token.bytes());
        let difference = pairs.fold(0, |all, (given, own)| {
            std::hint::black_box(all | given ^ own)
        });
        (difference == 0 && token.len() == self.token.len()).then_some(rest)
    }
}

impl Request {
    /// The value of `name` in the query. Nothing is unescaped.
    pub fn parameter<T: FromStr>(&self, name: &str) -> Option<T> {
        let mut pairs = self
            .query
            .split('&')
            .filter_map(|pair| pair.split_once('='));
        pairs.find(|&(key, _)| key == name)?.1.parse().ok()
    }
}

impl Reply {
    pub fn send(self, content_type: &str, body: &[u8]) -> io::Result<()> {
        self.finish("200 OK", content_type, body)
    }

    pub fn refuse(self, refusal: Refusal) -> io::Result<()> {
        let (status, advice) = match refusal {
            Refusal::BadRequest => ("400 Bad Request", ""),
            Refusal::Forbidden => (
                "403 Forbidden",
                ": use the whole address that rtex has printed",
            ),
            Refusal::NotFound => ("404 Not Found", ""),
            Refusal::WrongMethod => ("405 Method Not Allowed", ""),
        };
        self.finish(
            status,
            "text/plain",
            format!("{status}{advice}\n").as_bytes(),
        )
    }

    pub fn begin_events(mut self) -> io::Result<Events> {
        let head =
            format!("HTTP/1.1 200 OK\r\n{FIXED_HEADERS}Content-Type: text/event-stream\r\n\r\n");
        self.0.write_all(head.as_bytes())?;
        Ok(Events(self.0))
    }

    fn finish(mut self, status: &str, content_type: &str, body: &[u8]) -> io::Result<()> {
        let head = format!(
            "HTTP/1.1 {status}\r\n{FIXED_HEADERS}Content-Type: {content_type}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        self.0.write_all(head.as_bytes())?;
        self.0.write_all(body)?;

        // Closing with bytes unread would reset the connection, and lose the reply.
        self.0.shutdown(Shutdown::Write)?;
        io::copy(&mut self.0.take(MAX_HEAD as u64), &mut io::sink()).map(drop)
    }
}

impl Events {
    pub fn send(&mut self, line: &str) -> io::Result<()> {
        debug_assert!(!line.contains(['\r', '\n']));
        self.0.write_all(format!("data: {line}\n\n").as_bytes())
    }

    /// Fails, if not the first time, once the other side has gone.
    pub fn check_listener(&mut self) -> io::Result<()> {
        self.0.write_all(b":\n\n")
    }
}

//! `--preview`: its server by plain requests, and its page in headless Chromium.

mod browser;
mod page;
mod server;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::Value;

use crate::support::{RTEX, Running, Sandbox, wait_until};

struct Response {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Response {
    #[track_caller]
    fn json(&self) -> Value {
        let text = String::from_utf8_lossy(&self.body);
        serde_json::from_str(&text).unwrap_or_else(|_| panic!("{}{text}", self.head))
    }
}

/// `head` is the request's first line and its headers, each with its line end.
fn exchange(port: u16, head: &str, body: &str) -> std::io::Result<Response> {
    let mut stream = TcpStream::connect(("127.0.0.1", port))?;
    stream.set_read_timeout(Some(Duration::from_secs(180)))?;
    stream.write_all(format!("{head}Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;

    let mut reader = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && reader.read_line(&mut head)? > 0 {}

    let length = head.lines().find_map(|line| {
        let line = line.to_ascii_lowercase();
        line.strip_prefix("content-length:")?.trim().parse().ok()
    });
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body)?;

    let status = head.split(' ').nth(1).and_then(|code| code.parse().ok());
    let status = status.ok_or(std::io::ErrorKind::InvalidData)?;
    Ok(Response { status, head, body })
}

/// `rtex --preview`, past its first build.
struct Previewed {
    /// It ends before its folder goes.
    _process: Running,
    sandbox: Sandbox,
    port: u16,
    token: String,
}

impl Previewed {
    fn of(source: &str) -> Self {
        Self::start(Sandbox::with(source), &["a"])
    }

    fn start(sandbox: Sandbox, arguments: &[&str]) -> Self {
        let mut command = sandbox.command(RTEX, &[&["--preview"], arguments].concat());
        command.env("BROWSER", "none");
        let process = sandbox.start_command(command);
        wait_until(|| sandbox.text("../stderr").contains("rtex: watching"));

        let said = sandbox.text("../stderr");
        let (_, address) = said.split_once("http://127.0.0.1:").unwrap();
        let mut parts = address.split('/');
        Self {
            _process: process,
            port: parts.next().unwrap().parse().unwrap(),
            token: parts.next().unwrap().to_owned(),
            sandbox,
        }
    }

    fn address(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.port, self.token)
    }

    fn ask(&self, method: &str, path: &str) -> Response {
        let Self { port, token, .. } = self;
        let head = format!("{method} /{token}/{path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n");
        exchange(*port, &head, "").unwrap()
    }

    /// Saves `a.tex` in one step, and waits for the build.
    #[track_caller]
    fn edit(&self, old: &str, new: &str) {
        let builds = || {
            self.sandbox
                .text("../stderr")
                .matches("rtex: watching")
                .count()
        };
        let before = builds();

        let text = self.sandbox.text("a.tex");
        assert!(text.contains(old));
        self.sandbox.write("a.new", text.replace(old, new));
        std::fs::rename(self.sandbox.path("a.new"), self.sandbox.path("a.tex")).unwrap();
        wait_until(|| builds() > before);
    }

    /// The page and the middle of `word` on it, in points, by Poppler's account.
    #[track_caller]
    fn place_of(&self, word: &str) -> (usize, f64, f64) {
        let command = self.sandbox.command("pdftotext", &["-bbox", "a.pdf", "-"]);
        let words = crate::support::run(command, "").succeeds().stdout;

        let (before, _) = words.split_once(&format!(">{word}<")).unwrap();
        let (_, tag) = before.rsplit_once("<word").unwrap();
        let edges: Vec<f64> = tag
            .split('"')
            .filter_map(|part| part.parse().ok())
            .collect();
        let middle = |axis: usize| (edges[axis] + edges[axis + 2]) / 2.0;
        (before.matches("<page ").count(), middle(0), middle(1))
    }
}

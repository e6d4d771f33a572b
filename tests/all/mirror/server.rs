//! Serves a repository on loopback, notes each request, and misbehaves when told to.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fs, thread};

use super::repository::Repository;

#[derive(Clone)]
pub enum Fault {
    Status(u16),
    /// Half of the file comes, and then the connection ends.
    Cut,
    /// Half of the file comes, and then nothing until the client leaves.
    Stall,
    /// The answer waits until this other file has been asked for.
    Await(&'static str),
}

#[derive(Default)]
struct State {
    requests: Vec<String>,
    /// Each for the next request of the file with that name.
    faults: VecDeque<(String, Fault)>,
    /// Each request is sent on to the next of these, in turn.
    redirects: VecDeque<String>,
    is_down: bool,
}

pub struct Server {
    socket: SocketAddr,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn of(repository: &Repository) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            socket: listener.local_addr().unwrap(),
            state: Arc::default(),
        };

        let (folder, state): (PathBuf, _) = (repository.folder(), server.state.clone());
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                if state.lock().unwrap().is_down {
                    return;
                }
                let (folder, state) = (folder.clone(), state.clone());
                thread::spawn(move || answer(stream, &folder, &state));
            }
        });
        server
    }

    pub fn host(&self) -> String {
        format!("http://{}", self.socket)
    }

    pub fn address(&self) -> String {
        format!("{}/tlnet", self.host())
    }

    pub fn misbehave(&self, file: &str, fault: Fault, times: usize) {
        let faults = std::iter::repeat_n((file.to_owned(), fault), times);
        self.state.lock().unwrap().faults.extend(faults);
    }

    pub fn redirect_to(&self, others: &[&Self]) {
        self.state.lock().unwrap().redirects = others.iter().map(|other| other.host()).collect();
    }

    pub fn was_asked_for(&self, file: &str) -> bool {
        was_asked_for(file, &self.state)
    }

    /// The names of the files that were asked for since the last call, sorted.
    pub fn take_requests(&self) -> Vec<String> {
        let mut requests = std::mem::take(&mut self.state.lock().unwrap().requests);
        requests.sort();
        requests
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.lock().unwrap().is_down = true;
        let _ = TcpStream::connect(self.socket);
    }
}

fn was_asked_for(file: &str, state: &Mutex<State>) -> bool {
    state
        .lock()
        .unwrap()
        .requests
        .iter()
        .any(|name| name == file)
}

/// The method and the target.
fn read_request(stream: &TcpStream) -> Option<(String, String)> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();

    let mut words = head.first()?.split(' ').map(str::to_owned);
    words.next().zip(words.next())
}

fn answer(mut stream: TcpStream, folder: &Path, shared: &Mutex<State>) -> io::Result<()> {
    let Some((method, path)) = read_request(&stream) else {
        return Ok(());
    };
    // As a proxy, it answers in the other server's place.
    if method == "CONNECT" {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        return answer(stream, folder, shared);
    }

    let name = path.rsplit('/').next().unwrap();
    let mut state = shared.lock().unwrap();
    state.requests.push(name.to_owned());
    if let Some(host) = state.redirects.pop_front() {
        let location = format!("Location: {host}{path}\r\n");
        state.redirects.push_back(host);
        return send_head(&mut stream, 302, 0, &location);
    }

    let place = state.faults.iter().position(|(file, _)| file == name);
    let fault = place.and_then(|place| state.faults.remove(place));
    drop(state);

    let Ok(bytes) = fs::read(folder.join(path.trim_start_matches("/tlnet/"))) else {
        return send_head(&mut stream, 404, 0, "");
    };
    let fault = fault.map(|(_, fault)| fault);
    let length = match fault {
        Some(Fault::Status(status)) => return send_head(&mut stream, status, 0, ""),
        Some(Fault::Cut | Fault::Stall) => bytes.len() / 2,
        Some(Fault::Await(other)) => {
            crate::support::wait_until(|| was_asked_for(other, shared));
            bytes.len()
        }
        None => bytes.len(),
    };

    send_head(&mut stream, 200, bytes.len(), "")?;
    stream.write_all(&bytes[..length])?;
    if matches!(fault, Some(Fault::Stall)) {
        stream.read_to_end(&mut Vec::new())?;
    }
    Ok(())
}

fn send_head(stream: &mut TcpStream, status: u16, length: usize, more: &str) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status} -\r\nConnection: close\r\nContent-Length: {length}\r\n{more}\r\n"
    );
    stream.write_all(head.as_bytes())
}

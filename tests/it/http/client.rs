//! A server for one test, and requests to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::{Duration, Instant};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::support::Scratch;

pub const RULES: &str = r#"@prefix : <http://example.org/> .
@graph .
up: <rdf:Description rdf:about=$S:a> <under rdf:resource=$S:b/> </> <- <rdf:Description rdf:about=$S:a> <boss rdf:resource=$S:b/> </> .
on: <rdf:Description rdf:about=$S:a> <under rdf:resource=$S:c/> </>
  <- <rdf:Description rdf:about=$S:a> <under> <rdf:Description> <boss rdf:resource=$S:c/> </> </under> </> .
query team($S:who): <member name=$S:n/> <- <Staff rdf:about=$S:_> <name>$S:n</name> <under rdf:resource=$S:who/> </> .
xdd:n(0) . xdd:n($S:b) <- xdd:n($S:a), Add($S:a, 1, $S:b) .
query endless: <n>$S:n</n> <- xdd:n($S:n) .
"#;

pub const PEOPLE: &str = r#"@prefix : <http://example.org/> .
:ann a :Staff ; :name "Ann" ; :pay 72 .
:bob a :Staff ; :name "Bob"@en ; :boss :ann .
:cy a :Staff ; :name "=Cy" ; :boss :bob ; :desk [ :floor 2 ] .
:Staff <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Person .
"#;

pub struct Server {
    pub scratch: Scratch,
    pub address: String,
    child: Child,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    head: String,
    pub body: String,
}

impl Server {
    /// One with [`RULES`] and [`PEOPLE`].
    pub fn usual(flags: &[&str]) -> Self {
        let files = [("rules.rdd", RULES), ("people.ttl", PEOPLE)];
        Self::start(&files, &[&["rules.rdd", "--data", "people.ttl"], flags].concat())
    }

    pub fn start(files: &[(&str, &str)], args: &[&str]) -> Self {
        Self::start_in(Scratch::new(files), args)
    }

    pub fn start_in(scratch: Scratch, args: &[&str]) -> Self {
        let (mut child, mut url) =
            (scratch.start(&[&["serve", "--port", "0"], args].concat()), String::new());
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let Some(address) = url.strip_prefix("http://").and_then(|it| it.strip_suffix("/\n"))
        else {
            panic!("{}", String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr))
        };
        Self { address: address.to_owned(), scratch, child }
    }

    /// Sends a request whose first line starts with `line`. It gets a `Host` unless it has one.
    pub fn send(&self, line: &str, headers: &[&str], body: &[u8]) -> TcpStream {
        let mut head =
            format!("{line} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n", body.len());
        let host = headers
            .iter()
            .all(|it| !it.starts_with("Host"))
            .then(|| format!("Host: {}", self.address));
        headers
            .iter()
            .copied()
            .chain(host.as_deref())
            .for_each(|header| head.extend([header, "\r\n"]));
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(&[head.as_bytes(), b"\r\n", body].concat()).unwrap();
        stream
    }

    pub fn request(&self, line: &str, headers: &[&str], body: &[u8]) -> Response {
        Response::of(self.send(line, headers, body))
    }

    pub fn get(&self, path: &str, accept: &str) -> Response {
        self.request(&format!("GET {path}"), &[&format!("Accept: {accept}")], b"")
    }

    /// The query gets the prefix `:`.
    pub fn sparql(&self, query: &str, accept: &str) -> Response {
        self.get(
            &format!(
                "/sparql?query={}",
                escaped(&format!("PREFIX : <http://example.org/>\n{query}"))
            ),
            accept,
        )
    }

    pub fn page(&self, path: &str, question: &serde_json::Value) -> Response {
        self.request(
            &format!("POST /page/{path}"),
            &["Content-Type: application/json"],
            question.to_string().as_bytes(),
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

impl Response {
    pub fn of(mut stream: TcpStream) -> Self {
        let mut all = String::new();
        stream.read_to_string(&mut all).unwrap();
        let (head, body) = all.split_once("\r\n\r\n").unwrap();
        Self { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 200, "{}", self.body);
        self.body
    }

    #[track_caller]
    pub fn refused(self, status: u16, words: &str) {
        assert!(self.status == status && self.body.contains(words), "{self:?}");
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.body).unwrap()
    }
}

pub fn escaped(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

/// Waits for something that the server does by itself.
#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(60), "it does not come to hold");
        std::thread::sleep(Duration::from_millis(30));
    }
}

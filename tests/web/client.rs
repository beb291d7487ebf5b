//! A server on a free port of loopback, and a plain client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::support::{PROGRAM, Project, repository};

pub struct Server {
    pub process: Child,
    pub address: String,
    pub project: Project,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: String,
}

impl Response {
    pub fn read(mut stream: TcpStream) -> Self {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").expect("the server sent no response");
        Self { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn refusal(&self, status: u16) -> String {
        let refusal = self.json(status);
        let parts = ["message", "help", "details"].map(|key| refusal[key].as_str());
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
    }
}

impl Server {
    /// No test depends on how busy its machine is, unless `flags` lower the time limit.
    pub fn start(project: Project, flags: &str) -> Self {
        let mut command = Command::new(PROGRAM);
        command.args(["serve", "--port", "0"]).args(flags.split_whitespace());
        if !flags.contains("--max-time") {
            command.args(["--max-time", "10min"]);
        }
        command.current_dir(project.path("")).env("TMPDIR", project.path(""));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut url = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let address = url.split('/').nth(2).expect("the server did not start").to_owned();
        Self { process, address, project }
    }

    pub fn playground(flags: &str) -> Self {
        Self::start(Project::new(), flags)
    }

    /// With one exercise, `a`, whose folder has these files beside a task.
    pub fn exercise(files: &[(&str, &str)]) -> Self {
        Self::start(class(files), "class")
    }

    pub fn shipped(flags: &str) -> Self {
        let project = Project::new();
        for exercise in repository("examples/exercises").read_dir().unwrap() {
            let exercise = exercise.unwrap();
            for file in exercise.path().read_dir().unwrap().map(Result::unwrap) {
                let [folder, name] = [&exercise, &file].map(|it| it.file_name());
                let name = format!("class/{}/{}", folder.display(), name.display());
                project.write(&name, std::fs::read(file.path()).unwrap());
            }
        }
        Self::start(project, &format!("class {flags}"))
    }

    /// `head` is all but the length and the last empty line.
    pub fn open(&self, head: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let more = format!("Connection: close\r\nContent-Length: {}", body.len());
        stream.write_all(format!("{head}\r\n{more}\r\n\r\n{body}").as_bytes()).unwrap();
        stream
    }

    pub fn request(&self, line: &str, body: &str) -> TcpStream {
        let headers = format!("Host: {}\r\nContent-Type: application/json", self.address);
        self.open(&format!("{line} HTTP/1.1\r\n{headers}"), body)
    }

    pub fn get(&self, path: &str) -> Response {
        Response::read(self.request(&format!("GET {path}"), ""))
    }

    pub fn post(&self, route: &str, body: &Value) -> Response {
        Response::read(self.request(&format!("POST /api/{route}"), &body.to_string()))
    }

    pub fn submit(&self, exercise: &str, name: &str, contents: impl AsRef<[u8]>) -> Response {
        self.post(&format!("exercises/{exercise}"), &json!({ "files": [file(name, contents)] }))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

pub fn class(files: &[(&str, &str)]) -> Project {
    let project = Project::with("class/a/task.md", "# A task\n\nDo it.\n");
    for (name, text) in files {
        project.write(&format!("class/a/{name}"), text);
    }
    project
}

pub fn file(name: &str, contents: impl AsRef<[u8]>) -> Value {
    json!({ "name": name, "base64": BASE64_STANDARD.encode(contents) })
}

pub fn example(path: &str) -> String {
    std::fs::read_to_string(repository(&format!("examples/{path}"))).unwrap()
}

/// The verdict, and then each difference.
#[track_caller]
pub fn told(response: &Response) -> Vec<String> {
    let grade = response.json(200);
    let messages = grade["differences"].as_array().unwrap().iter().map(|it| &it["message"]);
    let lines = [&grade["verdict"]].into_iter().chain(messages);
    lines.map(|line| line.as_str().unwrap().to_owned()).collect()
}

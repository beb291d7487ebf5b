//! Size, time and memory, and that no work is left running.

use std::net::TcpStream;

use serde_json::json;

use crate::client::{Response, Server, file};

/// Starts hours of work that needs no memory.
fn endless(server: &Server) -> TcpStream {
    let source =
        "machine M { input a initial state S { after 1ns -> T } state T { after 1ns -> S } }";
    let rows =
        String::from_iter((1..10_000).map(|step| format!("{},in,a\n", f64::from(step) / 16.0)));
    let trace = file("t.csv", format!("time,dir,event\n{rows}"));
    let body = json!({ "source": source, "item": "M", "trace": trace });
    server.request("POST /api/monitor", &body.to_string())
}

fn still_serves(server: &Server) {
    let found = server.post("check", &json!({ "source": "machin" })).json(200);
    assert_eq!(found["findings"][0]["code"], "syntax");
}

#[test]
fn a_large_upload_is_refused() {
    let server = Server::playground("--max-upload 1");
    let upload = |bytes| json!({ "files": [file("a.assay", " ".repeat(bytes))] });
    server.post("open", &upload(1 << 20)).json(200);
    let refusal = server.post("open", &upload(8 << 20)).refusal(413);
    assert!(refusal.contains("size limit of 1 MiB"), "{refusal}");
    still_serves(&server);
}

#[test]
fn long_work_is_stopped() {
    let server = Server::playground("--max-time 1.5s");
    let refusal = Response::read(endless(&server)).refusal(422);
    assert!(refusal.contains("time limit of 1.5 s"), "{refusal}");
    #[cfg(target_os = "linux")]
    assert_eq!(linux::workers(&server), [0; 0]);
}

#[test]
fn heavy_requests_do_not_stall_the_rest() {
    let server = Server::playground("--workers 1");
    let heavy = [(); 5].map(|()| endless(&server));
    for _ in 0..5 {
        still_serves(&server);
    }
    for stream in heavy {
        stream.set_nonblocking(true).unwrap();
        assert_eq!(stream.peek(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io::Write;
    use std::time::Duration;

    use super::*;

    /// The state and the parent of a process.
    fn status(id: u32) -> Option<(String, u32)> {
        let stat = std::fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
        let mut fields = stat.rsplit_once(") ")?.1.split(' ');
        Some((fields.next()?.to_owned(), fields.next()?.parse().ok()?))
    }

    pub fn workers(server: &Server) -> Vec<u32> {
        let entries = std::fs::read_dir("/proc").unwrap().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        ids.filter(|&id| status(id).is_some_and(|it| it.1 == server.process.id())).collect()
    }

    #[track_caller]
    fn eventually<T>(found: impl Fn() -> Option<T>) -> T {
        let pause = |_| std::thread::sleep(Duration::from_millis(20));
        (0..3000).map(pause).find_map(|()| found()).expect("it did not happen in a minute")
    }

    /// A worker, once it can neither open nor write a file.
    fn confined_worker(server: &Server) -> u32 {
        eventually(|| {
            let id = workers(server).pop()?;
            let limits = std::fs::read_to_string(format!("/proc/{id}/limits")).ok()?;
            let words = limits.split_whitespace().collect::<Vec<_>>().join(" ");
            ["open files 0 0", "Max file size 0 0"]
                .iter()
                .all(|it| words.contains(it))
                .then_some(id)
        })
    }

    #[test]
    fn work_that_needs_much_memory_is_stopped() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&[b' '; 1 << 20]).unwrap();
        let large = file("a.assay.gz", packer.finish().unwrap().repeat(100));
        let server = Server::playground("--max-memory 48");
        let wide = "machine M { initial state A {} } system S { part p[1000000]: M }";
        let drawing = json!({ "source": wide, "item": "S" });
        for (route, request) in [("open", json!({ "files": [large] })), ("draw", drawing)] {
            let refusal = server.post(route, &request).refusal(422);
            assert!(refusal.contains("memory limit of 48 MiB"), "{refusal}");
        }
        still_serves(&server);
    }

    #[test]
    fn a_worker_ends_when_its_client_leaves_or_its_server_is_killed() {
        let mut server = Server::playground("");
        let stream = endless(&server);
        confined_worker(&server);
        drop(stream);
        eventually(|| workers(&server).is_empty().then_some(()));

        let _stream = endless(&server);
        let worker = confined_worker(&server);
        server.process.kill().unwrap();
        eventually(|| status(worker).is_none_or(|(state, _)| state == "Z").then_some(()));
    }
}

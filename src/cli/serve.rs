//! `assay serve`

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use super::common::{length_of_time, to_standard_output};
use super::{Status, terminal};
use crate::base::text::counted;
use crate::base::{Error, Time, parallel};
use crate::web::{self, Exercise, Limits, Server, Settings};

/// Serve a playground, and exercises for a class, as a web page
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay serve
  assay serve exercises --listen 0.0.0.0 --allow-host lab.example.edu")]
pub(super) struct Arguments {
    /// A folder with one subfolder for each exercise
    folder: Option<PathBuf>,
    /// The address to listen on. Any but loopback lets other machines in
    #[arg(long, value_name = "ADDRESS", default_value_t = Ipv4Addr::LOCALHOST.into())]
    listen: IpAddr,
    /// 0 takes any free port
    #[arg(long, default_value_t = 8642)]
    port: u16,
    /// A name under which browsers may reach the server; may be repeated
    #[arg(long, value_name = "NAME", value_parser = host_name)]
    allow_host: Vec<String>,
    /// The size of the files of one request
    #[arg(long, value_name = "MIB", default_value_t = 16, value_parser = clap::value_parser!(u16).range(1..=256), help_heading = LIMITS)]
    max_upload: u16,
    /// The time that the work for one request may take
    #[arg(long, value_name = "TIME", default_value = "20s", value_parser = work_time, help_heading = LIMITS)]
    max_time: Duration,
    /// The memory that it may take
    #[arg(long, value_name = "MIB", default_value_t = 512, value_parser = clap::value_parser!(u32).range(32..), help_heading = LIMITS)]
    max_memory: u32,
    /// Slow requests that are worked on at once; twice as many quick ones run beside them [default: the cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = LIMITS)]
    workers: Option<u16>,
    /// Answer one request from standard input, for the server that started this process
    #[arg(long, hide = true)]
    worker: bool,
}

const LIMITS: &str = "Limits";

fn host_name(text: &str) -> Result<String, String> {
    let is_name = text.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
    if text.is_empty() || !is_name {
        return Err("write only the name, like `lab.example.edu`, with no port".to_owned());
    }
    Ok(text.to_ascii_lowercase())
}

fn work_time(text: &str) -> Result<Duration, String> {
    let time = length_of_time(text)?;
    if time <= Time::ZERO {
        return Err("it is more than 0".to_owned());
    }
    Ok(Duration::from_nanos(time.nanos().unsigned_abs()))
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        if self.worker {
            web::work()?;
            return Ok(Status::Done);
        }

        let exercises = match &self.folder {
            Some(folder) => Exercise::all_in(folder, terminal::warn)?,
            None => Vec::new(),
        };
        let offer = match exercises.len() {
            0 => "the playground".to_owned(),
            count => format!("the playground and {}", counted(count, "exercise")),
        };

        let server = Server::bind(Settings {
            address: SocketAddr::new(self.listen, self.port),
            hosts: self.allow_host,
            workers: self.workers.map_or_else(parallel::cores, usize::from),
            limits: Limits {
                upload_bytes: usize::from(self.max_upload) << 20,
                time: self.max_time,
                memory_bytes: u64::from(self.max_memory) << 20,
            },
            exercises,
            log: terminal::warn,
        })?;

        if !self.listen.is_loopback() {
            terminal::warn("other machines can reach this server, with no login or encryption");
        }
        if !cfg!(target_os = "linux") {
            terminal::warn("the memory of a request is limited only on Linux");
        }

        // The address alone goes to standard output, where a script can learn which port was taken.
        to_standard_output(|out| Ok(writeln!(out, "{}", server.url())?))?;
        terminal::say(&format!("serving {offer}; Ctrl-C stops it"));
        server.run()
    }
}

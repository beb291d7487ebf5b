//! What the server does for each method and path. No path is ever looked up on the disk.

use hyper::body::Incoming;
use hyper::header::{ALLOW, HeaderValue};
use hyper::{Method, Request, StatusCode};
use percent_encoding::percent_decode_str;

use super::body::BodyReader;
use super::guard::Guard;
use super::pool::Pool;
use super::reply::{Refusal, Reply, json_reply, reply};
use super::{Settings, assets};
use crate::base::Error;
use crate::web::answer::Answer;
use crate::web::{Exercise, Job, Limits};

/// All that the connections share.
pub(super) struct Site {
    pub limits: Limits,
    exercises: Vec<Exercise>,
    guard: Guard,
    bodies: BodyReader,
    pool: Pool,
}

impl Site {
    pub(super) fn new(settings: Settings) -> Result<Self, Error> {
        let Settings { address, hosts, workers, limits, exercises, log } = settings;
        Ok(Self {
            limits,
            exercises,
            guard: Guard { allowed_hosts: hosts, listens_on_loopback: address.ip().is_loopback() },
            bodies: BodyReader::new(limits.upload_bytes),
            pool: Pool::new(workers, limits, log)?,
        })
    }

    pub(super) async fn respond(&self, request: Request<Incoming>) -> Reply {
        self.route(request).await.unwrap_or_else(Refusal::into_reply)
    }

    async fn route(&self, request: Request<Incoming>) -> Result<Reply, Refusal> {
        let (request, body) = request.into_parts();
        self.guard.admit(&request)?;

        let path = request.uri.path();
        let job = self.job(path);
        let takes_post = job.is_some();
        if let Some(job) = job
            && request.method == Method::POST
        {
            // The body counts against the server's memory until its job is done.
            let body = self.bodies.read(body).await?;
            return self.pool.run(job, &body.bytes).await;
        }

        match self.page(path) {
            Some(page) if matches!(request.method, Method::GET | Method::HEAD) => Ok(page),
            Some(_) if takes_post => Ok(method_not_allowed("GET, HEAD, POST")),
            Some(_) => Ok(method_not_allowed("GET, HEAD")),
            None if takes_post => Ok(method_not_allowed("POST")),
            None => {
                let help = "start from the front page";
                Err(Refusal::new(StatusCode::NOT_FOUND, "there is no such page", help))
            }
        }
    }

    /// What a `GET` of the path gives.
    fn page(&self, path: &str) -> Option<Reply> {
        if let Some(asset) = assets::find(path) {
            return Some(reply(StatusCode::OK, asset.media_type, asset.contents));
        }

        let answer = match path {
            "/api/site" => Answer::Site {
                upload_bytes: self.limits.upload_bytes,
                examples: assets::EXAMPLES.into(),
                exercises: self.exercises.iter().map(Exercise::listed).collect(),
            },
            _ => Answer::Task(self.exercise(path)?.task.clone()),
        };
        Some(json_reply(StatusCode::OK, answer.into_bytes()))
    }

    /// What a `POST` to the path asks for.
    fn job(&self, path: &str) -> Option<Job> {
        Some(match path {
            "/api/check" => Job::Check,
            "/api/lint" => Job::Lint,
            "/api/complete" => Job::Complete,
            "/api/hover" => Job::Hover,
            "/api/format" => Job::Format,
            "/api/open" => Job::Open,
            "/api/draw" => Job::Draw,
            "/api/tests" => Job::Tests,
            "/api/monitor" => Job::Monitor,
            _ => Job::Grade { folder: self.exercise(path)?.folder.clone() },
        })
    }

    fn exercise(&self, path: &str) -> Option<&Exercise> {
        let encoded_name = path.strip_prefix("/api/exercises/")?;
        let name = percent_decode_str(encoded_name).decode_utf8().ok()?;
        self.exercises.iter().find(|exercise| exercise.name == name)
    }
}

/// HTTP requires this status to come with a header that lists the methods which are `allowed`.
fn method_not_allowed(allowed: &'static str) -> Reply {
    let help = format!("it takes {allowed}");
    let refusal =
        Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "the page has no such method", &help);

    let mut reply = refusal.into_reply();
    reply.headers_mut().insert(ALLOW, HeaderValue::from_static(allowed));
    reply
}

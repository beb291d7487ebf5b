//! A worker from start to end: the order and the body in, and one answer out.

use std::io::{self, BufRead, Read, Write};

use serde::de::DeserializeOwned;

use super::confine::confine;
use super::editing::{self, Depth};
use super::{drawing, grading, monitoring, opening, testing};
use crate::base::{Error, parallel};
use crate::web::answer::Answer;
use crate::web::exercise::Reference;
use crate::web::{Job, Order};

/// Precedes the answer on standard output if that is a refusal, so that the server can choose the
/// status without parsing the answer.
pub(in crate::web) const REFUSED: &[u8] = b"!";

/// Reads an [`Order`] on one line and then the request's body, and writes the answer. An error that
/// the visitor may see is such an answer. An `Err` is for the server's owner alone.
pub(crate) fn work() -> Result<(), Error> {
    let Order { job, limits, body_bytes } = read_order().map_err(cannot_read_order)?;
    parallel::keep_to_one_core();

    // The reference is on the disk, so it must be read before the worker is confined.
    let reference = match &job {
        Job::Grade { folder } => Some(Reference::load(folder)?),
        _ => None,
    };

    // The body is read now, since confinement starts a thread that consumes the rest of the input.
    // It is parsed only afterwards.
    let mut body = vec![0; body_bytes];
    io::stdin().read_exact(&mut body).map_err(cannot_read_order)?;
    confine(limits).map_err(|cause| Error::new(format!("cannot limit a worker: {cause}")))?;

    let answer = match reference {
        Some(reference) => answer_exercise(&body, &reference)?,
        None => answer_playground(&job, &body).unwrap_or_else(Answer::from),
    };
    Ok(write_answer(answer)?)
}

fn read_order() -> io::Result<Order> {
    let mut line = String::new();
    io::stdin().lock().read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

fn cannot_read_order(cause: io::Error) -> Error {
    Error::new(format!("cannot read the server's order: {cause}"))
}

fn write_answer(answer: Answer) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if matches!(answer, Answer::Refusal { .. }) {
        out.write_all(REFUSED)?;
    }
    out.write_all(&answer.into_bytes())?;
    out.flush()
}

/// An `Err` is an error in the reference, which the student may not see.
fn answer_exercise(body: &[u8], reference: &Reference) -> Result<Answer, Error> {
    match parse_body(body) {
        Ok(submission) => grading::grade(submission, reference),
        Err(refusal) => Ok(refusal.into()),
    }
}

/// These jobs know nothing but the request, so the visitor may see any error.
fn answer_playground(job: &Job, body: &[u8]) -> Result<Answer, Error> {
    match job {
        Job::Check => editing::check(&parse_body(body)?, Depth::CheckerOnly),
        Job::Lint => editing::check(&parse_body(body)?, Depth::WithLints),
        Job::Complete => editing::complete(&parse_body(body)?),
        Job::Hover => editing::hover(&parse_body(body)?),
        Job::Format => editing::format(&parse_body(body)?),
        Job::Open => opening::open(parse_body(body)?),
        Job::Draw => drawing::draw(&parse_body(body)?),
        Job::Tests => testing::tests(&parse_body(body)?),
        Job::Monitor => monitoring::monitor(&parse_body(body)?),
        Job::Grade { .. } => unreachable!("it has a reference"),
    }
}

fn parse_body<T: DeserializeOwned>(body: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(body).map_err(|cause| {
        Error::new(format!("the request is not understood: {cause}"))
            .help("the manual's page on `assay serve` lists what each route takes")
    })
}

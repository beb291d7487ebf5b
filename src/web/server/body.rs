//! Reading a request's body within the limits on its size, on its time, and on all bodies together.

use std::time::Duration;

use http_body_util::BodyExt;
use hyper::StatusCode;
use hyper::body::Incoming;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::timeout;

use super::reply::Refusal;
use crate::web::MIB;

const UPLOAD_TIMEOUT: Duration = Duration::from_secs(60);
/// How long the rest of a refused body is read and dropped.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(5);
/// The bodies of all requests together may be as large as this many of the largest.
const MAX_HELD_BODIES: usize = 24;
/// A body up to this size does not count towards that total, so large ones cannot crowd it out.
const SMALL_BODY_BYTES: usize = 256 << 10;

/// Reads the bodies of all requests, and keeps count of the memory that they take.
pub(super) struct BodyReader {
    /// The limit on the files in one body, as the server's owner gave it.
    max_upload_bytes: usize,
    max_body_bytes: usize,
    /// One permit for each byte that may still be held.
    free_bytes: Semaphore,
}

pub(super) struct Body<'r> {
    pub bytes: Vec<u8>,
    /// This body's share of the total, which is given back when it is dropped.
    reservation: Option<SemaphorePermit<'r>>,
}

impl BodyReader {
    pub(super) fn new(max_upload_bytes: usize) -> Self {
        // Files come in Base64, which takes four bytes for three, and with their names.
        let max_body_bytes = max_upload_bytes / 3 * 4 + SMALL_BODY_BYTES;
        let total = max_body_bytes.saturating_mul(MAX_HELD_BODIES).min(Semaphore::MAX_PERMITS);
        Self { max_upload_bytes, max_body_bytes, free_bytes: Semaphore::new(total) }
    }

    pub(super) async fn read(&self, mut incoming: Incoming) -> Result<Body<'_>, Refusal> {
        let Ok(outcome) = timeout(UPLOAD_TIMEOUT, self.gather(&mut incoming)).await else {
            let message = format!("the upload took more than {} s", UPLOAD_TIMEOUT.as_secs());
            return Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, message, "send it again"));
        };

        // A client that is cut off while it is still sending never sees why.
        if outcome.is_err() {
            _ = timeout(DRAIN_TIMEOUT, drain(&mut incoming)).await;
        }
        outcome
    }

    /// Checks each piece as it arrives, since a client need not state the length of its body.
    async fn gather(&self, incoming: &mut Incoming) -> Result<Body<'_>, Refusal> {
        let mut body = Body { bytes: Vec::new(), reservation: None };
        while let Some(frame) = incoming.frame().await {
            let frame = frame.map_err(|_| {
                Refusal::new(StatusCode::BAD_REQUEST, "the upload broke off", "send it again")
            })?;
            let Some(data) = frame.data_ref() else { continue };

            let length = body.bytes.len() + data.len();
            if length > self.max_body_bytes {
                return Err(self.too_large());
            }

            // Waiting for room could leave several half-read bodies waiting for each other.
            if length > SMALL_BODY_BYTES {
                let permit = self.free_bytes.try_acquire_many(data.len() as u32);
                body.reserve(permit.map_err(|_| Refusal::busy())?);
            }
            body.bytes.extend_from_slice(data);
        }
        Ok(body)
    }

    fn too_large(&self) -> Refusal {
        Refusal::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the upload is over the size limit of {} MiB", self.max_upload_bytes / MIB),
            "leave out graphics and results; the server's owner can raise `--max-upload`",
        )
    }
}

impl<'r> Body<'r> {
    fn reserve(&mut self, permit: SemaphorePermit<'r>) {
        match &mut self.reservation {
            Some(reservation) => reservation.merge(permit),
            None => self.reservation = Some(permit),
        }
    }
}

async fn drain(incoming: &mut Incoming) {
    while let Some(Ok(_)) = incoming.frame().await {}
}

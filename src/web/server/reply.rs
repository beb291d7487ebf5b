//! Responses, each with the headers that confine a browser.

use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{CONTENT_TYPE, HeaderValue, RETRY_AFTER};
use hyper::{Response, StatusCode};

use crate::base::Error;
use crate::web::answer::Answer;

pub(super) type Reply = Response<Full<Bytes>>;

/// With these, the page loads nothing from other sites, and other sites cannot embed any of it.
const SECURITY_HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        // Pictures and reports carry their own styles.
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; \
         img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
         frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// How many seconds a client should wait when the server is busy.
const RETRY_SECONDS: &str = "5";

pub(super) fn reply(status: StatusCode, media_type: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut reply = Response::new(Full::new(body.into()));
    *reply.status_mut() = status;

    let headers = reply.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    for (name, value) in SECURITY_HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    if status == StatusCode::SERVICE_UNAVAILABLE {
        headers.insert(RETRY_AFTER, HeaderValue::from_static(RETRY_SECONDS));
    }

    reply
}

pub(super) fn json_reply(status: StatusCode, document: Vec<u8>) -> Reply {
    reply(status, "application/json", document)
}

/// Why a request was not served.
pub(super) struct Refusal {
    status: StatusCode,
    error: Error,
}

impl Refusal {
    pub(super) fn new(status: StatusCode, message: impl Into<String>, help: &str) -> Self {
        Self { status, error: Error::new(message).help(help) }
    }

    pub(super) fn busy() -> Self {
        let message = "the server has too much to do";
        Self::new(StatusCode::SERVICE_UNAVAILABLE, message, "try again in a moment")
    }

    pub(super) fn into_reply(self) -> Reply {
        json_reply(self.status, Answer::from(self.error).into_bytes())
    }
}

//! Keeping other sites from using a visitor's browser to reach the server.
//!
//! A page of another site has two ways to try. It can point its own domain name at this machine,
//! which is called DNS rebinding and shows in `Host`. Or it can send a request across sites, which
//! shows in `Origin` and `Sec-Fetch-Site`, and which cannot carry JSON without the server's
//! consent.

use std::net::IpAddr;

use hyper::header::{CONTENT_TYPE, HOST, ORIGIN};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};

use super::reply::Refusal;

pub(super) struct Guard {
    /// The names given with `--allow-host`, in lower case.
    pub allowed_hosts: Vec<String>,
    pub listens_on_loopback: bool,
}

impl Guard {
    pub(super) fn admit(&self, request: &Parts) -> Result<(), Refusal> {
        let Some(host) = self.accepted_host(request) else {
            return Err(Refusal::new(
                StatusCode::FORBIDDEN,
                "the server does not answer to this `Host`",
                "its owner can allow a name with `--allow-host`",
            ));
        };

        if is_cross_site(request, &host) {
            return Err(Refusal::new(
                StatusCode::FORBIDDEN,
                "the request's `Origin` is another site",
                "use the server's own page; a proxy must pass `Host` on unchanged",
            ));
        }

        // A form on another site cannot send this type.
        if request.method == Method::POST && !has_json_body(request) {
            return Err(Refusal::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "the body must be `application/json`",
                "set `Content-Type`",
            ));
        }

        Ok(())
    }

    /// The request's host, if it names exactly one and that is one of ours.
    fn accepted_host(&self, request: &Parts) -> Option<Authority> {
        let values = Vec::from_iter(request.headers.get_all(HOST));
        let [only] = values[..] else { return None };
        let host = Authority::try_from(only.as_bytes()).ok()?;

        // The request's first line may name a host too.
        let agrees_with_target = request.uri.authority().is_none_or(|target| *target == host);
        (self.is_own_host(&host) && agrees_with_target).then_some(host)
    }

    /// The port is not looked at, since a tunnel changes it.
    fn is_own_host(&self, host: &Authority) -> bool {
        // An authority may start with `user@`, but a `Host` header may not.
        if host.as_str().contains('@') {
            return false;
        }

        // Anyone can point a name of theirs at this machine, but nobody can do so with an address.
        let name = host.host().to_ascii_lowercase();
        let is_allowed_by_default = match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || !self.listens_on_loopback,
            Err(_) => name == "localhost",
        };
        is_allowed_by_default || self.allowed_hosts.contains(&name)
    }
}

/// Whether a browser says that a page of another site sent the request. Other clients send neither
/// of these headers.
fn is_cross_site(request: &Parts, host: &Authority) -> bool {
    let mut origins = request.headers.get_all(ORIGIN).into_iter();
    if !origins.all(|origin| is_origin_of(origin.as_bytes(), host)) {
        return true;
    }

    // Only a `POST` is refused by this header, so that other sites can still link to the page.
    let site = request.headers.get("sec-fetch-site");
    request.method == Method::POST && site.is_some_and(|site| site != "same-origin")
}

/// The scheme may be either, since a proxy may add TLS.
fn is_origin_of(origin: &[u8], host: &Authority) -> bool {
    let authority = origin.strip_prefix(b"http://").or(origin.strip_prefix(b"https://"));
    authority.is_some_and(|authority| authority.eq_ignore_ascii_case(host.as_str().as_bytes()))
}

fn has_json_body(request: &Parts) -> bool {
    let Some(header) = request.headers.get(CONTENT_TYPE) else { return false };
    let Ok(content_type) = header.to_str() else { return false };

    // Parameters such as `; charset=utf-8` may follow.
    let media_type = content_type.split(';').next().unwrap_or("");
    media_type.trim().eq_ignore_ascii_case("application/json")
}

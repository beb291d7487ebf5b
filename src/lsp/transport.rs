//! Messages on standard input and output.
//!
//! Each is a few header lines, of which `Content-Length` is the one that matters, then a blank line
//! and a body of JSON. A damaged message is reported or skipped, and reading goes on after it.

use std::io::{self, BufRead, Read, Write};
use std::ops::Range;
use std::sync::mpsc::Sender;

use serde_json::Value;

use super::server::Event;
use crate::base::Error;

/// A longer line is read in pieces, so that input with no line ends cannot fill the memory.
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// The length of a JSON escape such as `\u00e9`.
const UNICODE_ESCAPE_BYTES: usize = 6;
/// In UTF-16, a character beyond U+FFFF is a high surrogate followed by a low one.
const HIGH_SURROGATES: Range<u16> = 0xd800..0xdc00;
const LOW_SURROGATES: Range<u16> = 0xdc00..0xe000;

/// Reads standard input on a thread of its own, until it ends.
pub(super) fn listen(events: Sender<Event>) -> Result<(), Error> {
    std::thread::Builder::new()
        .spawn(move || forward_input(&events))
        .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
    Ok(())
}

fn forward_input(events: &Sender<Event>) {
    // Sending fails only once the main loop has ended, and then the process is about to end too.
    let mut input = io::stdin().lock();
    while let Ok(Some(body)) = read_body(&mut input) {
        _ = events.send(parse(&body));
    }
    _ = events.send(Event::Closed);
}

pub(super) fn send(messages: impl Iterator<Item = Value>) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    for mut message in messages {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        output.write_all(framed.as_bytes())?;
    }
    Ok(output.flush()?)
}

/// Reads the body of the next message, and skips whatever comes before a header with a length.
/// `None` if the input ends first.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let Some(length) = read_headers(input)? else { return Ok(None) };

    // The buffer grows with what arrives, so a false length cannot cause a huge allocation.
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;

    let is_whole = body.len() as u64 == length;
    Ok(is_whole.then_some(body))
}

/// Reads up to the first blank line after a valid `Content-Length`, and returns that length.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut bytes)?;
        if bytes.is_empty() {
            return Ok(None);
        }

        // A body has no line end, so the rest of a damaged one may precede the header on its line.
        let line = String::from_utf8_lossy(&bytes).trim().to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if line.is_empty() && length.is_some() {
            return Ok(length);
        }
    }
}

fn parse(body: &[u8]) -> Event {
    let text = String::from_utf8_lossy(body);
    let parsed = serde_json::from_str(&text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let value: Value = match parsed {
        Ok(value) => value,
        Err(cause) => {
            return Event::Malformed { id: Value::Null, why: format!("not JSON: {cause}") };
        }
    };

    let id = value["id"].clone();
    match serde_json::from_value(value) {
        Ok(message) => Event::Message(message),
        Err(_) => {
            Event::Malformed { id, why: "not a request, a response or a notification".into() }
        }
    }
}

/// An editor's buffer can hold half a surrogate pair, which Rust's strings cannot. Each such escape
/// becomes U+FFFD, which is as long in UTF-16, so later positions stay right.
fn without_lone_surrogates(json: &str) -> String {
    let mut fixed = String::new();
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        fixed.push_str(&rest[..backslash]);
        rest = &rest[backslash..];

        let is_high = starts_with_escape_in(rest, HIGH_SURROGATES);
        let is_low = starts_with_escape_in(rest, LOW_SURROGATES);
        let after_escape = rest.get(UNICODE_ESCAPE_BYTES..).unwrap_or("");
        let is_pair = is_high && starts_with_escape_in(after_escape, LOW_SURROGATES);
        if (is_high || is_low) && !is_pair {
            fixed.push_str("\\ufffd");
            rest = after_escape;
            continue;
        }

        // The second half of a pair, or of an escaped backslash, must not be looked at by itself.
        let kept_bytes = if is_pair {
            2 * UNICODE_ESCAPE_BYTES
        } else if rest.starts_with("\\\\") {
            2
        } else {
            1
        };
        fixed.push_str(&rest[..kept_bytes]);
        rest = &rest[kept_bytes..];
    }
    fixed + rest
}

/// Whether `text` starts with the `\u` escape of one of these UTF-16 units.
fn starts_with_escape_in(text: &str, units: Range<u16>) -> bool {
    let digits = text.get(..UNICODE_ESCAPE_BYTES).and_then(|escape| escape.strip_prefix("\\u"));
    let unit = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok());
    unit.is_some_and(|unit| units.contains(&unit))
}

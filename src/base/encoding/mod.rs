//! Text as editors save it: byte-order marks, UTF-16, Windows-1252 and old Mac line ends.

#[cfg(feature = "cli")]
mod write;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::line_ends::with_line_feeds;

/// How a file was saved, so that it can be written back the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    charset: &'static encoding_rs::Encoding,
    byte_order_mark: bool,
    /// Lines end in a lone CR.
    carriage_returns: bool,
}

/// The text of a file, with each lone CR as LF. The error completes "the file ...".
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    let (charset, mark) =
        encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, malformed) = charset.decode_without_bom_handling(&bytes[mark..]);

    let line_of = |at: usize| 1 + text[..at].matches('\n').count();
    if malformed {
        let line = line_of(text.find('\u{fffd}').unwrap_or(0));
        return Err(format!("has bytes on line {line} that are not {}", charset.name()));
    }
    if let Some(at) = text.find('\0') {
        return Err(format!("is not text: line {} has a zero byte", line_of(at)));
    }

    let carriage_returns = text.contains('\r') && !text.contains('\n');
    let text = if text.contains('\r') { with_line_feeds(&text) } else { text.into_owned() };
    Ok((text, Encoding { charset, byte_order_mark: mark > 0, carriage_returns }))
}

/// The encoding of a file that has no byte-order mark.
fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    // Every format that we read opens with an ASCII character, which UTF-16 pads with a zero.
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        // UTF-8 with a damaged byte: reading it as a code page would garble its other letters.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => UTF_8,
        _ => WINDOWS_1252,
    }
}

impl Encoding {
    pub(crate) const UTF_8: Self =
        Self { charset: &encoding_rs::UTF_8_INIT, byte_order_mark: false, carriage_returns: false };
}

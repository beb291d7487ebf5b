//! Tells from the first bytes of a trace how it is compressed and encoded.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use flate2::read::MultiGzDecoder;

use crate::runtime::trace::error::ReadError;

pub(super) type Input = Box<dyn Read + Send>;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
const ZIP_MAGIC: &[u8] = b"PK\x03";
const XML_MAGIC: &[u8] = b"<?x";

/// Enough for each magic number and byte order mark. A live stream is not made to wait for more.
const MAGIC_BYTES: u64 = 3;
/// Enough for the usual `<?xml version="1.0" encoding="..."?>`.
const XML_DECLARATION_BYTES: u64 = 100;

/// The bytes of a trace after decompression.
pub(super) struct Detected {
    pub input: Input,
    /// `None` if neither the user nor the start of the file says which it is.
    pub encoding: Option<&'static Encoding>,
}

/// Undoes any compression, and looks for signs of the encoding. A byte order mark overrides the
/// encoding that the user has `chosen`, which in turn overrides every other sign.
pub(super) fn detect(
    input: Input,
    chosen: Option<&'static Encoding>,
) -> Result<Detected, ReadError> {
    let (mut head, mut input) = peek(input, MAGIC_BYTES)?;
    if head.starts_with(GZIP_MAGIC) {
        (head, input) = peek(Box::new(MultiGzDecoder::new(input)), MAGIC_BYTES)?;
    }
    if head == ZIP_MAGIC {
        return Err(ReadError::new("this is a zip archive or a workbook, not a trace")
            .help("unpack it, or save the sheet as CSV"));
    }
    if head == XML_MAGIC {
        (head, input) = peek(input, XML_DECLARATION_BYTES)?;
    }

    let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
    let encoding = marked.or(chosen).or_else(|| unmarked_encoding(&head));
    Ok(Detected { input, encoding })
}

/// Reads the first bytes, and returns them with an input that starts from the beginning again.
fn peek(mut input: Input, length: u64) -> io::Result<(Vec<u8>, Input)> {
    let mut head = Vec::new();
    input.by_ref().take(length).read_to_end(&mut head)?;
    let whole = Cursor::new(head.clone()).chain(input);
    Ok((head, Box::new(whole)))
}

/// The encoding that the start of a file without a byte order mark shows.
fn unmarked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    // In UTF-16, one of the two bytes of an ASCII character is zero.
    match head {
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        _ => declared_in_xml(head),
    }
}

fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head.strip_prefix("<?xml")?.split("?>").next()?;
    let (_, after_key) = declaration.split_once("encoding")?;
    let label = after_key.split(['"', '\'']).nth(1)?;

    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    // `output_encoding` turns UTF-16 into UTF-8.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

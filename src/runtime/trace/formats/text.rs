//! A stream of bytes as UTF-8 with LF line ends, however it was compressed and encoded.

use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::limits::RECORD_BYTES;
use crate::runtime::trace::Fault;

const CHUNK: usize = 64 << 10;

type Input = Box<dyn Read + Send>;

/// Never waits for more input than it needs, so that a live stream is judged as it comes.
pub(crate) struct Text {
    input: Input,
    raw: Vec<u8>,
    /// `None` while everything has been ASCII, which leaves the encoding open.
    decoder: Option<Decoder>,
    decoded: String,
    buffer: String,
    start: usize,
    after_carriage_return: bool,
    ended: bool,
    /// Raised once the sound text before it has been read, so that it gets the right line.
    damage: Option<Fault>,
    /// The line ends read so far, up to `counted` in `buffer`.
    lines: u64,
    counted: usize,
    /// Bytes taken through `BufRead` since `line` was last asked.
    unbroken: usize,
    pub guessed_code_page: bool,
}

impl Text {
    pub(crate) fn new(input: Input, encoding: Option<&'static Encoding>) -> Result<Self, Fault> {
        let (mut head, mut input) = peek(input, 3)?;
        if head.starts_with(&[0x1f, 0x8b]) {
            (head, input) = peek(Box::new(flate2::read::MultiGzDecoder::new(input)), 3)?;
        }
        if head == b"PK\x03" {
            return Err(Fault::new("this is a zip archive or a workbook, not a trace")
                .help("unpack it, or save the sheet as CSV"));
        }
        if head == b"<?x" {
            (head, input) = peek(input, 100)?;
        }
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
        let encoding = marked.or(encoding).or_else(|| match head[..] {
            [1..=127, 0, ..] => Some(UTF_16LE),
            [0, 1..=127, ..] => Some(UTF_16BE),
            _ => declared_in_xml(&head),
        });
        Ok(Self {
            input,
            raw: vec![0; CHUNK],
            decoder: encoding.map(Encoding::new_decoder_with_bom_removal),
            decoded: String::new(),
            buffer: String::new(),
            start: 0,
            after_carriage_return: false,
            ended: false,
            damage: None,
            lines: 0,
            counted: 0,
            unbroken: 0,
            guessed_code_page: false,
        })
    }

    /// The line, from 1, of the next byte.
    pub(crate) fn line(&mut self) -> u64 {
        self.unbroken = 0;
        self.count_lines();
        self.lines + 1
    }

    fn count_lines(&mut self) {
        let fresh = &self.buffer.as_bytes()[self.counted..self.start];
        self.lines += memchr::memchr_iter(b'\n', fresh).count() as u64;
        self.counted = self.start;
    }

    /// The first character that is not blank, left unread.
    pub(crate) fn first_character(&mut self) -> Result<Option<char>, Fault> {
        loop {
            let first = self.buffer[self.start..].trim_start().chars().next();
            if first.is_some() || !self.refill()? {
                return Ok(first);
            }
        }
    }

    /// The first line that is not blank, left unread.
    pub(crate) fn first_line(&mut self) -> Result<&str, Fault> {
        while !self.buffer[self.start..].trim_start().contains('\n') && self.refill()? {}
        Ok(self.buffer[self.start..].trim_start().lines().next().unwrap_or(""))
    }

    /// The next `count` lines without the end of the last, left unread. `None` if there are fewer.
    pub(crate) fn lines_ahead(&mut self, count: usize) -> Result<Option<&str>, Fault> {
        let end = |text: &Self| {
            memchr::memchr_iter(b'\n', &text.buffer.as_bytes()[text.start..]).nth(count - 1)
        };
        while end(self).is_none() && self.refill()? {}
        Ok(end(self).map(|length| &self.buffer[self.start..][..length]))
    }

    /// The next line without its end, and its number.
    #[inline]
    pub(crate) fn next_line(&mut self) -> Result<Option<(&str, u64)>, Fault> {
        let mut searched = 0;
        let (length, ending) = loop {
            let rest = &self.buffer.as_bytes()[self.start..];
            if let Some(at) = memchr::memchr(b'\n', &rest[searched..]) {
                break (searched + at, 1);
            }
            searched = rest.len();
            if !self.refill()? {
                if searched == 0 {
                    return Ok(None);
                }
                break (searched, 0);
            }
        };
        let start = self.start;
        self.start += length + ending;
        self.counted = self.start;
        self.lines += 1;
        Ok(Some((&self.buffer[start..start + length], self.lines)))
    }

    /// Some of the text that is at hand, left unread, and the number of lines before it.
    #[inline]
    pub(crate) fn at_hand(&self) -> (&str, u64) {
        let rest = &self.buffer[self.start..];
        // What is longer may be over the limit for a record, which only `refill` reports.
        (if rest.len() > RECORD_BYTES / 2 { "" } else { rest }, self.lines)
    }

    /// Passes over whole lines of what is at hand.
    pub(crate) fn skip_lines(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.counted = self.start;
        self.lines += lines;
    }

    /// Adds to the buffer. `false` at the end of the input.
    fn refill(&mut self) -> Result<bool, Fault> {
        self.count_lines();
        self.buffer.drain(..self.start);
        (self.start, self.counted) = (0, 0);
        let (before, line) = (self.buffer.len(), self.lines + 1);
        if before + self.unbroken > RECORD_BYTES {
            return Err(Fault::too_long().on_line(line));
        }
        while self.buffer.len() == before {
            if let Some(damage) = &self.damage {
                return Err(damage.clone().on_line(line));
            }
            if self.ended {
                return Ok(false);
            }
            self.decode_chunk().map_err(|cause| Fault::from(cause).on_line(line))?;
            self.append_decoded();
        }
        Ok(true)
    }

    fn decode_chunk(&mut self) -> io::Result<()> {
        // The last bytes are kept free to finish a character.
        let mut length = read_some(&mut self.input, &mut self.raw[..CHUNK - 4])?;
        self.ended = length == 0;
        self.decoded.clear();
        if self.decoder.is_none() && !self.raw[..length].is_ascii() {
            while length < CHUNK && is_cut_short(&self.raw[..length]) {
                match read_some(&mut self.input, &mut self.raw[length..=length])? {
                    0 => break,
                    more => length += more,
                }
            }
            // One sound UTF-8 letter makes the rest damage, not a code page.
            let mut runs = self.raw[..length].utf8_chunks();
            self.guessed_code_page = runs.all(|run| run.valid().is_ascii());
            let encoding = if self.guessed_code_page { WINDOWS_1252 } else { UTF_8 };
            self.decoder = Some(encoding.new_decoder_without_bom_handling());
        }
        let bytes = &self.raw[..length];
        let Some(decoder) = &mut self.decoder else {
            self.decoded.push_str(std::str::from_utf8(bytes).map_err(io::Error::other)?);
            return Ok(());
        };
        self.decoded.reserve(4 * CHUNK);
        let (outcome, _) =
            decoder.decode_to_string_without_replacement(bytes, &mut self.decoded, self.ended);
        if outcome != DecoderResult::InputEmpty {
            let message = format!("this line has bytes that are not {}", decoder.encoding().name());
            let help = "save the file as UTF-8, or name its encoding, as in `--encoding gbk`";
            self.damage = Some(Fault::new(message).help(help));
        }
        Ok(())
    }

    fn append_decoded(&mut self) {
        let mut rest = self.decoded.as_str();
        if let Some(at) = memchr::memchr(0, rest.as_bytes()) {
            rest = &rest[..at];
            self.damage = Some(
                Fault::new("this line has a zero byte, so the file is damaged or is not text")
                    .help("a trace is CSV, TSV, JSON Lines or XES, plain or gzipped"),
            );
        }
        while !rest.is_empty() {
            if std::mem::take(&mut self.after_carriage_return) {
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
            let Some(at) = memchr::memchr(b'\r', rest.as_bytes()) else {
                return self.buffer.push_str(rest);
            };
            self.buffer.push_str(&rest[..at]);
            self.buffer.push('\n');
            self.after_carriage_return = true;
            rest = &rest[at + 1..];
        }
    }
}

impl Read for Text {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

impl BufRead for Text {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.buffer.len() {
            self.refill().map_err(io::Error::other)?;
        }
        Ok(&self.buffer.as_bytes()[self.start..])
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.start += length;
        self.unbroken += length;
    }
}

fn is_cut_short(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none())
}

fn read_some(input: &mut dyn Read, into: &mut [u8]) -> io::Result<usize> {
    loop {
        match input.read(into) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// The first bytes, and the whole input again.
fn peek(mut input: Input, length: u64) -> io::Result<(Vec<u8>, Input)> {
    let mut head = Vec::new();
    input.by_ref().take(length).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

fn declared_in_xml(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

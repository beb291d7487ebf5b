//! A stream of bytes as UTF-8 with LF line ends, however it was compressed and encoded.
//!
//! The input is read a chunk at a time, decoded, and appended to a buffer from which the parsers
//! take lines. No more input is awaited than a parser needs, so that a live stream is checked as it
//! arrives.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::encoding::{self, Detected, Input};
use crate::base::limits::RECORD_BYTES;
use crate::runtime::trace::error::ReadError;

const CHUNK_BYTES: usize = 64 << 10;
/// The length of the longest character in UTF-8.
const CHARACTER_BYTES: usize = 4;

/// The decoded text of a trace, with a position in it and a count of its lines.
pub(crate) struct Text {
    input: Input,
    /// The last chunk, as it was read.
    raw: Vec<u8>,
    /// `None` while the encoding is still open, because everything so far has been ASCII.
    decoder: Option<Decoder>,
    /// The last chunk in UTF-8, still with its own line ends.
    decoded: String,
    buffer: String,
    /// Where the unread text starts in `buffer`.
    start: usize,
    /// Whether the last character was a CR, whose LF may come in the next chunk.
    is_after_carriage_return: bool,
    has_ended: bool,
    /// An error in the bytes that follow `buffer`. It is raised only once the valid text before it
    /// has been read, so that it gets the right line.
    pending_error: Option<ReadError>,
    /// The number of line ends before the offset `counted` in `buffer`.
    lines: u64,
    counted: usize,
    /// The bytes taken through `BufRead` since the last [`Self::end_token`]. The XML parser holds
    /// them in a buffer of its own, so they count towards the limit on a record's length.
    token_bytes: usize,
    pub has_guessed_code_page: bool,
}

/// One line, without its end.
pub(super) struct Line<'t> {
    pub text: &'t str,
    /// It counts from 1.
    pub number: u64,
}

/// Unread text that is already in memory. It may end in the middle of a line.
pub(crate) struct Buffered<'t> {
    pub text: &'t str,
    pub lines_before: u64,
}

impl Text {
    /// `chosen` is the encoding that the user has named, if any.
    pub(super) fn new(input: Input, chosen: Option<&'static Encoding>) -> Result<Self, ReadError> {
        let Detected { input, encoding } = encoding::detect(input, chosen)?;
        Ok(Self {
            input,
            raw: vec![0; CHUNK_BYTES],
            decoder: encoding.map(Encoding::new_decoder_with_bom_removal),
            decoded: String::new(),
            buffer: String::new(),
            start: 0,
            is_after_carriage_return: false,
            has_ended: false,
            pending_error: None,
            lines: 0,
            counted: 0,
            token_bytes: 0,
            has_guessed_code_page: false,
        })
    }

    #[inline]
    fn unread(&self) -> &str {
        &self.buffer[self.start..]
    }

    /// The unread text as bytes. `BufRead` may stop inside a character, where a `str` cannot start.
    #[inline]
    fn unread_bytes(&self) -> &[u8] {
        &self.buffer.as_bytes()[self.start..]
    }

    /// Notes that a parser which reads through `BufRead` has finished a token, and returns the line
    /// of the next byte.
    pub(super) fn end_token(&mut self) -> u64 {
        self.token_bytes = 0;
        self.count_lines();
        self.lines + 1
    }

    /// Brings `lines` up to date with what has been consumed through `BufRead`.
    fn count_lines(&mut self) {
        let uncounted = &self.buffer.as_bytes()[self.counted..self.start];
        self.lines += memchr::memchr_iter(b'\n', uncounted).count() as u64;
        self.counted = self.start;
    }

    /// The next character that is not blank. Nothing is consumed.
    pub(super) fn peek_character(&mut self) -> Result<Option<char>, ReadError> {
        loop {
            if let Some(first) = self.unread().trim_start().chars().next() {
                return Ok(Some(first));
            }
            if !self.refill()? {
                return Ok(None);
            }
        }
    }

    /// The next line that is not blank, without its indentation. Nothing is consumed.
    pub(super) fn peek_line(&mut self) -> Result<&str, ReadError> {
        while !self.unread().trim_start().contains('\n') {
            if !self.refill()? {
                break;
            }
        }
        Ok(self.unread().trim_start().lines().next().unwrap_or(""))
    }

    /// The next `count` lines without the end of the last, or `None` if fewer lines end. Nothing is
    /// consumed.
    pub(super) fn peek_lines(&mut self, count: usize) -> Result<Option<&str>, ReadError> {
        loop {
            let last_end = memchr::memchr_iter(b'\n', self.unread_bytes()).nth(count - 1);
            if let Some(length) = last_end {
                return Ok(Some(&self.unread()[..length]));
            }
            if !self.refill()? {
                return Ok(None);
            }
        }
    }

    /// Consumes the next line. The last line of the input need not have a line end.
    #[inline]
    pub(super) fn next_line(&mut self) -> Result<Option<Line<'_>>, ReadError> {
        // Counting what has been searched keeps this linear for a line that spans many chunks.
        let mut searched = 0;
        let (length, ending_length) = loop {
            let unread = self.unread_bytes();
            if let Some(offset) = memchr::memchr(b'\n', &unread[searched..]) {
                break (searched + offset, 1);
            }
            searched = unread.len();
            if !self.refill()? {
                if searched == 0 {
                    return Ok(None);
                }
                break (searched, 0);
            }
        };

        let start = self.start;
        self.skip_lines(length + ending_length, 1);
        Ok(Some(Line { text: &self.buffer[start..start + length], number: self.lines }))
    }

    /// The text that a fast path may look at without waiting for input. Nothing is consumed.
    #[inline]
    pub(crate) fn buffered(&self) -> Buffered<'_> {
        // A buffer this long may hold a record that is over the limit. The fast paths do not check
        // that limit, so they are given nothing.
        let unread = self.unread();
        let text = if unread.len() > RECORD_BYTES / 2 { "" } else { unread };
        Buffered { text, lines_before: self.lines }
    }

    /// Consumes `bytes` of the buffered text, which must be that many whole `lines`.
    #[inline]
    pub(crate) fn skip_lines(&mut self, bytes: usize, lines: u64) {
        self.start += bytes;
        self.counted = self.start;
        self.lines += lines;
    }

    /// Adds at least one character to the buffer, or returns `false` at the end of the input.
    fn refill(&mut self) -> Result<bool, ReadError> {
        self.count_lines();
        self.buffer.drain(..self.start);
        self.start = 0;
        self.counted = 0;

        // More is asked for only when what is left does not complete a record.
        let length_before = self.buffer.len();
        let line = self.lines + 1;
        if length_before + self.token_bytes > RECORD_BYTES {
            return Err(ReadError::record_too_long().on_line(line));
        }

        // A chunk may add nothing, for example if it is only part of a character.
        while self.buffer.len() == length_before {
            if let Some(error) = &self.pending_error {
                return Err(error.clone().on_line(line));
            }
            if self.has_ended {
                return Ok(false);
            }
            self.decode_chunk().map_err(|cause| ReadError::from(cause).on_line(line))?;
            self.append_decoded();
        }
        Ok(true)
    }

    /// Reads the next chunk, and puts as much of it as is valid into `decoded`.
    fn decode_chunk(&mut self) -> io::Result<()> {
        // The last bytes are kept free for `finish_character`.
        let room = &mut self.raw[..CHUNK_BYTES - CHARACTER_BYTES];
        let mut length = read_some(&mut self.input, room)?;
        self.has_ended = length == 0;
        self.decoded.clear();

        if self.decoder.is_none() && !self.raw[..length].is_ascii() {
            length = self.finish_character(length)?;
            self.guess_encoding(length);
        }

        let bytes = &self.raw[..length];
        let Some(decoder) = &mut self.decoder else {
            self.decoded.push_str(std::str::from_utf8(bytes).map_err(io::Error::other)?);
            return Ok(());
        };

        // The decoder never grows its output. With this much room, only a bad byte stops it early.
        self.decoded.reserve(CHARACTER_BYTES * CHUNK_BYTES);
        let (outcome, _) =
            decoder.decode_to_string_without_replacement(bytes, &mut self.decoded, self.has_ended);
        if outcome != DecoderResult::InputEmpty {
            let message = format!("this line has bytes that are not {}", decoder.encoding().name());
            let help = "save the file as UTF-8, or name its encoding, as in `--encoding gbk`";
            self.pending_error = Some(ReadError::new(message).help(help));
        }
        Ok(())
    }

    /// Reads on while the chunk ends inside a UTF-8 character, which would otherwise be taken for
    /// a sign of another encoding. Returns the chunk's new length.
    fn finish_character(&mut self, mut length: usize) -> io::Result<usize> {
        while length < CHUNK_BYTES && ends_inside_character(&self.raw[..length]) {
            let added = read_some(&mut self.input, &mut self.raw[length..=length])?;
            if added == 0 {
                break;
            }
            length += added;
        }
        Ok(length)
    }

    /// Settles the encoding by the first chunk that is not all ASCII.
    fn guess_encoding(&mut self, length: usize) {
        // One valid UTF-8 character beyond ASCII is taken to show that the file is UTF-8. Any
        // invalid bytes in it are then an error, and not a sign of a code page.
        let mut pieces = self.raw[..length].utf8_chunks();
        self.has_guessed_code_page = pieces.all(|piece| piece.valid().is_ascii());

        let encoding = if self.has_guessed_code_page { WINDOWS_1252 } else { UTF_8 };
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
    }

    /// Appends `decoded` to the buffer up to any zero byte, with each CR or CR LF turned into LF.
    fn append_decoded(&mut self) {
        let mut rest = self.decoded.as_str();
        if let Some(zero) = memchr::memchr(0, rest.as_bytes()) {
            rest = &rest[..zero];
            self.pending_error = Some(
                ReadError::new("this line has a zero byte, so the file is damaged or is not text")
                    .help("a trace is CSV, TSV, JSON Lines or XES, plain or gzipped"),
            );
        }

        // A CR ends its line at once, so that a stream is not kept waiting for a possible LF.
        while !rest.is_empty() {
            if self.is_after_carriage_return {
                self.is_after_carriage_return = false;
                rest = rest.strip_prefix('\n').unwrap_or(rest);
            }
            let Some(carriage_return) = memchr::memchr(b'\r', rest.as_bytes()) else {
                self.buffer.push_str(rest);
                return;
            };
            self.buffer.push_str(&rest[..carriage_return]);
            self.buffer.push('\n');
            self.is_after_carriage_return = true;
            rest = &rest[carriage_return + 1..];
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
        Ok(self.unread_bytes())
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.start += length;
        self.token_bytes += length;
    }
}

/// Whether the bytes are valid UTF-8 but for a last character that is incomplete.
fn ends_inside_character(bytes: &[u8]) -> bool {
    std::str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none())
}

/// One read, which is repeated if a signal interrupts it.
fn read_some(input: &mut dyn Read, into: &mut [u8]) -> io::Result<usize> {
    loop {
        match input.read(into) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

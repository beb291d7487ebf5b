//! Writing text back the way it was saved.

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::Encoding;

impl Encoding {
    /// The bytes for `text`, or `None` if the encoding lacks one of its characters.
    pub(crate) fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mut text = if self.carriage_returns { text.replace('\n', "\r") } else { text.into() };
        if self.byte_order_mark {
            text.insert(0, '\u{feff}');
        }

        // `encoding_rs` decodes UTF-16, but does not encode it.
        if self.charset == UTF_16LE {
            Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
        } else if self.charset == UTF_16BE {
            Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
        } else {
            let (bytes, _, lossy) = self.charset.encode(&text);
            (!lossy).then(|| bytes.into_owned())
        }
    }
}

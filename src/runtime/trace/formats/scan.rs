//! Finds delimiters in text, several bytes at a time.
//!
//! In a trace the delimiters are only a few bytes apart, so a call of `memchr` for each would cost
//! more than it saves.

/// As many bytes as a `u64` has bits.
const BLOCK: usize = u64::BITS as usize;

/// The offsets at which any of three bytes occurs, in order.
///
/// It compares a block of 64 bytes at once, and keeps the result as a bit mask. An incomplete block
/// at the end of the text is not searched.
pub(super) struct Delimiters<'t> {
    bytes: &'t [u8],
    wanted: [u8; 3],
    /// Where the block after the current one starts.
    next_block: usize,
    /// A bit for each match in the current block that has not been returned yet.
    matches: u64,
}

impl<'t> Delimiters<'t> {
    pub(super) fn new(text: &'t str, wanted: [u8; 3]) -> Self {
        Self { bytes: text.as_bytes(), wanted, next_block: 0, matches: 0 }
    }
}

impl Iterator for Delimiters<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.matches == 0 {
            let block = self.bytes[self.next_block..].first_chunk()?;
            self.matches = matches_in(block, self.wanted);
            self.next_block += BLOCK;
        }

        // Take the lowest bit, and clear it.
        let offset = self.next_block - BLOCK + self.matches.trailing_zeros() as usize;
        self.matches &= self.matches - 1;
        Some(offset)
    }
}

/// A mask whose bit `i` says whether `block[i]` is one of three bytes.
#[inline(never)]
fn matches_in(block: &[u8; BLOCK], [a, b, c]: [u8; 3]) -> u64 {
    /// Multiplying by this gathers the lowest bit of each byte of a word in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;

    // This loop has no branch, so that it compiles to vector instructions. `black_box` keeps the
    // optimiser from merging it with the next one.
    let mut found = [0; BLOCK];
    for index in 0..BLOCK {
        found[index] = u8::from((block[index] == a) | (block[index] == b) | (block[index] == c));
    }
    let (words, _) = std::hint::black_box(&found).as_chunks();

    words.iter().rev().fold(0, |mask, &word| {
        let eight_bits = u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56;
        mask << 8 | eight_bits
    })
}

/// A word with a 1 in each byte.
const EACH_BYTE: u64 = u64::MAX / 0xff;
/// A word with the highest bit of each byte set.
const HIGH_BITS: u64 = EACH_BYTE << 7;

/// The number of bytes before the first `"`, provided that none of them is `escape` or a control
/// character. Such a string needs no decoding.
///
/// It looks at whole words of 8 bytes, so it also gives `None` for a quote in the few bytes that
/// are left over at the end.
#[inline]
pub(super) fn plain_until_quote(bytes: &[u8], escape: u8) -> Option<usize> {
    let (words, _) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let special = flag_equal(word, b'"') | flag_equal(word, escape) | flag_below(word, b' ');
        let flags = special & HIGH_BITS;
        if flags != 0 {
            let offset = index * 8 + flags.trailing_zeros() as usize / 8;
            return (bytes[offset] == b'"').then_some(offset);
        }
    }
    None
}

/// Sets the highest bit of each byte of `word` that is below `limit`. The other bits mean nothing.
///
/// A borrow may wrongly flag a byte, but only after one that is rightly flagged. So the first flag
/// is always right.
#[inline(always)]
fn flag_below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(EACH_BYTE * u64::from(limit)) & !word
}

/// Like [`flag_below`], for the bytes that equal `byte`.
#[inline(always)]
fn flag_equal(word: u64, byte: u8) -> u64 {
    flag_below(word ^ (EACH_BYTE * u64::from(byte)), 1)
}

//! Finds bytes in text where they are too close together for `memchr` to pay.

/// The places of three bytes, in order. It looks at 64 bytes at a time.
pub(crate) struct Marks<'t> {
    bytes: &'t [u8],
    wanted: [u8; 3],
    /// Where the block after the present one starts.
    next_block: usize,
    /// A bit for each place left in the present block.
    bits: u64,
}

const BLOCK: usize = u64::BITS as usize;

impl<'t> Marks<'t> {
    pub(crate) fn new(text: &'t str, wanted: [u8; 3]) -> Self {
        Self { bytes: text.as_bytes(), wanted, next_block: 0, bits: 0 }
    }
}

impl Iterator for Marks<'_> {
    type Item = usize;

    /// Stops at the last whole block.
    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            self.bits = bits_of(self.bytes[self.next_block..].first_chunk()?, self.wanted);
            self.next_block += BLOCK;
        }
        let at = self.next_block - BLOCK + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(at)
    }
}

/// Written so that the comparisons compile to vector instructions.
#[inline(never)]
fn bits_of(block: &[u8; BLOCK], [a, b, c]: [u8; 3]) -> u64 {
    /// Moves the lowest bit of each byte of a word into its highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut found = [0; BLOCK];
    for at in 0..BLOCK {
        found[at] = u8::from((block[at] == a) | (block[at] == b) | (block[at] == c));
    }
    let words = std::hint::black_box(&found).as_chunks().0.iter().rev();
    words.fold(0, |bits, &word| bits << 8 | u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56)
}

/// How many bytes come before the first quote, `escape` or control character, if that is a quote
/// and the text does not end just after it.
#[inline]
pub(crate) fn plain_until_quote(bytes: &[u8], escape: u8) -> Option<usize> {
    const EACH: u64 = u64::MAX / 0xff;
    // A borrow can only flag bytes after one that is rightly flagged.
    let below = |word: u64, limit: u8| word.wrapping_sub(EACH * u64::from(limit)) & !word;
    for (index, &word) in bytes.as_chunks::<8>().0.iter().enumerate() {
        let word = u64::from_le_bytes(word);
        let equal = |byte: u8| below(word ^ (EACH * u64::from(byte)), 1);
        let flags = (equal(b'"') | equal(escape) | below(word, b' ')) & (EACH << 7);
        if flags != 0 {
            let at = index * 8 + flags.trailing_zeros() as usize / 8;
            return (bytes[at] == b'"').then_some(at);
        }
    }
    None
}

//! Writing JSON Lines, in which each value is on a line of its own.

use std::io::{self, Write};

use serde::Serialize;

/// Writes `value` and a line end.
pub(crate) fn write_line(
    out: &mut (impl Write + ?Sized),
    value: &impl Serialize,
) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

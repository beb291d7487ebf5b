//! Standard error. Colour is dropped unless it is a terminal and `NO_COLOR` is unset.

use std::io::Write;

use clap::builder::styling::{AnsiColor, Style};

use crate::base::Error;
use crate::base::text::printable;

/// Writes text that has already been made printable. A failure to write is no reason to stop.
pub(super) fn show(text: &str) {
    _ = anstream::stderr().lock().write_all(text.as_bytes());
}

/// Writes one line, which may hold text from the user's files.
pub(super) fn say(line: &str) {
    show(&format!("{}\n", printable(line)));
}

fn labelled(label: &str, colour: AnsiColor, text: &str) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    show(&format!("{style}{label}{style:#}: {}\n", printable(text)));
}

pub(super) fn warn(text: &str) {
    labelled("warning", AnsiColor::Yellow, text);
}

/// Writes the diagnostics of an error, then its message, then its help.
pub(super) fn report(mut error: Error) {
    show(&error.take_details().unwrap_or_default());
    let (message, help) = error.into_parts();
    labelled("error", AnsiColor::Red, &message);
    if let Some(help) = help {
        labelled("help", AnsiColor::Cyan, &help);
    }
}

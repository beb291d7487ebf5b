//! Standard error. Colour is dropped unless it is a terminal and `NO_COLOR` is unset.

use std::io::Write;

use clap::builder::styling::{AnsiColor, Style};

use crate::base::Error;
use crate::base::text::printable;

/// Text that is already safe to show. If nobody is listening, that is no reason to stop.
pub(super) fn show(text: &str) {
    _ = anstream::stderr().lock().write_all(text.as_bytes());
}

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

pub(super) fn report(mut error: Error) {
    show(&error.take_details().unwrap_or_default());
    let (message, help) = error.into_parts();
    labelled("error", AnsiColor::Red, &message);
    help.inspect(|help| labelled("help", AnsiColor::Cyan, help));
}

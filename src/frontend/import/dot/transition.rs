//! Splits the label of an edge into inputs and outputs.

use std::borrow::Cow;

use super::label::Drawn;

/// What separates an input from its output. One choice holds for a whole file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    FirstSlash,
    /// ` / `, which leaves any other `/` to the names.
    SpacedSlash,
}

/// An input and its output. Each is trimmed and on one line, and the output may be empty.
pub(super) struct Transition<'t> {
    pub input: Cow<'t, str>,
    pub output: Cow<'t, str>,
}

impl<'t> Transition<'t> {
    fn new(input: &'t str, output: &'t str) -> Self {
        Self { input: one_line(input), output: one_line(output) }
    }
}

/// Why a label gives no transitions.
pub(super) enum Unreadable {
    NoKnownForm,
    /// It is like `POST /login/200`, where either `/` could end the input.
    UnclearSlash,
}

type Transitions<'t> = Result<Vec<Transition<'t>>, Unreadable>;

/// The transitions on an edge of a Moore machine, into a state that has `output`. Each line of the
/// label is an input.
pub(super) fn of_moore_edge<'t>(label: &'t Drawn<'_>, output: &'t str) -> Transitions<'t> {
    let text = label.running_text().ok_or(Unreadable::NoKnownForm)?;
    Ok(nonblank_lines(text).map(|input| Transition::new(input, output)).collect())
}

/// The transitions on an edge of a Mealy machine.
pub(super) fn of_mealy_edge<'t>(label: &'t Drawn<'_>, separator: Separator) -> Transitions<'t> {
    match label {
        Drawn::Plain(text) => of_lines(text, separator),
        Drawn::Html(text) => of_html(text, separator),
        Drawn::Table(rows) => rows.iter().map(|cells| of_row(cells)).collect(),
        Drawn::Malformed => Err(Unreadable::NoKnownForm),
    }
}

/// `input/output`, or one of those on each line, which is how pictures merge parallel edges.
fn of_lines(text: &str, separator: Separator) -> Transitions<'_> {
    if nonblank_lines(text).all(|line| line.contains('/')) {
        return nonblank_lines(text).map(|line| split(line, separator)).collect();
    }

    // One transition may be wrapped over lines. With a `/` on several, it could be one or more.
    let lines_with_slash = nonblank_lines(text).filter(|line| line.contains('/')).count();
    if lines_with_slash != 1 {
        return Err(Unreadable::NoKnownForm);
    }
    Ok(vec![split(text, separator)?])
}

/// `<input/output>`, or `<input | input<br/>output>`.
fn of_html(text: &str, separator: Separator) -> Transitions<'_> {
    let Some((inputs, output)) = text.split_once('\n') else { return of_lines(text, separator) };

    // This could as well be one `input/output` on each line.
    if inputs.contains('/') && output.contains('/') {
        return Err(Unreadable::NoKnownForm);
    }
    Ok(inputs.split(" | ").map(|input| Transition::new(input, output)).collect())
}

fn of_row(cells: &[String]) -> Result<Transition<'_>, Unreadable> {
    match cells {
        [input, slash, output] if slash.trim() == "/" => Ok(Transition::new(input, output)),
        _ => Err(Unreadable::NoKnownForm),
    }
}

fn split(text: &str, separator: Separator) -> Result<Transition<'_>, Unreadable> {
    let sides = match separator {
        Separator::FirstSlash => text.split_once('/'),
        Separator::SpacedSlash => split_at_spaced_slash(text),
    };
    let (input, output) = sides.ok_or(Unreadable::NoKnownForm)?;

    if separator == Separator::FirstSlash && starts_path(input, output) && output.contains('/') {
        return Err(Unreadable::UnclearSlash);
    }
    Ok(Transition::new(input, output))
}

fn nonblank_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.trim().is_empty())
}

/// Trims a text, and joins its lines with spaces.
pub(super) fn one_line(text: &str) -> Cow<'_, str> {
    let text = text.trim();
    if !text.contains('\n') {
        return text.into();
    }

    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    lines.join(" ").into()
}

/// Whether a `/` between these two texts belongs to the next word, as in `POST /login`.
pub(super) fn starts_path(before: &str, after: &str) -> bool {
    let is_in_word = |c: char| !c.is_whitespace();
    !before.ends_with(is_in_word) && after.starts_with(is_in_word)
}

/// Splits at the first `/` that has a space before it, and a space or nothing after it.
pub(super) fn split_at_spaced_slash(text: &str) -> Option<(&str, &str)> {
    for (slash, _) in text.match_indices('/') {
        let before = &text[..slash];
        let after = &text[slash + 1..];
        let stands_alone = before.ends_with(char::is_whitespace) && !starts_path(before, after);

        // In `GET / / 200` the first one belongs to the input.
        if stands_alone && !after.starts_with(" / ") {
            return Some((before, after));
        }
    }
    None
}

//! The inputs and outputs in an edge's label.

use std::borrow::Cow;

use super::lexer::{Kind, Token};

/// An input and its output, trimmed. The output may be empty.
pub(super) type Transition<'t> = (Cow<'t, str>, Cow<'t, str>);

/// `None` if the label is in none of the known forms.
pub(super) fn transitions<'t>(label: &'t Token<'_>) -> Option<Vec<Transition<'t>>> {
    let found = if label.kind == Kind::Html { html(&label.text) } else { plain(&label.text) }?;
    (!found.is_empty() && found.iter().all(|(input, _)| !input.is_empty())).then_some(found)
}

/// `input/output`, or one of those on each line, which is how pictures merge parallel edges.
fn plain(text: &str) -> Option<Vec<Transition<'_>>> {
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let each: Option<Vec<_>> = lines
        .map(|line| {
            line.split_once('/').map(|(input, output)| (input.trim().into(), output.trim().into()))
        })
        .collect();
    // One transition may be wrapped over lines. With a `/` on several of them, it could be either.
    let is_wrapped = text.lines().filter(|line| line.contains('/')).count() == 1;
    each.or_else(|| {
        let (input, output) = text.split_once('/').filter(|_| is_wrapped)?;
        Some(vec![(one_line(input), one_line(output))])
    })
}

fn one_line(text: &str) -> Cow<'static, str> {
    text.trim().lines().map(str::trim).collect::<Vec<_>>().join(" ").into()
}

fn html(markup: &str) -> Option<Vec<Transition<'static>>> {
    // The text between tags, with a row's cells together and a line break as a newline.
    let (mut rows, mut rest): (Vec<Vec<String>>, _) = (Vec::new(), markup);
    let mut loose = String::new();
    loop {
        let (text, tag, after) = match rest.split_once('<') {
            Some((text, tagged)) => {
                tagged.split_once('>').map(|(tag, after)| (text, tag, after))?
            }
            None => (rest, "", ""),
        };
        let current = rows.last_mut().and_then(|cells| cells.last_mut()).unwrap_or(&mut loose);
        current.push_str(&unescape(&text.replace(['\r', '\n'], " ")));
        match tag
            .split([' ', '/', '\t', '\r', '\n'])
            .next()
            .unwrap_or("")
            .to_ascii_lowercase()
            .as_str()
        {
            "br" => current.push('\n'),
            "tr" => rows.push(Vec::new()),
            "td" => rows.last_mut()?.push(String::new()),
            _ => {}
        }
        if after.is_empty() {
            break;
        }
        rest = after;
    }
    if !rows.is_empty() {
        let transition = |cells: &Vec<String>| match &cells[..] {
            [input, slash, output] if slash.trim() == "/" => {
                Some((one_line(input), one_line(output)))
            }
            _ => None,
        };
        return rows.iter().map(transition).collect();
    }
    match loose.split_once('\n') {
        // This could as well be one `input/output` on each line.
        Some((inputs, output)) if inputs.contains('/') && output.contains('/') => None,
        Some((inputs, output)) => {
            Some(inputs.split(" | ").map(|input| (one_line(input), one_line(output))).collect())
        }
        None => {
            loose.split_once('/').map(|(input, output)| vec![(one_line(input), one_line(output))])
        }
    }
}

/// XML's five entities and numeric ones. Any other stays as written.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((character, rest)) => plain.extend(std::iter::once(character).chain(rest.chars())),
            None => plain.extend(["&", piece]),
        }
    }
    plain
}

fn entity(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        "nbsp" => Some(' '),
        _ => {
            let number = name.strip_prefix('#')?;
            char::from_u32(
                number
                    .strip_prefix(['x', 'X'])
                    .map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16))
                    .ok()?,
            )
        }
    }
}

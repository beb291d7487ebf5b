//! Columns and colours for a terminal.

use clap::builder::styling::AnsiColor;

use crate::base::Verdict;
use crate::base::text::printable;

pub(crate) fn coloured(verdict: Verdict, text: &str) -> String {
    let colour = match verdict {
        Verdict::Pass => AnsiColor::Green,
        Verdict::Unresolved => AnsiColor::Yellow,
        Verdict::Fail => AnsiColor::Red,
    };
    let style = colour.on_default().bold();
    format!("{style}{text}{style:#}")
}

/// One printable line a row. The first `numbers` columns are flush right.
pub(crate) fn aligned(numbers: usize, rows: &[Vec<String>]) -> Vec<String> {
    let width =
        |column: usize| rows.iter().map(|row| printable(&row[column]).chars().count()).max();
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().map(|cell| printable(cell)).zip(&widths).enumerate();
        let cells = cells.map(|(at, (cell, &width))| {
            let padding = " ".repeat(width - cell.chars().count());
            if at < numbers { padding + &cell } else { cell.into_owned() + &padding }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

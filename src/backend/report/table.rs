//! Columns and colours for a terminal.

use clap::builder::styling::AnsiColor;

use crate::base::Verdict;
use crate::base::text::printable;

/// A text in bold, in the colour of a verdict.
pub(crate) fn coloured(verdict: Verdict, text: &str) -> String {
    let colour = match verdict {
        Verdict::Pass => AnsiColor::Green,
        Verdict::Unresolved => AnsiColor::Yellow,
        Verdict::Fail => AnsiColor::Red,
    };
    let style = colour.on_default().bold();
    format!("{style}{text}{style:#}")
}

/// A row of a table, from borrowed cells.
pub(super) fn row(cells: &[&str]) -> Vec<String> {
    cells.iter().map(|&cell| cell.to_owned()).collect()
}

/// One printable line for each row. The first `numbers` columns are flush right. No row may have
/// fewer cells than the first.
pub(crate) fn aligned(numbers: usize, rows: &[Vec<String>]) -> Vec<String> {
    let column_count = rows.first().map_or(0, Vec::len);
    let mut widths = vec![0; column_count];
    for row in rows {
        for (column, width) in widths.iter_mut().enumerate() {
            *width = printable(&row[column]).chars().count().max(*width);
        }
    }

    rows.iter().map(|row| aligned_row(numbers, row, &widths)).collect()
}

fn aligned_row(numbers: usize, row: &[String], widths: &[usize]) -> String {
    let mut cells = Vec::new();
    for (column, (cell, &width)) in row.iter().zip(widths).enumerate() {
        // A format's own padding would not do, since its width is limited to 16 bits.
        let cell = printable(cell);
        let padding = " ".repeat(width - cell.chars().count());
        cells.push(if column < numbers { padding + &cell } else { cell.into_owned() + &padding });
    }
    cells.join("  ").trim_end().to_owned()
}

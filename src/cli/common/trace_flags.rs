//! The flags that say how to read a trace, for `monitor`, `sim` and `draw`.

use clap::{Args, ValueEnum};

use super::values::{length_of_time, time_unit};
use crate::base::text::{listed_names, normalized};
use crate::base::{Error, IndexSet, Time};
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Columns, EMPTIED};
use crate::runtime::trace;

/// How to read a trace.
#[derive(Args)]
#[command(next_help_heading = "Reading traces")]
pub(crate) struct TraceFlags {
    /// Take a name from another column, as in `event=Activity`; `time=` does without times
    #[arg(long, value_name = "NAME=COLUMN", value_parser = column)]
    column: Vec<(String, String)>,
    /// What a number in the time column counts: ns, us, ms, s, min, h or d [default: s]
    #[arg(long, value_name = "UNIT", value_parser = time_unit)]
    time_unit: Option<Time>,
    /// How to read a number like 1,234, if no other number in the file tells
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<Mark>,
    /// How to read a date like 3/4/2024 or 24/03/09, if no other date in the file tells
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// The encoding of a file that is not Unicode, as in `windows-1251`
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// The order in which to take the records
    #[arg(long, default_value = "time")]
    order: Order,
    /// How late a record on standard input may be, as in `5s`
    #[arg(long, value_name = "WINDOW", default_value = "0s", value_parser = length_of_time)]
    pub reorder: Time,
    /// Memory for sorting; the rest goes to a temporary file
    #[arg(long, value_name = "MIB", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..))]
    sort_memory: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Order {
    /// By time, and as in the file where times are equal
    Time,
    /// As in the file
    File,
}

#[derive(Clone, Copy, ValueEnum)]
#[expect(clippy::enum_variant_names, reason = "they are the flag's values")]
enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl TraceFlags {
    pub(crate) fn time_unit(&self) -> Time {
        self.time_unit.unwrap_or(Time::SECOND)
    }

    /// The options for a trace reader. `wanted` are the columns that the spec reads.
    pub(crate) fn options(&self, wanted: &Columns) -> Result<trace::Options, Error> {
        self.require_known_columns(wanted)?;

        Ok(trace::Options {
            columns: self.column.clone(),
            time_unit: self.time_unit,
            decimal_mark: self.decimal_mark,
            date_order: self.date_order.map(|order| match order {
                DateOrder::DayFirst => trace::DateOrder::DayFirst,
                DateOrder::MonthFirst => trace::DateOrder::MonthFirst,
                DateOrder::YearFirst => trace::DateOrder::YearFirst,
            }),
            encoding: self.encoding,
            sorts: self.order == Order::Time,
            sort_bytes: usize::from(self.sort_memory) << 20,
        })
    }

    /// Refuses a `--column` that would have no effect, since its name is likely misspelt.
    fn require_known_columns(&self, wanted: &Columns) -> Result<(), Error> {
        let known: IndexSet<&str> = wanted
            .names()
            .filter(|name| !name.starts_with("fields.") || wanted.is_required(name))
            .filter(|&name| name != EMPTIED)
            .chain(["time", "date"])
            .collect();

        for (name, _) in &self.column {
            if !known.contains(name.as_str()) {
                let message = format!("`--column` names `{name}`, which the spec does not read");
                let help = format!("before the `=` can stand {}", listed_names(known, "or"));
                return Err(Error::new(message).help(help));
            }
        }
        Ok(())
    }
}

/// Parses `NAME=COLUMN`.
fn column(text: &str) -> Result<(String, String), String> {
    let (name, column) = text.split_once('=').ok_or("write it like `event=Activity`")?;
    Ok((normalized(name.trim()).into_owned(), column.trim().to_owned()))
}

fn encoding(text: &str) -> Result<&'static encoding_rs::Encoding, String> {
    encoding_rs::Encoding::for_label_no_replacement(text.as_bytes())
        .ok_or_else(|| "use a name like `windows-1251`, `gbk` or `shift_jis`".to_owned())
}

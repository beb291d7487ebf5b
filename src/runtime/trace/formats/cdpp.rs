//! CD++'s event and output files: `hh:mm:ss:ms port value` on each line.
//!
//! Later versions of CD++ add a fifth field to the time, with the fraction of a millisecond.

use rustc_hash::FxHashMap;

use crate::base::cdpp::without_comment;
use crate::base::{IndexSet, Time, cdpp};
use crate::runtime::trace::Fault;
use crate::runtime::trace::formats::text::Text;
use crate::runtime::trace::row::Row;

const MILLISECOND: Time = Time::from_nanos(1_000_000);

pub(crate) struct EventFile {
    pub text: Text,
    pub header: IndexSet<String>,
    /// The spec's spelling of each port in lower case, unless it has several.
    spellings: FxHashMap<String, Option<String>>,
}

fn time(text: &str) -> Option<Time> {
    cdpp::time(text).or_else(|| {
        let (whole, rest) = text.rsplit_once(':')?;
        let nanos = Time::parse(rest, MILLISECOND).ok()?.nanos();
        cdpp::time(whole)?.nanos().checked_add(nanos).map(Time::from_nanos)
    })
}

impl EventFile {
    /// Whether a trace with this first line is one. A table with a `%` in its header is not.
    pub(crate) fn opens(line: &str) -> bool {
        line.starts_with('%') && !line.contains([',', ';', '\t', '|'])
            || line.split_whitespace().next().and_then(time).is_some()
    }

    pub(crate) fn new(text: Text, events: &[String]) -> Self {
        let mut spellings = FxHashMap::default();
        for event in events {
            let known = spellings.entry(event.to_lowercase()).or_insert(Some(event.clone()));
            known.take_if(|known| known != event);
        }
        Self { text, header: IndexSet::default(), spellings }
    }

    pub(crate) fn read(&mut self, row: &mut Row) -> Result<bool, Fault> {
        while let Some((line, number)) = self.text.next_line()? {
            let words: Vec<&str> = without_comment(line).split_whitespace().collect();
            let Some(first) = words.first() else { continue };
            let (Some(time), &[_, port, value]) = (time(first), &words[..]) else {
                return Err(Fault::new("this line is not a CD++ event")
                    .help("write `hh:mm:ss:ms port value`, as in `00:01:30:000 in 4`; above a table, start no title with `%`")
                    .on_line(number));
            };
            let spelled = self.spellings.get(&port.to_lowercase()).and_then(Option::as_deref);
            row.clear(number);
            row.set(&mut self.header, "time", &time.seconds())?;
            row.set(&mut self.header, "event", spelled.unwrap_or(port))?;
            row.set(&mut self.header, "value", value)?;
            return Ok(true);
        }
        Ok(false)
    }
}

//! Which of a trace's columns a name in the spec means.

use crate::base::text::{closest, listed_names, normalized};
use crate::runtime::monitor::cell::folded;
use crate::runtime::trace::Fault;
use crate::runtime::trace::formats::json_lines::FIELD_PREFIX;
use crate::runtime::trace::formats::xes::TRACE_PREFIX;

/// A column's own name, its key in XES, and its other usual names, folded.
const USUAL: [(&str, &str, &[&str]); 5] = [
    (
        "time",
        "time:timestamp",
        &[
            "timestamp",
            "@timestamp",
            "datetime",
            "eventtime",
            "simtime",
            "ts",
            "completetimestamp",
            "completetime",
            "endtimestamp",
            "endtime",
            "starttimestamp",
            "starttime",
        ],
    ),
    (
        "event",
        "concept:name",
        &["activity", "activityname", "activityid", "eventname", "eventtype"],
    ),
    ("case", "case:concept:name", &["caseid", "casename", "traceid"]),
    ("lifecycle", "lifecycle:transition", &["lifecycletransition"]),
    ("dir", "dir", &["direction"]),
];

/// The names of a trace's columns, ready to be searched.
pub(crate) struct Header<'a> {
    names: Vec<&'a str>,
    folded: Vec<String>,
    /// `--column WANTED=NAME`.
    chosen: &'a [(String, String)],
    /// Whether the standard's keys come before a column's own name.
    is_xes: bool,
}

impl<'a> Header<'a> {
    pub(crate) fn new(
        names: impl IntoIterator<Item = &'a String>,
        chosen: &'a [(String, String)],
        is_xes: bool,
    ) -> Self {
        let names: Vec<&str> = names.into_iter().map(String::as_str).collect();
        let folded = names.iter().map(|name| folded(&normalized(name))).collect();
        Self { names, folded, chosen, is_xes }
    }

    pub(crate) fn name(&self, column: usize) -> &'a str {
        self.names[column]
    }

    pub(crate) fn width(&self) -> usize {
        self.names.len()
    }

    /// `name` is folded.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.folded.iter().any(|folded| folded == name)
    }

    /// Whether a column has one of the other names for `wanted`.
    pub(crate) fn is_usual(&self, wanted: &str, column: usize) -> bool {
        let name = self.folded[column].as_str();
        let is_among = |(own, standard, others): &(&str, &str, &[&str])| {
            *own == wanted && (name == *standard || others.contains(&name))
        };
        USUAL.iter().any(is_among)
    }

    /// The name that `--column` gives for `wanted`.
    pub(crate) fn choice(&self, wanted: &str) -> Option<&'a str> {
        self.chosen.iter().rfind(|(name, _)| name == wanted).map(|(_, name)| name.as_str())
    }

    /// The columns that hold `wanted`. In a record, the first that has a value counts.
    pub(crate) fn find(&self, wanted: &str) -> Result<Vec<usize>, Fault> {
        let choice = self.choice(wanted);
        let name = choice.unwrap_or(wanted);
        if name.is_empty() {
            return Ok(Vec::new());
        }
        let usual = USUAL.iter().find(|(own, ..)| choice.is_none() && *own == wanted);
        let own = self.called(wanted, name)?;
        let Some((_, standard, others)) = usual else {
            let inner = [FIELD_PREFIX, TRACE_PREFIX].map(|prefix| [prefix, name].concat());
            let inner = [self.called(wanted, &inner[0])?, self.called(wanted, &inner[1])?];
            return Ok(own.into_iter().chain(inner.into_iter().flatten()).collect());
        };
        let standard = self.called(wanted, standard)?;
        let mut found = if self.is_xes { standard.or(own) } else { own.or(standard) };
        if found.is_none() {
            found = self.only(wanted, |column| others.contains(&self.folded[column].as_str()))?;
        }
        if found.is_none() && wanted != "time" {
            found = self.called(wanted, &[FIELD_PREFIX, name].concat())?;
        }
        Ok(found.into_iter().collect())
    }

    fn called(&self, wanted: &str, name: &str) -> Result<Option<usize>, Fault> {
        if let Some(exact) = self.only(wanted, |column| self.names[column] == name)? {
            return Ok(Some(exact));
        }
        let name = folded(&normalized(name));
        self.only(wanted, |column| self.folded[column] == name)
    }

    fn only(&self, wanted: &str, fits: impl Fn(usize) -> bool) -> Result<Option<usize>, Fault> {
        let found: Vec<usize> = (0..self.names.len()).filter(|&column| fits(column)).collect();
        let [first, second, ..] = found[..] else { return Ok(found.first().copied()) };
        let names = listed_names(found.iter().map(|&column| self.names[column]), "or");
        let help = if self.names[first] == self.names[second] {
            "rename one of them".to_owned()
        } else {
            format!("choose one, as in `--column \"{wanted}={}\"`", self.names[first])
        };
        Err(Fault::new(format!("the column for `{wanted}` could be {names}")).help(help))
    }

    pub(crate) fn missing(&self, wanted: &str) -> Fault {
        self.missing_for(wanted, "")
    }

    pub(crate) fn missing_field(&self, event: &str, field: &str) -> Fault {
        self.missing_for(field, &format!(" for this `{event}`"))
    }

    fn missing_for(&self, wanted: &str, purpose: &str) -> Fault {
        let name = self.choice(wanted).filter(|name| !name.is_empty()).unwrap_or(wanted);
        let names = listed_names(&self.names, "and");
        let likely = closest(name, self.names.iter().copied());
        let likely = likely.first().unwrap_or(&"NAME");
        Fault::new(format!("the trace has no column `{name}`{purpose}, only {names}"))
            .help(format!("say which one it is with `--column \"{wanted}={likely}\"`"))
    }
}

//! Finds which of a trace's columns a name in the spec means.
//!
//! A column with exactly that name is preferred. Otherwise names are compared *folded*, that is,
//! without regard to case, spaces, hyphens and underscores. Two equally good candidates are an
//! error.

use super::error::ReadError;
use super::formats::{FIELD_PREFIX, TRACE_PREFIX};
use crate::base::text::{closest, listed_names, normalized};
use crate::runtime::monitor::cell::folded;

/// A column that most traces have, under one of several names.
struct Synonyms {
    /// What a spec calls the column.
    name: &'static str,
    /// Its key in the XES standard.
    xes_key: &'static str,
    /// Its other usual names, folded.
    others: &'static [&'static str],
}

const SYNONYMS: [Synonyms; 5] = [
    Synonyms {
        name: "time",
        xes_key: "time:timestamp",
        others: &[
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
    },
    Synonyms {
        name: "event",
        xes_key: "concept:name",
        others: &["activity", "activityname", "activityid", "eventname", "eventtype"],
    },
    Synonyms {
        name: "case",
        xes_key: "case:concept:name",
        others: &["caseid", "casename", "traceid"],
    },
    Synonyms {
        name: "lifecycle",
        xes_key: "lifecycle:transition",
        others: &["lifecycletransition"],
    },
    Synonyms { name: "dir", xes_key: "dir", others: &["direction"] },
];

fn synonyms_of(wanted: &str) -> Option<&'static Synonyms> {
    SYNONYMS.iter().find(|synonyms| synonyms.name == wanted)
}

/// Which column is taken if a trace has both, such as `event` and `concept:name`.
#[derive(Clone, Copy)]
pub(super) enum Prefer {
    SpecName,
    XesKey,
}

/// The names of a trace's columns, ready to be searched.
pub(super) struct Header<'a> {
    names: Vec<&'a str>,
    folded: Vec<String>,
    /// The pairs that the user gave as `--column WANTED=NAME`.
    chosen: &'a [(String, String)],
    prefer: Prefer,
}

impl<'a> Header<'a> {
    pub(super) fn new(
        names: impl IntoIterator<Item = &'a String>,
        chosen: &'a [(String, String)],
        prefer: Prefer,
    ) -> Self {
        let names: Vec<&str> = names.into_iter().map(String::as_str).collect();
        let folded = names.iter().map(|name| folded(&normalized(name))).collect();
        Self { names, folded, chosen, prefer }
    }

    /// The name of a column, as the trace spells it.
    pub(super) fn name(&self, column: usize) -> &'a str {
        self.names[column]
    }

    pub(super) fn width(&self) -> usize {
        self.names.len()
    }

    /// Whether some column has one of these names, which must be folded.
    pub(super) fn has_any(&self, names: &[&str]) -> bool {
        self.folded.iter().any(|folded| names.contains(&folded.as_str()))
    }

    /// Whether a column has one of the other names for `wanted`, as `timestamp` is for `time`.
    pub(super) fn is_synonym(&self, wanted: &str, column: usize) -> bool {
        let name = self.folded[column].as_str();
        synonyms_of(wanted)
            .is_some_and(|synonyms| name == synonyms.xes_key || synonyms.others.contains(&name))
    }

    /// The name that the last `--column` for `wanted` gives. An empty name means "no column".
    pub(super) fn choice(&self, wanted: &str) -> Option<&'a str> {
        let (_, column) = self.chosen.iter().rfind(|(name, _)| name == wanted)?;
        Some(column)
    }

    /// Whether `--column` names a column for `wanted`, which the trace must then have.
    pub(super) fn is_named_by_user(&self, wanted: &str) -> bool {
        self.choice(wanted).is_some_and(|name| !name.is_empty())
    }

    /// The columns that may hold `wanted`. In each record, the first of them with a value counts.
    pub(super) fn find(&self, wanted: &str) -> Result<Vec<usize>, ReadError> {
        let choice = self.choice(wanted);
        let name = choice.unwrap_or(wanted);
        if name.is_empty() {
            return Ok(Vec::new());
        }

        let direct = self.called(wanted, name)?;
        if choice.is_none()
            && let Some(synonyms) = synonyms_of(wanted)
        {
            let column = self.find_common_column(synonyms, direct)?;
            return Ok(column.into_iter().collect());
        }

        // The value may also be in the `fields` of a JSON record, or an attribute of an XES trace.
        let in_fields = self.called(wanted, &[FIELD_PREFIX, name].concat())?;
        let in_trace = self.called(wanted, &[TRACE_PREFIX, name].concat())?;
        Ok([direct, in_fields, in_trace].into_iter().flatten().collect())
    }

    /// The one column for a name that has synonyms. `direct` is the column with that very name.
    fn find_common_column(
        &self,
        synonyms: &Synonyms,
        direct: Option<usize>,
    ) -> Result<Option<usize>, ReadError> {
        let wanted = synonyms.name;
        let standard = self.called(wanted, synonyms.xes_key)?;
        let mut found = match self.prefer {
            Prefer::XesKey => standard.or(direct),
            Prefer::SpecName => direct.or(standard),
        };

        if found.is_none() {
            let has_other_name =
                |column: usize| synonyms.others.contains(&self.folded[column].as_str());
            found = self.only(wanted, has_other_name)?;
        }

        // A field of an event that happens to be called `time` is not the time of the event.
        if found.is_none() && wanted != "time" {
            found = self.called(wanted, &[FIELD_PREFIX, wanted].concat())?;
        }
        Ok(found)
    }

    /// The column with exactly this name, or else the one whose name is the same when folded.
    fn called(&self, wanted: &str, name: &str) -> Result<Option<usize>, ReadError> {
        if let Some(exact) = self.only(wanted, |column| self.names[column] == name)? {
            return Ok(Some(exact));
        }
        let name = folded(&normalized(name));
        self.only(wanted, |column| self.folded[column] == name)
    }

    /// The one column that fits. It is an error if several do.
    fn only(&self, wanted: &str, fits: impl Fn(usize) -> bool) -> Result<Option<usize>, ReadError> {
        let found: Vec<usize> = (0..self.names.len()).filter(|&column| fits(column)).collect();
        let [first, second, ..] = found[..] else { return Ok(found.first().copied()) };

        let names = listed_names(found.iter().map(|&column| self.names[column]), "or");
        let help = if self.names[first] == self.names[second] {
            "rename one of them".to_owned()
        } else {
            format!("choose one, as in `--column \"{wanted}={}\"`", self.names[first])
        };
        Err(ReadError::new(format!("the column for `{wanted}` could be {names}")).help(help))
    }

    /// The error for a trace that has no column for `wanted`.
    pub(super) fn missing(&self, wanted: &str) -> ReadError {
        self.missing_for(wanted, "")
    }

    /// The error for a trace that has no column for a field of `event`.
    pub(super) fn missing_field(&self, event: &str, field: &str) -> ReadError {
        self.missing_for(field, &format!(" for this `{event}`"))
    }

    fn missing_for(&self, wanted: &str, purpose: &str) -> ReadError {
        let name = self.choice(wanted).filter(|name| !name.is_empty()).unwrap_or(wanted);
        let present = listed_names(&self.names, "and");
        let similar = closest(name, self.names.iter().copied());
        let suggestion = similar.first().unwrap_or(&"NAME");
        ReadError::new(format!("the trace has no column `{name}`{purpose}, only {present}"))
            .help(format!("say which one it is with `--column \"{wanted}={suggestion}\"`"))
    }
}

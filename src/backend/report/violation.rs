//! One violation: what went wrong, and the facts that help to find out why.

use super::numbers::shown_time;
use super::page::Page;
use super::table::coloured;
use crate::base::Verdict;
use crate::base::text::{grouped, listed};
use crate::runtime::monitor::{Broken, Cause, OpeningEvent, Position, RecordPlace, Violation};

/// A table of two columns, with the name of a fact and its text in each row.
#[derive(Default)]
pub(super) struct Facts {
    pub rows: Vec<Vec<String>>,
}

impl Facts {
    pub(super) fn add(&mut self, name: &str, text: String) {
        self.rows.push(vec![name.to_owned(), text]);
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.rows.retain(|row| row[0] != name);
    }
}

impl Page<'_> {
    pub(super) fn violation(&mut self, indent: usize, item: &str, violation: &Violation) {
        // The place in a replication is a time, which needs its preposition.
        let at = if self.traces.is_empty() { "at " } else { "" };
        let text = format!(" {at}{}: {}", self.place(violation.at), violation.message);
        self.styled(indent, &coloured(Verdict::Fail, "fail"), &text);

        self.table(indent + 2, 0, &self.facts(item, violation).rows);
    }

    pub(super) fn facts(&self, item: &str, violation: &Violation) -> Facts {
        match &violation.broken {
            Some(line) => self.facts_of_line(item, violation, line),
            None => self.facts_of_step(item, violation),
        }
    }

    /// The facts of a step that a flow or a model does not allow.
    fn facts_of_step(&self, item: &str, violation: &Violation) -> Facts {
        let mut facts = Facts::default();

        let RecordPlace { trace, position } = violation.at;
        let record = self.record(trace, position);
        if violation.key.is_empty() {
            facts.add("at", record);
        } else {
            facts.add("object", format!("{} of {item} ({record})", violation.key));
        }
        facts.add("steps", steps(violation));

        // Only a model has a state, and only a flow says what it would have allowed.
        if let Some(state) = &violation.state {
            facts.add("state", state.clone());
        } else {
            let rules = (violation.rules.iter())
                .map(|rule| format!("{rule} ({})", self.sources.place(rule.span)));
            facts.add("allowed", allowed(violation));
            facts.add("by rule", listed(rules, "and"));
        }

        if let Some(name) = &violation.resembles {
            let kind = if violation.state.is_some() { "model" } else { "flow" };
            facts.add("help", format!("the {kind} has `{name}`"));
        }
        facts
    }

    /// The facts of a broken line of a property.
    fn facts_of_line(&self, item: &str, violation: &Violation, line: &Broken) -> Facts {
        let RecordPlace { trace, position } = violation.at;
        let mut facts = Facts::default();

        if !violation.key.is_empty() {
            facts.add("key", format!("{} of {item}", violation.key));
        }
        if let Some(OpeningEvent { event, position: opened }) = &line.opened {
            facts.add("opened by", format!("{event} ({})", self.record(trace, *opened)));
        }

        let time = position.time.map(|time| shown_time(time, self.has_dates(trace)));
        let (name, when) = match violation.cause {
            Cause::Deadline => ("deadline", time),
            // These are found at the end of the trace, not at a record.
            Cause::Finally | Cause::Unfinished => ("at", None),
            Cause::State if self.traces.is_empty() => ("at", time),
            Cause::State | Cause::Unexpected | Cause::Undeclared => {
                ("at", Some(self.record(trace, position)))
            }
        };
        if let Some(when) = when {
            facts.add(name, when);
        }

        facts.add("by line", format!("{} ({})", line.text, self.sources.place(line.span)));
        facts
    }

    /// The number of a record, and its time if it has one.
    fn record(&self, trace: usize, position: Position) -> String {
        let mut text = format!("record {}", grouped(position.number));
        if let Some(time) = position.time {
            text += &format!(", time {}", shown_time(time, self.has_dates(trace)));
        }
        text
    }
}

/// The last steps of the object, with the one that failed in brackets.
fn steps(violation: &Violation) -> String {
    let mut steps = Vec::new();
    if violation.has_earlier_steps {
        steps.push("…".to_owned());
    }
    steps.extend(violation.steps.iter().cloned());

    let last = if violation.cause == Cause::Unfinished { "end of trace" } else { &violation.event };
    steps.push(format!("[{last}]"));
    steps.join(" → ")
}

/// What the flow would have allowed instead.
fn allowed(violation: &Violation) -> String {
    let mut options: Vec<&str> = violation.expected.iter().map(String::as_str).collect();
    if options.is_empty() && violation.could_end {
        return "nothing: it had finished (if keys come again, use `--reuse-keys`)".to_owned();
    }
    if options.is_empty() {
        return "nothing".to_owned();
    }

    if violation.could_end {
        options.push("the end");
    }
    listed(options, "or")
}

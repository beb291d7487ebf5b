//! The monitor of a property.
//!
//! The property is lowered to a table of lines, which the engine of `automata::windows` runs.
//! `reader` makes events of records, `rules` evaluates the property's expressions for the engine,
//! `watcher` drives the engine through one trace, and `wording` describes what it finds.

mod findings;
pub(crate) mod reader;
#[cfg(feature = "cli")]
mod replications;
pub(crate) mod rules;
mod watcher;
mod wording;

pub(crate) use self::findings::Findings;
use self::reader::Reader;
use self::watcher::PropertyWatcher;
use super::{Columns, ItemReport, Monitor, Pass, Settings, Watcher};
use crate::base::Sources;
use crate::base::text::{counted, listed_names};
use crate::semantics::automata::windows::lines::Line;
use crate::semantics::lower::property::LoweredProperty;
use crate::semantics::model::Property;

/// What stays the same from trace to trace.
struct Plan<'m> {
    property: &'m Property,
    lowered: LoweredProperty,
    reader: Reader<'m>,
    is_timed: bool,
    settings: &'m Settings,
    sources: &'m Sources,
}

pub(crate) struct PropertyMonitor<'m> {
    plan: Plan<'m>,
    /// What the finished passes have found.
    total: Findings,
}

impl<'m> PropertyMonitor<'m> {
    pub(crate) fn new(
        property: &'m Property,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        let is_timed = property.is_timed();
        columns.measures_time |= is_timed;

        let lowered = LoweredProperty::new(property);
        let reader = Reader::new(property, settings.time_unit, columns);
        let plan = Plan { property, lowered, reader, is_timed, settings, sources };
        Self { plan, total: Findings::new(property, settings.max_violations) }
    }

    /// What the verdicts do not show: skipped events, windows left open, and missing columns.
    fn notes(&self) -> Vec<String> {
        let Plan { property, lowered, settings, .. } = &self.plan;
        let names = property.events.iter().map(|observed| observed.event.name.as_str());
        let mut notes = self.total.tally.notes_on_skipped(names);

        for (index, line) in property.lines.iter().enumerate() {
            let open = self.total.lines[index].count.open;
            if matches!(lowered.lines[index], Line::Forbid { .. }) && open > 0 {
                let windows = counted(open, "window");
                notes.push(format!("{windows} of `{}` had not closed by the end", line.text));
            }
        }

        let lacks_columns = self.total.lines.iter().any(|line| line.lacks_columns);
        if lacks_columns && !settings.is_simulated {
            let columns = listed_names(property.parts().map(|(_, part)| part.column()), "and");
            notes.push(format!("`always` needs a value for {columns}"));
        }
        notes
    }
}

impl Monitor for PropertyMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.plan.reader.begin_trace(pass.mark);
        Box::new(PropertyWatcher::new(&self.plan, pass, &mut self.total))
    }

    fn report(&self) -> ItemReport {
        let Plan { property, lowered, .. } = &self.plan;
        let total = &self.total;
        ItemReport {
            name: property.name.to_string(),
            kind: "property",
            engine: "windows",
            records: total.tally.records(),
            objects: total.objects,
            violations: total.violations.all(),
            groups: total.failed_by_line(property),
            unfinished: total.open_by_line(property),
            lines: total.line_reports(property, &lowered.lines),
            measures: total.measure_reports(property),
            notes: self.notes(),
            ..ItemReport::default()
        }
    }
}

//! Small helpers for specs with logs.

use serde_json::Value;

use crate::support::Project;

pub fn project(files: &[(&str, &str)]) -> Project {
    let project = Project::new();
    for (name, contents) in files {
        project.write(name, contents);
    }
    project
}

/// The files, and below them a command with all that it prints.
pub fn shown(files: &[(&str, &str)], line: &str) -> String {
    project(files).transcript(&files.iter().map(|(name, _)| *name).collect::<Vec<_>>(), &[line])
}

/// A CSV log with one object for each list of events. The keys count from 1.
pub fn log(objects: &[impl AsRef<str>]) -> String {
    let rows = (1..).zip(objects).flat_map(|(case, events)| {
        events.as_ref().split_whitespace().map(move |event| format!("{case},{event}\n"))
    });
    std::iter::once("case,event\n".to_owned()).chain(rows).collect()
}

/// An item's numbers of passed, failed and unresolved objects.
pub fn counts(report: &Value, item: usize) -> [u64; 3] {
    ["pass", "fail", "unresolved"].map(|verdict| report["items"][item][verdict].as_u64().unwrap())
}

impl Project {
    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        self.run(&format!("{line} --format json")).json()
    }

    pub fn run_with_input(&self, line: &str, input: &str) -> crate::support::Outcome {
        self.command(line).write_stdin(input).output().unwrap().into()
    }
}

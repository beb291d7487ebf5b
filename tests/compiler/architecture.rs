//! The source keeps to the wings and the rules in `docs/architecture.md`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::support::repository;

const WINGS: [&str; 5] = ["semantics", "frontend", "analysis", "runtime", "backend"];

pub fn rust_files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

/// The names in backticks in a cell of the table, without `/` or `.rs`.
fn names(cell: &str) -> Vec<String> {
    let quoted = cell.split('`').skip(1).step_by(2);
    quoted.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
}

/// What each folder or file of `src/` may use.
fn table_of_wings() -> BTreeMap<String, Vec<String>> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| `base/`"));

    let mut table = BTreeMap::new();
    for row in rows.take_while(|line| line.starts_with('|')) {
        let cells: Vec<&str> = row.split('|').collect();
        let mut allowed = names(cells[3]);
        if cells[3].contains("all five wings") {
            allowed.extend(WINGS.map(str::to_owned));
        }
        allowed.push("base".to_owned());

        for name in names(cells[1]) {
            table.insert(name, allowed.clone());
        }
    }
    table
}

/// The first segment of each path in `text` that starts at the crate's root. A path gets there by
/// `crate::`, or by as many `super::` as the module is deep.
fn roots_used(text: &str, depth: usize) -> Vec<&str> {
    let after_crate = text.split("crate::").skip(1);
    let upwards = "super::".repeat(depth);
    let after_supers: Vec<&str> = text.split(upwards.as_str()).skip(1).collect();

    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    after_crate
        .chain(after_supers)
        .map(|rest| rest.split(|c| !is_in_name(c)).next().unwrap())
        .collect()
}

#[test]
fn a_wing_uses_only_what_its_row_names() {
    let table = table_of_wings();

    let mut against = Vec::new();
    for path in rust_files(&repository("src")) {
        let inner = path.strip_prefix(repository("src")).unwrap();
        let own = inner.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        // The list of schemas is a test, and names every document.
        if ["lib", "main"].contains(&own) || inner.ends_with("schemas.rs") {
            continue;
        }

        let allowed = table.get(own).unwrap_or_else(|| panic!("`{own}` is not in the table"));
        let depth = inner.iter().count() - usize::from(inner.ends_with("mod.rs"));
        for used in roots_used(&std::fs::read_to_string(&path).unwrap(), depth) {
            if used != own && !allowed.iter().any(|name| name == used) {
                against.push(format!("{} uses `{used}`", inner.display()));
            }
        }
    }

    assert_eq!(against, [""; 0]);
}

#[test]
fn the_paths_on_the_page_exist() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let quoted = page.split('`').skip(1).step_by(2);
    let paths: Vec<&str> =
        quoted.filter(|text| text.ends_with('/') || text.ends_with(".rs")).collect();

    let exists = |path: &str| repository(path).exists() || repository("src").join(path).exists();
    let missing: Vec<&str> = paths.iter().copied().filter(|path| !exists(path)).collect();
    assert!(paths.len() > 50 && missing.is_empty(), "{missing:?}");
}

#[test]
fn the_backend_runs_no_model() {
    // A writer may be told of a run that its caller makes, but starts none.
    let starts =
        ["Simulator::", "Reference::", "Search::", "Playback::", "Finite::new", "Run::new"];

    for path in rust_files(&repository("src/backend")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let start = starts.iter().find(|start| text.contains(**start));
        assert_eq!(start, None, "{}", path.display());
    }
}

#[test]
fn feature_gates_stand_on_modules() {
    let mut gates = 0;
    let mut misplaced = Vec::new();
    for path in rust_files(&repository("src")) {
        let text = std::fs::read_to_string(&path).unwrap();
        let lines: Vec<&str> = text.lines().map(str::trim).collect();

        for (index, line) in lines.iter().enumerate() {
            if !line.starts_with("#[cfg(") || !line.contains("feature") {
                continue;
            }
            gates += 1;

            // A gated module's items are re-exported under the same gate.
            let item = lines[index..].iter().find(|line| !line.starts_with("#[")).unwrap();
            let keyword = item.split(' ').find(|word| !word.starts_with("pub"));
            if !matches!(keyword, Some("mod" | "use")) {
                misplaced.push(format!("{}:{}", path.display(), index + 1));
            }
        }
    }

    assert!(gates > 10 && misplaced.is_empty(), "{misplaced:#?}");
}

//! The source keeps to the table of layers in `docs/architecture.md`.

use std::path::{Path, PathBuf};

use crate::support::repository;

pub fn rust_files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

#[test]
fn a_module_uses_only_those_above_it() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| `base/`"));
    let rows: Vec<&str> = table.map_while(|row| row.split('|').nth(1)).collect();
    let rank = |module: &str| {
        let names = [format!("`{module}/`"), format!("`{module}.rs`")];
        rows.iter().position(|row| names.iter().any(|name| row.contains(name)))
    };
    let mut against = Vec::new();
    for path in rust_files(&repository("src")) {
        let inner = path.strip_prefix(repository("src")).unwrap();
        let own = inner.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        // The list of schemas is a test, and names every document.
        if ["lib", "main"].contains(&own) || inner.ends_with("schemas.rs") {
            continue;
        }
        let own_rank = rank(own).unwrap_or_else(|| panic!("`{own}` is not in the table"));
        for rest in std::fs::read_to_string(&path).unwrap().split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_ascii_lowercase()).next().unwrap();
            let is_started = own == "cli" && ["lsp", "web"].contains(&used);
            if used != own && !is_started && rank(used).is_none_or(|rank| rank >= own_rank) {
                against.push(format!("{} uses `{used}`", inner.display()));
            }
        }
    }
    assert_eq!(against, [""; 0]);
}

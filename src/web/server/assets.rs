//! The page's files and examples, which are part of the program.

use crate::web::answer::Example;

/// Pairs the URL path of each file in `web/assets/` with its contents.
macro_rules! embedded {
    ($($name:literal),* $(,)?) => {
        [$((concat!("/", $name), include_str!(concat!("../assets/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = &embedded![
    "index.html",
    "api.js",
    "dom.js",
    "editor/changes.js",
    "editor/commands.js",
    "editor/completion.js",
    "editor/editor.css",
    "editor/editor.js",
    "editor/hover.js",
    "editor/view.js",
    "exercises.js",
    "files.js",
    "icon.svg",
    "main.js",
    "page.css",
    "panes/drawing.js",
    "panes/tests.js",
    "panes/trace.js",
    "picture.js",
    "playground.js",
    "workbench.js",
];

pub(super) struct Asset {
    pub media_type: &'static str,
    pub contents: &'static str,
}

/// The file that is served at a URL's path.
pub(super) fn find(path: &str) -> Option<Asset> {
    let path = if path == "/" { "/index.html" } else { path };
    let &(name, contents) = FILES.iter().find(|(name, _)| *name == path)?;

    let (_, extension) = name.rsplit_once('.')?;
    let media_type = match extension {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        _ => "image/svg+xml",
    };
    Some(Asset { media_type, contents })
}

/// Embeds a spec from `examples/`, and if asked, the CSV trace of the same name.
macro_rules! example {
    ($title:literal, $name:literal) => {
        Example {
            title: $title,
            source: include_str!(concat!("../../../examples/", $name, ".assay")),
            trace: None,
        }
    };
    ($title:literal, $name:literal, with its trace) => {
        Example {
            trace: Some(include_str!(concat!("../../../examples/", $name, ".csv"))),
            ..example!($title, $name)
        }
    };
}

pub(super) const EXAMPLES: [Example; 6] = [
    example!("A timed machine", "worker", with its trace),
    example!("A system and its properties", "crossing"),
    example!("Flows", "packets", with its trace),
    example!("Queueing processes", "queueing"),
    example!("Pairs and scenarios", "correlation"),
    example!("A protocol", "alternating_bit"),
];

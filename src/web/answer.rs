//! Every JSON document that the server sends. Offsets count UTF-16 units, as browsers do.
//!
//! The doc comments on these types are copied into `lang/schemas/web.schema.json`.

use serde::Serialize;

use crate::backend::documents::VERSION;
use crate::base::Error;

/// An answer of `assay serve`.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(crate) struct Document {
    #[cfg_attr(test, schemars(extend("const" = "assay-web")))]
    format: &'static str,
    #[cfg_attr(test, schemars(extend("const" = 1)))]
    version: u32,
    #[serde(flatten)]
    answer: Answer,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Answer {
    /// The job was not done.
    Refusal {
        message: String,
        help: Option<String>,
        details: Option<String>,
    },
    Site {
        upload_bytes: usize,
        examples: Vec<Example>,
        exercises: Vec<Listed>,
    },
    Task(Task),
    Analysis {
        tokens: Vec<Token>,
        findings: Vec<Finding>,
        items: Vec<Item>,
    },
    Completions {
        completions: Vec<Completion>,
    },
    /// The place is empty if there is nothing to say.
    Hover {
        place: Place,
        html: String,
    },
    Source {
        source: String,
        warnings: Vec<String>,
    },
    Picture {
        svg: String,
    },
    /// `text` is a suite in JSON, or Rust.
    Tests {
        summary: String,
        warnings: Vec<String>,
        text: String,
    },
    Report {
        verdict: &'static str,
        html: String,
    },
    /// The files hold several models. Send them again with one of these as `model`.
    Choice {
        models: Vec<String>,
    },
    Grade(Grade),
}

impl Answer {
    pub(super) fn into_bytes(self) -> Vec<u8> {
        let document = Document { format: "assay-web", version: VERSION, answer: self };
        serde_json::to_vec(&document).expect("an answer has only text, numbers and lists")
    }
}

impl From<Error> for Answer {
    fn from(mut error: Error) -> Self {
        let details = error.take_details();
        let (message, help) = error.into_parts();
        Self::Refusal { message, help, details }
    }
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Example {
    pub title: &'static str,
    pub source: &'static str,
    /// A trace in CSV to try it on.
    pub trace: Option<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Listed {
    pub name: String,
    pub title: String,
    /// The task's first paragraph, as plain text.
    pub summary: String,
}

/// All of an exercise that its students may see.
#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Task {
    pub title: String,
    pub html: String,
    /// Source to begin with.
    pub start: String,
    /// The reference as source, only with `reveal = "reference"`.
    pub solution: Option<String>,
}

/// A range of the editor's text, as its start and its end.
pub(super) type Place = [usize; 2];

/// A coloured range: its start, its end and its CSS class. A tuple is written as a JSON array.
pub(super) type Token = (usize, usize, &'static str);

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Finding {
    pub place: Place,
    pub line: usize,
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    /// Labels and evidence.
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Fix {
    pub message: String,
    pub edits: Vec<(Place, String)>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Item {
    pub name: String,
    pub kind: &'static str,
    /// The pictures that it has.
    pub views: Vec<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Completion {
    pub label: String,
    pub text: String,
    pub replaces: Place,
    pub filter: String,
    pub detail: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Grade {
    #[cfg_attr(test, schemars(extend("enum" = ["equivalent", "different", "undecided"])))]
    pub verdict: &'static str,
    /// The file and the item that were compared.
    pub model: String,
    pub differences: Vec<Difference>,
    pub warnings: Vec<String>,
    /// The student's own model, unless it is too large to draw.
    pub svg: Option<String>,
}

#[derive(PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub(super) struct Difference {
    /// The student's own blocks, events, variables or states.
    pub names: Vec<String>,
    pub message: String,
}

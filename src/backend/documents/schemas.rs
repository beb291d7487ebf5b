//! Keeps `lang/schemas/` equal to what the JSON types say. `UPDATE_SCHEMAS=1` rewrites the files.

use std::path::Path;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;

/// Checks the stored schema that is called `name` against the type `T`.
fn check<T: JsonSchema>(name: &str) {
    let generator = SchemaSettings::draft2020_12().for_serialize().into_generator();
    let schema = generator.into_root_schema_for::<T>();
    let wanted = serde_json::to_string_pretty(&schema).unwrap() + "\n";

    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("lang/schemas/{name}.schema.json"));
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        std::fs::write(&path, &wanted).unwrap();
    }

    // Git may have checked the file out with the line ends of Windows.
    let stored = std::fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    assert!(
        stored == wanted,
        "{} is out of date: run `UPDATE_SCHEMAS=1 cargo test --lib`",
        path.display()
    );
}

#[test]
fn schemas_match_the_types() {
    check::<super::diagnostic::Diagnostic>("diagnostic");
    check::<super::suite::write::Document>("suite");
    check::<super::suite::stats::Stats>("stats");
    check::<super::run::Run>("run");
    check::<super::dependencies::Document>("dependencies");
    check::<super::equivalence::Document>("equiv");
    check::<super::trace::Record>("trace-record");
    check::<super::objects::Record>("object-record");
    check::<super::mutation::Document>("mutation");
    check::<super::model::Document>("model");
    check::<super::protocol::Request>("request");
    check::<super::protocol::Reply>("reply");
    check::<super::report::Report>("report");
    check::<super::audit::Document>("audit");
    check::<super::experiment::Document>("experiment");
    check::<crate::web::Document>("web");
    check::<super::proof::Document>("verify");
    check::<super::monitor::Document>("monitor");
}

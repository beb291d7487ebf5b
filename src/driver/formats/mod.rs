//! The formats that need the program's dependencies: gzip, other tools' models and models in JSON.
//!
//! `full` reads them, and `light` stands in for it in a build without the default features.

#[cfg(feature = "cli")]
mod full;
#[cfg(not(feature = "cli"))]
mod light;

#[cfg(feature = "cli")]
pub(super) use self::full::{gunzip, read_foreign, source_of_json};
#[cfg(not(feature = "cli"))]
pub(super) use self::light::{gunzip, read_foreign, source_of_json};

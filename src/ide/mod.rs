//! What an editor asks about a spec: text and byte offsets in, plain results out.
//!
//! An [`Analysis`] holds some checked files, and most of the modules here add the methods for one
//! editor feature to it. Nothing here knows a protocol, opens a file or starts a thread. Names are
//! resolved by the checker alone, which notes what it finds in an index.

mod analysis;
mod built_ins;
mod completion;
mod cursor;
mod examples;
mod highlight;
mod hover;
mod navigation;
mod observable;
mod overlay;
mod rename;
mod ties;

pub(crate) use self::analysis::Analysis;
pub(crate) use self::completion::{Completion, CompletionKind};
pub(crate) use self::highlight::Colour;
pub(crate) use self::overlay::Overlay;

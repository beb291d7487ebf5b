//! Options as flags.

use crate::analysis::suite::{Method, Setting, Wording};

/// The wording of the commands, which the web page shares.
pub(crate) const COMMAND_LINE: Wording =
    Wording { spell: as_flag, full_listing: Some("the JSON formats list all") };

fn as_flag(setting: Setting<'_>) -> String {
    match setting {
        Setting::Methods(methods) => format!("--method {}", Method::names(methods)),
        Setting::MethodName(method) => method.name().to_owned(),
        Setting::ExtraStates => "--extra-states".to_owned(),
        Setting::MaxCost => "--max-cost".to_owned(),
        Setting::Pairwise => "--pairwise".to_owned(),
    }
}

//! Options as the Rust methods that set them.

use crate::analysis::suite::{Method, Setting, Wording};

/// The wording of `Build` and `Spec`. Only `Build` shows lists that are cut short, and it has no
/// format that would list more.
pub(crate) const LIBRARY: Wording = Wording { spell: as_rust, full_listing: None };

/// A method that both `Build` and `TestOptions` have stands alone. Any other comes with
/// `TestOptions`, which a build script passes to `Build::test_options`.
fn as_rust(setting: Setting<'_>) -> String {
    match setting {
        Setting::Methods([only]) => format!(".method({})", variant(*only)),
        Setting::Methods(methods) => {
            let mut calls = "TestOptions::default()".to_owned();
            for (position, &method) in methods.iter().enumerate() {
                let setter = if position == 0 { "method" } else { "and_method" };
                calls += &format!(".{setter}({})", variant(method));
            }
            calls
        }
        Setting::MethodName(method) => variant(method),
        Setting::ExtraStates => "extra_states".to_owned(),
        Setting::MaxCost => "TestOptions::max_cost".to_owned(),
        Setting::Pairwise => "TestOptions::pairwise".to_owned(),
    }
}

fn variant(method: Method) -> String {
    format!("Method::{method:?}")
}

//! Ctrl-C, and the signals like it, leave no draft of a file and no child process.

use super::program;
use crate::driver::files;

/// The status that shells give a process that SIGINT has ended.
const INTERRUPTED: i32 = 130;

fn end() {
    // Both locks are held to the end, so that the command cannot start another child or draft.
    let _child_lock = program::stop_child();
    let _drafts_lock = files::remove_drafts();
    std::process::exit(INTERRUPTED);
}

/// Installs the handler, unless any of the signals is ignored, as under `nohup`.
pub(super) fn listen() {
    _ = ctrlc::try_set_handler(end);
}

/// Installs the handler in any case. A child has a process group of its own, so no signal would
/// reach it. An error means that the handler is already there.
pub(super) fn insist() {
    _ = ctrlc::set_handler(end);
}

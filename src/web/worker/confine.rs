//! What a worker gives up before it looks at a request: outliving the server, opening files and
//! sockets, and using more than its share of memory and time.

use std::io;

use crate::web::Limits;

/// The thread that waits for the server's end needs little, and its stack counts as memory.
const WATCHDOG_STACK_BYTES: usize = 128 << 10;
/// The exit status of a worker whose server has gone.
const ORPHANED: i32 = 2;

pub(super) fn confine(limits: Limits) -> io::Result<()> {
    std::thread::Builder::new().stack_size(WATCHDOG_STACK_BYTES).spawn(exit_with_server)?;
    limit_resources(limits)
}

/// The server holds the other end of standard input, so that ends when the server does, even if it
/// is killed.
fn exit_with_server() {
    _ = io::copy(&mut io::stdin(), &mut io::sink());
    std::process::exit(ORPHANED);
}

#[cfg(unix)]
fn limit_resources(limits: Limits) -> io::Result<()> {
    use rustix::process::Resource;

    /// Keeps the limit on processor time behind the server's own timeout.
    const SPARE_SECONDS: u64 = 2;

    #[cfg(target_os = "linux")]
    {
        use rustix::process::{DumpableBehavior, set_dumpable_behavior};

        use crate::base::limits::STACK_BYTES;

        // A crash reporter would store the upload, whatever the limit on core dumps says.
        set_dumpable_behavior(DumpableBehavior::NotDumpable)?;

        // This thread's stack counts in full, though little of it is ever touched.
        set_limit(Resource::Data, limits.memory_bytes + STACK_BYTES as u64)?;
    }

    // The server normally stops a slow worker. This is for a server that has been suspended.
    set_limit(Resource::Cpu, limits.time.as_secs() + SPARE_SECONDS)?;

    // No core dump, no writing to a file, and no new descriptor. The open pipes still work.
    set_limit(Resource::Core, 0)?;
    set_limit(Resource::Fsize, 0)?;
    set_limit(Resource::Nofile, 0)
}

/// Sets the hard limit too, so that the process cannot raise it again.
#[cfg(unix)]
fn set_limit(resource: rustix::process::Resource, wanted: u64) -> io::Result<()> {
    use rustix::process::{Rlimit, getrlimit, setrlimit};

    // A hard limit that is lower already must stay, since asking for more would fail.
    let limit = match getrlimit(resource).maximum {
        Some(existing) => existing.min(wanted),
        None => wanted,
    };
    setrlimit(resource, Rlimit { current: Some(limit), maximum: Some(limit) })?;
    Ok(())
}

#[cfg(not(unix))]
fn limit_resources(_: Limits) -> io::Result<()> {
    Ok(())
}

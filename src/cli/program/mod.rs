//! The program under test, spoken to in JSON Lines.
//!
//! There are two protocols, each a [`SystemUnderTest`]: one tells the program the time, and the
//! other leaves it to the real clock.

mod child;
mod link;
mod real_time;
mod virtual_time;

use std::time::Duration;

pub(super) use self::child::stop_child;
pub(super) use self::link::Address;
use self::link::Link;
use self::real_time::RealTime;
use self::virtual_time::VirtualTime;
use crate::analysis::case::{SutError, SystemUnderTest};
use crate::base::{Error, Time};
use crate::runtime::runner::Clock;

/// An error quotes this many characters of a line that is no reply.
const QUOTED_CHARACTERS: usize = 120;

/// Starts the program, or connects to it. Dropping the result leaves nothing running.
pub(super) fn start(
    address: Address,
    timeout: Time,
    clock: Clock,
) -> Result<Box<dyn SystemUnderTest>, Error> {
    let timeout = timeout.duration();
    let link = Link::open(&address, timeout)?;
    let program = Program { address, link: Some(link), timeout };

    Ok(match clock {
        Clock::Virtual => Box::new(VirtualTime::new(program)),
        Clock::Real => Box::new(RealTime::new(program)),
    })
}

/// A program that is started afresh after each error.
struct Program {
    address: Address,
    /// `None` after an error, until the next request.
    link: Option<Link>,
    /// How long a reply may take.
    timeout: Duration,
}

impl Program {
    /// Talks to the program. After an error its state is unknown and a late reply may still come,
    /// so the link is dropped and the next test gets a new one.
    fn with_link<T>(
        &mut self,
        talk: impl FnOnce(&mut Link) -> Result<T, String>,
    ) -> Result<T, SutError> {
        let mut link = match self.link.take() {
            Some(link) => link,
            None => Link::open(&self.address, self.timeout).map_err(|error| {
                let (message, ..) = error.into_parts();
                SutError(message)
            })?,
        };

        let answer = talk(&mut link).map_err(SutError)?;
        self.link = Some(link);
        Ok(answer)
    }
}

/// The error for a line that breaks the protocol.
fn not_a_reply(line: &str, why: impl std::fmt::Display) -> String {
    let start: String = line.trim().chars().take(QUOTED_CHARACTERS).collect();
    format!("the program wrote `{start}`, which is no reply: {why}")
}

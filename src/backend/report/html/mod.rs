//! Reports as one page of HTML, with no scripts and nothing loaded from elsewhere.
//!
//! [`page`] builds a page within a limit on its size, from the escaped text of [`markup`].
//! [`reports`] and [`run`] write the page of each command, and the other files its sections.

mod charts;
mod failures;
mod items;
mod markup;
mod model_painting;
mod page;
mod painting;
mod reports;
mod run;

pub(crate) use self::painting::PaintedItem;
pub(crate) use self::reports::{claims, experiments, monitored};
pub(crate) use self::run::{MAX_TESTS, tested};

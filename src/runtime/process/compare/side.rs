//! The two sides of a comparison. An array of two has the model's part and then the reference's.

use std::ops::{Index, IndexMut};

use crate::semantics::lower::process::Fault;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    /// The first of the two, which messages call "here".
    Model,
    Reference,
}

/// A fault, and which of the two models has it.
pub(super) struct Failure {
    pub side: Side,
    pub fault: Fault,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Model, Self::Reference];

    pub(super) fn other(self) -> Self {
        match self {
            Self::Model => Self::Reference,
            Self::Reference => Self::Model,
        }
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

/// The result of a job for each side.
pub(super) fn both<T>(job: impl FnMut(Side) -> T) -> [T; 2] {
    Side::BOTH.map(job)
}

/// The same for a job that can fail. If it fails for the model, it is not done for the reference.
pub(super) fn try_both<T>(job: impl Fn(Side) -> Result<T, Fault>) -> Result<[T; 2], Failure> {
    let own = job(Side::Model).map_err(|fault| Failure { side: Side::Model, fault })?;
    let other = job(Side::Reference).map_err(|fault| Failure { side: Side::Reference, fault })?;
    Ok([own, other])
}

//! Trying every comparison on both sides of its bound, wherever an input's value goes.
//!
//! The *bound* of a comparison is where its outcome changes: that of `v * 4 > 2000` lies between
//! 500 and 501. Values *straddle* a bound if they are the nearest on each side of it.
//!
//! 1. [`comparisons`] lists those of each line: in guards, delays, `if` statements and `if`
//!    expressions, in truth values that are stored or sent, and those that `min`, `max` and `abs` make.
//! 2. [`propagation`] follows an input's fields through variables and parts, by symbolic execution,
//!    and so writes each comparison that they reach as a condition on those fields. Where it has to
//!    stop, [`taint`] names the comparisons that the value could still have reached.
//! 3. [`straddle`] solves for values on both sides, with [`bisection`] for what is not linear.
//!    [`variations`] repeats that for each case of the comparison. The sampler notes in [`Targets`]
//!    how near to each bound the values come.
//! 4. Steps 2 and 3 ignore much, such as whether the guards on the way can all hold, so they only
//!    aim. [`Targets::missed`] runs the sampled graph, and names each comparison that no run came so
//!    near to. A suite is complete only if there is none.
//!
//! So a suite's claim about bounds rests on two things. Each comparison whose outcome an input can
//! change must get an entry in [`Targets`], even where a limit stops the work on it. And an entry is
//! met only by what the simulator was seen to evaluate, or by a proof that there is no bound.

mod bisection;
mod comparisons;
mod distance;
mod propagation;
mod straddle;
mod taint;
mod targets;
mod variations;

pub(super) use self::bisection::{is_linear, nearest_flips};
pub(super) use self::distance::around;
pub(super) use self::propagation::{FirstStep, Propagation, Reach};
pub(super) use self::targets::{Aim, Targets};

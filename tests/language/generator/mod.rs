//! Random specs. The same seed always gives the same one.

mod changes;
mod expressions;
mod models;
mod properties;
mod sketches;
mod types;

pub use changes::{Change, Mutant, bound_mutants};
pub use expressions::{Scope, Slot};
pub use models::{Shape, narrow_outputs};
pub use properties::Theme;

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::oracle::Domain;
use crate::syntax::{Enum, Type, Value};

pub struct Generator {
    pub rng: Rng,
    pub enums: Vec<Enum>,
    pub domain: Domain,
    /// What the domain has said of each type.
    values: RefCell<FxHashMap<Type, Rc<[Value]>>>,
    /// How often, in percent, an operation that may have no value is put under an `if`.
    pub care: u8,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);

        // The enums share some names, and their orders are seldom the alphabet's.
        let mut enums = vec![
            Enum { name: "Level", variants: vec!["ok", "warn", "alarm"] },
            Enum { name: "Mode", variants: vec!["ok", "warn", "idle", "busy"] },
        ];
        for enumeration in &mut enums {
            rng.shuffle(&mut enumeration.variants);
        }

        Self { rng, domain: Domain::new(&enums), values: RefCell::default(), enums, care: 100 }
    }

    pub fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }
}

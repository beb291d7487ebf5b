//! Refuting conditions that read more than the variables and fields of one line.

use super::Unknowns;
use crate::base::{IndexMap, Name};
use crate::semantics::model::{Expr, Field, Slot};

/// Whether it is proved that no values of their types make the conditions hold, whatever they read.
pub(crate) fn is_contradiction(conditions: &[Expr]) -> bool {
    // The solver knows only variables and fields, so each slot becomes a field of its own.
    let mut field_of_slot = IndexMap::default();
    for condition in conditions {
        condition.walk(&mut |part| {
            if let Some(slot) = part.slot() {
                let name = Name::new("", part.span);
                field_of_slot.insert(slot, Field { name, ty: part.ty.clone() });
            }
        });
    }

    let as_field = |slot| {
        let position = field_of_slot.get_index_of(&slot)?;
        Some(Slot::Field { event: 0, field: position as u32 })
    };
    let conditions: Vec<Expr> =
        conditions.iter().filter_map(|condition| condition.with_slots(&as_field)).collect();

    let fields: Vec<Field> = field_of_slot.into_values().collect();
    Unknowns::of_fields(&fields).solve(&conditions).is_impossible()
}

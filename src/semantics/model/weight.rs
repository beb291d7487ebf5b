//! How large values are, for the meter. Only lists and texts have more than their place in a table.

use std::sync::Arc;

use super::{Message, Value};
use crate::base::meter;

/// Hashing or comparing goes through about this many bytes in a tick.
const BYTES_PER_TICK: usize = 6;

impl Value {
    /// The bytes that hashing or comparing it goes through, beyond the value itself. It charges
    /// for doing that once.
    #[inline]
    pub(crate) fn weigh(&self) -> usize {
        match self {
            Self::Text(text) => {
                meter::spend(text.len() / BYTES_PER_TICK);
                text.len()
            }
            Self::List(items) => weigh_list(items),
            Self::Bool(_) | Self::Int(_) | Self::Real(_) | Self::Time(_) | Self::Enum(_) => 0,
        }
    }

    /// Whether it has at most this many items, with those of the lists in it. Lists share their
    /// items, so a short text can make a value that is too large to go through.
    pub(crate) fn has_at_most(&self, mut items: usize) -> bool {
        fn count(value: &Value, left: &mut usize) -> Option<()> {
            let Value::List(items) = value else { return Some(()) };
            *left = left.checked_sub(items.len())?;
            items.iter().try_for_each(|item| count(item, left))
        }
        count(self, &mut items).is_some()
    }

    /// Its share of the memory of the lists in it. No run makes a new text.
    pub(crate) fn own_bytes(&self) -> usize {
        let Self::List(items) = self else { return 0 };
        let inner = if has_depth(items) { items.iter().map(Self::own_bytes).sum() } else { 0 };

        meter::spend(if has_depth(items) { 2 * items.len() } else { 2 });
        (size_of_val(&**items) + inner) / Arc::strong_count(items)
    }

    /// The memory that keeping it adds, given that `earlier` is kept.
    pub(crate) fn bytes_beyond(&self, earlier: &Self) -> usize {
        let Self::List(items) = self else { return 0 };
        let is_shared = matches!(earlier, Self::List(theirs) if Arc::ptr_eq(items, theirs));
        if is_shared {
            return 0;
        }

        let inner = if has_depth(items) { items.iter().map(Self::own_bytes).sum() } else { 0 };
        size_of_val(&**items) + inner
    }
}

/// The items of a list have one type, so the first tells.
fn has_depth(items: &[Value]) -> bool {
    matches!(items.first(), Some(Value::List(_) | Value::Text(_)))
}

fn weigh_list(items: &[Value]) -> usize {
    meter::spend(size_of_val(items) / BYTES_PER_TICK);
    let inner = if has_depth(items) { items.iter().map(Value::weigh).sum() } else { 0 };
    size_of_val(items) + inner
}

impl Message {
    /// The memory of a copy, beyond the message itself. A list in it is taken to be its own.
    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.values)
    }
}

/// The memory of a copy of some fields, with the allocator's own. It charges for hashing them.
#[inline]
pub(crate) fn heap_bytes(values: &[Value]) -> usize {
    let of_value = |value: &Value| match value.weigh() {
        bytes if matches!(value, Value::List(_)) => size_of::<Value>() + bytes,
        _ => size_of::<Value>(),
    };
    if values.is_empty() { 0 } else { 16 + values.iter().map(of_value).sum::<usize>() }
}

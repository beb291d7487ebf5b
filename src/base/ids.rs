//! Typed 32-bit indices, so that the compiler refuses an index into the wrong table.

/// Declares an index type.
///
/// With `=> Element`, it indexes a `Vec<Element>`. With `=> _`, it indexes a vector or slice of any
/// element, which suits an id that many tables have a row for.
macro_rules! define_id {
    ($(#[$doc:meta])* $name:ident => _) => {
        $crate::base::define_id! { $(#[$doc])* $name }
        $crate::base::define_id! { @index $name, Vec<T> }
        $crate::base::define_id! { @index $name, [T] }
    };

    (@index $name:ident, $table:ty) => {
        impl<T> std::ops::Index<$name> for $table {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };

    ($(#[$doc:meta])* $name:ident $(=> $element:ty)?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the limits keep every table below 2^32 rows"))
            }

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }

        $(impl std::ops::Index<$name> for Vec<$element> {
            type Output = $element;

            fn index(&self, id: $name) -> &$element {
                &self[id.index()]
            }
        })?
    };
}

pub(crate) use define_id;

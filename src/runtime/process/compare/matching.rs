//! A partial one-to-one correspondence between the items of two models. The items are the nodes of
//! a network, or the events and variables of a graph, and are numbered from 0 on each side.

use super::side::Side;

/// An item of the model, and an item of the reference.
pub(super) type Pair = [usize; 2];

#[derive(Clone)]
pub(super) struct Matching {
    /// For each side, the partner of each item.
    partners: [Vec<Option<usize>>; 2],
}

impl Matching {
    /// A matching of so many items on each side, with no pairs.
    pub(super) fn empty(counts: [usize; 2]) -> Self {
        Self { partners: counts.map(|count| vec![None; count]) }
    }

    pub(super) fn partner(&self, side: Side, item: usize) -> Option<usize> {
        self.partners[side][item]
    }

    pub(super) fn is_free(&self, side: Side, item: usize) -> bool {
        self.partner(side, item).is_none()
    }

    /// Makes two free items partners.
    pub(super) fn insert(&mut self, [own, other]: Pair) {
        self.partners[Side::Model][own] = Some(other);
        self.partners[Side::Reference][other] = Some(own);
    }

    /// The pairs, in the order of the model's items.
    pub(super) fn pairs(&self) -> impl Iterator<Item = Pair> {
        let partners = self.partners[Side::Model].iter().enumerate();
        partners.filter_map(|(own, &other)| Some([own, other?]))
    }

    /// The items without a partner, first those of the model and then those of the reference.
    pub(super) fn unmatched(&self) -> impl Iterator<Item = (Side, usize)> {
        let items_of =
            move |side: Side| (0..self.partners[side].len()).map(move |item| (side, item));
        Side::BOTH.into_iter().flat_map(items_of).filter(|&(side, item)| self.is_free(side, item))
    }

    /// A number that an item shares with its partner, and with no other item of either side.
    pub(super) fn key(&self, side: Side, item: usize) -> usize {
        match side {
            Side::Model => item,
            Side::Reference => {
                let beyond_the_model = self.partners[Side::Model].len() + item;
                self.partner(side, item).unwrap_or(beyond_the_model)
            }
        }
    }

    /// The matching in which these two are partners, and their former partners go together.
    pub(super) fn with_swap(&self, [own, other]: Pair) -> Self {
        let former_of_own = self.partner(Side::Model, own);
        let former_of_other = self.partner(Side::Reference, other);

        let mut swapped = self.clone();
        swapped.insert([own, other]);
        if let Some(item) = former_of_own {
            swapped.partners[Side::Reference][item] = former_of_other;
        }
        if let Some(item) = former_of_other {
            swapped.partners[Side::Model][item] = former_of_own;
        }
        swapped
    }
}

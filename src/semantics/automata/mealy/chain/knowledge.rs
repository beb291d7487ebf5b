//! What a suite shows about any implementation that passes it.
//!
//! The tests form a tree. Nodes that are proved to reach equivalent states are one *class*, so the
//! tree folds into a graph: a *basis* with one class for each state of the spec, and trees that
//! hang from the transitions whose targets are not yet proved.

use super::Joint;
use crate::semantics::automata::mealy::{Cover, Mealy};

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Class {
    pub state: u32,
    /// The class before it and the input from there. A class of the basis has none.
    pub parent: (u32, u32),
    /// The first of the pieces that end here.
    pub piece: u32,
    /// How many pieces end here or below.
    pub load: u32,
    /// It is known to differ from the basis classes of all other states.
    pub is_identified: bool,
    pub degree: u32,
}

/// A stretch of a test that starts in the basis and leaves it.
#[derive(Clone)]
pub(super) struct Piece {
    pub joint: Joint,
    pub word: Vec<u32>,
    /// Another that ends in the same class.
    next: u32,
}

pub(super) struct Knowledge<'m> {
    pub machine: &'m Mealy,
    /// The first classes are the basis, numbered as their states.
    pub classes: Vec<Class>,
    children: Vec<u32>,
    free: Vec<u32>,
    pub pieces: Vec<Piece>,
    /// The transitions that have been proved, in order.
    pub proved: Vec<(u32, u32)>,
    /// About how many steps everything has taken.
    pub work: u64,
    /// Rivals of the searches under way, each with its position in the first list.
    stack: Vec<(u32, u32)>,
}

impl<'m> Knowledge<'m> {
    /// The cover's transitions lead to the basis by definition.
    pub(super) fn new(machine: &'m Mealy, cover: &Cover) -> Self {
        let (classes, children, free, pieces, proved, stack) = Default::default();
        let mut known = Self { machine, classes, children, free, pieces, proved, work: 0, stack };
        machine.states().for_each(|state| _ = known.new_class(state, (NONE, NONE)));
        for state in machine.states() {
            for (input, target) in
                machine.successors(state).filter(|&(it, to)| cover.has_edge(state, it, to))
            {
                known.children[machine.transition(state, input)] = target;
            }
        }
        known
    }

    #[inline]
    pub(super) fn is_basis(&self, class: u32) -> bool {
        class < self.machine.states().end
    }

    #[inline]
    pub(super) fn child(&self, class: u32, input: u32) -> u32 {
        self.children[self.machine.transition(class, input)]
    }

    #[inline]
    pub(super) fn state(&self, class: u32) -> u32 {
        self.classes[class as usize].state
    }

    fn new_class(&mut self, state: u32, parent: (u32, u32)) -> u32 {
        let class = Class { state, parent, piece: NONE, load: 0, is_identified: false, degree: 0 };
        if let Some(free) = self.free.pop() {
            self.classes[free as usize] = class;
            return free;
        }
        self.classes.push(class);
        self.children.resize(self.children.len() + self.machine.inputs().len(), NONE);
        self.classes.len() as u32 - 1
    }

    fn link(&mut self, parent: u32, input: u32, child: u32) {
        self.children[self.machine.transition(parent, input)] = child;
        self.classes[parent as usize].degree += 1;
        self.classes[child as usize].parent = (parent, input);
    }

    /// Takes in that `word` has been applied in `class`. Gives its end, and whether that is new.
    pub(super) fn insert(&mut self, mut class: u32, word: &[u32]) -> (u32, bool) {
        let mut is_new = false;
        self.work += word.len() as u64;
        for &input in word {
            if self.child(class, input) == NONE {
                let state =
                    self.machine.target(self.state(class), input).expect("the word is allowed");
                let child = self.new_class(state, (class, input));
                self.link(class, input, child);
                is_new = true;
            }
            class = self.child(class, input);
        }
        (class, is_new)
    }

    /// Sees to it that some piece applies `word` in `class`: the nearest that is on the way there,
    /// or else a new one. Gives the class at its end.
    pub(super) fn extend(&mut self, class: u32, word: &[u32]) -> u32 {
        let (end, is_new) = self.insert(class, word);
        if !is_new {
            return end;
        }
        let (mut at, mut way) = (end, Vec::new());
        while !self.is_basis(at) && self.classes[at as usize].piece == NONE {
            let class = &mut self.classes[at as usize];
            class.load += 1;
            way.push(class.parent.1);
            at = class.parent.0;
        }
        let piece = if self.is_basis(at) {
            let began = self.proved.len() as u32;
            self.pieces.push(Piece {
                joint: Joint { start: at, began, end: None },
                word: Vec::new(),
                next: NONE,
            });
            self.pieces.len() as u32 - 1
        } else {
            let piece = self.classes[at as usize].piece;
            self.classes[at as usize].piece = self.pieces[piece as usize].next;
            piece
        };
        self.pieces[piece as usize].word.extend(way.iter().rev());
        self.pieces[piece as usize].next =
            std::mem::replace(&mut self.classes[end as usize].piece, piece);
        end
    }

    /// Takes in that a transition leads to the basis, so that all below it is known of its target.
    pub(super) fn fold(&mut self, state: u32, input: u32) {
        let hanging = self.child(state, input);
        let mut pending = vec![(hanging, self.state(hanging))];
        self.children[self.machine.transition(state, input)] = self.state(hanging);
        self.proved.push((state, input));
        while let Some((old, kept)) = pending.pop() {
            let Class { mut piece, load, is_identified, mut degree, .. } =
                self.classes[old as usize];
            while piece != NONE {
                let (is_basis, own) = (self.is_basis(kept), &mut self.pieces[piece as usize]);
                let next = own.next;
                match is_basis {
                    true => own.joint.end = Some((kept, self.proved.len() as u32)),
                    false => {
                        own.next = std::mem::replace(&mut self.classes[kept as usize].piece, piece)
                    }
                }
                piece = next;
            }
            self.classes[kept as usize].load += load;
            self.classes[kept as usize].is_identified |= is_identified;
            for input in self.machine.inputs() {
                if degree == 0 {
                    break;
                }
                let below = std::mem::replace(
                    &mut self.children[self.machine.transition(old, input)],
                    NONE,
                );
                degree -= u32::from(below != NONE);
                match (below, self.child(kept, input)) {
                    (NONE, _) => {}
                    (_, NONE) => self.link(kept, input, below),
                    (_, known) => pending.push((below, known)),
                }
            }
            self.free.push(old);
            self.work += 2 + self.machine.inputs().len() as u64 / 2;
        }
    }

    /// The basis classes of all other states.
    pub(super) fn others(&self, class: u32) -> Vec<u32> {
        self.machine.states().filter(|&state| state != self.state(class)).collect()
    }

    /// Drops the rivals that are known to answer some word otherwise than `class`. What lies below
    /// `class` must have no cycle.
    pub(super) fn drop_apart(&mut self, class: u32, rivals: &mut Vec<u32>) {
        self.stack.clear();
        self.stack.extend(rivals.iter().copied().zip(0..));
        let mut pending = vec![(class, 0, 0..rivals.len())];
        while let Some((class, first, range)) = pending.pop() {
            let (state, mut inputs) = (self.state(class), first..self.machine.inputs().end);
            let Some(input) = inputs.find(|&input| self.child(class, input) != NONE) else {
                continue;
            };
            let (child, output) = (self.child(class, input), self.machine.output(state, input));
            self.stack.truncate(range.end);
            self.work += 2 + range.len() as u64;
            let mut is_any_left = false;
            for at in range.clone() {
                let (rival, position) = self.stack[at];
                let next = self.child(rival, input);
                if rivals[position as usize] == NONE {
                    continue;
                } else if next != NONE && self.machine.output(self.state(rival), input) != output {
                    rivals[position as usize] = NONE;
                    continue;
                } else if next != NONE && self.state(next) != self.state(child) {
                    self.stack.push((next, position));
                }
                is_any_left = true;
            }
            let onward = range.end..self.stack.len();
            let has_more = self.is_basis(class) || self.classes[class as usize].degree > 1;
            pending.extend((is_any_left && has_more).then_some((class, input + 1, range)));
            pending.extend((!onward.is_empty()).then_some((child, 0, onward)));
        }
        rivals.retain(|&rival| rival != NONE);
    }
}

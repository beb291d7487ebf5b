//! What a suite shows about any implementation that passes it.
//!
//! The tests form a tree. Nodes after which the implementation is proved to behave alike are merged
//! into one *class*, so the tree folds into a graph. That graph has a *basis*, with one class for
//! each state of the spec, and a tree that hangs from each transition that is not yet proved.
//!
//! # Invariant
//!
//! For any implementation that passes the tests and has at most n + K states:
//!
//! 1. All nodes of a class have the same spec state, and the implementation gives the same outputs
//!    after each of them, for every word that this state allows.
//! 2. If a class has a child for an input, then the implementation gives the spec's output for that
//!    input after the class, and then behaves as it does after the child.
//!
//! So it gives the spec's outputs along every path of the graph, even one that no test takes. If
//! the same word is a path from two classes, and the spec's outputs differ, the classes are
//! *apart*: no state of the implementation belongs to both. [`Knowledge::drop_apart`] looks for
//! such words.
//!
//! [`Knowledge::insert`] keeps the invariant if the word is really applied, and
//! [`Knowledge::fold`] keeps it if the lemma of `docs/completeness.md` holds for the transition.
//! [`Knowledge::new`] assumes that the words of the cover are applied, which `check` verifies.
//!
//! A *rival* of a class is a class of another state that it must be shown to be apart from.
//!
//! The pieces and the loads serve only to build a suite. No proof reads them.

use std::ops::Range;

use super::Joint;
use crate::semantics::automata::mealy::{Cover, Mealy, Transition, Word};

/// Stands for no class, no input or no piece.
pub(super) const NONE: u32 = u32::MAX;

/// Nodes of the tests after which the implementation is known to behave alike.
#[derive(Clone, Copy)]
pub(super) struct Class {
    /// The state of the spec at these nodes.
    pub state: u32,
    /// The class that this one is a child of, or `NONE` in the basis.
    pub parent: u32,
    /// The input that leads here from the parent.
    input: u32,
    /// How many children it has. In the basis, the edges of the cover are not counted.
    pub degree: u32,
    /// Whether it is known to be apart from the basis classes of all other states.
    pub is_identified: bool,
    /// The first of the pieces that end here, or `NONE`. The others follow by [`Piece::next`].
    pub piece: u32,
    /// How many pieces end here or below. It has no meaning in the basis.
    pub load: u32,
}

/// A stretch of a test that starts at a class of the basis, with a transition not yet proved then.
#[derive(Clone)]
pub(super) struct Piece {
    pub joint: Joint,
    pub word: Word,
    /// The next piece that ends in the same class, or `NONE`.
    next: u32,
}

pub(super) struct Knowledge<'m> {
    pub machine: &'m Mealy,
    /// The first classes are the basis, and have the same numbers as their states.
    pub classes: Vec<Class>,
    /// A row for each class, with its child or `NONE` for each input.
    children: Vec<u32>,
    /// Classes that have been merged into others. Their rows are empty, and can be used again.
    free: Vec<u32>,
    pub pieces: Vec<Piece>,
    /// The transitions that have been proved, in order.
    pub proved: Vec<Transition>,
    /// About how many steps everything has taken.
    pub work: u64,
    /// Scratch space for [`Knowledge::drop_apart`].
    cursors: Vec<RivalCursor>,
}

/// Where a rival has got to, on the same word as the class that it is compared with.
#[derive(Clone, Copy)]
struct RivalCursor {
    /// Where the word has led it.
    class: u32,
    /// Its position in the list of rivals.
    rival: u32,
}

/// A class that the search of [`Knowledge::drop_apart`] has reached, and is not yet done with.
struct Visit {
    class: u32,
    /// The inputs before this one have been tried.
    next_input: u32,
    /// Where in `cursors` the rivals are that have come this far.
    cursors: Range<usize>,
}

impl<'m> Knowledge<'m> {
    /// The basis alone. An edge of the cover needs no proof, since it leads to the very node that
    /// stands for its target.
    pub(super) fn new(machine: &'m Mealy, cover: &Cover) -> Self {
        let mut known = Self {
            machine,
            classes: Vec::new(),
            children: Vec::new(),
            free: Vec::new(),
            pieces: Vec::new(),
            proved: Vec::new(),
            work: 0,
            cursors: Vec::new(),
        };
        // No class exists yet, so each of these gets the number of its state.
        for state in machine.states() {
            known.new_class(state);
        }

        for state in machine.states() {
            for (input, target) in machine.successors(state) {
                if cover.has_edge(state, input, target) {
                    known.set_child(state, input, target);
                }
            }
        }
        known
    }

    /// Whether a class is in the basis. `NONE` is not.
    #[inline]
    pub(super) fn is_basis(&self, class: u32) -> bool {
        class < self.machine.states().end
    }

    /// The class that `input` leads to, or `NONE` if it has not been applied after `class`.
    #[inline]
    pub(super) fn child(&self, class: u32, input: u32) -> u32 {
        self.children[self.machine.transition(class, input)]
    }

    #[inline]
    pub(super) fn state(&self, class: u32) -> u32 {
        self.classes[class as usize].state
    }

    /// The basis classes of all states but that of `class`.
    pub(super) fn basis_rivals(&self, class: u32) -> Vec<u32> {
        let own_state = self.state(class);
        self.machine.states().filter(|&state| state != own_state).collect()
    }

    #[inline]
    fn set_child(&mut self, class: u32, input: u32, child: u32) {
        self.children[self.machine.transition(class, input)] = child;
    }

    /// Makes a class that has no parent and no children.
    fn new_class(&mut self, state: u32) -> u32 {
        let class = Class {
            state,
            parent: NONE,
            input: NONE,
            degree: 0,
            is_identified: false,
            piece: NONE,
            load: 0,
        };
        if let Some(free) = self.free.pop() {
            self.classes[free as usize] = class;
            return free;
        }

        self.classes.push(class);
        self.children.resize(self.children.len() + self.machine.inputs().len(), NONE);
        self.classes.len() as u32 - 1
    }

    /// Hangs `child` from `parent`, which has no child for `input` yet.
    fn link(&mut self, parent: u32, input: u32, child: u32) {
        self.set_child(parent, input, child);
        self.classes[parent as usize].degree += 1;
        self.classes[child as usize].parent = parent;
        self.classes[child as usize].input = input;
    }

    /// Records that `word` is applied after `class`, whose state must allow it.
    ///
    /// Returns the class at the end of the word, and whether that class is new.
    pub(super) fn insert(&mut self, mut class: u32, word: &[u32]) -> (u32, bool) {
        self.work += word.len() as u64;

        let mut is_new = false;
        for &input in word {
            if self.child(class, input) == NONE {
                let target = self.machine.target(self.state(class), input);
                let child = self.new_class(target.expect("the word is allowed"));
                self.link(class, input, child);
                is_new = true;
            }
            class = self.child(class, input);
        }
        (class, is_new)
    }

    /// Makes sure that some piece applies `word` after `class`, and returns the class at its end.
    ///
    /// If the word is not known yet, the nearest piece that ends on the way there is extended. If
    /// there is none, a new piece starts in the basis.
    pub(super) fn apply(&mut self, class: u32, word: &[u32]) -> u32 {
        let (end, is_new) = self.insert(class, word);
        if !is_new {
            return end;
        }

        // Climb to where the piece goes on from. Every class on the way gets one more piece below.
        let mut from = end;
        let mut inputs_backwards = Vec::new();
        while !self.is_basis(from) && self.classes[from as usize].piece == NONE {
            let class = &mut self.classes[from as usize];
            class.load += 1;
            inputs_backwards.push(class.input);
            from = class.parent;
        }

        let piece = if self.is_basis(from) { self.new_piece(from) } else { self.pop_piece(from) };
        self.pieces[piece as usize].word.extend(inputs_backwards.iter().rev());
        self.push_piece(end, piece);
        end
    }

    fn new_piece(&mut self, start: u32) -> u32 {
        let joint = Joint { start, began: self.proved.len() as u32, end: None };
        self.pieces.push(Piece { joint, word: Word::new(), next: NONE });
        self.pieces.len() as u32 - 1
    }

    /// Takes the first of the pieces that end in `class`. There must be one.
    fn pop_piece(&mut self, class: u32) -> u32 {
        let piece = self.classes[class as usize].piece;
        self.classes[class as usize].piece = self.pieces[piece as usize].next;
        piece
    }

    fn push_piece(&mut self, class: u32, piece: u32) {
        self.pieces[piece as usize].next = self.classes[class as usize].piece;
        self.classes[class as usize].piece = piece;
    }

    /// Records that a transition is proved: the class that it leads to, p, behaves like the basis
    /// class of its target, q. Whatever was applied after p now counts as applied after q.
    pub(super) fn fold(&mut self, state: u32, input: u32) {
        let p = self.child(state, input);
        let q = self.state(p);

        // The tree below p is cut off first. The classes that are kept are all reached from the
        // basis, so none of them can then be one that is still to be merged away.
        self.set_child(state, input, q);
        self.proved.push((state, input));

        let mut pending = vec![(p, q)];
        while let Some((merged, kept)) = pending.pop() {
            let Class { load, is_identified, .. } = self.classes[merged as usize];
            self.move_pieces(merged, kept);
            self.classes[kept as usize].load += load;

            // The two behave alike, so what is apart from one is apart from the other.
            self.classes[kept as usize].is_identified |= is_identified;

            self.move_children(merged, kept, &mut pending);
            self.free.push(merged);
            self.work += 2 + self.machine.inputs().len() as u64 / 2;
        }
    }

    /// Lets the pieces that end in `merged` end in `kept`.
    #[inline]
    fn move_pieces(&mut self, merged: u32, kept: u32) {
        while self.classes[merged as usize].piece != NONE {
            let piece = self.pop_piece(merged);
            if self.is_basis(kept) {
                // Its end is now proved. It grows no more, but other pieces can be joined to it.
                let time = self.proved.len() as u32;
                self.pieces[piece as usize].joint.end = Some((kept, time));
            } else {
                self.push_piece(kept, piece);
            }
        }
    }

    /// Empties the row of `merged`, and hangs its children from `kept`.
    ///
    /// Where `kept` already has a child for the input, the two children behave alike, because their
    /// parents do. They are added to `pending`, to be merged in turn.
    #[inline]
    fn move_children(&mut self, merged: u32, kept: u32, pending: &mut Vec<(u32, u32)>) {
        let mut children_left = self.classes[merged as usize].degree;
        for input in self.machine.inputs() {
            if children_left == 0 {
                break;
            }
            let child = self.child(merged, input);
            if child == NONE {
                continue;
            }

            self.set_child(merged, input, NONE);
            children_left -= 1;
            match self.child(kept, input) {
                NONE => self.link(kept, input, child),
                existing => pending.push((child, existing)),
            }
        }
    }

    /// Removes the rivals that are apart from `class`.
    ///
    /// It searches depth first through all that is applied after `class`, and leads the rivals
    /// along the same words. So no cycle may be reachable from `class`. That holds outside the
    /// basis, and in the basis until the first fold.
    pub(super) fn drop_apart(&mut self, class: u32, rivals: &mut Vec<u32>) {
        self.cursors.clear();
        self.cursors
            .extend(rivals.iter().zip(0..).map(|(&class, rival)| RivalCursor { class, rival }));

        let mut stack = vec![Visit { class, next_input: 0, cursors: 0..rivals.len() }];
        while let Some(Visit { class, next_input, cursors }) = stack.pop() {
            let mut inputs = next_input..self.machine.inputs().end;
            let Some(input) = inputs.find(|&input| self.child(class, input) != NONE) else {
                continue;
            };

            // The cursors of deeper visits lie beyond ours, and those visits are over.
            self.cursors.truncate(cursors.end);
            self.work += 2 + cursors.len() as u64;
            let is_any_left = self.compare_on_input(class, input, cursors.clone(), rivals);
            let onward = cursors.end..self.cursors.len();

            let may_have_more_children =
                self.is_basis(class) || self.classes[class as usize].degree > 1;
            if is_any_left && may_have_more_children {
                stack.push(Visit { class, next_input: input + 1, cursors });
            }
            if !onward.is_empty() {
                stack.push(Visit {
                    class: self.child(class, input),
                    next_input: 0,
                    cursors: onward,
                });
            }
        }

        rivals.retain(|&rival| rival != NONE);
    }

    /// Compares `class` with some cursors on one input that is applied after it.
    ///
    /// A rival that this shows to be apart becomes `NONE`. One that a longer word may still show to
    /// be apart gets a new cursor. Returns whether any of these rivals is left.
    #[inline]
    fn compare_on_input(
        &mut self,
        class: u32,
        input: u32,
        cursors: Range<usize>,
        rivals: &mut [u32],
    ) -> bool {
        let output = self.machine.output(self.state(class), input);
        let target = self.state(self.child(class, input));

        let mut is_any_left = false;
        for position in cursors {
            let cursor = self.cursors[position];
            if rivals[cursor.rival as usize] == NONE {
                continue;
            }

            // Outputs count only where the input is applied after both classes.
            let next = self.child(cursor.class, input);
            if next != NONE {
                if self.machine.output(self.state(cursor.class), input) != output {
                    rivals[cursor.rival as usize] = NONE;
                    continue;
                }
                // Once both are in the same state of the spec, no word can separate them.
                if self.state(next) != target {
                    self.cursors.push(RivalCursor { class: next, rival: cursor.rival });
                }
            }
            is_any_left = true;
        }
        is_any_left
    }
}

//! The conditions under which a transition is proved, for those who meet them and those who check.
//!
//! `docs/methods.md` has the argument.

use super::knowledge::Knowledge;

pub(super) trait Prover<'m> {
    fn known(&mut self) -> &mut Knowledge<'m>;

    /// The class that `input` leads to, if it is known or can be made so.
    fn reach(&mut self, class: u32, input: u32) -> Option<u32>;

    /// Whether the class differs from its rivals, or with none from the rest of the basis. `twin`
    /// is the class that it is to be folded into, and `earlier` are more rivals to come.
    fn separate(
        &mut self,
        class: u32,
        twin: u32,
        rivals: Option<Vec<u32>>,
        earlier: &[u32],
    ) -> bool;

    fn prove(&mut self, (state, input): (u32, u32), extra_states: u32) -> bool {
        let Some(own) = self.reach(state, input) else { return false };
        let target = self.known().state(own);
        let is_proved = self.agree([own, target], extra_states, &mut Vec::new());
        if is_proved {
            self.known().fold(state, input);
        }
        is_proved
    }

    /// Two classes of one state, and all that the next `depth` inputs lead to from both, each differ
    /// from the basis and from those on the way wherever the spec's states differ.
    fn agree(&mut self, pair: [u32; 2], depth: u32, way: &mut Vec<u32>) -> bool {
        let (known, before) = (self.known(), way.len());
        let (machine, state) = (known.machine, known.state(pair[0]));
        let earlier: Vec<u32> =
            way.iter().copied().filter(|&it| known.state(it) != state).collect();
        way.extend(pair.into_iter().filter(|&class| !known.is_basis(class)));
        // What lies below mostly tells a class from its rivals for nothing, so it goes first.
        let below = machine.successors(state).filter(|_| depth > 0).all(|(input, _)| {
            let [own, twin] = pair.map(|class| self.reach(class, input));
            own.zip(twin).is_some_and(|(own, twin)| self.agree([own, twin], depth - 1, way))
        });
        let is_apart = below
            && way[before..].iter().rev().all(|&class| {
                let is_identified = self.known().classes[class as usize].is_identified
                    || self.separate(class, pair[1], None, &earlier);
                self.known().classes[class as usize].is_identified = is_identified;
                is_identified
                    && (earlier.is_empty()
                        || self.separate(class, pair[1], Some(earlier.clone()), &[]))
            });
        way.truncate(before);
        is_apart
    }
}

//! The objects of a model, and how a clone inherits inputs from its prototype.
//!
//! An object that is defined with another object as its type is a clone of that one.

use std::rc::Rc;

use crate::base::{IndexMap, Span};

/// The objects by name, in the order of their first mention.
pub(super) type Objects = IndexMap<String, Object>;

pub(super) struct Object {
    /// One of JaamSim's types, also for a clone. It is empty for an object that is not defined.
    pub class: String,
    pub span: Span,
    /// The inputs by keyword, including those that are inherited.
    pub inputs: IndexMap<String, Input>,
    /// The position of its prototype in [`Objects`], if it is a clone.
    prototype: Option<usize>,
    /// The positions of its direct clones.
    clones: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Input {
    /// The value without quotes and inner braces. An object's input has at least one word.
    pub words: Rc<[String]>,
    /// The span of the keyword.
    pub span: Span,
}

impl Input {
    /// The value, as messages quote it.
    pub(super) fn text(&self) -> String {
        self.words.join(" ")
    }
}

impl Object {
    pub(super) fn new(class: &str, span: Span) -> Self {
        let class = class.to_owned();
        Self { class, span, inputs: IndexMap::default(), prototype: None, clones: Vec::new() }
    }

    /// An object that is in no `Define`, because it is built into JaamSim or misspelled.
    pub(super) fn undefined(span: Span) -> Self {
        Self::new("", span)
    }

    pub(super) fn is_defined(&self) -> bool {
        !self.class.is_empty()
    }

    pub(super) fn has_clones(&self) -> bool {
        !self.clones.is_empty()
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.inputs.contains_key(key)
    }

    pub(super) fn words(&self, key: &str) -> Option<&[String]> {
        self.inputs.get(key).map(|input| &*input.words)
    }
}

/// Adds a clone under a new name. Returns the number of inputs that were copied.
pub(super) fn add_clone(objects: &mut Objects, prototype: usize, name: &str, span: Span) -> usize {
    let position = objects.len();
    let original = &mut objects[prototype];
    original.clones.push(position);

    let mut clone = Object::new(&original.class, span);
    clone.inputs = original.inputs.clone();
    clone.prototype = Some(prototype);

    let copied = clone.inputs.len();
    objects.insert(name.to_owned(), clone);
    copied
}

/// Sets an input of `target` and of the clones that inherit it. `None` restores the inherited
/// value, or else the default. Returns the number of clones that were examined.
///
/// A clone follows its prototype for as long as their values are equal, however they came to be so:
/// JaamSim forgets a clone's own value once it equals the inherited one.
pub(super) fn set_input(
    objects: &mut Objects,
    target: usize,
    key: &str,
    input: Option<Input>,
) -> usize {
    let input = input.or_else(|| inherited_input(objects, target, key));

    let mut examined = 0;
    let mut pending = vec![target];
    while let Some(position) = pending.pop() {
        // The clones are compared with the old value, so this comes before the change.
        let object = &objects[position];
        for &clone in &object.clones {
            if objects[clone].words(key) == object.words(key) {
                pending.push(clone);
            }
        }
        examined += object.clones.len();

        let inputs = &mut objects[position].inputs;
        match &input {
            Some(input) => inputs.insert(key.to_owned(), input.clone()),
            None => inputs.shift_remove(key),
        };
    }
    examined
}

fn inherited_input(objects: &Objects, position: usize, key: &str) -> Option<Input> {
    let prototype = objects[position].prototype?;
    objects[prototype].inputs.get(key).cloned()
}

//! The objects of a model. One that is defined with another as its type is a clone of it.

use std::rc::Rc;

use crate::base::{IndexMap, Span};

pub(super) type Objects = IndexMap<String, Object>;

pub(super) struct Object {
    /// One of JaamSim's types, also for a clone. It is empty for an object that is not defined.
    pub kind: String,
    pub span: Span,
    /// With those that it inherits.
    pub inputs: IndexMap<String, Input>,
    prototype: Option<usize>,
    clones: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Input {
    /// Without quotes and inner braces.
    pub words: Rc<[String]>,
    pub span: Span,
}

impl Object {
    pub(super) fn new(kind: &str, span: Span) -> Self {
        let kind = kind.to_owned();
        Self { kind, span, inputs: IndexMap::default(), prototype: None, clones: Vec::new() }
    }

    pub(super) fn has_clones(&self) -> bool {
        !self.clones.is_empty()
    }

    fn words(&self, key: &str) -> Option<&[String]> {
        self.inputs.get(key).map(|input| &*input.words)
    }
}

/// Adds a clone under a new name. Gives the number of inputs that were copied.
pub(super) fn add_clone(objects: &mut Objects, prototype: usize, name: &str, span: Span) -> usize {
    let position = objects.len();
    let original = &mut objects[prototype];
    original.clones.push(position);

    let inputs = original.inputs.clone();
    let copied = inputs.len();
    let clone = Object { inputs, prototype: Some(prototype), ..Object::new(&original.kind, span) };
    objects.insert(name.to_owned(), clone);
    copied
}

/// Sets an input, or with `None` restores what is inherited. Gives the number of clones looked at.
///
/// A clone follows its prototype for as long as their values are alike, however they came to be so:
/// JaamSim forgets a clone's own value once it equals the inherited one.
pub(super) fn set(objects: &mut Objects, target: usize, key: &str, input: Option<Input>) -> usize {
    let inherited = || objects[objects[target].prototype?].inputs.get(key).cloned();
    let input = input.or_else(inherited);

    let mut looked_at = 0;
    let mut pending = vec![target];
    while let Some(position) = pending.pop() {
        let object = &objects[position];
        let follows = |&&clone: &&usize| objects[clone].words(key) == object.words(key);
        pending.extend(object.clones.iter().filter(follows));
        looked_at += object.clones.len();

        let inputs = &mut objects[position].inputs;
        match &input {
            Some(input) => inputs.insert(key.to_owned(), input.clone()),
            None => inputs.shift_remove(key),
        };
    }
    looked_at
}

//! Writes a coupled model as systems.
//!
//! The walk starts at the section `[top]`, and writes each model after its components. So the whole
//! model is the last item. A section or a `.cdd` file that is used several times is written once.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use heck::ToUpperCamelCase;
use rustc_hash::FxHashMap;

use super::declared::Ports;
use super::sections::{self, Section, Sections};
use super::{Entry, atomic};
use crate::base::{FileId, IndexMap, Span, limits};
use crate::frontend::import::foreign::context::Import;
use crate::frontend::import::foreign::listing::Listing;
use crate::frontend::import::foreign::names::{Names, item_name};
use crate::semantics::notation::spell_name;

/// A machine or a system that has been written.
struct Item {
    name: String,
    ports: Ports,
}

/// A component of a coupled model.
struct Part<'t> {
    name: &'t str,
    /// `None` if it was refused.
    item: Option<Rc<Item>>,
    span: Span,
}

/// What the section of a coupled model says.
struct Coupled<'t> {
    /// The name by which the file refers to the model.
    name: &'t str,
    ports: Ports,
    /// The components by their name in lower case.
    parts: IndexMap<String, Part<'t>>,
    links: Vec<Entry<'t>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LinkEnd {
    From,
    To,
}

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let text = import.text(file).to_owned();
    let sections = sections::read(import, file, &text);

    // The whole model takes its name first, so that no component can.
    let mut names = Names::default();
    let top_name = names.fresh(&item_name(import.path));

    let mut reader = Reader {
        import,
        file,
        sections: &sections,
        names,
        machines: FxHashMap::default(),
        systems: FxHashMap::default(),
        enclosing: Vec::new(),
        listing: Listing::default(),
    };
    reader.read_system("top", top_name, Span::new(file, 0..0))?;
    Some(reader.listing)
}

struct Reader<'r, 'i> {
    import: &'r mut Import<'i>,
    file: FileId,
    sections: &'r Sections<'r>,
    /// The names of the items.
    names: Names,
    /// The result for each `.cdd` file. A failure is kept too, so that it is reported only once.
    machines: FxHashMap<PathBuf, Option<Rc<Item>>>,
    /// The same for each coupled model, by its name in lower case.
    systems: FxHashMap<String, Option<Rc<Item>>>,
    /// The names of the sections being read, in lower case and outermost first.
    enclosing: Vec<String>,
    listing: Listing,
}

impl<'r> Reader<'r, '_> {
    fn section(&mut self, name: &str, named_at: Span) -> Option<&'r Section<'r>> {
        let section = self.sections.get(&name.to_lowercase());
        if section.is_none() {
            self.import.malformed(named_at, format!("there is no section `[{name}]`"), "add it");
        }
        section
    }

    /// Reads the coupled model `name`, and writes it as the system `item_name`.
    fn read_system(
        &mut self,
        name: &'r str,
        item_name: String,
        named_at: Span,
    ) -> Option<Rc<Item>> {
        let section = self.section(name, named_at)?;

        // Reading a component recurses into this function. A cycle would never end, and very deep
        // nesting would overflow the stack.
        let lower_name = name.to_lowercase();
        if self.enclosing.contains(&lower_name) || self.enclosing.len() > limits::NESTING {
            let message = format!("`{name}` is a component of itself, or is nested too deeply");
            self.import.malformed(named_at, message, "take it out of `components`");
            return None;
        }

        let model_type = section.entries.iter().find(|entry| entry.key.to_lowercase() == "type");
        if let Some(entry) = model_type {
            let message = format!("`{name}` is a Cell-DEVS model");
            self.import.refuse(
                entry.span,
                message,
                "only DEVS graphs and their couplings are read",
            );
            return None;
        }

        self.enclosing.push(lower_name);
        let model = self.read_entries(name, section);
        self.enclosing.pop();

        self.write_system(&model, &item_name, section.span);
        Some(Rc::new(Item { name: item_name, ports: model.ports }))
    }

    /// Links are only collected here, since they may come before the ports and components.
    fn read_entries(&mut self, name: &'r str, section: &'r Section<'r>) -> Coupled<'r> {
        let mut model = Coupled {
            name,
            ports: Ports::default(),
            parts: IndexMap::default(),
            links: Vec::new(),
        };

        for &entry in &section.entries {
            match entry.key.to_lowercase().as_str() {
                "in" => model.ports.inputs.extend(entry.value, entry.span),
                "out" => model.ports.outputs.extend(entry.value, entry.span),
                "link" => model.links.push(entry),
                "components" => self.add_components(&mut model, entry),
                key => {
                    let message = format!("`{key}` of `{name}` has no equal in Assay");
                    let help = "a coupled model is read for `components`, `in`, `out` and `link`";
                    self.import.refuse(entry.span, message, help);
                }
            }
        }
        model
    }

    /// An atomic component is written `name@class`, and a coupled one is only a name.
    fn add_components(&mut self, model: &mut Coupled<'r>, Entry { value, span, .. }: Entry<'r>) {
        for component in value.split_whitespace() {
            let (name, class) = component.split_once('@').unwrap_or((component, ""));
            let item = if class.is_empty() {
                self.system(name, span)
            } else if class.eq_ignore_ascii_case("ggad") {
                self.machine(name, span)
            } else {
                let message = format!("`{name}` is of the C++ class `{class}`");
                self.import.refuse(span, message, "describe it as a DEVS graph, with `@ggad`");
                None
            };

            let earlier = model.parts.insert(name.to_lowercase(), Part { name, item, span });
            if earlier.is_some() {
                let message = format!("`{}` has two components called `{name}`", model.name);
                self.import.malformed(span, message, "rename one");
            }
        }
    }

    /// The system for a coupled component, which is written on its first use.
    fn system(&mut self, name: &'r str, named_at: Span) -> Option<Rc<Item>> {
        let lower_name = name.to_lowercase();
        if let Some(item) = self.systems.get(&lower_name) {
            return item.clone();
        }

        let is_capitalised = name.starts_with(char::is_uppercase);
        let wanted = if is_capitalised { name.to_owned() } else { name.to_upper_camel_case() };
        let item_name = self.names.fresh(&wanted);

        let item = self.read_system(name, item_name, named_at);
        self.systems.insert(lower_name, item.clone());
        item
    }

    /// The machine for an atomic component, which is written on the first use of its file.
    fn machine(&mut self, name: &str, named_at: Span) -> Option<Rc<Item>> {
        let source = self.source_entry(name, named_at)?;
        let path = self.import.locate(self.file, source.value);
        if let Some(item) = self.machines.get(&path) {
            return item.clone();
        }

        let item = self.read_machine(&path, source.span);
        self.machines.insert(path, item.clone());
        item
    }

    /// The line `source : file.cdd`, which must be the only one in an atomic component's section.
    fn source_entry(&mut self, name: &str, named_at: Span) -> Option<Entry<'r>> {
        let section = self.section(name, named_at)?;

        let mut source = None;
        for &entry in &section.entries {
            let key = entry.key.to_lowercase();
            if key != "source" || source.is_some() {
                let message = format!("this `{key}` of `{name}` has no equal in Assay");
                self.import.refuse(entry.span, message, "give a DEVS graph only one `source`");
            }
            if key == "source" {
                source = Some(entry);
            }
        }

        if source.is_none() {
            let message = format!("`{name}` names no DEVS graph");
            self.import.malformed(section.span, message, "add `source : file.cdd`");
        }
        source
    }

    fn read_machine(&mut self, path: &Path, named_at: Span) -> Option<Rc<Item>> {
        let name = self.names.fresh(&item_name(path));
        let file = self.import.open(path, named_at)?;

        let machine = atomic::read(self.import, file, &name);
        self.listing.append(machine.listing);
        Some(Rc::new(Item { name, ports: machine.ports }))
    }

    fn write_system(&mut self, model: &Coupled<'_>, item_name: &str, top: Span) {
        let mut listing = Listing::default();
        listing.line(top, &format!("system {} {{", spell_name(item_name)));
        model.ports.write(&mut listing);
        for part in model.parts.values() {
            let item = spell_name(part.item.as_ref().map_or("", |item| &item.name));
            listing.line(part.span, &format!("    part {}: {item}", spell_name(part.name)));
        }
        listing.line(top, "");

        for &link in &model.links {
            if let Some(line) = self.connect_line(model, link) {
                listing.line(link.span, &line);
            }
        }
        listing.line(top, "}");
        self.listing.append(listing);
    }

    fn connect_line(&mut self, model: &Coupled<'_>, link: Entry<'_>) -> Option<String> {
        let ends: Vec<&str> = link.value.split_whitespace().collect();
        let [from, to] = ends[..] else {
            let help = "write `link : port@from port@to`";
            self.import.malformed(link.span, "a link has two ends", help);
            return None;
        };

        // Both ends are checked, even if the first is wrong.
        let from = self.require_end(model.resolve(from, LinkEnd::From), link.span);
        let to = self.require_end(model.resolve(to, LinkEnd::To), link.span);
        Some(format!("    connect {} -> {}", from?, to?))
    }

    fn require_end(&mut self, end: Result<Option<String>, String>, span: Span) -> Option<String> {
        match end {
            Ok(source) => source,
            Err(message) => {
                self.import.malformed(span, message, "a link runs from an output to an input");
                None
            }
        }
    }
}

impl Coupled<'_> {
    /// Writes one end of a link, `port` or `port@model`, as source. The result is `None` if the
    /// port belongs to a component that was refused.
    fn resolve(&self, text: &str, end: LinkEnd) -> Result<Option<String>, String> {
        let (port, owner) = text.split_once('@').unwrap_or((text, self.name));

        // A link leads to an input of a component, but it starts at an input of the model itself.
        if let Some(part) = self.parts.get(&owner.to_lowercase()) {
            let Some(item) = &part.item else { return Ok(None) };
            let port = match end {
                LinkEnd::From => output(&item.ports, owner, port)?,
                LinkEnd::To => input(&item.ports, owner, port)?,
            };
            Ok(Some(format!("{}.{}", spell_name(part.name), spell_name(port))))
        } else if owner.eq_ignore_ascii_case(self.name) {
            let port = match end {
                LinkEnd::From => input(&self.ports, owner, port)?,
                LinkEnd::To => output(&self.ports, owner, port)?,
            };
            Ok(Some(spell_name(port).into_owned()))
        } else {
            Err(format!("`{}` has no component `{owner}`", self.name))
        }
    }
}

fn input<'p>(ports: &'p Ports, owner: &str, port: &str) -> Result<&'p str, String> {
    ports.inputs.get(port).ok_or_else(|| format!("`{owner}` has no input `{port}`"))
}

fn output<'p>(ports: &'p Ports, owner: &str, port: &str) -> Result<&'p str, String> {
    ports.outputs.get(port).ok_or_else(|| format!("`{owner}` has no output `{port}`"))
}

//! A coupled model as systems, each after its parts.

use std::path::PathBuf;
use std::rc::Rc;

use heck::ToUpperCamelCase;
use rustc_hash::FxHashMap;

use super::{Ports, atomic, lines};
use crate::base::{FileId, IndexMap, Span, limits};
use crate::frontend::import::foreign::listing::Listing;
use crate::frontend::import::foreign::{Import, Names, item_name};
use crate::semantics::notation::spell_name;

struct Section<'t> {
    span: Span,
    /// Each key in lower case, with its value.
    settings: Vec<(String, &'t str, Span)>,
}

/// A machine or a system that has been written.
struct Item {
    name: String,
    ports: Ports,
}

/// The parts of a system by their names in lower case. One that was refused has no item.
type Parts<'t> = IndexMap<String, (&'t str, Option<Rc<Item>>, Span)>;

struct Reader<'r, 'i> {
    import: &'r mut Import<'i>,
    file: FileId,
    sections: &'r FxHashMap<String, Section<'r>>,
    names: Names,
    machines: FxHashMap<PathBuf, Option<Rc<Item>>>,
    systems: FxHashMap<String, Option<Rc<Item>>>,
    /// The sections being read, outermost first.
    open: Vec<String>,
    listing: Listing,
}

pub(super) fn read(import: &mut Import<'_>, file: FileId) -> Option<Listing> {
    let text = import.text(file).to_owned();
    let sections = sections(import, file, &text);
    let mut names = Names::default();
    let name = names.fresh(&item_name(import.path));
    let mut reader = Reader {
        import,
        file,
        sections: &sections,
        names,
        machines: FxHashMap::default(),
        systems: FxHashMap::default(),
        open: Vec::new(),
        listing: Listing::default(),
    };
    reader.system("top", name, Span::new(file, 0..0))?;
    Some(reader.listing)
}

fn sections<'t>(
    import: &mut Import<'_>,
    file: FileId,
    text: &'t str,
) -> FxHashMap<String, Section<'t>> {
    let (mut sections, mut current) = (FxHashMap::<String, Section<'t>>::default(), String::new());
    for (line, span) in lines(file, text) {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            current = name.trim().to_lowercase();
            sections.entry(current.clone()).or_insert(Section { span, settings: Vec::new() });
        } else if line.contains('#') {
            import.refuse::<()>(span, "macros and `#include` are not read", "write the text out");
        } else if let Some((section, (key, value))) =
            sections.get_mut(&current).zip(line.split_once(':'))
        {
            section.settings.push((key.trim().to_lowercase(), value.trim(), span));
        } else {
            let help = "a coupled model has `[top]`, and below it lines such as `in : port`";
            import.malformed::<()>(span, "this line is no setting of a section", help);
            if sections.is_empty() {
                break;
            }
        }
    }
    sections
}

impl<'r> Reader<'r, '_> {
    fn section(&mut self, name: &str, span: Span) -> Option<&'r Section<'r>> {
        self.sections.get(&name.to_lowercase()).or_else(|| {
            self.import.malformed(span, format!("there is no section `[{name}]`"), "add it")
        })
    }

    fn system(&mut self, own: &str, name: String, named_at: Span) -> Option<Rc<Item>> {
        let (section, key) = (self.section(own, named_at)?, own.to_lowercase());
        if self.open.contains(&key) || self.open.len() > limits::NESTING {
            let message = format!("`{own}` is a component of itself, or is nested too deeply");
            return self.import.malformed(named_at, message, "take it out of `components`");
        }
        if let Some(&(_, _, span)) = section.settings.iter().find(|(key, ..)| key == "type") {
            let message = format!("`{own}` is a Cell-DEVS model");
            return self.import.refuse(
                span,
                message,
                "only DEVS graphs and their couplings are read",
            );
        }
        self.open.push(key);
        let (mut ports, mut parts, mut links) = (Ports::default(), Parts::default(), Vec::new());
        for &(ref key, value, span) in &section.settings {
            match key.as_str() {
                "in" => ports.inputs.extend(value, span),
                "out" => ports.outputs.extend(value, span),
                "link" => links.push((value, span)),
                "components" => {
                    for component in value.split_whitespace() {
                        let (name, class) = component.split_once('@').unwrap_or((component, ""));
                        let part = (name, self.part(name, class, span), span);
                        if parts.insert(name.to_lowercase(), part).is_some() {
                            let message = format!("`{own}` has two components called `{name}`");
                            self.import.malformed::<()>(span, message, "rename one");
                        }
                    }
                }
                _ => {
                    let message = format!("`{key}` of `{own}` has no equal in Assay");
                    let help = "a coupled model is read for `components`, `in`, `out` and `link`";
                    self.import.refuse::<()>(span, message, help);
                }
            }
        }
        self.open.pop();
        let mut listing = Listing::default();
        listing.line(section.span, &format!("system {} {{", spell_name(&name)));
        ports.write(&mut listing);
        for (part, item, span) in parts.values() {
            let item = spell_name(item.as_ref().map_or("", |item| &item.name));
            listing.line(*span, &format!("    part {}: {item}", spell_name(part)));
        }
        listing.line(section.span, "");
        for (link, span) in links {
            let [from, to] = link.split_whitespace().collect::<Vec<_>>()[..] else {
                let help = "write `link : port@from port@to`";
                self.import.malformed::<()>(span, "a link has two ends", help);
                continue;
            };
            let [from, to] = [(from, true), (to, false)].map(|(end, is_start)| {
                link_end(end, is_start, own, &ports, &parts).unwrap_or_else(|message| {
                    self.import.malformed(span, message, "a link runs from an output to an input")
                })
            });
            if let Some((from, to)) = from.zip(to) {
                listing.line(span, &format!("    connect {from} -> {to}"));
            }
        }
        listing.line(section.span, "}");
        self.listing.append(listing);
        Some(Rc::new(Item { name, ports }))
    }

    fn part(&mut self, name: &str, class: &str, span: Span) -> Option<Rc<Item>> {
        if class.eq_ignore_ascii_case("ggad") {
            return self.machine(name, span);
        }
        if !class.is_empty() {
            let message = format!("`{name}` is of the C++ class `{class}`");
            return self.import.refuse(span, message, "describe it as a DEVS graph, with `@ggad`");
        }
        let key = name.to_lowercase();
        if !self.systems.contains_key(&key) {
            let is_capital = name.starts_with(char::is_uppercase);
            let wanted = if is_capital { name.to_owned() } else { name.to_upper_camel_case() };
            let item_name = self.names.fresh(&wanted);
            let item = self.system(name, item_name, span);
            self.systems.insert(key.clone(), item);
        }
        self.systems[&key].clone()
    }

    fn machine(&mut self, name: &str, named_at: Span) -> Option<Rc<Item>> {
        let section = self.section(name, named_at)?;
        let mut source = None;
        for &(ref key, value, span) in &section.settings {
            if key != "source" || source.replace((value, span)).is_some() {
                let message = format!("this `{key}` of `{name}` has no equal in Assay");
                self.import.refuse::<()>(span, message, "give a DEVS graph only one `source`");
            }
        }
        let Some((source, span)) = source else {
            let message = format!("`{name}` names no DEVS graph");
            return self.import.malformed(section.span, message, "add `source : file.cdd`");
        };
        let path = self.import.locate(self.file, source);
        if !self.machines.contains_key(&path) {
            let name = self.names.fresh(&item_name(&path));
            let file = self.import.open(&path, span);
            let read = file.and_then(|file| atomic::read(self.import, file, &name));
            let item = read.map(|(ports, listing)| {
                self.listing.append(listing);
                Rc::new(Item { name, ports })
            });
            self.machines.insert(path.clone(), item);
        }
        self.machines[&path].clone()
    }
}

/// An end of a link as source. `None` if its part was refused.
fn link_end(
    end: &str,
    is_start: bool,
    own: &str,
    ports: &Ports,
    parts: &Parts<'_>,
) -> Result<Option<String>, String> {
    let (port, model) = end.split_once('@').unwrap_or((end, own));
    let (prefix, ports, is_input) = match parts.get(&model.to_lowercase()) {
        Some((part, Some(item), _)) => (format!("{}.", spell_name(part)), &item.ports, !is_start),
        Some(_) => return Ok(None),
        None if model.eq_ignore_ascii_case(own) => (String::new(), ports, is_start),
        None => return Err(format!("`{own}` has no component `{model}`")),
    };
    let (side, noun) = if is_input { (&ports.inputs, "input") } else { (&ports.outputs, "output") };
    let port = side.get(port).ok_or(format!("`{model}` has no {noun} `{port}`"))?;
    Ok(Some(prefix + &spell_name(port)))
}

//! An imported Mealy machine as Assay source.

use std::io::{self, Write};

use crate::model::{Event, Machine, StatementKind};
use crate::syntax::spell_name;

const WIDTH: usize = 100;

/// The machine has no data and no time.
pub(crate) fn write_mealy(machine: &Machine, out: &mut dyn Write) -> io::Result<()> {
    let (inputs, outputs) = (&machine.interface.inputs, &machine.interface.outputs);
    writeln!(out, "machine {} {{", spell_name(machine.name.as_str()))?;
    write_events("input", inputs, out)?;
    write_events("output", outputs, out)?;
    for (id, state) in machine.state_ids().zip(&machine.states) {
        let initial = if id == machine.initial { "initial " } else { "" };
        write!(out, "\n    {initial}state {} {{", spell_name(state.name.as_str()))?;
        for line in &state.reactions {
            let target = &machine.states[line.target.unwrap_or(id)].name;
            write!(
                out,
                "\n        on {} -> {}",
                spell_name(inputs[line.input].name.as_str()),
                spell_name(target.as_str())
            )?;
            if let Some(StatementKind::Emit(output, _)) =
                line.body.first().map(|statement| &statement.kind)
            {
                write!(out, " {{ emit {} }}", spell_name(outputs[*output].name.as_str()))?;
            }
        }
        writeln!(out, "{}}}", if state.reactions.is_empty() { " " } else { "\n    " })?;
    }
    writeln!(out, "}}")
}

/// As few lines as fit the width, each with its keyword.
fn write_events(keyword: &str, events: &[Event], out: &mut dyn Write) -> io::Result<()> {
    let mut lines: Vec<String> = Vec::new();
    for name in events.iter().map(|event| spell_name(event.name.as_str())) {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + name.chars().count() + 2 <= WIDTH)
        {
            Some(line) => line.extend([", ", &name]),
            None => lines.push(format!("    {keyword} {name}")),
        }
    }
    lines.iter().try_for_each(|line| writeln!(out, "{line}"))
}

//! A suite as one test a line, with tabs between its inputs.

use std::io::Write;

use crate::analysis::suite::Suite;
use crate::base::Error;

pub(crate) fn write(suite: &Suite, out: &mut dyn Write) -> Result<(), Error> {
    let refusal = |why: String| {
        Error::new(format!("`{}` cannot be written as `lines`: {why}", suite.item))
            .help("use `--format json`")
    };
    if suite.is_timed {
        return Err(refusal("its tests have delays".into()));
    }
    for input in &suite.interface.inputs {
        if !input.fields.is_empty() {
            return Err(refusal(format!("the input `{}` has fields", input.name)));
        }
        if input.name.as_str().is_empty() || input.name.as_str().contains(char::is_control) {
            return Err(refusal(format!(
                "the name of the input `{}` is empty or has a control character",
                input.name
            )));
        }
    }
    let (mut line, sent) = (Vec::new(), suite.steps.sent());
    Ok(suite.for_each_unnamed(|steps| {
        line.clear();
        for input in steps.iter().filter_map(|&step| sent[step as usize]) {
            line.extend_from_slice(suite.interface.inputs[input].name.as_str().as_bytes());
            line.push(b'\t');
        }
        line.pop();
        line.push(b'\n');
        out.write_all(&line)
    })?)
}

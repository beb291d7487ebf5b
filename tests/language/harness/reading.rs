//! Values, runs and suites as Assay writes them. Numbers are read from their digits, since
//! `serde_json::Value` would round a long time.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::oracle::{Message, Output, Step};
use crate::syntax::*;

type Fields = BTreeMap<String, Box<RawValue>>;

/// An event with its time since the start, in a trace or a reply.
#[derive(Deserialize)]
pub struct Input {
    time: Box<RawValue>,
    event: String,
    #[serde(default)]
    fields: Fields,
}

#[derive(Deserialize)]
pub struct Suite {
    pub complete: bool,
    pub guarantee: String,
    #[serde(default)]
    pub unreached: Vec<Unreached>,
    pub tests: Vec<Test>,
}

#[derive(Deserialize)]
pub struct Unreached {
    pub line: u64,
    pub reason: String,
}

#[derive(Debug, Deserialize)]
pub struct Test {
    steps: Vec<TestStep>,
}

#[derive(Debug, Deserialize)]
struct TestStep {
    op: String,
    #[serde(default)]
    event: String,
    #[serde(default)]
    fields: Fields,
    #[serde(alias = "for")]
    after: Option<Box<RawValue>>,
    within: Option<[Box<RawValue>; 2]>,
}

/// A value in JSON, as the protocol has it.
pub fn json(value: &Value) -> String {
    match value {
        Value::Bool(holds) => holds.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Real(real) => format!("{real:?}"),
        Value::Time(nanos) => seconds(*nanos),
        Value::Text(text) => serde_json::to_string(&**text).unwrap(),
        Value::Variant { name, .. } => format!("\"{name}\""),
        Value::List(items) => format!("[{}]", items.iter().map(json).collect::<Vec<_>>().join(",")),
    }
}

/// Takes a value from the start of `text`, which is JSON or the language's own notation.
pub fn read_value(spec: &Spec, ty: &Type, text: &mut &str) -> Value {
    match ty {
        Type::Bool => Value::Bool(word(text).parse().unwrap()),
        Type::Int { .. } => Value::Int(word(text).parse().unwrap()),
        Type::Real => Value::real(word(text).parse().unwrap()).unwrap(),
        Type::Time => Value::Time(nanos(word(text))),
        Type::Text => {
            let mut stream = serde_json::Deserializer::from_str(text).into_iter::<String>();
            let value = stream.next().unwrap().unwrap();
            *text = &text[stream.byte_offset()..];
            Value::Text(value.into())
        }
        Type::Enum(of) => {
            let written = word(text).trim_matches('"');
            let name = spec.enums[*of].variants.iter().find(|name| **name == written).unwrap();
            Value::Variant { of: *of, name }
        }
        Type::List { item, .. } => {
            let mut items = Vec::new();
            assert!(skip(text, "["), "{text}");
            while !skip(text, "]") {
                items.push(read_value(spec, item, text));
                skip(text, ",");
            }
            Value::List(items.into())
        }
    }
}

fn word<'t>(text: &mut &'t str) -> &'t str {
    let (word, rest) =
        text.split_at(text.find([',', ' ', '(', ')', ']', '\n']).unwrap_or(text.len()));
    *text = rest;
    word
}

/// Passes over `sign` and the spaces after it, if it comes next.
fn skip(text: &mut &str, sign: &str) -> bool {
    let Some(rest) = text.strip_prefix(sign) else { return false };
    *text = rest.trim_start_matches(' ');
    true
}

/// `1.5`, `20ms`
fn nanos(time: &str) -> i64 {
    let (number, unit) = time.split_at(time.find(char::is_alphabetic).unwrap_or(time.len()));
    let unit = match unit {
        "ns" => 1,
        "us" => 1_000,
        "ms" => 1_000_000,
        "s" | "" => SECOND,
        "min" => 60 * SECOND,
        "h" => 3_600 * SECOND,
        "d" => 86_400 * SECOND,
        _ => panic!("`{time}` is no time"),
    };

    let decimals = number.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let digits: i128 = number.replace('.', "").parse().unwrap();
    (digits * i128::from(unit) / 10i128.pow(decimals as u32)).try_into().unwrap()
}

fn message(spec: &Spec, direction: Direction, name: &str, fields: &Fields) -> Message {
    let event: usize = name[1..].parse().unwrap();
    let read = |(position, ty)| read_value(spec, ty, &mut fields[&format!("f{position}")].get());
    let values = spec.events(direction)[event].fields.iter().enumerate().map(read).collect();
    Message { event, values }
}

/// The steps of `a0(3, [1]), wait 2s, a1`.
pub fn witness(spec: &Spec, mut text: &str) -> Vec<Step> {
    let text = &mut text;
    let mut steps = Vec::new();
    while !text.is_empty() {
        if skip(text, "wait") {
            steps.push(Step::Wait(nanos(word(text))));
        } else {
            let event: usize = word(text)[1..].parse().unwrap();
            let mut values = Vec::new();
            for ty in &spec.inputs()[event].fields {
                assert!(skip(text, "(") || skip(text, ","), "{text}");
                values.push(read_value(spec, ty, text));
            }
            skip(text, ")");
            steps.push(Step::Send(Message { event, values }));
        }
        skip(text, ",");
    }
    steps
}

/// The run that an error's note gives, if it has one.
pub fn witness_of_error(spec: &Spec, error: &str) -> Option<Vec<Step>> {
    if error.contains("this happens at the start") {
        return Some(Vec::new());
    }
    let run = match error.split_once("this happens after: ") {
        Some((_, note)) => note.lines().next()?,
        None => error.split_once("`: after ")?.1.split_once(": `")?.0,
    };
    Some(witness(spec, run))
}

/// The outputs in one reply of `sim --serve`.
pub fn read_reply(spec: &Spec, line: &str) -> Vec<Output> {
    let reply: BTreeMap<String, Vec<Input>> = serde_json::from_str(line).unwrap();
    let output = |said: &Input| Output {
        time: nanos(said.time.get()),
        message: message(spec, Direction::Output, &said.event, &said.fields),
    };
    reply["outputs"].iter().map(output).collect()
}

impl Input {
    /// The steps of a trace that ends at the time `until`.
    pub fn steps(spec: &Spec, trace: &[Self], until: Option<&RawValue>) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut now = 0;
        for input in trace {
            let time = nanos(input.time.get());
            steps.push(Step::Wait(time - now));
            steps.push(Step::Send(message(spec, Direction::Input, &input.event, &input.fields)));
            now = time;
        }
        steps.extend(until.map(|until| Step::Wait(nanos(until.get()) - now)));
        steps
    }
}

impl Test {
    /// What the test does, and the outputs that it expects.
    pub fn read(&self, spec: &Spec) -> (Vec<Step>, Vec<Output>) {
        let mut steps = Vec::new();
        let mut expected = Vec::new();
        let mut now = 0;

        for step in &self.steps {
            let wait = step.after.as_ref().or(step.within.as_ref().map(|[start, _]| start));
            let wait = wait.map_or(0, |time| nanos(time.get()));
            if let Some([start, end]) = &step.within {
                assert_eq!(start.get(), end.get(), "a machine's outputs have exact times");
            }
            if wait > 0 {
                steps.push(Step::Wait(wait));
                now += wait;
            }

            let message = |direction| message(spec, direction, &step.event, &step.fields);
            match step.op.as_str() {
                "send" => steps.push(Step::Send(message(Direction::Input))),
                "expect" => {
                    expected.push(Output { time: now, message: message(Direction::Output) })
                }
                other => assert_eq!(other, "quiet"),
            }
        }
        (steps, expected)
    }
}

//! What recovery knows about each kind of block: which keywords start its lines, how those lines
//! are written, and which blocks can stand around it.

use super::Tokens;
use super::primitive::kind_at;
use crate::frontend::syntax::token::Kind;

/// One kind of block.
pub(super) struct Scope {
    /// Each line's keyword, and the help for a line of that kind that fails to parse.
    lines: &'static [(Kind, &'static str)],
    /// The help for something that is no line at all.
    summary: &'static str,
    /// The kinds of block that this one can stand directly in.
    outer: &'static [&'static Scope],
}

impl Scope {
    pub(super) fn is_top_level(&self) -> bool {
        self.outer.is_empty()
    }

    pub(super) fn has_keyword(&self, kind: Kind) -> bool {
        self.lines.iter().any(|&(keyword, _)| keyword == kind)
    }

    /// Whether the tokens look like the start of a line of this block.
    pub(super) fn starts_line(&self, tokens: Tokens<'_>) -> bool {
        let kind = tokens[0].kind;
        // `state = 1` and `process -> x` use the word as a name.
        let is_name =
            matches!(kind_at(tokens, 1), Kind::Assign | Kind::Dot | Kind::Arrow | Kind::Colon);
        let starts_attribute = kind == Kind::Hash;

        (self.has_keyword(kind) && !is_name) || starts_attribute
    }

    /// Whether the tokens look like the start of a line that only a block around this one can have.
    pub(super) fn starts_outer_line(&self, tokens: Tokens<'_>) -> bool {
        if self.starts_line(tokens) {
            return false;
        }
        self.outer.iter().any(|outer| outer.starts_line(tokens) || outer.starts_outer_line(tokens))
    }

    /// The help for a line of this block that starts with `first`.
    pub(super) fn usage(&self, first: Kind) -> &'static str {
        let line = self.lines.iter().find(|&&(keyword, _)| keyword == first);
        line.map_or(self.summary, |&(_, usage)| usage)
    }

    /// The help for the line that opens this block, which starts with `first`.
    pub(super) fn header_usage(&self, first: Kind) -> &'static str {
        self.outer.first().map_or(self.summary, |outer| outer.usage(first))
    }
}

const INPUT_USAGE: &str = "write `input name, name(field: type, ...)`";
const OUTPUT_USAGE: &str = "write `output name, name(field: type, ...)`";
const VAR_USAGE: &str = "write `var name: type = value`";
const EVENT_USAGE: &str = "write `event name, name(field: type, ...)`";
const FLOW_USAGE: &str =
    "write `[repeating] flow Name [: Interface] [by key] [reads column] [where condition] { ... }`";
const GRAPH_EVENT_USAGE: &str =
    "write `event Name { ... }`, with `initial` before the one to start with";

pub(super) static FILE: Scope = Scope {
    lines: &[
        (Kind::Import, "write `import std.devs` or `import \"file.assay\" [as name]`"),
        (Kind::Const, "write `const NAME = value`"),
        (Kind::Type, "write `type Name = type`"),
        (Kind::Enum, "write `enum Name { variant, ... }`"),
        (Kind::Interface, "write `interface Name { input ...  output ... }`"),
        (Kind::Machine, "write `machine Name[(parameter: type = value)] [: Interface] { ... }`"),
        (Kind::System, "write `system Name[(parameter: type = value)] [: Interface] { ... }`"),
        (Kind::Flow, FLOW_USAGE),
        (Kind::Repeating, FLOW_USAGE),
        (Kind::Property, "write `property Name [: Interface] [by key] [where condition] { ... }`"),
        (Kind::Pair, "write `pair Name: Interface { send ...  expect ... }`"),
        (Kind::Scenario, "write `scenario Name = Pair, Pair`"),
        (Kind::Process, "write `process Name { block ...  connect ... }`"),
        (Kind::Graph, "write `graph Name { var ...  initial event ... }`"),
        (Kind::Experiment, "write `experiment Name: Model { ... }`"),
        (Kind::Verify, "write `verify Model satisfies Item`, or with `violates` or `equals`"),
    ],
    summary: "an item starts with a keyword such as `machine`, `flow`, `interface`, `const` or `import`",
    outer: &[],
};

pub(super) static INTERFACE: Scope = Scope {
    lines: &[(Kind::Input, INPUT_USAGE), (Kind::Output, OUTPUT_USAGE)],
    summary: "an interface's lines start with `input` or `output`",
    outer: &[&FILE],
};

pub(super) static FLOW: Scope = Scope {
    lines: &[
        (Kind::Event, EVENT_USAGE),
        (Kind::Rule, "write `rule Name = a b | c`, with `* + ?`, `&`, brackets and `empty`"),
        (Kind::Otherwise, "write `otherwise ignore`; without it, an undeclared event fails"),
    ],
    summary: "a flow's lines start with `event`, `rule` or `otherwise`",
    outer: &[&FILE],
};

pub(super) static PROPERTY: Scope = Scope {
    lines: &[
        (Kind::Event, EVENT_USAGE),
        (Kind::Var, VAR_USAGE),
        (
            Kind::Whenever,
            "write `whenever A expect B [within window]`, or with `forbid` or `require earlier`",
        ),
        (Kind::Never, "write `never event [if guard]`"),
        (Kind::Sequence, "write `sequence first, second, ...`"),
        (Kind::On, "write `on event [if guard] { body }`"),
        (Kind::Always, "write `always condition`"),
        (Kind::Measure, "write `measure name from A to B` or `measure name = value on A`"),
        (Kind::Finally, "write `finally condition`, such as `finally mean(latency) <= 8`"),
    ],
    summary: "a property's lines start with `event`, `var`, `whenever`, `never`, `sequence`, `on`, `always`, `measure` or `finally`",
    outer: &[&FILE],
};

pub(super) static PAIR: Scope = Scope {
    lines: &[
        (Kind::Given, "write `given State`"),
        (Kind::Send, "write `send input(values) [after delay]`"),
        (Kind::Expect, "write `expect output(values) within window` or `expect nothing for time`"),
    ],
    summary: "a pair's lines start with `given`, `send` or `expect`",
    outer: &[&FILE],
};

pub(super) static PROCESS: Scope = Scope {
    lines: &[
        (Kind::Block, "write `block name: kind(argument = value, ...)`"),
        (Kind::Connect, "write `connect block -> block -> ...`"),
    ],
    summary: "a process's lines start with `block` or `connect`",
    outer: &[&FILE],
};

pub(super) static GRAPH: Scope = Scope {
    lines: &[
        (Kind::Var, VAR_USAGE),
        (Kind::Initial, GRAPH_EVENT_USAGE),
        (Kind::Event, GRAPH_EVENT_USAGE),
    ],
    summary: "a graph's lines start with `var`, `initial event` or `event`",
    outer: &[&FILE],
};

pub(super) static EXPERIMENT: Scope = Scope {
    lines: &[
        (Kind::Send, "write `send input(values) every delay` or `send input(values) at time, ...`"),
        (Kind::Until, "write `until time`"),
        (Kind::Replications, "write `replications count`"),
        (Kind::Watch, "write `watch Property, Flow`"),
    ],
    summary: "an experiment's lines start with `send`, `until`, `replications` or `watch`",
    outer: &[&FILE],
};

const STATE_USAGE: &str = "write `state Name { ... }`, with `initial` before the one to start in";

pub(super) static MACHINE: Scope = Scope {
    lines: &[
        (Kind::Input, INPUT_USAGE),
        (Kind::Output, OUTPUT_USAGE),
        (Kind::Var, VAR_USAGE),
        (Kind::Initial, STATE_USAGE),
        (Kind::State, STATE_USAGE),
        (Kind::Invariant, "write `invariant condition`"),
        (Kind::Otherwise, "write `otherwise forbid`; without it, other inputs are ignored"),
        (Kind::Partition, "write `partition input { category name { choice: condition, ... } }`"),
    ],
    summary: "a machine's lines start with `input`, `output`, `var`, `initial state`, `state`, `invariant`, `otherwise` or `partition`",
    outer: &[&FILE],
};

pub(super) static STATE: Scope = Scope {
    lines: &[
        (
            Kind::On,
            "write `on input [if guard] [during window] -> State [{ body }]`, or `stay` for `-> State`",
        ),
        (Kind::After, "write `after delay [if guard] -> State [{ body }]`"),
    ],
    summary: "a state's lines start with `on` or `after`",
    outer: &[&MACHINE],
};

pub(super) static PARTITION: Scope = Scope {
    lines: &[
        (Kind::Category, "write `category name { choice: condition, ... }`"),
        (Kind::Exclude, "write `exclude condition`, over the names of choices"),
    ],
    summary: "a partition's lines start with `category` or `exclude`",
    outer: &[&MACHINE],
};

pub(super) static SYSTEM: Scope = Scope {
    lines: &[
        (Kind::Input, INPUT_USAGE),
        (Kind::Output, OUTPUT_USAGE),
        (
            Kind::Part,
            "write `part name: Machine`, or `part name[count]: Machine(parameter = value)`",
        ),
        (Kind::Connect, "write `connect part.output -> part.input`"),
        (Kind::For, "write `for i in 0..n { connect ... }`"),
    ],
    summary: "a system's lines start with `input`, `output`, `part`, `connect` or `for`",
    outer: &[&FILE],
};

pub(super) static LOOP: Scope = Scope {
    lines: &[
        (Kind::Connect, "write `connect part.output -> part.input`"),
        (Kind::For, "write `for i in 0..n { connect ... }`"),
    ],
    summary: "a loop's lines start with `connect` or `for`; for many parts write `part name[count]: Machine`",
    outer: &[&SYSTEM],
};

const STATEMENT_SUMMARY: &str =
    "a statement is `variable = value`, `emit output(values)` or `if condition { ... }`";

pub(super) static BODY: Scope = Scope {
    lines: &[
        (Kind::Emit, "write `emit output` or `emit output(values)`"),
        (Kind::If, "write `if condition { ... } else { ... }`"),
        (Kind::Schedule, "write `schedule Event [after delay] [if condition] [priority n]`"),
        // It starts no statement, but recovery can go on after it.
        (Kind::Semicolon, STATEMENT_SUMMARY),
    ],
    summary: STATEMENT_SUMMARY,
    outer: &[&STATE, &PROPERTY, &GRAPH],
};

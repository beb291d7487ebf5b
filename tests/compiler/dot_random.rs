//! Random DOT files against a slow reading of their syntax trees. `.ci/graphviz_reading.py` asks
//! Graphviz itself.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::support::{Project, seeds};

/// A label is a number. It gives the input `iLABEL_HEAD`, so no two transitions can overlap.
enum Statement {
    EdgeDefault { label: u32 },
    NodeDefault { is_red: bool },
    Lone { end: End, is_red: Option<bool> },
    Edges { ends: Vec<End>, label: Option<u32>, key: Option<u32> },
}

enum End {
    Nodes(Vec<char>),
    /// One that is anonymous has a name too, which no other has and which is not written.
    Subgraph {
        name: u32,
        body: Vec<Statement>,
    },
}

/// Subgraphs below this number have a name in the file.
const NAMED: u32 = 2;

fn random_body(random: &mut Rng, depth: u32, is_strict: bool) -> Vec<Statement> {
    let count = if depth == 0 { random.usize(3..8) } else { random.usize(0..4) };
    let statement = |_| match random.u32(0..9) {
        0 | 1 => Statement::EdgeDefault { label: random.u32(0..100) },
        2 if depth > 0 => Statement::NodeDefault { is_red: random.bool() },
        2..=4 => Statement::Lone {
            end: random_end(random, depth, is_strict),
            is_red: (random.u32(0..4) == 0).then(|| random.bool()),
        },
        _ => Statement::Edges {
            ends: (0..random.usize(2..4)).map(|_| random_end(random, depth, is_strict)).collect(),
            label: random.bool().then(|| random.u32(0..100)),
            key: (!is_strict && random.bool()).then(|| random.u32(0..2)),
        },
    };
    (0..count).map(statement).collect()
}

fn random_end(random: &mut Rng, depth: u32, is_strict: bool) -> End {
    if depth == 3 || random.u32(0..3) > 0 {
        return End::Nodes((0..random.usize(1..3)).map(|_| random.char('a'..='f')).collect());
    }
    let name = if random.u32(0..3) > 0 { random.u32(0..NAMED) } else { random.u32(NAMED..) };
    End::Subgraph { name, body: random_body(random, depth + 1, is_strict) }
}

fn written(body: &[Statement]) -> String {
    let label = |label: &u32| format!("[label=\"i{label}_\\H/o\"]");
    let color = |is_red: &bool| format!("[color={}]", if *is_red { "red" } else { "blue" });
    let end = |end: &End| match end {
        End::Nodes(nodes) => nodes.iter().map(char::to_string).collect::<Vec<_>>().join(", "),
        End::Subgraph { name, body } if *name < NAMED => {
            format!("subgraph s{name} {{ {} }}", written(body))
        }
        End::Subgraph { body, .. } => format!("{{ {} }}", written(body)),
    };

    let statement = |statement: &Statement| match statement {
        Statement::EdgeDefault { label: number } => format!("edge {}", label(number)),
        Statement::NodeDefault { is_red } => format!("node {}", color(is_red)),
        Statement::Lone { end: only, is_red } => {
            end(only) + &is_red.as_ref().map(color).unwrap_or_default()
        }
        Statement::Edges { ends, label: number, key } => {
            let chain = ends.iter().map(end).collect::<Vec<_>>().join(" -> ");
            let key = key.map(|key| format!("[key={key}]")).unwrap_or_default();
            chain + &number.as_ref().map(label).unwrap_or_default() + &key
        }
    };
    body.iter().map(statement).collect::<Vec<_>>().join("\n")
}

/// The names of the subgraphs around a place, outermost first.
type Path = Vec<u32>;

struct Edge {
    from: char,
    to: char,
    label: Option<u32>,
    key: Option<u32>,
}

#[derive(Default)]
struct Oracle {
    is_strict: bool,
    mentions: Vec<(Path, char)>,
    is_red: BTreeMap<char, bool>,
    edges: Vec<Edge>,
    default_labels: BTreeMap<Path, u32>,
    default_colors: BTreeMap<Path, bool>,
}

/// The default of the innermost subgraph that has one.
fn nearest<T: Copy>(defaults: &BTreeMap<Path, T>, path: &[u32]) -> Option<T> {
    (0..=path.len()).rev().find_map(|length| defaults.get(&path[..length]).copied())
}

impl Oracle {
    fn run(&mut self, body: &[Statement], path: &[u32]) {
        for statement in body {
            match statement {
                Statement::EdgeDefault { label } => {
                    self.default_labels.insert(path.to_vec(), *label);
                }
                Statement::NodeDefault { is_red } => {
                    self.default_colors.insert(path.to_vec(), *is_red);
                }
                Statement::Lone { end, is_red } => {
                    self.enter(end, path);
                    if let (End::Nodes(nodes), Some(is_red)) = (end, is_red) {
                        self.is_red.extend(nodes.iter().map(|&node| (node, *is_red)));
                    }
                }
                Statement::Edges { ends, label, key } => {
                    for end in ends {
                        self.enter(end, path);
                    }
                    for pair in ends.windows(2) {
                        for from in self.nodes(&pair[0], path) {
                            for to in self.nodes(&pair[1], path) {
                                self.add(Edge { from, to, label: *label, key: *key }, path);
                            }
                        }
                    }
                }
            }
        }
    }

    fn enter(&mut self, end: &End, path: &[u32]) {
        match end {
            End::Subgraph { name, body } => self.run(body, &[path, &[*name]].concat()),
            End::Nodes(nodes) => {
                for &node in nodes {
                    let is_red = nearest(&self.default_colors, path).unwrap_or(false);
                    self.is_red.entry(node).or_insert(is_red);
                    self.mentions.push((path.to_vec(), node));
                }
            }
        }
    }

    fn nodes(&self, end: &End, path: &[u32]) -> BTreeSet<char> {
        match end {
            End::Nodes(nodes) => nodes.iter().copied().collect(),
            End::Subgraph { name, .. } => {
                let inner = [path, &[*name]].concat();
                let inside = self.mentions.iter().filter(|(place, _)| place.starts_with(&inner));
                inside.map(|(_, node)| *node).collect()
            }
        }
    }

    fn add(&mut self, new: Edge, path: &[u32]) {
        let is_same = |old: &&mut Edge| {
            let has_its_key = new.key.is_some() && old.key == new.key;
            old.from == new.from && old.to == new.to && (self.is_strict || has_its_key)
        };
        match self.edges.iter_mut().find(is_same) {
            Some(old) => old.label = new.label.or(old.label),
            None => {
                let label = new.label.or(nearest(&self.default_labels, path));
                self.edges.push(Edge { label, ..new });
            }
        }
    }

    /// The states and the transitions, as [`facts`] has them. `None` if it is no machine.
    fn facts(&self) -> Option<BTreeSet<String>> {
        let red: Vec<char> = self.is_red.keys().copied().filter(|it| self.is_red[it]).collect();
        if red.len() > 1 || self.edges.is_empty() {
            return None;
        }
        let initial = red.first().unwrap_or(&self.mentions[0].1);

        let mut facts = BTreeSet::from([format!("initial {initial}")]);
        facts.extend(self.is_red.keys().map(char::to_string));
        for Edge { from, to, label, .. } in &self.edges {
            facts.insert(format!("{from} i{}_{to} {to}", (*label)?));
        }
        Some(facts)
    }
}

fn facts(source: &str) -> BTreeSet<String> {
    let mut facts = BTreeSet::new();
    let mut state = "";
    for line in source.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["initial", "state", name, ..] => {
                state = name;
                facts.extend([name.to_owned(), format!("initial {name}")]);
            }
            ["state", name, ..] => {
                state = name;
                facts.insert(name.to_owned());
            }
            ["on", input, "->", to, ..] => _ = facts.insert(format!("{state} {input} {to}")),
            _ => {}
        }
    }
    facts
}

#[test]
fn lists_subgraphs_defaults_keys_and_strict_mean_what_the_oracle_says() {
    let project = Project::new();
    let mut compared = 0;
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let is_strict = random.u32(0..3) == 0;
        let mut body = random_body(&mut random, 0, is_strict);
        if random.u32(0..10) > 0 {
            body.insert(0, Statement::EdgeDefault { label: 100 });
        }

        let text =
            format!("{}digraph {{\n{}\n}}", if is_strict { "strict " } else { "" }, written(&body));
        project.write("m.dot", &text);
        let outcome = project.run("import m.dot");
        let found = (outcome.status == 0).then(|| facts(&outcome.stdout));

        let mut oracle = Oracle { is_strict, ..Oracle::default() };
        oracle.run(&body, &[]);
        assert_eq!(found, oracle.facts(), "seed {seed}:\n{text}\n{}", outcome.stderr);
        compared += u64::from(found.is_some());
    }
    assert!(compared * 2 >= seeds(200).end, "only {compared} graphs were machines");
}

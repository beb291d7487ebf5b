"""Holds Assay's reading of seeded random DOT files against what Graphviz draws for them.

Usage: graphviz_reading.py ASSAY [GRAPHS]. It installs Debian's Graphviz if `dot` is missing.
"""

import html.entities
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

GRAPHS = 600
# The share of the graphs for which both must have given a machine, and not only agreed on a refusal.
LEAST_COMPARED = 0.6

# Each node, in the ways in which it can be written.
NODES = [
    ["a", '"a"', "<a>"],
    ["b", '"b"', "b:n", "b:p:sw"],
    ["cd", '"c" + "d"', '"c\\\nd"'],
    ["-1.5", '"-1.5"'],
    ['"node"'],
    ["é"],
    ['"x \\"y\\""'],
    ["A"],
]
# Every entity of HTML 4 that is visible. In quotes Graphviz misses the longest name, by a slip.
ENTITIES = [
    f"&{name};"
    for name, code in html.entities.name2codepoint.items()
    if chr(code).isprintable() and name != "thetasym"
]
QUOTED_PIECES = ["&#65;", "&#x3b1;", "&amp;lt;", "&nothing;", "& ", '\\"', "\\\\", "\\\n", '" + "']
NAME_ESCAPES = ["\\T", "\\G"]


@dataclass(frozen=True)
class Machine:
    states: frozenset[str]
    initial: str
    # From, input, output, to.
    transitions: frozenset[tuple[str, str, str, str]]


class Writer:
    """Writes a graph in which each label has inputs of its own, so that none overlap."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.labels = 0
        self.is_strict = self.random.random() < 0.3
        self.divider = self.random.choice(["/", " / "])

    def keyword(self, word: str) -> str:
        return self.random.choice([word, word.upper(), word.title()])

    def transition(self, pieces: list[str]) -> str:
        self.labels += 1
        choices = [self.random.choice(pieces), self.random.choice(NAME_ESCAPES), ""]
        if self.divider != "/":
            choices += [" /p", "p/q"]
        middle = self.random.choice(choices)
        return f"i{self.labels}{middle}_\\H{self.divider}o{self.random.choice(pieces)}o"

    def label(self) -> str:
        form = self.random.random()
        if form < 0.2:
            return f"label=<{self.transition(ENTITIES)}>"
        pieces = QUOTED_PIECES if form < 0.6 else ENTITIES
        lines = [self.transition(pieces) for _ in range(self.random.choice([1, 1, 2]))]
        return 'label="' + self.random.choice(["\\n", "\\l", "\\r", "\n"]).join(lines) + '"'

    def color(self) -> str:
        return "color=" + self.random.choice(["red", "blue", "blue", "green"])

    def nodes(self) -> str:
        count = self.random.choice([1, 1, 1, 2, 3])
        return ", ".join(self.random.choice(self.random.choice(NODES)) for _ in range(count))

    def subgraph(self, depth: int) -> str:
        name = self.random.choice(["", "s", "s", '"s"', "t"])
        head = f"{self.keyword('subgraph')} {name}" if name or self.random.random() < 0.3 else ""
        return f"{head} {{ {self.statements(depth + 1, self.random.randint(0, 3))} }}"

    def end(self, depth: int) -> str:
        return self.subgraph(depth) if depth < 3 and self.random.random() < 0.25 else self.nodes()

    def edges(self, depth: int) -> str:
        ends = " -> ".join(self.end(depth) for _ in range(self.random.choice([2, 2, 3])))
        attributes = [self.label() for _ in range(self.random.choice([0, 1, 1, 1, 2]))]
        if not self.is_strict and self.random.random() < 0.4:
            attributes.append(f"key={self.random.randint(1, 2)}")
        self.random.shuffle(attributes)
        return f"{ends} [{self.random.choice([' ', ',', ';', '][']).join(attributes)}]"

    def statement(self, depth: int) -> str:
        match self.random.randrange(12):
            case 0 | 1:
                return f"{self.keyword('edge')} [{self.label()}]"
            case 2 if depth > 0:
                return f"{self.keyword('node')} [{self.color()}]"
            case 3:
                return f"{self.end(depth)} [{self.color()}]"
            case 4 | 5 if depth < 3:
                return self.subgraph(depth)
            case 6:
                return self.random.choice(["fontsize = 9", "graph [fontsize=9]"])
            case 7:
                return self.nodes()
            case _:
                return self.edges(depth)

    def statements(self, depth: int, count: int) -> str:
        gaps = [" ", ";", "\n", " /* a -> b */ ", " // a -> b\n", "\n# 1 a\n"]
        return "".join(self.statement(depth) + self.random.choice(gaps) for _ in range(count))

    def graph(self) -> str:
        strict = self.keyword("strict") if self.is_strict else ""
        default = f"edge [{self.label()}]" if self.random.random() < 0.9 else ""
        body = self.statements(0, self.random.randint(2, 7))
        return f"{strict} {self.keyword('digraph')} g {{ {default}\n{body} }}\n"


def graphviz_reading(path: Path, divider: str) -> Machine | None:
    """None if the graph is no Mealy machine."""
    done = subprocess.run(["neato", "-Tjson", path], capture_output=True, text=True, check=True)
    graph = json.loads(done.stdout, strict=False)
    nodes = graph.get("objects", [])[graph["_subgraph_cnt"] :]
    names = {node["_gvid"]: node["name"] for node in nodes}

    transitions = set()
    for edge in graph.get("edges", []):
        lines = [step["text"] for step in edge.get("_ldraw_", []) if step["op"] == "T"]
        if not lines:
            return None
        for line in lines:
            given, _, output = unicodedata.normalize("NFC", line).partition(divider)
            transitions.add((names[edge["tail"]], given, output, names[edge["head"]]))

    red = [node["name"] for node in nodes if node.get("color") == "red"]
    if not transitions or len(red) > 1:
        return None
    initial = red[0] if red else nodes[0]["name"]
    return Machine(frozenset(names.values()), initial, frozenset(transitions))


def assay_reading(assay: str, path: Path) -> Machine | None:
    done = subprocess.run([assay, "import", path], capture_output=True, text=True, check=False)
    if done.returncode == 2:
        return None
    done.check_returncode()

    def unquoted(name: str) -> str:
        return re.sub(r"\\(.)", r"\1", name[1:-1]) if name.startswith('"') else name

    name = r'("(?:[^"\\]|\\.)*"|[^ "]+)'
    states: list[str] = []
    initial = ""
    transitions = set()
    for line in done.stdout.splitlines():
        if state := re.match(rf" *(initial )?state {name}", line):
            states.append(unquoted(state[2]))
            initial = states[-1] if state[1] else initial
        elif reaction := re.match(rf" *on {name} +-> {name} +{{ emit {name} }}", line):
            given, target, output = map(unquoted, reaction.groups())
            transitions.add((states[-1], given, output, target))
    return Machine(frozenset(states), initial, frozenset(transitions))


def loses_label(path: Path, divider: str, drawn: Machine) -> bool:
    """Whether Graphviz draws other transitions once no two edges are merged into one."""
    text = path.read_text(encoding="utf-8")
    unmerged = re.sub(r"\bkey=\d", "weight=1", re.sub(r"(?i)^strict", "", text))
    if unmerged == text:
        return False

    copy = path.with_name("unmerged.dot")
    copy.write_text(unmerged, encoding="utf-8")
    whole = graphviz_reading(copy, divider)
    return whole is not None and whole.transitions != drawn.transitions


def warns_of_lost_label(assay: str, path: Path) -> bool:
    done = subprocess.run([assay, "import", path], capture_output=True, text=True, check=True)
    return "this label is left out" in done.stderr


def difference(wanted: Machine | None, found: Machine | None) -> str:
    if not wanted or not found:
        return f"only {'Graphviz' if wanted else 'Assay'} gives a machine"
    return (
        f"Graphviz starts in {wanted.initial}, and Assay in {found.initial}\n"
        f"states of only one: {sorted(wanted.states ^ found.states)}\n"
        f"only Graphviz: {sorted(wanted.transitions - found.transitions)}\n"
        f"only Assay: {sorted(found.transitions - wanted.transitions)}"
    )


def install_graphviz() -> None:
    if shutil.which("dot"):
        return
    as_root = [] if os.getuid() == 0 else ["sudo"]
    subprocess.run([*as_root, "apt-get", "update", "--quiet"], check=True)
    subprocess.run([*as_root, "apt-get", "install", "--quiet", "--yes", "graphviz"], check=True)


def main(assay: str, graphs: int) -> int:
    install_graphviz()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "random.dot"
        for seed in range(graphs):
            writer = Writer(seed)
            text = writer.graph()
            path.write_text(text, encoding="utf-8")

            wanted = graphviz_reading(path, writer.divider)
            found = assay_reading(assay, path)
            if found != wanted:
                print(f"seed {seed}:\n{text}{difference(wanted, found)}\n")
                counts["different"] += 1
            elif wanted:
                counts["alike"] += 1
                counts["transitions"] += len(wanted.transitions)
                if loses_label(path, writer.divider, wanted):
                    counts["losing"] += 1
                    if not warns_of_lost_label(assay, path):
                        print(f"seed {seed}:\n{text}a label is lost without a warning\n")
                        counts["different"] += 1
            else:
                counts["refused"] += 1

    print(
        f"{counts['alike']} machines with {counts['transitions']} transitions are alike, "
        f"{counts['losing']} of them lose a label, "
        f"{counts['refused']} graphs are no machine for either, and {counts['different']} differ"
    )
    return int(counts["different"] > 0 or counts["alike"] < LEAST_COMPARED * graphs)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else GRAPHS))

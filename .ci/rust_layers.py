"""Checks that the Rust modules import one way: `python .ci/rust_layers.py [SRC ...]`.

The files at the top of a crate come first, and then its folders in the order of LAYERS. The
modules of one folder must form no circle. A `mod.rs` may use its children and they it, but a name
that it only passes on counts as its owner's. Test modules are free to import anything.

This reads paths from the text, where cargo-modules and its like must first be compiled.
"""

import graphlib
import re
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).parents[1]
CRATES = [ROOT / "rust/core/src", ROOT / "rust/bindings/src"]
# The folders of one layer may not import each other.
LAYERS = [
    ["algebra"],
    ["noise"],
    ["tables"],
    ["codes"],
    ["circuits"],
    ["models"],
    ["design", "search", "adaptive", "rare"],
    ["hardware"],
]
RANKS = {folder: rank for rank, layer in enumerate(LAYERS, 1) for folder in layer}

NOT_CODE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.S
)
TEST_MODULE = re.compile(r"#\[cfg\(test\)\]\s*(?:pub\S*\s+)?mod\s+(\w+)\s*([{;])")
USE = re.compile(r"\buse\s+([^;]+);")


def product_code(text):
    """Without comments, strings and test modules. Also names the test modules that are files."""
    text, files = NOT_CODE.sub(" ", text), []
    while test := TEST_MODULE.search(text):
        end, depth = test.end(), int(test[2] == "{")
        files += [] if depth else [test[1]]
        while depth:
            depth += {"{": 1, "}": -1}.get(text[end], 0)
            end += 1
        text = text[: test.start()] + text[end:]
    return text, files


def leaves(tree):
    """Each name that a `use` brings in, with its path: `a::{b, c as d}` gives b and d."""
    stack, path, alias = [()], (), None
    tokens = iter([*re.findall(r"\w+|[{},*]", tree), ","])
    for token in tokens:
        if token == "as":
            alias = next(tokens)
        elif token == "{":
            stack.append(path)
        elif token in ",}":
            if path != stack[-1]:
                path = path[:-1] if path[-1] == "self" else path
                yield alias or path[-1], path
            if token == "}":
                stack.pop()
            path, alias = stack[-1], None
        else:
            path += (token,)


class Crate:
    """A module is the tuple of its names, and the root is the empty one."""

    def __init__(self, source):
        self.code, self.uses, tests = {}, {}, []
        for file in sorted(source.rglob("*.rs")):
            module = file.relative_to(source).with_suffix("").parts
            module = module[:-1] if module[-1] == "mod" or module == ("lib",) else module
            self.code[module], files = product_code(file.read_text(encoding="utf-8"))
            self.uses[module] = [leaf for u in USE.findall(self.code[module]) for leaf in leaves(u)]
            tests += [(*module, name) for name in files]
        self.modules = [m for m in self.code if not any(m[: len(t)] == t for t in tests)]
        self.folders = {path.name for path in source.iterdir() if path.is_dir()}

    def owner(self, module, path, seen=()):
        """The module that defines what `path` means in `module`, through any re-exports."""
        if not path or (module, path) in seen:
            return module
        first, rest, seen = path[0], path[1:], (*seen, (module, path))
        steps = {"crate": (), "self": module, "super": module[:-1]}
        if first in steps or (*module, first) in self.code:
            return self.owner(steps.get(first, (*module, first)), rest, seen)
        for name, source in self.uses[module]:
            if name == first:
                return self.owner(module, source + rest, seen)
        for source in (source[:-1] for name, source in self.uses[module] if name == "*"):
            glob = self.owner(module, source, seen)
            if re.search(rf"\bpub\b[\w\s()]*\b{re.escape(first)}\b", self.code[glob]):
                return self.owner(glob, path, seen)
        return module

    def imports(self):
        """Each module, with another that it uses and the path by which it does."""
        for module in self.modules:
            inline = re.findall(r"\w+(?:::\w+)+", USE.sub("", self.code[module]))
            paths = [path for _, path in self.uses[module]] + [(*p.split("::"),) for p in inline]
            for path in paths:
                yield module, self.owner(module, path), "::".join(path)


def faults(source):
    crate, siblings, reasons = Crate(source), defaultdict(set), {}
    for folder in sorted(crate.folders - set(RANKS)):
        yield f"the folder {folder} has no layer: add it to LAYERS in .ci/rust_layers.py"
    for user, used, path in crate.imports():
        fork = next((i for i, (a, b) in enumerate(zip(user, used, strict=False)) if a != b), None)
        reason = f"{'::'.join(user)} uses {path}"
        if fork is None:
            continue
        ranks = [RANKS.get(m[0], 0) if m[0] in crate.folders else 0 for m in (user, used)]
        if fork == 0 and 0 < ranks[1] >= ranks[0]:
            yield f"{reason}, but {used[0]} does not come before {user[0]}"
        else:
            edge = user[: fork + 1], used[: fork + 1]
            siblings[edge[0]].add(edge[1])
            reasons.setdefault(edge, reason)
    while True:
        try:
            return graphlib.TopologicalSorter(siblings).prepare()
        except graphlib.CycleError as error:
            edges = list(pairwise(reversed(error.args[1])))
            yield "a circle: " + "; ".join(reasons[edge] for edge in edges)
            for user, used in edges:
                siblings[user].remove(used)


if __name__ == "__main__":
    sources = [Path(word) for word in sys.argv[1:]] or CRATES
    sys.exit("\n".join(f"{source}: {fault}" for source in sources for fault in faults(source)) or 0)

"""Mutants by mutmut's operators, applied to all of a file.

`mutmut run` passes over decorated functions and constants. The verdict itself is a property, and
the tolerances are constants.
"""

import ast
import hashlib
import json
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

from tests.code_mutation.scope import ROOT


@dataclass(frozen=True)
class Mutant:
    path: str
    # The function, method or constant that is changed.
    owner: str
    # Stays the same for as long as the owner's text does.
    key: str
    # Characters `start` to `end` of the file, which lie on these lines, become `text`.
    start: int
    end: int
    first_line: int
    last_line: int
    text: str

    def applied_to(self, source):
        return source[: self.start] + self.text + source[self.end :]


def digest(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def mutants_of(path, folder):
    """Every mutant of a file. `folder` keeps the list, which takes a while to make."""
    source = (ROOT / path).read_text(encoding="utf-8")
    saved = folder / f"{digest(path, source, version('mutmut'), Path(__file__).read_bytes())}.json"
    if not saved.exists():
        saved.write_text(json.dumps([asdict(mutant) for mutant in _generated(path, source)]))
    return [Mutant(**fields) for fields in json.loads(saved.read_text())]


def definitions(tree):
    """The name and node of each top-level statement and of each statement in a class."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield from ((f"{node.name}.{name}", member) for name, member in definitions(node))
        else:
            yield getattr(node, "name", None) or ",".join(assigned(node)), node


def assigned(node):
    names = (part for part in ast.walk(node) if isinstance(part, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def _generated(path, source):
    import libcst as cst
    from libcst.metadata import MetadataWrapper, PositionProvider
    from mutmut.mutation.mutators import mutation_operators

    def walk(node):
        typing_only = isinstance(node, cst.Annotation) or (
            isinstance(node, cst.AnnAssign)
            and module.code_for_node(node.annotation.annotation) == "TypeAlias"
        )
        # mutmut's own rule: these calls only give mutants that raise TypeError.
        trivial = isinstance(node, cst.Call) and getattr(node.func, "value", None) in (
            "len",
            "isinstance",
        )
        wording = isinstance(node, cst.SimpleString) and " " in node.value
        if not (typing_only or trivial or wording or isinstance(node, cst.Decorator)):
            yield node
            for child in node.children:
                yield from walk(child)

    wrapper = MetadataWrapper(cst.parse_module(source))
    module, positions = wrapper.module, wrapper.resolve(PositionProvider)
    lines = source.splitlines(keepends=True)
    offsets = [sum(map(len, lines[:number])) for number in range(len(lines) + 1)]
    owners = {
        line: (name, node)
        for name, node in definitions(ast.parse(source))
        for line in range(node.lineno, node.end_lineno + 1)
    }
    for node in walk(module):
        changes = [
            change
            for kind, _, operator in mutation_operators
            if isinstance(node, kind)
            for change in operator(node)
        ]
        if not changes or positions[node].start.line not in owners:
            continue
        first, last = positions[node].start, positions[node].end
        name, owner = owners[first.line]
        if name == "__all__":
            continue
        start, end = offsets[first.line - 1] + first.column, offsets[last.line - 1] + last.column
        origin = offsets[owner.lineno - 1]
        context = source[origin : offsets[owner.end_lineno]]
        for text in dict.fromkeys(map(module.code_for_node, changes)):
            key = digest(path, name, context, start - origin, end - origin, text)
            yield Mutant(path, name, key, start, end, first.line, last.line, text)

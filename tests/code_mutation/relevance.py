"""Which tests reach a mutant, and in what order to try them."""

import ast
from collections import Counter, defaultdict

from tests.code_mutation.mutants import definitions


class Relevance:
    def __init__(self, sources, reached, seconds):
        """`reached[path][line]` is the set of tests that run a line."""
        self.sources, self.reached, self.seconds = sources, reached, seconds
        self.trees = {path: ast.parse(source) for path, source in sources.items()}
        self.kills = defaultdict(Counter)
        # A test that runs a file's rarely run lines is probably about that file.
        self.focus = {path: Counter() for path in sources}
        for path, lines in reached.items():
            for tests in lines.values():
                self.focus[path].update(dict.fromkeys(tests, 1 / len(tests)))

    def learn(self, mutant, killer):
        for place in (None, mutant.owner, mutant.first_line):
            self.kills[mutant.path, place][killer] += 1

    def ordered(self, mutant):
        """The tests that reach `mutant`, by their chance of killing it for the time they take."""
        in_file, in_owner, on_line = (
            self.kills[mutant.path, place] for place in (None, mutant.owner, mutant.first_line)
        )

        def price(test):
            chance = 0.1 + self.focus[mutant.path][test] ** 0.5
            chance += in_file[test] ** 0.5 / 2 + 2 * in_owner[test] ** 0.5 + 8 * bool(on_line[test])
            return (self.seconds[test] + 0.005) / chance

        # Cases of one parametrised test tend to miss the same mutants.
        prices, siblings = {}, Counter()
        for test in sorted(sorted(self._reaching(mutant)), key=price):
            prices[test] = price(test) * (1 + siblings[test.partition("[")[0]] / 8)
            siblings[test.partition("[")[0]] += 1
        return sorted(prices, key=prices.get)

    def _reaching(self, mutant):
        lines = range(mutant.first_line, mutant.last_line + 1)
        owner = next(
            node
            for _, node in definitions(self.trees[mutant.path])
            if node.lineno <= mutant.first_line <= node.end_lineno
        )
        if isinstance(owner, ast.FunctionDef):
            # Lines that only Numba runs are not traced.
            return (
                self._on(mutant.path, lines)
                or self._around(mutant.path, mutant.first_line)
                or self._on(mutant.path, self.reached[mutant.path])
            )
        if "." in mutant.owner:
            # A field's default acts in generated code, which has no lines.
            return set(self.seconds)
        # A constant matters wherever it is named, and perhaps in all of its file.
        names = set(mutant.owner.split(","))
        named = set().union(
            *(
                self._around(path, node.lineno)
                for path, tree in self.trees.items()
                for node in ast.walk(tree)
                if isinstance(node, ast.Name | ast.Attribute)
                and (node.id if isinstance(node, ast.Name) else node.attr) in names
            )
        )
        return named or self._on(mutant.path, self.reached[mutant.path])

    def _on(self, path, lines):
        return set().union(*(self.reached[path].get(line, ()) for line in lines))

    def _around(self, path, line):
        """The tests of the innermost statement: a literal or a default has no line of its own."""
        statements = [
            node
            for node in ast.walk(self.trees[path])
            if isinstance(node, ast.stmt) and node.lineno <= line <= node.end_lineno
        ]
        if not statements:
            return set()
        return self._on(path, range(statements[-1].lineno, statements[-1].end_lineno + 1))

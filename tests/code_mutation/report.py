"""The survivors, and the score by package."""

import re
from collections import Counter

from tests.code_mutation.scope import ROOT

TARGET = 0.9
_CONTEXT = 28


def described(mutant):
    """The change with a little of its surroundings: `f(a, [-b-]{+None+})`."""
    source = (ROOT / mutant.path).read_text(encoding="utf-8")
    first = source.rfind("\n", 0, mutant.start) + 1
    head, tail = source[first : mutant.start], source[mutant.end : source.find("\n", mutant.end)]
    text = mutant.text
    if head.endswith("(") and tail.startswith(")") and text[0] + text[-1] == "()":
        text = text[1:-1]
    old, new = (
        re.findall(r"\w+|.", " ".join((head + part + tail).split()))
        for part in (source[mutant.start : mutant.end], text)
    )
    before, after = "", ""
    while old and new and old[0] == new[0]:
        before, old, new = before + old[0], old[1:], new[1:]
    while old and new and old[-1] == new[-1]:
        after, old, new = old[-1] + after, old[:-1], new[:-1]
    removed, added = "".join(old)[:60], "".join(new)[:60]
    change = f"[-{removed}-]" * bool(removed) + f"{{+{added}+}}" * bool(added)
    return before[-_CONTEXT:] + change + after[:_CONTEXT]


def report(packages, journal):
    """Prints the results for `packages`, lists of mutants by name. True if the target is met."""
    everything = [mutant for mutants in packages.values() for mutant in mutants]
    for mutant in everything:
        if journal.status(mutant) == "survived":
            print(f"{mutant.path}:{mutant.first_line}: {described(mutant)}")
    columns = ("killed", "timeout", "survived", "not run")
    print(f"\n{'package':12}{'mutants':>9}", *(f"{column:>9}" for column in columns), "    score")
    for name, mutants in (packages | {"all": everything}).items():
        counts = Counter(map(journal.status, mutants))
        score = (counts["killed"] + counts["timeout"]) / max(len(mutants), 1)
        print(f"{name:12}{len(mutants):9}", *(f"{counts[c]:9}" for c in columns), f"{score:9.1%}")
    if score < TARGET:
        print(f"\nThe score is below {TARGET:.0%}.")
    return score >= TARGET

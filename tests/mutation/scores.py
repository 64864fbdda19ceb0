"""The results of a mutation run, for people and as JSON."""

import json

FORMAT = 1


def table(results, claims, discarded):
    def row(name, own, checks, equal):
        def score(killed):
            # Rounded down, so that only a full score reads 100.
            return f"{killed:5} {1000 * killed // len(own) / 10:5.1f}%" if own else "-"

        both, alone = (sum(r.killed for r in own), sum(bool(r.killer) for r in own))
        seconds = sum(r.seconds for r in own)
        counts = f"{name:24}{checks:7}{len(own):8}{equal:6}"
        return f"{counts}{score(both):>14}{score(alone):>14}{seconds:7.0f}"

    lines = [f"{'model':24} claims mutants equal    all checks  claims alone  CPU s"]
    for name, checks in claims.items():
        own = [result for result in results if result.mutant.model == name]
        lines.append(row(name, own, len(checks), discarded[name]))
    lines.append(row("total", results, len(set().union(*claims.values())), sum(discarded.values())))
    raised = sum(bool(result.killer) and result.raised for result in results)
    return "\n".join([*lines, f"In {raised} of the kills by a claim, it raised before a verdict."])


def listings(results):
    groups = {
        "Out of time before a claim killed them": [r for r in results if r.killed and r.unfinished],
        "Killed by the baseline alone": [
            r for r in results if r.killed and not r.killer and not r.unfinished
        ],
        "Survivors": [r for r in results if not r.killed],
    }
    for title, members in groups.items():
        if members:
            yield f"{title} ({len(members)}):"
        for result in members:
            stopped = ", ".join(check.id for check in result.timeouts)
            yield f"  {result.mutant}" + (f" [over the CPU limit: {stopped}]" if stopped else "")


def exit_status(results, problems):
    return 2 if problems else int(not all(result.killed for result in results))


def as_json(results, problems):
    mutants = [
        {
            "model": result.mutant.model,
            "state": str(result.mutant.state),
            "slip": result.mutant.slip,
            "baseline_fails": bool(result.baseline_fails),
            "killed_by": result.killer and result.killer.id,
            "raised": bool(result.killer) and result.raised,
            "unfinished": result.unfinished,
            "timeouts": [check.id for check in result.timeouts],
            "seconds": round(result.seconds, 2),
        }
        for result in results
    ]
    return json.dumps({"format": FORMAT, "problems": problems, "mutants": mutants}, indent=1) + "\n"

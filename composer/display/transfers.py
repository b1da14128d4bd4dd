"""Which task helped which: the counts of offspring, and a verdict on each."""

from typing import Any

import numpy as np

_STANDARD_ERRORS = 2.0
_FEWEST_EXPECTED = 5.0
_LEAST_FACTOR = 1.1  # Among 100,000 offspring, a difference of no consequence is significant too.


def verdict(offspring: float, survived: float, expected: float, own: float) -> str:
    """Whether offspring that drew on other tasks survived more often than the task's `own`."""
    if not offspring:
        return "none"
    if not own or max(survived, expected) < _FEWEST_EXPECTED:
        return "too few to tell"
    # As in the test of two proportions, with the rates of both groups pooled.
    rate = (survived + expected / offspring * own) / (offspring + own)
    error = np.sqrt(offspring * rate * (1 - rate) * (1 + offspring / own))
    clear = abs(survived - expected) > _STANDARD_ERRORS * error
    if clear and survived > _LEAST_FACTOR * expected:
        return "more often"
    if clear and expected > _LEAST_FACTOR * survived:
        return "less often"
    return "no clear difference"


def summary(exchange: np.ndarray) -> list[dict[str, Any]]:
    """Per task: its own offspring, those that drew on any other task, and each source's part."""
    tasks = []
    for task, counts in enumerate(exchange.transpose(1, 2, 0)):
        own = counts[task]
        sources = [source for source in np.flatnonzero(counts[:, 0]).tolist() if source != task]
        tasks.append(
            {
                "own": _judged(own, own[0]),
                "foreign": _judged(counts[sources].sum(axis=0), own[0]),
                "sources": [_judged(counts[s], own[0]) | {"source": s} for s in sources],
            }
        )
    return tasks


def _judged(counts: np.ndarray, own: float) -> dict[str, Any]:
    offspring, survived, expected = counts.tolist()
    return {
        "offspring": int(offspring),
        "survived": int(survived),
        "expected": round(expected, 2) if own else None,
        "verdict": verdict(offspring, survived, expected, own),
    }

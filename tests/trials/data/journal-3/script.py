"""Wrote the journal beside it, in format 3. It is synthetic, and never made again."""

import composer


def opened(journal, woods):
    variables = [composer.Real("size", 1, 5, step=0.5), composer.Categorical("wood", woods)]
    options = {"constraints": True, "equalities": True, "tolerance": 0.5}
    task = composer.Task(name="beam", variables=variables, objectives=["mass", "sag"], **options)
    initial = [[1, 0], [2, 0], [3, 0], [4, 1]]
    return composer.Optimizer(task, "nsga2", population=4, initial=initial, journal=journal)


if __name__ == "__main__":
    with opened("journal.jsonl", ["oak", "ash"]) as first:
        first.ask()
        value = {"mass": 1, "sag": 2, "note": "first"}, [-1], [0.75]
        first.tell(1, value, {"size": 2.5, "wood": "ash"})
        first.tell(2, None)
        first.abandon(3)
        first.tell(4, {"mass": 4})
    with opened("journal.jsonl", ["pine", "oak", "ash"]) as later:
        later.tell(1, {"sag": 3}, correct=True)
        later.add("beam", {"size": 1.5, "wood": "pine"}, ([5, 6], [-2], [0]))

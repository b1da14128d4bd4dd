"""The lines of journals 1 and 2. A line there has no state, and may hold a whole batch."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from composer.trials.table import DONE, FAILED, OPEN, Layout, Record, TrialTable


class EarlierLines:
    """`digests` are those of all tasks together, as these versions noted them."""

    def __init__(self, table: TrialTable) -> None:
        self.digests: set[str] = set()
        self._table = table
        self._renumbered: dict[int, int] = {}

    @staticmethod
    def layout(entry: dict[str, Any]) -> Layout:
        variables, objectives = (entry[k] and tuple(entry[k]) for k in ("variables", "objectives"))
        choices = tuple(labels and tuple(labels) for labels in entry["choices"])
        return Layout(str(entry["name"]), variables, choices, objectives)

    def records(self, line: dict[str, Any]) -> Iterator[Record]:
        if "tasks" in line:
            self.digests.add(str(line["tasks"]))
        elif "layout" in line:
            self._table.layouts.update(enumerate(map(self.layout, json.loads(line["layout"]))))
        else:
            for record in list(_rows(line)):
                self._table.layouts.setdefault(record.task, Layout(f"task{record.task + 1}"))
                yield self._in_sequence(record)

    def _in_sequence(self, record: Record) -> Record:
        """Runs of other settings each counted from 0, while a correction reopened its trial."""
        table, written = self._table, record.number
        before = table.records.get(self._renumbered.get(written, written))
        if before is None:
            return record
        same = before.task == record.task and np.array_equal(before.x, record.x)
        if before.state == OPEN or (same and (record.state == OPEN or before.state == FAILED)):
            moved = before.task == record.task and not np.array_equal(before.proposed, record.x)
            return record._replace(number=before.number, asked=before.proposed if moved else None)
        self._renumbered[written] = table.next_number
        return record._replace(number=table.next_number)


def began_in_first_release(file: BinaryIO) -> bool:
    """Such a journal has one digest, and then no layout among its first lines."""
    lines = [file.readline() for _ in range(4)]
    return b'"version": 1}' in lines[0] or (
        lines[1].startswith(b'{"tasks": "') and not lines[3].startswith(b'{"layout": "')
    )


def _rows(line: dict[str, Any]) -> Iterator[Record]:
    number, task, x = int(line["number"]), int(line["task"]), np.array(line["x"], float)
    if x.ndim != 2:
        raise ValueError
    for row in range(len(x)):
        record = Record(number + row, task, x[row])
        if "f" in line:
            f = np.array(line["f"][row], float)
            violation = float(np.array(line.get("violation", [0] * len(x))[row], float))
            done = np.isfinite(f).all() and np.isfinite(violation)
            stated = done and "violation" in line
            record = record._replace(
                state=DONE if done else FAILED,
                f=f if np.isfinite(f).any() else None,
                violation=violation if stated else None,
                constraints=np.array(line["constraints"][row], float)
                if stated and "constraints" in line
                else None,
                extras=line["extras"][row] if "extras" in line else None,
                raised=line.get("raised"),
            )
        yield record

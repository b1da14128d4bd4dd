"""Recording filled sheets: every row of them, or none."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from composer.campaigns.entries import Entry, Reading
from composer.campaigns.folder import Campaign
from composer.errors import ComposerError
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, FAILED, OPEN, Record
from composer.trials.telling import updated

_MOST_FAULTS = 10


@attrs.define
class Receipt:
    """`recorded` has each new record by number, with the row that it came from."""

    remarks: list[str]
    recorded: dict[int, tuple[Record, Entry]] = attrs.Factory(dict)
    repeated: int = 0


def tell(campaign: Campaign, store: TrialStore, files: Sequence[Path], correct: bool) -> Receipt:
    """A row that was told before is passed over, so a sheet can be told as often as it grows."""
    reading = Reading(campaign.columns, store)
    for file in files:
        reading.add(file, campaign.owner(file))
    receipt, read = Receipt(reading.remarks), dict[int, Entry]()
    for entry, before in _with_records(store, reading.entries):
        task, other = store.problem.tasks[entry.task], read.setdefault(before.number, entry)
        if other is not entry and before.number in receipt.recorded:
            before = receipt.recorded[before.number][0]
        conflict = entry.conflict(before, strictly=correct and other is entry)
        if conflict and other is not entry:
            reading.faults.append(
                f"{entry.where}: trial {before.number + 1} has other values in {other.where}. "
                "Keep one row, with the mean if you measured twice."
            )
        elif conflict and not correct:
            reading.faults.append(
                f"{entry.where}: trial {before.number + 1} was told before, {conflict}. To replace "
                "that, add --correct. To keep it, delete the row."
            )
        elif not (conflict or _adds_to(entry, before)):
            receipt.repeated += other is entry
        elif entry.abandoned:
            record = Record(*before[:3], ABANDONED, asked=before.asked, added=before.added)
            receipt.recorded[before.number] = record._replace(owner=before.owner), entry
        else:
            x = before.x if before.has_values and not conflict else entry.x
            told = entry.told(None if conflict else before)
            receipt.recorded[before.number] = updated(task, before, told, x, bool(conflict)), entry
    _refuse(reading.faults)
    if receipt.recorded:
        campaign.save()
        store.write([record for _, (record, _) in sorted(receipt.recorded.items())])
    return receipt


def _adds_to(entry: Entry, record: Record) -> bool:
    if entry.abandoned:
        return record.state == OPEN
    fills_gap = any(np.isnan(had) and not np.isnan(value) for had, value in entry.beside(record))
    return fills_gap or (entry.failed and record.state != FAILED)


def _with_records(store: TrialStore, entries: list[Entry]) -> list[tuple[Entry, Record]]:
    """A row without a number is the experiment that it added before, or else a new one."""
    found = {id(e): store.records[e.number] for e in entries if e.number is not None}
    added = [record for record in store.records.values() if record.added]

    def same_point(entry: Entry, record: Record) -> bool:
        return np.allclose(entry.x, record.x, 1e-14, 0)

    def same_values(entry: Entry, record: Record) -> bool:
        return all(had == value for had, value in entry.beside(record)) and not entry.abandoned

    for is_same in (
        lambda entry, record: same_point(entry, record) and same_values(entry, record),
        lambda entry, record: same_point(entry, record) and entry.sheet == record.owner,
        lambda entry, record: same_values(entry, record) and entry.sheet == record.owner,
    ):
        for entry in (each for each in entries if id(each) not in found):
            for place, record in enumerate(added):
                if record.task == entry.task and is_same(entry, record):
                    found[id(entry)] = added.pop(place)
                    break
    new = [entry for entry in entries if id(entry) not in found and not entry.abandoned]
    for number, entry in enumerate(new, store.table.next_number):
        found[id(entry)] = Record(number, entry.task, entry.x, added=True, owner=entry.sheet)
    return [(entry, found[id(entry)]) for entry in entries if id(entry) in found]


def _refuse(faults: list[str]) -> None:
    if distinct := list(dict.fromkeys(faults)):
        more = [f"And {len(distinct) - _MOST_FAULTS} more."] if distinct[_MOST_FAULTS:] else []
        lines = [*distinct[:_MOST_FAULTS], *more, "Nothing was recorded. Mend that and tell again."]
        raise ComposerError("\n".join(lines))

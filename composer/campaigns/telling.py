"""Recording filled sheets: every row of them, or none."""

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from composer.campaigns.entries import Entry, Reading
from composer.campaigns.folder import Campaign
from composer.errors import ComposerError
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, FAILED, OPEN, Record, listed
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
    pairs = _with_records(store, reading.entries)
    _look_for_edited_rows(reading, pairs, correct)
    for entry, before in pairs:
        if entry.fault and not (before.number in store.records and _is_at(entry, before.x)):
            reading.faults.append(entry.fault)
            continue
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
            record = updated(task, before, told, x, bool(conflict))
            if conflict and entry.number is None:  # `asked` keeps what its own sheet says.
                record = record._replace(asked=None)
            receipt.recorded[before.number] = record, entry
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


def _is_at(entry: Entry, x: np.ndarray) -> bool:
    return np.allclose(entry.x, x, 1e-14, 0, equal_nan=True)


def _with_records(store: TrialStore, entries: list[Entry]) -> list[tuple[Entry, Record]]:
    """A row without a number is the experiment that it added before, or else a new one."""
    found = {id(e): store.records[e.number] for e in entries if e.number is not None}
    added = [record for record in store.records.values() if record.added]

    def same_values(entry: Entry, record: Record) -> bool:
        return all(had == value for had, value in entry.beside(record)) and not entry.abandoned

    for is_same in (
        lambda entry, record: _is_at(entry, record.x) and same_values(entry, record),
        lambda entry, record: _is_at(entry, record.x) and entry.sheet == record.owner,
        # Its setting has since been corrected by its number.
        lambda entry, record: _is_at(entry, record.proposed) and entry.sheet == record.owner,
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


def _look_for_edited_rows(
    reading: Reading, pairs: list[tuple[Entry, Record]], correct: bool
) -> None:
    """A row that seems new may be one of its sheet's earlier rows, with every cell changed."""
    records, found = reading.store.records, {record.number for _, record in pairs}
    missing = [r for r in records.values() if r.added and r.number not in found]
    for entry in (entry for entry, record in pairs if record.number not in records):
        if numbers := [record.number + 1 for record in missing if record.owner == entry.sheet]:
            gone = f"this file no longer has its row for {listed('trial', numbers)}"
            if correct:
                reading.faults.append(
                    f"{entry.where} matches no trial, and {gone}. To correct a trial, give its "
                    "number. If the row is new, tell it without --correct, or from another file."
                )
            else:
                reading.remarks.append(
                    f"{entry.where} is a new trial, though {gone}. What was told before stands."
                )


def _refuse(faults: list[str]) -> None:
    if distinct := list(dict.fromkeys(faults)):
        more = [f"And {len(distinct) - _MOST_FAULTS} more."] if distinct[_MOST_FAULTS:] else []
        lines = [*distinct[:_MOST_FAULTS], *more, "Nothing was recorded. Mend that and tell again."]
        raise ComposerError("\n".join(lines))

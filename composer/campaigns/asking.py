"""Handing trials out on a sheet. No sheet is ever overwritten: it may hold a week's results."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

from composer.api.session import Session
from composer.campaigns.folder import Campaign
from composer.errors import ComposerError
from composer.files.tables import csv_bytes
from composer.files.workbooks import workbook_bytes
from composer.studies.store import write_atomically
from composer.trials.store import TrialStore

_WRITERS = {".csv": csv_bytes, ".xlsx": workbook_bytes}


def unnoted_sheets(campaign: Campaign, store: TrialStore) -> dict[Path, list[int]]:
    """The sheets, with their trials, of commands that were killed right after writing them."""
    found: dict[Path, list[int]] = {}
    for number in _unsent(campaign, store):
        if (sheet := campaign.sheet_of(store.records[number].owner)) and sheet.exists():
            found.setdefault(sheet, []).append(number)
    return found


def next_trials(campaign: Campaign, session: Session, most: int | None, sheet: Path) -> list[int]:
    """First those that a killed command made but never wrote, and then new ones."""
    store, owner = session.store, campaign.owner(sheet)
    unsent = _unsent(campaign, store)
    store.update(numbers := unsent[:most], owner=owner)
    store.update(unsent[len(numbers) :], owner=None)
    if (left := most and most - len(numbers)) != 0:
        numbers += [record.number for record in session.ask(left, owner, go_on=not store.open)]
    store.sync()
    return numbers


def free_name(campaign: Campaign, suffix: str) -> tuple[Path, int]:
    numbers = count(campaign.state.sheets + 1)
    number = next(n for n in numbers if not any(campaign.folder.glob(f"trials-{n}.*")))
    return campaign.folder / f"trials-{number}{suffix}", number


def check_target(path: Path) -> None:
    if path.suffix.lower() not in _WRITERS:
        raise ComposerError(f"The name {path} must end in .csv or .xlsx.")
    if path.exists():
        raise ComposerError(f"{path} exists, and may hold results. Name another file.")


def write_sheet(path: Path, header: list[str], rows: list[list[Any]]) -> None:
    check_target(path)
    write_atomically(path, _WRITERS[path.suffix.lower()](header, rows))


def note_as_sent(campaign: Campaign, numbers: Sequence[int]) -> None:
    campaign.state.sent = sorted({*campaign.state.sent, *(number + 1 for number in numbers)})
    campaign.save()


def _unsent(campaign: Campaign, store: TrialStore) -> list[int]:
    sent = set(campaign.state.sent)
    return [n for n in store.orphans() if n + 1 not in sent and not store.records[n].has_values]

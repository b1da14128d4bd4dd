"""`composer ask`, `composer tell` and `composer status`."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from composer import files
from composer.api.session import Session
from composer.campaigns import asking, telling
from composer.campaigns.columns import objectives_of, settings_of
from composer.campaigns.folder import MARKER, Campaign, opened
from composer.cli.request import Parser, read_request
from composer.config.catalogue import Catalogue
from composer.config.overrides import read_layer
from composer.errors import ComposerError
from composer.model.region.region import BREAKS
from composer.trials.known import stacked
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, DONE, FAILED, OPEN, listed

_FOLDER = "campaign"
_MOST_ROWS, _MOST_SETTINGS = 20, 8
_WHERE = f"output=FOLDER names the campaign's folder, which is ./{_FOLDER} by default."


def ask(argv: Sequence[str]) -> int:
    parser = Parser(
        prog="composer ask",
        usage="%(prog)s [N] [problem=FILE.yaml evaluations=BUDGET method=NAME ...] [options]",
        description="Write the next N trials, or the method's next batch, to a new sheet. The "
        f"first call names the problem and the budget, and later ones remember them. {_WHERE}",
        allow_abbrev=False,
    )
    parser.add_argument("--to", type=Path, metavar="FILE", help="the sheet: a new .csv or .xlsx")
    parser.add_argument("--xlsx", action="store_true", help="write a workbook in place of CSV")
    parser.add_argument("--open", action="store_true", help="write the untold trials once more")
    args, words = parser.parse_known_args(argv)
    counts = [word for word in words if word.lstrip("-").replace(".", "").isdigit()]
    most = files.as_count(counts[-1], "The number of trials") if counts else None
    request = read_request([word for word in words if word not in counts])
    if request.multirun or request.show or request.hydra_overrides:
        raise ComposerError("`composer ask` takes no sweep and none of Hydra's own settings.")
    layers = request.layers(request.overrides)
    folder = _folder([layer.pop("output", None) for layer in layers])
    if args.to:
        asking.check_target(args.to)
    with opened(folder, request.catalogue, layers) as campaign, campaign.session() as session:
        campaign.save()
        if not campaign.state.sent:
            budget = session.setup.settings.evaluations
            print(f"The campaign's budget is {budget:,} trials. To change it, add evaluations=N.")
        if not args.open and (written := asking.unnoted_sheets(campaign, session.store)):
            for sheet, numbers in written.items():
                print(f"An interrupted command already wrote {_named(numbers)} to {sheet}")
                asking.note_as_sent(campaign, numbers)
            print(_next_step(campaign, session))
            return 0
        sheet, count = args.to, campaign.state.sheets
        if sheet is None:
            sheet, count = asking.free_name(campaign, ".xlsx" if args.xlsx else ".csv")
        if args.open:
            numbers = _open_within_rules(session.store)[:most]
        else:
            numbers = asking.next_trials(campaign, session, most, sheet)
        if not numbers:
            print(f"No {'open' if args.open else 'new'} trial. {_progress(session)}")
            print(_next_step(campaign, session))
            return 0
        asking.write_sheet(sheet, *campaign.columns.sheet(session.store, numbers))
        campaign.state.sheets = count
        asking.note_as_sent(campaign, numbers)
        print(f"Wrote {_named(numbers)} to {sheet}")
        if most and len(numbers) < most and not args.open:
            print(
                "The method needs their results before it can make more."
                if _has_budget(session)
                else "That is the rest of the budget."
            )
        place = "" if sheet.parent == folder else _option(campaign)
        print(f"Fill in the results, or `{FAILED}`. Then: composer tell {_quoted(sheet)}{place}")
    return 0


def tell(argv: Sequence[str]) -> int:
    parser = Parser(
        prog="composer tell",
        description="Record the filled rows of sheets from `composer ask`. A sheet may be told "
        f"again when more of it is filled. {_WHERE} A sheet inside it needs no output=.",
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="a CSV file or an .xlsx workbook")
    parser.add_argument("--correct", action="store_true", help="replace what was told before")
    args = parser.parse_intermixed_args(argv)
    sheets = [Path(word).expanduser() for word in args.files if not word.startswith("output=")]
    if not sheets:
        raise ComposerError("Name the sheet to record, as in `composer tell trials-1.csv`.")
    beside = [sheet.parent for sheet in sheets if (sheet.parent / MARKER).exists()]
    folder = _folder([*beside[:1], *_outputs([w for w in args.files if w.startswith("output=")])])
    with opened(folder, Catalogue()) as campaign, campaign.session() as session:
        receipt = telling.tell(campaign, session.store, sheets, args.correct)
        session.store.sync()
        print(*_recorded(campaign, receipt), *receipt.remarks, sep="\n")
        print(_progress(session), _next_step(campaign, session), sep="\n")
    return 0


def status(argv: Sequence[str]) -> int:
    parser = Parser(
        prog="composer status",
        description=f"Show a campaign's progress and its best trials so far. {_WHERE}",
        allow_abbrev=False,
    )
    parser.add_argument("folder", nargs="?", metavar="output=FOLDER")
    parser.add_argument(
        "--to", type=Path, metavar="FILE", help="write every trial to a new .csv or .xlsx"
    )
    args = parser.parse_args(argv)
    named = _outputs([args.folder]) if "=" in (args.folder or "") else [args.folder]
    with opened(_folder(named), Catalogue()) as campaign, campaign.session() as session:
        if args.to:
            asking.write_sheet(args.to, *campaign.columns.sheet(session.store))
        print(f"{campaign.cell.variant} on {campaign.cell.label}: {_progress(session)}")
        for index, task in enumerate(campaign.problem.tasks):
            if not task.source_only:
                print("", *_best(session.store, index), sep="\n")
        print(
            f"\nWrote every trial to {args.to}" if args.to else "",
            _next_step(campaign, session),
            sep="\n",
        )
    return 0


def _open_within_rules(store: TrialStore) -> list[int]:
    """A trial may have been asked for before its rule was added."""
    broken = [n for n in store.pending if store.outside.get(n, "").startswith(BREAKS)]
    if broken:
        print(
            f"Left out for breaking an input constraint: {_named(broken)}. To tell or abandon "
            "them, use the sheet of `composer status --to FILE.csv`."
        )
    return [number for number in store.pending if number not in broken]


def _recorded(campaign: Campaign, receipt: telling.Receipt) -> Iterator[str]:
    records = [record for _, (record, _) in sorted(receipt.recorded.items())]
    if not records:
        yield "Nothing new was filled in. Has the sheet been saved?"
    for label, chosen in (
        ("Recorded", records),
        ("Your own:", [record for record in records if record.added]),
        ("Failed:", [record for record in records if record.state == FAILED]),
        ("Abandoned:", [record for record in records if record.state == ABANDONED]),
    ):
        if chosen:
            yield f"{label} {_named([record.number for record in chosen])}."
    for record in records:
        if changes := receipt.recorded[record.number][1].changes:
            yield f"Trial {record.number + 1} was run with {'; '.join(changes)}."
        if record.state == OPEN:
            task = campaign.problem.tasks[record.task]
            groups = {"f": objectives_of(task), **campaign.columns.constraints(task)}
            missing = next(
                title
                for name, titles in groups.items()
                for place, title in enumerate(titles)
                if (values := getattr(record, name)) is None or np.isnan(values[place])
            )
            yield f"Trial {record.number + 1} has no {missing!r} yet, and stays open."
    if receipt.repeated:
        yield f"{receipt.repeated} row(s) had been told before."


def _outputs(words: list[str]) -> list[object]:
    layer = read_layer(words)
    for key in layer.keys() - {"output"}:
        raise ComposerError(f"Only `composer ask` takes {key}=. Here, name only output=FOLDER.")
    return list(layer.values())


def _folder(given: Sequence[object]) -> Path:
    return Path(
        next((str(each) for each in reversed(given) if each is not None), _FOLDER)
    ).expanduser()


def _quoted(path: Path) -> str:
    return shlex.quote(path.as_posix())


def _option(campaign: Campaign) -> str:
    return "" if campaign.folder == Path(_FOLDER) else f" output={_quoted(campaign.folder)}"


def _named(numbers: Sequence[int]) -> str:
    return listed("trial", [number + 1 for number in numbers], most=None)


def _has_budget(session: Session) -> bool:
    return session.store.spent < session.setup.settings.evaluations


def _progress(session: Session) -> str:
    states = Counter(record.state for record in session.store.table.records.values())
    text = f"{states[DONE] + states[FAILED]} of {session.setup.settings.evaluations} trials told"
    text += "".join(f", {states[state]} {state}" for state in (FAILED, ABANDONED) if states[state])
    return f"{text}. Open: {_named(pending)}." if (pending := session.store.pending) else f"{text}."


def _next_step(campaign: Campaign, session: Session) -> str:
    place = _option(campaign)
    if session.store.open:
        more = session.setup.screens and _has_budget(session)
        return f"Next: tell the open trials. `composer ask --open{place}` writes them again" + (
            f", and `composer ask N{place}` makes N more." if more else "."
        )
    if not session.is_done():
        return f"Next: composer ask{place}"
    return {
        "stalled": f"No front has improved lately. To go on: composer ask patience=null{place}",
        "exhausted": "The method finds no point that has not been tried.",
    }.get(
        session.result().stopped,
        f"The budget is spent. To raise it: composer ask evaluations=N{place}",
    )


def _best(store: TrialStore, index: int) -> Iterator[str]:
    """A task's non-dominated points among all that are told or known, as a table."""
    from moocore import is_nondominated

    task, name = store.problem.tasks[index], store.problem.task_names[index]
    done = [r for r in store.records.values() if r.task == index and r.state == DONE]
    done = sorted(filter(store.is_usable, done), key=lambda record: record.number)
    told, labels = stacked(task, done, task.objective_count), [r.number + 1 for r in done]
    found: list[Any] = list(zip(labels, told.x, told.f, told.violation, strict=True))
    if (known := task.known) is not None:
        found += [("known", *row) for row in zip(known.x, known.f, known.violation, strict=True)]
    found = [each for each in found if np.isfinite([*each[2], each[3]]).all()]
    if not found:
        yield f"{name}: no result yet."
        return
    least = min(each[3] for each in found)
    found = [each for each in found if each[3] == least]
    signed = np.array([each[2] for each in found]) * np.where(task.maximize or False, -1, 1)
    front = np.flatnonzero(
        is_nondominated(np.column_stack([signed, signed[:, 0]]), keep_weakly=True)
    )
    front = front[np.argsort(signed[front, 0], kind="stable")]
    if least > 0:
        yield f"{name}: nothing is feasible yet. The least violation is {least:.4g}:"
    else:
        yield f"{name}: the best so far"
    shown = front[np.unique(np.linspace(0, len(front) - 1, _MOST_ROWS).round().astype(int))]
    rows = [["trial", *task.variable_names[:_MOST_SETTINGS], *objectives_of(task)]]
    for label, x, f, _ in (found[place] for place in shown):
        cells = [label, *settings_of(task, x)[:_MOST_SETTINGS], *f.tolist()]
        rows.append([f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)
    if len(shown) < len(front) or task.dimension > _MOST_SETTINGS:
        yield "  Some rows or settings are left out. `composer status --to FILE` writes all."

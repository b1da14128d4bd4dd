"""No sheet asks for settings that break an input constraint."""

import csv
from pathlib import Path

MIX = """
variables:
  filler: {lower: 0, upper: 80, step: 5}
  binder: {lower: 0, upper: 80, step: 5}
  pigment: {lower: 0, upper: 80, step: 5}
objectives: [strength, cost]
maximize: [strength]
tasks: {paint: }
"""
NAMES = ("filler", "binder", "pigment")
RULE = 'input_constraints: ["filler + binder + pigment <= 100"]'


def totals_of_a_round(command, sheet, start="", digits=None):
    command(f"ask 8 {start} --to {sheet}")
    with Path(sheet).open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    totals = []
    for row in rows:
        filler, binder, pigment = values = [float(row[name]) for name in NAMES]
        totals.append(sum(values))
        row["strength"] = round(filler**0.5 + 2 * binder**0.5 + pigment**0.5, 2)
        row["cost"] = filler + 3 * binder + 2 * pigment
        if digits:
            row |= {name: f"{float(row[name]):.{digits}g}" for name in NAMES}
    with Path(sheet).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return totals, command(f"tell {sheet}")


def test_every_trial_is_handed_out_and_none_breaks_the_rule(command):
    Path("mix.yaml").write_text(MIX + RULE)
    totals = totals_of_a_round(command, "first.csv", "problem=mix.yaml evaluations=32")[0]
    totals += totals_of_a_round(command, "second.csv")[0]
    assert len(totals) == 16 and max(totals) <= 100


def test_a_rule_that_is_added_later_keeps_the_trials(command):
    Path("mix.yaml").write_text(MIX)
    assert max(totals_of_a_round(command, "first.csv", "problem=mix.yaml evaluations=32")[0]) > 100
    before = Path("campaign/journal.jsonl").read_bytes()
    Path("mix.yaml").write_text(MIX + RULE)
    totals, said = totals_of_a_round(command, "second.csv")
    assert len(totals) == 8 and max(totals) <= 100
    assert "breaks the input constraint" in str(said)
    assert Path("campaign/journal.jsonl").read_bytes().startswith(before)


def test_shares_that_a_spreadsheet_has_rounded_still_count(command):
    Path("mix.yaml").write_text(MIX.replace(", step: 5", "") + RULE.replace("<=", "=="))
    said = totals_of_a_round(command, "first.csv", "problem=mix.yaml evaluations=32", digits=3)[1]
    assert "breaks" not in str(said)


def test_open_trials_that_break_a_new_rule_are_not_written_again(command):
    Path("mix.yaml").write_text(MIX)
    command("ask 8 problem=mix.yaml evaluations=32")
    Path("mix.yaml").write_text(MIX + RULE)
    assert "Left out" in command("ask --open --to again.csv").out
    command("status --to all.csv")
    again, every = (
        list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))
        for name in ("again.csv", "all.csv")
    )
    allowed = [row for row in every if sum(float(row[name]) for name in NAMES) <= 100]
    assert [row["trial"] for row in again] == [row["trial"] for row in allowed] != []
    with Path("all.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(every[0]))
        writer.writeheader()
        writer.writerows(row | {"cost": "abandoned"} for row in every)
    assert "8 abandoned" in command("tell all.csv").out

"""The Actions tab, with the planner's notes. A note stays with the action it was for."""

import re
from datetime import date

from xlsparemodel.report import prose
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.plan.earlier import ACTIONS, CLOSED, Earlier
from xlsparemodel.report.stock.actions import COLUMNS, KINDS, RANKING, subtotals

TYPED = [
    Column("status", "Your status", width=12, typed_in=True),
    Column("note", "Your note", width=28, typed_in=True),
]
# A status that begins so is about an action that is over, whether or not the sheets show it.
SAYS_DONE = re.compile(r"ordered|done|placed|bought|sent|moved|borrowed|received|po\b", re.I)
WAS_FOR = re.compile(r"Your note was for ([\d,]+)\.$")


def actions_page(actions: list[Row], earlier: Earlier, since: dict[str, Row]) -> Page:
    """`since` has, for each part in the plan, what has happened to it since the earlier one."""
    notes, rows = [dict(row) for row in earlier.noted], []
    waiting: dict[tuple[str, str], list[Row]] = {}
    unseen: dict[tuple[str, str], str] = {}  # said to be done, which the sheets do not show
    for note in (note for note in notes if note["open"]):
        key, happened = (note["part"], note["action"]), since.get(note["part"], {})
        if carried_out(note["action"], happened):
            continue
        if SAYS_DONE.match(note["status"] or "") and not happened.get("same_day"):
            unseen[key] = note["status"]
        # A base that has drawn since needs refilling anew.
        elif not (note["action"] == "Move" and happened.get("demands")):
            waiting.setdefault(key, []).append(note)
    for row in actions:
        key, why = (row["part"], row["action"]), row["why"]
        note = next((one for one in waiting.get(key, []) if one["site"] == row["site"]), {})
        if note and (units := _written_for(note)) != f"{row['units']:,}":
            why += f" Your note was for {units}."
        elif key in unseen and row["action"] in KINDS:
            why += f' You marked the last one "{unseen[key]}": if it is still to come, '
            why += "put it on Orders and plan again."
        rows.append(row | {"status": note.get("status"), "note": note.get("note"), "why": why})
        note["kept"] = True
    then = earlier.plan and prose.day(date.fromisoformat(earlier.plan["as_of"]))
    for note in (note for note in notes if not note.pop("kept", False)):
        why = "This part is not in this plan. Your cells are kept."
        if note["part"] in since or not note["open"]:
            why = f"{CLOSED}{f' since {then}' * bool(then)}. Clear your cells to drop this row."
        if (note["why"] or "").startswith(CLOSED):
            why = note["why"]
        rows.append({**note, "by": None, "cost": 0, "prevents": None, "why": why})
    kept = "What you type in the yellow columns is kept for the next plan."
    table = Table(None, [*COLUMNS, *TYPED], rows, empty="Nothing.")
    return Page(
        ACTIONS, "What to do", f"{subtotals(actions)} {kept}".strip(), [table], notes=[RANKING]
    )


def _written_for(note: Row) -> str:
    """The units of the action when the note was typed, which may be several plans ago."""
    if first := WAS_FOR.search(note["why"] or ""):
        return first[1]
    return f"{note['units']:,}" if isinstance(note["units"], int) else str(note["units"])


def carried_out(action: str, since: Row) -> bool:
    """Whether the sheets show that it was done, so that the same words now mean a new action."""
    if action in ("Hold in excess", "Sell", "Chase repairs"):
        return False
    signs = KINDS | {"Move": "moved", "Use stand-in": "purchase"}
    return bool(since.get(signs.get(action, "orders")))

"""The Actions tab, with the planner's notes. A note stays with the action it was for."""

from datetime import date

from xlsparemodel.report import prose
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.plan.earlier import ACTIONS, CLOSED, Earlier
from xlsparemodel.report.stock.actions import COLUMNS, KINDS, RANKING, subtotals

TYPED = [
    Column("status", "Your status", width=12, typed_in=True),
    Column("note", "Your note", width=28, typed_in=True),
]


def actions_page(actions: list[Row], earlier: Earlier, since: dict[str, Row]) -> Page:
    """`since` has, for each part in the plan, what has happened to it since the earlier one."""
    notes, rows = [dict(row) for row in earlier.noted], []
    waiting: dict[tuple[str, str], list[Row]] = {}
    for note in notes:
        if note["open"] and not carried_out(note["action"], since.get(note["part"], {})):
            waiting.setdefault((note["part"], note["action"]), []).append(note)
    for row in actions:
        candidates = waiting.get((row["part"], row["action"]), [])
        note = next((one for one in candidates if one["site"] == row["site"]), {})
        changed = note.get("units", row["units"]) != row["units"]
        why = row["why"] + f" Your note was for {note.get('units')}." * changed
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


def carried_out(action: str, since: Row) -> bool:
    """Whether the sheets show that it was done, so that the same words now mean a new action."""
    if action in KINDS:
        return bool(since.get(KINDS[action]))
    if action == "Move":  # a base that has drawn since needs refilling anew
        return bool(since.get("demands"))
    return action != "Hold in excess" and bool(since.get("orders"))

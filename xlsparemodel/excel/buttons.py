"""The ribbon's buttons. What a click does is in clicks.py."""

from dataclasses import dataclass

from xlsparemodel.analyses import ACTIONS


@dataclass(frozen=True)
class Button:
    name: str
    label: str
    tip: str
    icon: str  # one of Office's own, by its imageMso
    group: str
    needs_workbook: bool = True

    @property
    def size(self) -> str:
        return "normal" if self.group == "Details" else "large"


_ICONS = {
    "plan": "CreateReport",
    "forecast": "ChartTypeLineInsertGallery",
    "check": "DataValidationCircleInvalid",
    "backtest": "ReviewCompareTwoVersions",
    "stock": "CalculateNow",
    "reliability": "ChartTrendline",
    "complaints": "ReviewShowAllComments",
}

# fmt: off
BUTTONS = (
    *(Button(a.name, a.label, a.help, _ICONS[a.name], "Plan" if a.name == "plan" else "Details")
      for a in ACTIONS.values()),
    Button("remove", "Remove results", "Delete the result sheets from this workbook, and nothing "
           "else.", "Delete", "Workbook"),
    Button("settings", "Settings", "Show the Settings sheet, or add it to this workbook.",
           "PropertySheet", "Workbook"),
    Button("formula", "Fleet formula", "Write the SPARE_FLEET formula for this workbook, which the "
           "other SPARE functions point at.", "FunctionWizard", "Workbook"),
    Button("template", "New template", "Open a blank workbook to paste your exports into.",
           "FileNew", "Workbook", False),
    Button("example", "Example", "Open a workbook of synthetic data to try every button on.",
           "FileOpen", "Workbook", False),
    Button("selftest", "Self-test", "Try Plan and the functions on a scratch workbook, and give a "
           "report to send.", "AcceptInvitation", "Help", False),
    Button("help", "Help", "Show how to use each button and function.", "Help", "Help", False),
)
# fmt: on
# The VBA answers this one itself.
CANCEL = Button(
    "cancel",
    "Cancel",
    "Stop the running analysis. Nothing is written.",
    "CancelRequest",
    "Plan",
    False,
)  # fmt: skip
RIBBON = (BUTTONS[0], CANCEL, *BUTTONS[1:])

# In the status bar.
STOP_HINT = "Press Esc to stop."
MAC_STOP_HINT = "Click Cancel to stop."
STOPPING = "xlsparemodel: stopping..."

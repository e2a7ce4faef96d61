"""The user's own Markov model: transitions in, every measure out."""

from xlmarkov.templates import rules
from xlmarkov.templates.look import GENERAL, RATE, TIME, Book, Column, Page, time_column
from xlmarkov.xlsx.addresses import Area

ANSWERS = "Your own Markov model: check, MTTF, steady state, reliability and availability."

_TRANSITION_ROWS = 30
_STATE_ROWS = 30
_EXAMPLE = [
    ("Both up", "One up", 0.002, "either of two units fails, each at 0.001"),
    ("One up", "Both down", 0.001, "the other fails too"),
    ("One up", "Both up", 0.1, "repair takes 10 hours"),
    ("Both down", "One up", 0.2, "both are being repaired"),
]
_MEASURES = {
    "Reliability": ("MARKOV_REL", "no failed state has been entered by then"),
    "Unreliability": ("MARKOV_PF", "a failed state has been entered by then"),
    "Availability": ("MARKOV_AVAIL", "working at that moment, repairs counted"),
    "Unavailability": ("MARKOV_UNAVAIL", "failed at that moment, repairs counted"),
}


def write(book: Book) -> None:
    _model(book)
    _over_time(book)
    _states(book)


def _model(book: Book) -> None:
    page = Page(
        book,
        "Model",
        "Markov model",
        "How reliable and how available is a system that moves between states at constant rates? "
        "Any time unit will do in place of hours, if the rates use it too.",
        [28, 24, 16, 52],
    )
    page.section("Inputs")
    unit = "names with commas between; blank for those with no way out"
    page.input("Failed states", "failed", "Both down", unit, rules.TEXT)
    page.input(
        "Initial state", "initial", "Both up", "blank for the first in the table", rules.TEXT
    )
    page.input("Mission time", "mission_time", 8760, "hours", rules.POSITIVE)
    page.section("Results")
    page.status("Check", "=MARKOV_CHECK(model,failed,initial)", lines=3)
    page.result("MTTF", "=MARKOV_MTTF(model,failed,initial)", "hours to the first failure", TIME)
    for label, (function, meaning) in _MEASURES.items():
        page.result(
            f"{label} at mission time", f"={function}(model,mission_time,failed,initial)", meaning
        )
    for label in ("Availability", "Unavailability"):
        formula = f'={_MEASURES[label][0]}(model,"inf",failed,initial)'
        page.result(f"Steady {label.lower()}", formula, "in the long run")
    page.section("Transitions")
    page.note("One row for each arrow of the state diagram. Rows count down to row 1,000.")
    sources, targets, rates, notes = zip(*_EXAMPLE, strict=True)
    table = page.table(
        [
            Column("From", "", "@", sources, rules.TEXT, is_text=True),
            Column("To", "", "@", targets, rules.TEXT, is_text=True),
            Column("Rate (per hour)", "", RATE, rates, rules.NOT_NEGATIVE),
            Column("Note", "", "@", notes, rules.TEXT, is_text=True),
        ],
        _TRANSITION_ROWS,
        name="model",
    )
    row = table.first_row
    unfinished = f"=AND(COUNTA($A{row}:$C{row})>0,COUNTA($A{row}:$C{row})<3)"
    page.highlight(Area.at((row, 1), _TRANSITION_ROWS, 3), unfinished)


def _over_time(book: Book) -> None:
    page = Page(
        book,
        "Over time",
        "Reliability and availability over time",
        "The measures of the Model sheet, from the start to the mission time.",
        [12, 16, 16, 16, 16],
        has_inputs=False,
    )
    page.section("Results")
    measures = [
        Column(label, f"={function}(model,A{{r}},failed,initial)")
        for label, (function, _) in _MEASURES.items()
    ]
    table = page.table([time_column("mission_time", 30), *measures], 31)
    page.sheet.fit_to_pages(1, 1)
    table.chart("Reliability and availability", [1, 3], up_to_one=True)
    table.chart("Unreliability and unavailability", [2, 4], logarithmic="y")


def _states(book: Book) -> None:
    page = Page(
        book,
        "States",
        "State probabilities",
        "Where the system is at the mission time and in the long run.",
        [34, 22, 22],
        has_inputs=False,
    )
    page.section("Results")
    steady = "MARKOV_STEADY(model,,initial)"
    page.result("States", f"=ROWS({steady})-1", "", GENERAL, name="state_count")
    more = f"Only the first {_STATE_ROWS} are listed; copy the last row down for more."
    page.status("Listed", f'=IF(state_count<=COUNT(C{page.row + 2}:C2000),"OK: all","{more}")', 2)
    at = f"ROW()-ROW($A${page.row})"
    page.table(
        [
            Column(
                "State", f'=IF({at}>state_count,"",INDEX({steady},{at}+1,1))', GENERAL, is_text=True
            ),
            Column(
                "At mission time",
                '=IF(A{r}="","",MARKOV_TRANSIENT(model,mission_time,A{r},initial))',
            ),
            Column("Steady state", '=IF(A{r}="","",MARKOV_STEADY(model,A{r},initial))'),
        ],
        _STATE_ROWS,
    )

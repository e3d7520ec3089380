"""One small pool, and the habits of the systems that export it. Each changes it in place."""

import csv
from datetime import date, datetime, timedelta
from html import escape
from random import Random

import xlsxwriter
from babel.dates import format_date

DAY, TYPE, TSI, TSN = 1, 4, 5, 6  # on Removals


def pool(seed=1):
    rng, removals, units = Random(seed), [], []
    for airline in ("North Air", "South Air"):
        for part in ("PUMP-1", "VALVE-2"):
            for _ in range(6):
                clock = 0
                while clock + (life := 60 * int(rng.expovariate(1 / 70) + 1)) < 18_000:
                    clock += life
                    day, kind = date(2020, 1, 1) + timedelta(clock / 10), rng.random() < 0.2
                    serial, kind = f"R{len(removals)}", "Scheduled" if kind else "Unscheduled"
                    removals.append([airline, day, part, serial, kind, life, life + 1200])
                units.append(
                    [part, f"F{len(units)}", "On Aircraft", airline, *[18_000 - clock] * 2]
                )
    units += [["PUMP-1", None, "Stored", "North Air", 0, 0] for _ in range(6)]
    return {
        "Removals": [
            ["Customer", "Removal date", "P/N", "S/N", "Maintenance Type", "TSI", "TSN"],
            *removals,
        ],
        "SN list": [["P/N", "S/N", "Status", "Company", "TSI", "TSN"], *units],
        "Airlines": [
            ["Company", "Number of aircraft", "FH per aircraft per month", "End of contract"],
            ["North Air", 6, 300, date(2031, 3, 25)],
            ["South Air", 6, 300, date.max],
        ],
    }


def change(rows, column, how):
    for row in rows[1:]:
        row[column] = how(row[column])


def words_for_nothing(sheets, rng):
    word = rng.choice(["NULL", "(null)", "<NULL>", "\\N", "None", "NaN", "(blank)", "#"])
    change(sheets["SN list"], 1, lambda serial: serial or word)
    change(
        sheets["Removals"], TYPE, lambda k: word if k == "Unscheduled" and rng.random() < 0.1 else k
    )


def placeholder_serials(sheets, rng):
    word = rng.choice(["NOSN", "UNKNOWN", "No S/N", "N/A", "000000", "0", "XXXX", "TBD", "LOOSE"])
    change(sheets["SN list"], 1, lambda serial: serial or word)


def foreign_months(sheets, rng):
    language = rng.choice("nl it pt sv fi pl cs tr el ru uk he ar hi th ja ko zh vi ro id".split())  # noqa: SIM905
    pattern = rng.choice(["dd-MMM-y", "d MMMM y", "long"])
    change(sheets["Removals"], DAY, lambda day: format_date(day, pattern, language))


def timestamps(sheets, rng):
    form = rng.choice([
        "%d-%b-%y 02.30.00.000000 PM", "%d-%b-%Y 11.30.00.000 PM +05:30", "%Y%m%dT143000Z",
        "%Y-%m-%dT23:30:00.1234567-08:00", "%Y-%m-%d 00:10:00.000 Europe/Paris", "%Y%m%d143000",
        "%Y-%m-%d-14.30.00.000000", "%b %d %Y  2:30:00:000PM", "%a %b %d 14:30:00 CET %Y",
        "%d%b%Y:14:30:00", "%Y-%m-%d 14:30:00+01",
    ])  # fmt: skip
    change(sheets["Removals"], DAY, lambda d: d.strftime(form) if isinstance(d, date) else d)


def no_end(sheets, rng):
    sheets["Airlines"][2][3] = rng.choice(
        [None, "31-DEC-99", "9999-12-31", date(1999, 12, 31), "1900-01-01", "0000-00-00", 0, "open"]
    )


def codes(sheets, rng):
    words = {
        "Unscheduled": ["UNS", "U/S", "Fault", "UNS - defect"],
        "Scheduled": ["SCH", "Hard time"],
    }
    change(sheets["Removals"], TYPE, lambda kind: rng.choice(words.get(kind, [kind])))


def hours_as_text(sheets, rng):
    mark, share = rng.choice(",."), rng.choice([0.03, 1])
    for column in (TSI, TSN):
        change(
            sheets["Removals"],
            column,
            lambda h: f"{h:,}".replace(",", mark) if rng.random() < share else h,
        )


def grouped(sheets, rng):
    rows = sheets["Removals"]
    before = [list(row) for row in rows]
    for row, own, above in zip(rows[1:], before[1:], before, strict=False):
        row[0] = None if own[0] == above[0] else own[0]
        row[2] = None if (own[0], own[2]) == (above[0], above[2]) else own[2]


def cycles_beside_hours(sheets, rng):
    header, *rows = sheets["Removals"]
    rows = [[*row[:TSI], 7, row[TSI], 9, row[TSN]] for row in rows]
    upper, lower = rng.choice([
        (["TSI", None, "TSN", None], ["FC", "FH"] * 2),
        (["TSI", "TSI", "TSN", "TSN"], ["[cycles]", "[h]"] * 2),
        (["Cycles", "Hours"] * 2, ["TSI", "TSI", "TSN", "TSN"]),
    ])  # fmt: skip
    names = [header[:TSI], [None] * TSI][:: -1 if lower[0] == "TSI" else 1]
    sheets["Removals"] = [names[0] + upper, names[1] + lower, *rows]


def other_units(sheets, rng):
    for column in (4, 5):
        change(sheets["SN list"], column, lambda hours: hours * 60)
    sheets["SN list"][0][4:] = ["TSI (min)", "TSN [minutes]"]
    change(sheets["Airlines"], 2, lambda hours: hours * 12)
    sheets["Airlines"][0][2] = "Monthly FH"
    sheets["Airlines"].insert(1, [None, "[a/c]", "FH/year", "dd/mm/yyyy"])


# In an order in which each still finds its columns.
HABITS = (
    words_for_nothing, placeholder_serials, foreign_months, timestamps, no_end, codes,
    hours_as_text, grouped, cycles_beside_hours, other_units,
)  # fmt: skip


def _texts(rows):
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def _ruled(rows, bar):
    widths = [max(map(len, column)) + 1 for column in zip(*rows, strict=True)]
    lines = [bar.join(c.ljust(w) for c, w in zip(row, widths, strict=True)) for row in rows]
    return lines, bar.replace("|", "+").join("-" * width for width in widths)


def workbook(path, rows):
    with xlsxwriter.Workbook(
        path.with_suffix(".xlsx"), {"default_date_format": "d mmm yy"}
    ) as book:
        page = book.add_worksheet("Sheet1")
        for index, row in enumerate(rows):
            page.write_row(index, 0, row)


def tabs_as_xls(path, rows):
    with path.with_suffix(".xls").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter="\t").writerows(rows)


def web_page_as_xls(path, rows):
    cells = ("<tr>" + "".join(f"<td>{escape(c) or '&nbsp;'}" for c in row) for row in _texts(rows))
    page = f"<html><style>td {{}}</style><table><tr><td><table>{''.join(cells)}</table></table>"
    path.with_suffix(".xls").write_text(page, "utf-8")


def xml_as_xls(path, rows):
    def cell(index, value):
        kind = {str: "String", date: "DateTime"}.get(type(value), "Number")
        text = (
            datetime.combine(value, datetime.min.time()).isoformat()
            if kind == "DateTime"
            else value
        )
        return f'<Cell ss:Index="{index}"><Data ss:Type="{kind}">{escape(str(text))}</Data></Cell>'

    lines = ("".join(cell(i, v) for i, v in enumerate(row, 1) if v is not None) for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    path.with_suffix(".xls").write_text(
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="a">'
        f"<Table>{''.join(f'<Row>{line}</Row>' for line in lines)}</Table></Worksheet></Workbook>",
        "utf-8",
    )


def fixed_width(path, rows):
    (header, *lines), rule = _ruled(_texts(rows), " ")
    lines = [header, rule, *lines, "", f"({len(lines) - 1} rows affected)", "Completion time: 9:00"]
    path.with_suffix(".txt").write_text("\n".join(lines), "utf-8")


def boxed(path, rows):
    lines, rule = _ruled(_texts(rows), "|")
    header, *lines = (f"|{line}|" for line in lines)
    lines = [
        rule := f"+{rule}+",
        header,
        rule,
        *lines,
        rule,
        f"{len(lines) - 1} rows in set (0.1 sec)",
    ]
    path.with_suffix(".txt").write_text("\n".join(lines), "utf-8")


WRITERS = (workbook, tabs_as_xls, web_page_as_xls, xml_as_xls, fixed_width, boxed)

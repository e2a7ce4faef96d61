"""predict --guess on lists laid out as design tools write them, and the file of corrections."""

from pathlib import Path

import openpyxl
import pytest
from support import Calculated, close, read_csv

from xlmarkov import udfs
from xlmarkov.mil217 import find_environment, find_part, handbook
from xlmarkov.mil217.guessing import guess_part
from xlmarkov.templates import parts_sheets

GF = find_environment("GF")
# Three resistors and a MOSFET, at the worst quality.
TOTAL = f"Total rate {3 * 0.016 * 10 + 0.099 * 8:g} failures"
LISTS = {
    "Eagle by value": (
        "Qty;Value;Device;Package;Parts\n3;1k;R-EU_R0603;R0603;R1, R2, R3\n1;;BSS138;SOT23;Q1\n"
    ),
    "Eagle by part": "Part,Value,Package\nR1,1k,0603\nR2,1k,0603\nR3,1k,0603\nQ1,BSS138,SOT23\n",
    "Eagle as text": (
        "Partlist exported from a.sch at 1,2\n\nQty Value  Device Package Parts      Description\n"
        "3   1k     R-EU   R0603   R1, R2, R3 RESISTOR, European symbol\n"
        "1   BSS138        SOT23   Q1\n"
    ),
    "OrCAD": (
        "Bill Of Materials   May 1,2020\tPage1\n\nItem\tQuantity\tReference\tPart\n________\n\n"
        "1\t3\tR1,R2,\t1k\n\t\tR3\t\n2\t1\tQ1\tBSS138\n"
    ),
    "EasyEDA": "ID,Name,Designator,Footprint,Quantity\n1,1k,R1 R2 R3,R0603,3\n2,BSS138,Q1,,1\n",
    "Altium": (
        "Comment,Designator,Quantity,Temperature,Basic,Quantity\n"
        "1k,R1-R3,3,-55 to 125,yes,30\nBSS138,Q1,1,,no,10\n,,4,,,40\n"
    ),
    "KiCad twice": (
        "Item,Qty,Reference(s),Value\n,,R1,1k\n,,R2,1k\n,,R3,1k\n,,Q1,BSS138\n\n"
        "Collated Components:\n"
        'Item,Qty,Reference(s),Value\n1,3,"R1, R2, R3",1k\n2,1,Q1,BSS138\n'
    ),
    "second sources": "Qty,Ref,Description,MPN\n3,R1-R3,RES 1K,A1\n,,,A2\n1,Q1,MOSFET N-CH,B1\n",
    "no header": "R1;1k;0603\nR2;1k;0603\nR3;1k;0603\nQ1;BSS138;SOT23\n",
    "no header, with a title": "My board,,\n3,1k,R1 R2 R3\n1,BSS138,Q1\n",
    "lined up with spaces": (
        "Item  Qty  Ref des.  Description\n1     3    R1,R2,    RES 1k, 1%, 0603\n"
        "           R3\n2     1    Q1        BSS138\n"
    ),
    "Reference is the part number": (
        "Symbol;Reference;Units;Wert\nR1 R2 R3;ERJ3EKF1001V;3;1k\nQ1;BSS138;1;\n"
    ),
    "two quantities": (
        "Name,Lot Quantity,Unit Quantity,Where used\n1k,300,3,R1-R3\nBSS138,100,1,Q1\n"
    ),
    "packs": "Ref,Qty,Value\nR1-R3,1 pack,1k\nQ1,1,BSS138\nR4,NM,1k\n",
    "costs under the total": ("Ref,Qty,Value\nR1-R3,3,1k\nQ1,1,BSS138\n,4,Total\n,920,Assembly\n"),
    "an error among the prices": "Ref,Value,Price\nR1-R3,1k,#VALUE!\nQ1,BSS138,0.1\n",
    "a footer": "Ref,Qty,Value\nR1-R3,3,1k\nQ1,1,BSS138\nBoard count,6,\n",
    "a second source in words": (
        "Qty,Ref,Description,MPN\n3,R1-R3,RES 1K,A1\n,,RES 1K,A2\n1,Q1,BSS138,B1\n"
    ),
    "another language": "Merkintä;Arvo;Kotelo\nR1, R2, R3;1k;0603\nQ1;BSS138;SOT23\n",
}
BOARD = """Reference,Value,Footprint,Hint
"R1,R2,R3",1k,R_0603,NF(R2)
C1,10uF,C_0805,
C2,10uF,CP_Elec_4x5,
U1,ATmega328P,TQFP-32,
U2,XK77,SOIC-8,
BT1,CR2032,,
FID1,Fiducial,Fiducial_1mm,
R9,NC,R_0603,
"""


def predict(run, content, *options):
    Path("bom.csv").write_text(content, "utf-8")
    result = run("predict", "bom.csv", "--environment", "GF", *options)
    return result, " ".join(result.out.split())


@pytest.mark.parametrize("tool", LISTS)
def test_each_tools_layout(run, tool):
    result, out = predict(run, LISTS[tool], "--guess")
    assert result.code == 0
    assert TOTAL in out


@pytest.mark.parametrize(
    "rows",
    [
        "R4,DNP,",
        "R4,1k_DNP,",
        "R4,1k/NC,",
        "R4,NA(1k),",
        "R4,1k,Do not place",
        "R4,1k,Excluded from BOM",
        "R4 (DNP),1k,",
        "R4,1k,DNI: R4",
        "Do not fit these parts:,,\nR4,1k,",
    ],
)
def test_parts_that_are_not_fitted(run, rows):
    _, out = predict(run, f"Ref,Value,Status\nR1-R3,1k,\nQ1,BSS138,\n{rows}\n", "--guess")
    assert TOTAL in out
    assert "not fitted" in out


@pytest.mark.parametrize(
    "rows", ["SW1,NC,", "U1,MCP3464-E/NC,", "C1,10 NF,", "DNP = do not place,,\nR4,1k,"]
)
def test_what_only_looks_like_a_mark(run, rows):
    _, out = predict(run, f"Ref,Value,Status\nR1,1k,\n{rows}\n", "--guess")
    assert "Parts 2 Rows 2 by parts count" in out


@pytest.mark.parametrize(
    ("reference", "texts", "part", "sure"),
    [
        ("Q1", ["AO3400A", "SOT-23"], "transistor/mosfet", "high"),
        ("Q1", ["BC847"], "transistor/bipolar", "high"),
        ("Q1", ["XK77", "SOT-23"], "transistor/mosfet", "low"),
        ("Q1", ["BC847", "N-channel MOSFET"], "transistor/mosfet", "medium"),
        ("Q1", ["12MHz crystal"], "crystal/quartz", "high"),
        ("U1", ["XK77", "32kB Flash, 1kB EEPROM, TQFP-32"], "ic/mos-microprocessor", "high"),
        ("U1", ["24LC64"], "memory/eeprom", "high"),
        ("U1", ["XK77"], "ic/mos-microprocessor", "low"),
        ("U1", ["XK77", "with ESD diodes", "SOIC-8"], "ic/mos-microprocessor", "low"),
        ("PSU_C1", ["47u", "CP_Radial_Tantal_D5"], "capacitor/CSR", "high"),
        ("L1", ["600R", "L0805"], "coil/fixed", "medium"),
        ("J1", ["FAN"], "connector/rectangular", "medium"),
        ("J1", ["DB9", "DSUB-9_MountingHolesOffset"], "connector/rectangular", "high"),
        ("TP1, J1", ["5V"], "connector/rectangular", "medium"),
        ("H1", ["HDR-TH_3P"], "connector/rectangular", "high"),
        ("H1", ["MountingHole:MountingHole_3.2mm"], "", "high"),
        ("TP1", ["5V", "TestPoint_Pad_D1.5mm"], "", "high"),
        ("G***", ["OSHW-Logo_5mm"], "", "medium"),
        ("NT1", ["Net-Tie_2"], "", "high"),
    ],
)
def test_guesses(reference, texts, part, sure):
    guess = guess_part(reference, texts, GF)
    assert (guess.part, guess.sure) == (part, sure)


@pytest.mark.parametrize(
    ("reference", "texts", "why"),
    [
        ("J1", ["XK77"], "only its designator"),
        ("J1", ["RJ45"], "transformers"),
        ("J1", ["Teensy 4.0", "PinSocket_1x14"], "could also be a module"),
        ("U1", ["HDR-TH_7P"], "could also be a microcircuit"),
        ("U1", ["MAX7000"], "digital circuits"),
        ("U1", ["DC/DC converter", "SIP-4"], "module"),
        ("Q1", ["AO3400", "SOT-363"], "several"),
        ("U1", ["LM358"], "module"),
        ("Q1", ["AO3400"], "several"),
        ("Q1", ["NPN"], "power transistor"),
        ("D1", ["TVS", "SOT23-3"], "several"),
        ("D1", ["LED Blue/Green/Red", "0603"], "several"),
        ("R1", ["0.22"], "power resistor"),
        ("R1", ["1k 5W"], "power resistor"),
        ("R1, D1", ["10k"], "could also be a diode"),
        ("C1", ["C_Polarized", "C0603"], "ceramic"),
        ("L1", ["Inductor", "0 ohm"], "resistor"),
        ("D1", ["TVS"], "several"),
        ("Y1", ["25MHz"], "oscillator"),
        ("F1", ["Fuse", "1206"], "resettable"),
        ("R1", ["10k"], ""),
        ("R1", ["0.22 2W", "2512"], ""),
        ("C1", ["100n"], ""),
        ("D1", ["Red", "LED_0603"], ""),
        ("Q1", ["BC847", "SOT-23"], ""),
        ("U1", ["LM358", "SOIC-8"], ""),
        ("J1", ["PinHeader_1x04"], ""),
    ],
)
def test_a_guess_that_could_be_too_low_says_so(reference, texts, why):
    said = guess_part(reference, texts, GF).may_be_low
    assert why in said if why else not said


@pytest.mark.parametrize(
    ("texts", "reason"),
    [
        (["47u", "CP_Radial_D5"], '"CP_Radial_D5" has "CP"'),
        (["Tantalum"], 'the list says "Tantalum"'),
        (
            [f"{'long ' * 9}X7R{' text' * 9}"],
            '"…long long long X7R text text text text text …" has "X7R"',
        ),
    ],
)
def test_a_reason_quotes_the_cell(texts, reason):
    assert guess_part("C1", texts, GF).reason == reason


def test_a_part_of_unknown_kind_counts_as_a_processor(run):
    result, out = predict(run, "Ref,Value\nR1,1k\nZZ1,widget\n", "--guess")
    assert result.code == 0
    assert f"Total rate {0.16 + 3.4:g} " in out
    assert "May be too low ZZ1: nothing says what kind of part it is" in out


def test_names_in_place_of_references_are_counted(run):
    result, out = predict(run, 'Ref,Value\nR1,1k\n"RESET,BOOT",tactile switch\n', "--guess")
    assert "Parts 3 " in out
    assert "no quantity is given, so 2 is taken" in result.err


@pytest.mark.parametrize("row", ["R8-R5,1k,,", ",BC847,,BC847B", "-,,7,", ",widget,50,"])
def test_a_row_that_could_stand_for_any_rate_is_refused(run, row):
    result, _ = predict(run, f"Ref,Value,Qty,MPN\nR1,1k,1,\n{row}\nC1,1n,1,\n", "--guess")
    assert result.code == 1


def test_an_error_in_a_column_that_is_read_is_refused(run):
    result, _ = predict(run, "Ref,Value,Qty\nR1,1k,#REF!\nQ1,BSS138,1\n", "--guess")
    assert "holds the error #REF!" in result.err


def test_there_is_one_count_of_parts(run):
    _, out = predict(run, BOARD, "--guess")
    assert "List OK: 8 rows" in out
    assert "Parts 7 Rows 6 by parts count, 1 left out, 1 not fitted" in out


def test_a_column_with_an_unknown_heading_describes_the_parts(run):
    _, out = predict(run, "Ref,Footprint,Vaule\nQ1,SOT-23,BC847\nQ2,SOT-23,BC857\n", "--guess")
    assert '"Vaule" as Value' in out
    assert "mosfet" not in out


def test_references_in_rows_that_are_not_read(run):
    listed = "Ref,Value\nR1,1k\nQ1,BSS138\n"
    assert "named but not counted: U4" in predict(run, f"{listed}No data for U4\n", "--guess")[1]
    unquoted = "R1,R2,1k\nC1,1n,\nQ1,BSS138,\n"
    assert "named but not counted: R2" in predict(run, unquoted, "--guess")[1]
    result, _ = predict(run, f"{listed}No data for: U1 U2 U3 U4 U5 U6\n", "--guess")
    assert result.code == 2


def test_an_unknown_code_page_is_needed_only_without_references(run):
    options = ("predict", "bom.csv", "--environment", "GF", "--guess")
    Path("bom.csv").write_text("Поз;Номинал\nR1-R3;1 кОм\nQ1;BSS138\n", "cp1251")
    out = " ".join(run(*options).out.split())
    assert TOTAL in out
    assert "--encoding" in out
    Path("bom.csv").write_text("Qty;Description\n3;резистор\n", "cp1251")
    assert "name its code page" in run(*options).err


@pytest.mark.parametrize(("other", "is_whole"), [("R1-R3", True), ("R4-R6", False)])
def test_the_fullest_sheet_is_taken_unless_the_board_is_split(run, other, is_whole):
    book = openpyxl.Workbook()
    for name, rows in (("Order", [[other, "1k"]]), ("All", [["R1-R3", "1k"], ["Q1", "BSS138"]])):
        sheet = book.create_sheet(name)
        for row in (["Ref", "Value"], *rows):
            sheet.append(row)
    book.save("bom.xlsx")
    result = run("predict", "bom.xlsx", "--environment", "GF", "--guess")
    assert ("All, the fullest list; not read: Order" in result.out) == is_whole
    assert ("choose with --sheet" in result.err) != is_whole


def test_the_higher_rate_is_that_of_the_environment():
    assert guess_part("U1", ["XK77"], find_environment("GM")).part == "ic/mos-digital"


def test_every_rule_names_parts_of_the_handbook():
    for row in (*handbook.data_rows("guesses.csv"), *handbook.data_rows("designators.csv")):
        assert all(find_part(name).name == name for name in row["parts"].split())
    for row in handbook.data_rows("doubts.csv"):
        for start in row["parts"].split():
            assert any(name.startswith(start) for name in handbook.count_rows())


def test_what_is_left_out_or_may_be_low_is_said(run):
    _, out = predict(run, BOARD, "--guess")
    assert "Left out FID1: a fiducial" in out
    assert "May be too low BT1: the handbook has no batteries" in out
    assert "R2: not fitted" in out
    assert "the likely part with the higher rate" in out


def test_an_unknown_row_gives_a_partial_sum(run):
    result, out = predict(run, "Ref,Value,Footprint,Qty\nR1,1k,,1\n,BC847,SOT-23,\n", "--guess")
    assert result.code == 1
    assert "Partial sum 0.16 " in out
    assert "Total rate" not in out
    assert "row 3: the quantity is missing" in result.err


def test_a_misspelt_handbook_part_is_not_guessed(run):
    result, _ = predict(run, "Ref,Part\nR1,resistor/RM\nR2,resistr/RW\n", "--guess")
    assert "did you mean" in result.err


def test_the_share_that_is_not_transcribed(run):
    _, out = predict(run, "Part,Qty,Quality\nRLR,1,M\nRL,3,M\n")
    assert "75.0% recalled, 0.0% derived" in out
    parts = [["Part", "Qty", "Quality"], ["RLR", 1, "M"], ["RL", 3, "M"]]
    assert udfs.MIL217_RANKING(parts, "GF", None, "source")[1][:3] == close(
        ["recalled", 0.048, 0.75]
    )


def test_corrections_are_written_taken_and_kept(run):
    options = ("--guess", "--corrections", "fix.csv", "--csv", "out.csv")
    _, first = predict(run, BOARD, *options)
    text = Path("fix.csv").read_text("utf-8-sig")
    assert predict(run, BOARD, *options)[1].count("Guessed, so review") == first.count(
        "Guessed, so"
    )
    for old, new in (
        ("XK77,U,SOIC-8,,,,", "XK77,U,SOIC-8,ic/mos-linear,B,100,"),
        ("CR2032,BT,,,,,,", "CR2032,BT,,,,,50,"),
        ("10uF,C,CP_Elec_4x5,,", "10uF,C,CP_Elec_4x5,,M"),
    ):
        assert old in text
        text = text.replace(old, new)
    Path("fix.csv").write_text(text, "utf-8")
    revised = BOARD.replace("U2,", "U7,") + "Q1,BC847,SOT-23,\n"
    assert "applied to 3 rows" in predict(run, revised, *options)[1]
    rows = {row[0]: row for row in read_csv(Path("out.csv"))}
    assert [float(rows[name][4]) for name in ("U7", "BT1", "C2", "C1")] == close(
        [0.024, 0.05, 0.019, 0.53]
    )
    assert [rows[name][8][:7] for name in ("U7", "C2")] == ["OK", "Guessed"]
    kept = Path("fix.csv").read_text("utf-8-sig")
    assert kept.startswith(text)
    assert kept[len(text) :].startswith("BC847,Q,SOT-23,,")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Value,Part\n1k,resistr\n", 'row 2: part "resistr" is not known'),
        ("Value,Part\n1k,RM\n1K,RL\n", "also corrected in row 2"),
        ("Value,FIT\n1k,-3\n", "row 2"),
        ("My,notes\n1,2\n", "no file of corrections"),
    ],
)
def test_a_bad_file_of_corrections_is_left_alone(run, content, message):
    Path("fix.csv").write_text(content)
    result, _ = predict(run, BOARD, "--guess", "--corrections", "fix.csv")
    assert result.code == 2
    assert message in result.err
    assert Path("fix.csv").read_text() == content


@pytest.mark.parametrize("more", ["", "R8-R5,1k,,\n"])
def test_the_workbook_holds_what_its_formulas_give(run, more):
    Path("fix.csv").write_text("Value;Part;Quality;Rate\nXK77;;B;\nCR2032;;;0,5\n10uF;none;;\n")
    options = ("--guess", "--corrections", "fix.csv", "--csv", "out.csv", "--xlsx", "out.xlsx")
    predict(run, BOARD + more, *options)
    now = Calculated(Path("out.xlsx"))
    book = openpyxl.load_workbook("out.xlsx", data_only=True)
    for sheet in (book["Parts"], book["Prediction"]):
        for cell in (cell for row in sheet for cell in row if cell.value is not None):
            assert now[f"{sheet.title}!{cell.coordinate}"] == close(cell.value), cell.coordinate
    summary = {row[0]: row[1] for row in book["Prediction"].values}
    rated = sum(float(row[5]) for row in read_csv(Path("out.csv"))[1:] if row[5][0] != "#")
    if more:
        assert summary["Check"].endswith(f"Partial sum of the rows that can be rated: {rated:g}")
    else:
        assert summary["Total rate"] == close(rated)


def test_a_long_lists_sweeps_are_switched_on_by_the_user(run, monkeypatch):
    monkeypatch.setattr(parts_sheets, "_MOST_ROWS_SWEPT", 1)
    predict(run, "Part,Qty,Quality\nRLR,1,M\nRM,1,M\n", "--xlsx", "out.xlsx")
    run("calc", "out.xlsx", "--set", "sweep_environments=yes", "--out", "on.xlsx")
    for name, rate in (("out.xlsx", "switched off"), ("on.xlsx", 0.14)):
        rows = openpyxl.load_workbook(name, data_only=True)["Environments"].values
        assert next(row[3] for row in rows if row[0] == "GM") == close(rate)

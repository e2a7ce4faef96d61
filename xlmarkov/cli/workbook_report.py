"""xlmarkov report"""

from pathlib import Path

from xlmarkov.cli import options, output


@options.command
@options.argument("book", "BOOK", "An .xlsx or .xlsm workbook.", type=Path)
@options.path("--out", "REPORT.html", "The page to write.", required=True)
def report(book: Path, out: Path) -> None:
    """Write a report to print and sign: models, results, methods, warnings and evidence.

    Exits with 1 when the report lists errors, and 2 when nothing could be done.
    """
    from xlmarkov.report import write_report

    findings = write_report(book, out)
    print(output.printable(f"Wrote {out}"))
    for finding in findings:
        output.report(f"{finding.level}: {finding.place}: {finding.text}")
    if any(finding.level == "Error" for finding in findings):
        raise SystemExit(1)

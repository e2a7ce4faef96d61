"""xlmarkov verify"""

from functools import partial
from pathlib import Path

from xlmarkov.cli import options
from xlmarkov.cli.output import check_workbook_name, print_table, printable
from xlmarkov.io.access import replace_files


@options.command
@options.path("--xlsx", "FILE", "Write the report, with each call in full.")
def verify(xlsx: Path | None) -> None:
    """Check this installed copy against independent answers. Exits 1 on any miss."""
    from xlmarkov import evidence

    if xlsx:
        check_workbook_name(xlsx)
    outcomes, versions = evidence.outcomes(), evidence.versions()
    rows = (
        (
            each.verdict,
            each.case.function,
            each.found,
            f"{each.error:.0e}",
            f"{each.case.tolerance:.0e}",
            each.case.source,
        )
        for each in outcomes
    )
    print_table(
        [("", "Function", "Result", "Error", "Allowed", "Source of the expected value"), *rows]
    )
    misses = sum(each.verdict != "ok" for each in outcomes)
    print(f"\n{', '.join(map(' '.join, versions.items()))}")
    summary = (
        f"{'MISS' if misses else 'OK'}: {len(outcomes) - misses} of {len(outcomes)} cases agree"
    )
    print(summary)
    if xlsx:
        from xlmarkov.templates import build, verification

        write = partial(verification.write, summary=summary, outcomes=outcomes, versions=versions)
        replace_files({xlsx: build("verification", write)})
        print(printable(f"Wrote {xlsx}"))
    if misses:
        raise SystemExit(1)

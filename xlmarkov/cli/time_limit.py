"""xlmarkov time-limit"""

import math

from xlmarkov.cli import options
from xlmarkov.cli.output import printable


@options.command
@options.argument("seconds", "[SECONDS]", "From 1 up, or none for no limit.", required=False)
def time_limit(seconds: str | None) -> None:
    """Show or set how long a cell in Excel or Calc may calculate."""
    from xlmarkov.hosts.time_limit import setting_path, store_seconds, stored_seconds

    if seconds is not None:
        store_seconds(seconds)
    limit = stored_seconds()
    rule = "has no time limit" if limit == math.inf else f"stops after {limit:g} s"
    print(f"A cell in Excel or Calc {rule}.")
    if (path := setting_path()).exists():
        print(printable(f"The setting is in {path.resolve()}"))

"""xlmarkov new"""

from pathlib import Path

from xlmarkov.cli import options
from xlmarkov.cli.output import print_table, printable
from xlmarkov.errors import InputError, suggestion
from xlmarkov.io.access import create_file


@options.command
@options.argument("template", "[TEMPLATE]", "Leave it out to list them.", required=False)
@options.argument("file", "[FILE]", "Default: TEMPLATE.xlsx, here.", type=Path, required=False)
def new(template: str | None, file: Path | None) -> None:
    """List the templates and example listings, or copy one out. It never replaces a file."""
    from xlmarkov.sharpe import examples
    from xlmarkov.templates import TEMPLATES, build

    listings = {name.removesuffix(".sharpe"): text for name, text in examples().items()}
    if template is None:
        print_table([name, module.ANSWERS] for name, module in TEMPLATES.items())
        print(f"\nSHARPE listings: {', '.join(listings)}")
        return
    name = template.casefold().removesuffix(".xlsx").removesuffix(".sharpe").replace("-", "_")
    if name not in (known := [*TEMPLATES, *listings]):
        raise InputError(f'there is no template "{template}"; {suggestion(name, known, 20)}')
    target, suffix = file or Path(), ".sharpe" if name in listings else ".xlsx"
    if target.is_dir():
        target /= f"{name}{suffix}"
    elif not target.suffix:
        target = target.with_suffix(suffix)
    elif name in TEMPLATES and target.suffix.lower() != suffix:
        raise InputError(f"{target}: a template is an .xlsx workbook; give a name that ends so")
    create_file(target, listings[name].encode() if name in listings else build(name))
    print(printable(f"Wrote {target}"))

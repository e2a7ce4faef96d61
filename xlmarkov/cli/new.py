"""xlmarkov new"""

from pathlib import Path
from typing import Annotated

import typer

from xlmarkov.cli.output import print_table, printable
from xlmarkov.errors import InputError, suggestion
from xlmarkov.files.access import create_file


def new(
    template: Annotated[
        str | None, typer.Argument(metavar="[TEMPLATE]", help="Leave it out to list them.")
    ] = None,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Default: TEMPLATE.xlsx, here.")
    ] = None,
) -> None:
    """List the template workbooks, or copy one out. An existing file is never replaced."""
    from xlmarkov.templates import TEMPLATES, build

    if template is None:
        print_table([name, module.ANSWERS] for name, module in TEMPLATES.items())
        return
    name = template.casefold().removesuffix(".xlsx").replace("-", "_")
    if name not in TEMPLATES:
        raise InputError(f'there is no template "{template}"; {suggestion(name, list(TEMPLATES))}')
    target = file or Path()
    if target.is_dir():
        target /= f"{name}.xlsx"
    elif not target.suffix:
        target = target.with_suffix(".xlsx")
    elif target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: a template is an .xlsx workbook; give a name that ends so")
    create_file(target, build(name))
    print(printable(f"Wrote {target}"))

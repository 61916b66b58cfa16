"""`geocat regions`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from geocat.cli.console import print_table, tell
from geocat.cli.options import DbOption, FormatOption, add_commands, group, open_catalog

app = group("Region outlines.\n\nExample: geocat regions list")
LayerOption = Annotated[
    str | None, Option(help="A layer of regions. The default is that of the rule set in use.")
]


def list_(layer: LayerOption = None, format: FormatOption = None, db: DbOption = None) -> None:
    """List a layer's regions and zones.

    Example: geocat regions list --layer central_asia
    """
    from geocat.regions import APPROXIMATE_NOTE

    with open_catalog(db) as catalog:
        found = catalog.layer(layer)
        others = [name for name in catalog.layers() if name != found.name]
    table = found.outlines.drop(columns="geometry")
    table.insert(0, "layer", found.name)
    print_table(table, format)
    tell(*[APPROXIMATE_NOTE] * found.approximate, f"Other layers: {', '.join(others) or 'none'}")


def export(
    output: Annotated[Path, Option("--output", "-o", help="The file to write.")],
    layer: LayerOption = None,
    db: DbOption = None,
) -> None:
    """Write a layer's outlines, a feature for each region or zone.

    Example: geocat regions export -o regions.geojson
    """
    from geocat.regions import APPROXIMATE_NOTE
    from geocat.regions.writing import write_layer

    with open_catalog(db) as catalog:
        found = catalog.layer(layer)
    write_layer(found, output)
    tell(f"wrote the layer {found.name} to {output}", *[APPROXIMATE_NOTE] * found.approximate)


add_commands(app, list_, export)

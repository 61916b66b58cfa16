"""Reading catalogues from files, and writing them."""

from geocat.formats.options import ReadOptions
from geocat.formats.reading import Files, read, read_each

__all__ = ["Files", "ReadOptions", "read", "read_each"]

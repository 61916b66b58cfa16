"""A year's maps, catalogues and figures, as a folder of pages that works offline."""

from geocat.yearbook.build import write_yearbook

__all__ = ["write_yearbook"]

"""Maps of epicentres, classed by M."""

from geocat.maps.web import make_map

__all__ = ["make_map"]

"""Region outlines, and the region that a point lies in."""

from geocat.regions.layer import APPROXIMATE_NOTE, Layer, builtin_layer, builtin_layer_names

__all__ = ["APPROXIMATE_NOTE", "Layer", "builtin_layer", "builtin_layer_names"]

"""The colours of the base map."""

SEA, LAND, SHORE, RIVER = "#dce9f2", "#f7f5ef", "#8fa9bb", "#b3cde0"
BORDER, GRATICULE = "#4a6b5d", "#b9c2c9"

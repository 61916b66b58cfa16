"""Limits on input, set well above real use. docs/formats.md states them."""

LARGEST_FILE = 8 * 2**30  # also what one archive may unpack to
LONGEST_LINE = 2**20
MOST_COLUMNS = 2000
MOST_CELLS_IN_A_SHEET = 100_000_000
DEEPEST_ARCHIVE = 3
# Catalogues pack to a thirtieth at best. Small files are let through whatever their ratio.
LARGEST_PACKING_RATIO, ALWAYS_UNPACKED = 200, 32 * 2**20

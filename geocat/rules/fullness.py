"""How full a solution is. The SQL function `geocat.fullness` is its twin."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geocat.model.bulletin import ERROR_COLUMNS
from geocat.model.times import PRECISIONS, as_instants


def parts_of_fullness(origins: pd.DataFrame) -> dict[str, NDArray[np.int64]]:
    """Weightiest first, and each from 0 to 9. A time is finer by each of its first 3 decimals."""
    microseconds = as_instants(origins["time"]).astype("int64")
    decimals = sum(microseconds % unit != 0 for unit in (1_000_000, 100_000, 10_000))
    return {
        "depth": origins["depth_km"].notna().to_numpy(np.int64),
        "errors": origins[list(ERROR_COLUMNS)].notna().any(axis=1).to_numpy(np.int64),
        "time": pd.Index(PRECISIONS).get_indexer(origins["time_precision"]) + 1 + decimals,
    }


def fullness(origins: pd.DataFrame) -> NDArray[np.int64]:
    """The higher, the fuller: a depth, then errors, then the finer time."""
    parts = parts_of_fullness(origins)
    return 100 * parts["depth"] + 10 * parts["errors"] + parts["time"]

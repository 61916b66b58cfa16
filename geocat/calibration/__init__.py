"""Relations between scales, from pairs of reported magnitudes."""

from geocat.calibration.result import Calibration, calibrate

__all__ = ["Calibration", "calibrate"]

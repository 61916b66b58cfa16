"""Instrument responses: StationXML, RESP and dataless SEED through ObsPy, and SEISAN's GSE."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import obspy
from numpy.typing import NDArray

from geocat.errors import GeocatError
from geocat.formats.inputs import inputs

Complex = NDArray[np.complex128]
Response = Callable[[NDArray[np.float64]], Complex]  # counts per metre, at frequencies in Hz
_DATE = re.compile(r"(\d{4})/ ?(\d+)/ ?(\d+)(?: +(\d+): ?(\d+))?")


@dataclass(frozen=True)
class Channel:
    station: str
    code: str
    start: Any
    end: Any
    response: Response
    network: str | None = None  # None fits any
    location: str | None = None
    place: tuple[float, float] | None = None  # longitude, latitude

    def fits(self, trace: obspy.Trace) -> bool:
        own, time = trace.stats, trace.stats.starttime
        # SEISAN writes 'B Z' where a record may have 'BHZ'.
        same_code = re.fullmatch(re.escape(self.code).replace(r"\ ", ".?"), own.channel)
        named = (
            own.station == self.station
            and self.network in (None, own.network)
            and self.location in (None, own.location)
        )
        return bool(named and same_code and (self.start or time) <= time <= (self.end or time))


def channel_of(trace: obspy.Trace, channels: Iterable[Channel]) -> Channel | None:
    """Of several that fit, the one that started last."""
    fitting = [channel for channel in channels if channel.fits(trace)]
    return max(fitting, key=lambda channel: float(channel.start or -1e12), default=None)


def read_channels(paths: Iterable[Path]) -> list[Channel]:
    """From files and folders. A folder's other files are passed over."""
    channels: list[Channel] = []
    for path in paths:
        before = len(channels)
        for file in inputs(path):
            if re.search(rb"(?m)^CAL2 ", file.data[:5000]):
                channels += _gse_channels(file.data.decode("latin-1"), file.name)
            else:
                channels += _obspy_channels(file.data)
        if len(channels) == before:
            raise GeocatError(
                f"{path}: holds no responses in StationXML, RESP, dataless SEED or GSE"
            )
    return channels


def _obspy_channels(data: bytes) -> Iterator[Channel]:
    try:
        with warnings.catch_warnings(action="ignore"):
            inventory = obspy.read_inventory(io.BytesIO(data))
    except Exception:  # ObsPy has no one error for a file that is not an inventory
        return
    for network, station in ((net, one) for net in inventory for one in net):
        for one in station:
            if one.response and one.response.response_stages:
                # RESP has no coordinates, and ObsPy fills in zeros.
                place = (one.longitude, one.latitude) if one.longitude or one.latitude else None
                response = partial(_evaluated, one.response)
                yield Channel(
                    station.code,
                    one.code,
                    one.start_date,
                    one.end_date,
                    response,
                    network.code,
                    one.location_code,
                    place,
                )


def _evaluated(response: Any, frequencies: NDArray[np.float64]) -> Complex:
    return response.get_evalresp_response_for_frequencies(
        frequencies, "DISP", hide_sensitivity_mismatch_warning=True
    )


def _gse_channels(text: str, name: str) -> Iterator[Channel]:
    for block in re.split(r"(?m)^(?=CAL2 )", text)[1:]:
        lines = [
            line
            for line in block.splitlines()
            if line.strip() and not line.lstrip().startswith("(")
        ]
        try:
            dates = [
                obspy.UTCDateTime(*(int(part or 0) for part in found))
                for found in _DATE.findall(lines[0])
            ]
            stages = list(_gse_stages(lines))
            if not any(line.startswith(("PAZ2", "FAP2")) for line in lines):
                raise ValueError("no PAZ2 or FAP2 stage")
            end = dates[1] if len(dates) > 1 else None
            yield Channel(
                lines[0][5:10].strip(),
                lines[0][11:14].strip(),
                dates[0],
                end,
                partial(_product, stages),
            )
        except (ValueError, IndexError) as error:
            raise GeocatError(
                f"{name}: the GSE response of {lines[0][5:14]!r} is damaged: {error}"
            ) from error


def _gse_stages(lines: list[str]) -> Iterator[Any]:
    """The sensor takes nanometres. FIR stages are flat in the used band, so just a gain."""
    for number, line in enumerate(lines):
        if line.startswith("PAZ2"):
            poles, zeros = int(line[40:43]), int(line[44:47])
            roots = np.array(
                [
                    complex(*map(float, row.split()[:2]))
                    for row in lines[number + 1 :][: poles + zeros]
                ]
            )
            if len(roots) != poles + zeros:
                raise ValueError("poles or zeros are missing")
            yield partial(poles_and_zeros, float(line[10:25]), roots[:poles], roots[poles:])
        elif line.startswith("FAP2"):
            rows = lines[number + 1 :][: int(line.split()[-1])]
            yield partial(_tabulated, np.array([row.split()[:3] for row in rows], float))
        elif line.startswith(("DIG2", "FIR2")):
            yield partial(poles_and_zeros, float(line.split()[2]), np.array([]), np.array([]))


def poles_and_zeros(
    gain: float, poles: Complex, zeros: Complex, frequencies: NDArray[np.float64]
) -> Complex:
    s = 2j * np.pi * frequencies[:, None]
    return gain * (s - zeros).prod(axis=1) / (s - poles).prod(axis=1)


def _tabulated(table: NDArray[np.float64], frequencies: NDArray[np.float64]) -> Complex:
    wanted, known = np.log(np.maximum(frequencies, 1e-9)), np.log(table[:, 0])
    phase = np.interp(wanted, known, np.unwrap(np.radians(table[:, 2])))
    return np.exp(np.interp(wanted, known, np.log(table[:, 1])) + 1j * phase)


def _product(stages: list[Any], frequencies: NDArray[np.float64]) -> Complex:
    return 1e9 * np.prod([stage(frequencies) for stage in stages], axis=0)

"""The figure of a declustering."""

from os import PathLike

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geocat.analysis.clusters.method import NEAREST_NEIGHBOUR
from geocat.analysis.clusters.modes import fit_modes
from geocat.analysis.clusters.roles import Summary
from geocat.analysis.selection_words import Selection, with_selection
from geocat.analysis.timeline import calendar_edges
from geocat.common.figures import ACCENT, INK, MUTED, house_style, plot_figure, save_figure
from geocat.common.language import Language
from geocat.model.clusters import INDEPENDENT
from geocat.model.times import as_instants, as_series, decimal_years

_WIDTH_MM, _ROW_MM, _TITLE_MM = 170, 58, 8
_YEARS_FOR_A_YEAR_AXIS = 4
_STEPS_IN_A_CURVE = 2000


def plot(
    roles: pd.DataFrame,
    summary: Summary,
    path: str | PathLike[str],
    say: Language,
    dpi: int,
    selection: Selection | None = None,
) -> None:
    """`roles` needs time, cluster_role and, for nearest neighbour, lg_eta."""
    roles = roles[roles["cluster_role"].notna()]
    has_links = summary.method.name == NEAREST_NEIGHBOUR and bool(roles["lg_eta"].count())
    with house_style():
        figure = plot_figure(_WIDTH_MM, _TITLE_MM + _ROW_MM * 2)
        figure.suptitle(_title(summary, say), fontsize=10)
        if roles.empty:
            figure.text(0.5, 0.5, say("Too few events for a figure"), ha="center")
        else:
            panels = figure.subplot_mosaic("CC;SM" if has_links else "C;S")
            for axes in panels.values():
                axes.grid(linewidth=0.3, color="#dddddd")
                axes.set_axisbelow(True)
                axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
            _over_time(panels["C"], panels["S"], roles, say)
            if has_links:
                _modes(panels["M"], roles["lg_eta"].dropna().to_numpy(), summary, say)
        save_figure(with_selection(figure, selection, say), path, dpi, say)


def _title(summary: Summary, say: Language) -> str:
    name, settings = summary.method.name, summary.method.settings
    if name == NEAREST_NEIGHBOUR:
        shape = {"d": say.number(settings["dimension"]), "b": say.number(settings["b_value"])}
        return say("Declustering by nearest neighbour, d = {d}, b = {b}", **shape)
    titles = {
        "gardner-knopoff": say("Declustering by Gardner and Knopoff's windows"),
        "gruenthal": say("Declustering by Grünthal's windows"),
        "uhrhammer": say("Declustering by Uhrhammer's windows"),
    }
    share = say.number(settings["foreshocks"])
    return f"{titles[name]}, " + say("foreshock share {share}", share=share)


def _over_time(counts: Axes, sums: Axes, roles: pd.DataFrame, say: Language) -> None:
    every = np.sort(as_instants(roles["time"]))
    kept = np.sort(as_instants(roles["time"][roles["cluster_role"].isin(INDEPENDENT)]))
    bins = calendar_edges(every[0], every[-1])
    edges = bins.astype(every.dtype)
    first, last = decimal_years(as_series(edges[[0, -1]]))
    # Matplotlib has no dates before the year 1.
    in_years = last - first > _YEARS_FOR_A_YEAR_AXIS or first < 2 or last > 9998

    def along(times: np.ndarray) -> np.ndarray:
        return decimal_years(as_series(times)) if in_years else dates.date2num(times)

    for times, fill, line, label in (
        (every, MUTED, "#6f93b5", say("All events: {n}", n=len(every))),
        (kept, INK, INK, say("Mainshocks and single events: {n}", n=len(kept))),
    ):
        heights = np.diff(times.searchsorted(edges))
        counts.stairs(heights, along(edges), fill=True, color=fill, label=label)
        picked = np.unique(np.linspace(0, len(times) - 1, _STEPS_IN_A_CURVE).round().astype(int))
        x = along(np.r_[edges[0], times[picked], edges[-1]])
        sums.step(x, np.r_[0, picked + 1, len(times)], where="post", color=line, linewidth=1.3)
    counts.set_ylabel(say("Events in {span}", span=_span(bins, say)))
    counts.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    sums.set(ylabel=say("Events so far"), ylim=(0, None))
    for axes in (counts, sums):
        axes.set_xlim(*along(edges[[0, -1]]))
        if in_years:
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
            axes.ticklabel_format(axis="x", useOffset=False)
            axes.set_xlabel(say("Year"))
        else:
            _date_axis(axes, with_clock=last - first < 0.015, say=say)


def _date_axis(axes: Axes, with_clock: bool, say: Language) -> None:
    def label(value: float, _: int) -> str:
        moment = dates.num2date(value)
        return say.date(moment.date().isoformat()) + (f"\n{moment:%H:%M}" if with_clock else "")

    axes.xaxis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=7))
    if axes.get_position().width < 0.6:
        axes.tick_params(axis="x", labelrotation=35, labelsize=7)
    axes.xaxis.set_major_formatter(FuncFormatter(label))
    axes.set_xlabel(say("Date, UTC"))


def _span(edges: np.ndarray, say: Language) -> str:
    size = int((edges[1] - edges[0]).astype(int))
    return {
        "m": say("{n} min", n=size),
        "h": say("{n} h", n=size),
        "D": say("{n} d", n=size),
        "M": say("{n} mo", n=size),
        "Y": {1: say("a year"), 2: say("2 years")}.get(size, say("{n} years", n=size)),
    }[np.datetime_data(edges.dtype)[0]]


def _modes(axes: Axes, lg_eta: np.ndarray, summary: Summary, say: Language) -> None:
    assert summary.threshold is not None
    counts, edges = np.histogram(lg_eta, int(np.clip(np.sqrt(len(lg_eta)), 5, 60)))
    axes.stairs(counts, edges, fill=True, color=MUTED)
    if (modes := fit_modes(lg_eta)) and modes.threshold() is not None:
        x = np.linspace(edges[0], edges[-1], 300)
        curves = modes.densities(x) * len(lg_eta) * (edges[1] - edges[0])
        for curve, style, label in zip(
            curves.T, ("--", "-"), (say("Clustered"), say("Background")), strict=True
        ):
            axes.plot(x, curve, style, color=INK, linewidth=1, label=label)
    label = say("Threshold {value}", value=say.number(summary.threshold))
    axes.axvline(summary.threshold, color=ACCENT, linewidth=1.2, label=label)
    axes.set(xlabel=say("lg η to the nearest neighbour"), ylabel=say("Events"))
    axes.set_ylim(0, axes.get_ylim()[1] * 1.15)
    axes.legend(loc="upper left", fontsize=7, handlelength=1.6)

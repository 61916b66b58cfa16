"""Curves, weights and thresholds, on seeded pairs whose relation is known."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geocat
from geocat.calibration.curves import fit_curve
from geocat.calibration.fits import fit_lines, weighted_line
from geocat.calibration.pairs import Axis
from geocat.calibration.thresholds import cut_warnings
from geocat.common.errors import GeocatError

from helpers import table

# ISC-GEM's relations of Mw to MS, and their coefficients as a fit names them.
CURVES = {
    "exponential": (
        lambda p, x: np.exp(p[0] + p[1] * x) + p[2],
        {"a": -0.222, "b": 0.233, "c": 2.863},
    ),
    "two-segment": (
        lambda p, x: p[0] * x + p[1] + (p[3] - p[0]) * np.maximum(x - p[2], 0),
        {"slope": 0.67, "intercept": 2.13, "corner": 6.47, "upper_slope": 1.10},
    ),
}


def pairs_on(method, n, seed=1):
    curve, known = CURVES[method]
    random = np.random.default_rng(seed)
    true, errors = random.uniform(4, 8.3, n), tuple(random.uniform(0.04, 0.2, (2, n)))
    x, y = random.normal(true, errors[0]), random.normal(curve([*known.values()], true), errors[1])
    return x, y, errors


def by_scipy(curve, start, x, y, errors, **job):
    with warnings.catch_warnings(action="ignore"):
        odr = pytest.importorskip("scipy.odr")
    run = odr.ODR(odr.RealData(x, y, *errors), odr.Model(curve), start, sstol=1e-14, maxit=500)
    run.set_job(**job)
    return run.run()


@pytest.mark.parametrize("method", CURVES)
def test_a_known_curve_is_recovered_and_agrees_with_scipy(method):
    curve, known = CURVES[method]
    x, y, errors = pairs_on(method, 1000)
    fit = fit_curve(method, x, y, errors)
    values, sigmas = (
        np.array([getattr(fit, key + end) for key in known]) for end in ("", "_error")
    )
    assert (np.abs(values - [*known.values()]) < 3 * sigmas).all()
    grid = np.linspace(4, 8.3, 50)
    np.testing.assert_allclose(fit.at(grid), curve([*known.values()], grid), atol=0.05)
    theirs = by_scipy(curve, [*known.values()], x, y, errors)
    # Near a corner, SciPy may leave a pair on the further segment, and so a larger misfit.
    assert (
        np.abs(values - theirs.beta) < (0.01 if method == "exponential" else 0.3) * sigmas
    ).all()
    along = np.linspace(3, 9.5, 6000)[:, None]
    squares = ((along - x) / errors[0]) ** 2 + ((fit.at(along) - y) / errors[1]) ** 2
    assert squares.min(axis=0).sum() < theirs.sum_square + 0.05
    np.testing.assert_allclose(sigmas, theirs.sd_beta, rtol=0.05)
    assert not fit.is_bend_in_doubt


@pytest.mark.parametrize("seed", range(3))
def test_a_crowd_of_small_events_does_not_stand_a_segment_upright(seed):
    curve, known = CURVES["two-segment"]
    random = np.random.default_rng(seed)
    true = 4 + random.exponential(0.8, 800).clip(0, 4.5)
    x, y = random.normal([true, curve([*known.values()], true)], 0.2).round(1)
    fit, grid = fit_curve("two-segment", x, y, (np.ones(800),) * 2), np.linspace(x.min(), 8)
    np.testing.assert_allclose(fit.at(grid), curve([*known.values()], grid), atol=0.2)


def test_leaving_one_out_is_close_to_fitting_again():
    x, y, errors = pairs_on("exponential", 40)
    rest = (np.delete([x, y, *errors], n, axis=1) for n in range(40))
    fits = (fit_curve("exponential", one[0], one[1], tuple(one[2:])) for one in rest)
    misses = [y[n] - fit.at(x[n]) for n, fit in enumerate(fits)]
    expected = np.sqrt(np.mean(np.square(misses)))
    assert fit_curve("exponential", x, y, errors).cv_rms == pytest.approx(expected, rel=0.01)


def test_weighted_lines_agree_with_scipy():
    x, y, errors = pairs_on("exponential", 100)
    ols, orthogonal, offset = (weighted_line(fit, x, y, errors) for fit in fit_lines(x, y))
    for fit, kind in ((orthogonal, 0), (ols, 2)):
        theirs = by_scipy(np.polyval, [1, 0], x, y, errors, fit_type=kind)
        assert (fit.slope, fit.intercept) == pytest.approx(theirs.beta, abs=1e-4)
        assert (fit.slope_error, fit.intercept_error) == pytest.approx(theirs.sd_beta, rel=0.01)
    mean = np.average(y - x, weights=np.hypot(*errors) ** -2)
    assert (offset.slope, offset.intercept) == pytest.approx((1, mean))


@pytest.mark.parametrize("is_bare", [False, True])
def test_a_value_with_a_large_sigma_hardly_counts(cli, write, is_bare):
    rows = [{"ML": 2 + n / 4, "Mw": 2.5 + n / 4, "Mw_sigma": 0.05} for n in range(8)]
    rows += [{"ML": 3, "Mw": 5.3, "Mw_sigma": 2}, {"ML": 3.1, "Mw": 3.6}]
    path = write(pd.DataFrame(rows).to_csv(index=False) if is_bare else table(*rows))
    assert geocat.calibrate(path, "ML", "Mw").fit("offset").intercept == pytest.approx(0.68)
    said = cli("calibrate", path, "--x", "ML", "--y", "Mw", "--weights")
    assert float(said.column("intercept")[2]) == pytest.approx(0.5, abs=0.001)
    assert "values of Mw with no σ: 1; they are weighted as σ 0.05" in said.err


def test_the_sigma_of_a_moment_is_taken_in_the_logarithm(write):
    rows = [{"ML": 2 + n, "lgM0_Nm": 13 + 1.5 * n} for n in range(5)]
    rows[0]["lgM0_Nm_sigma"] = 0.3
    notes = geocat.calibrate(write(table(*rows)), "ML", "lgM0_Nm", weights=True).notes
    assert notes[-1] == "values of lg M0 with no σ: 4; they are weighted as σ 0.3"


def test_refusals_and_a_doubtful_bend(write):
    x, ones = np.linspace(2, 6, 41), (np.ones(41),) * 2
    for y in (np.sqrt(x), x):
        with pytest.raises(GeocatError, match="do not bend upward"):
            fit_curve("exponential", x, y, ones)
    assert fit_curve("two-segment", x, x + 0.1 * (-1) ** np.arange(41), ones).is_bend_in_doubt
    few = write(table(*({"ML": n, "Mw": n + n % 2} for n in range(1, 7))))
    for options, cause in (
        ({"method": "two-segment"}, "at least 10 pairs"),
        ({"method": "exponent"}, "did you mean 'exponential'"),
        ({"weights": True}, "nothing to weight by"),
    ):
        with pytest.raises(GeocatError, match=cause):
            geocat.calibrate(few, "ML", "Mw", **options)


@pytest.mark.parametrize("seed", range(5))
def test_pairs_cut_at_a_threshold_are_told_from_whole_ones(seed):
    random = np.random.default_rng(seed)
    true = 4.5 + random.exponential(0.5, 1500)
    pairs = pd.DataFrame({name: random.normal(true, 0.2).round(1) for name in "xy"})
    axes = Axis("MS"), Axis("Mw")
    assert not list(cut_warnings(pairs, *axes))
    (warning,) = cut_warnings(pairs[pairs["y"] >= 5.5], *axes)
    assert "cut at Mw 5.5, with none below" in warning
    (warning,) = cut_warnings(pairs[pairs["x"] <= 5.2], *axes)
    assert "cut at MS 5.2, with none above" in warning


@pytest.mark.parametrize("scale", ["MS", "lgM0_Nm"])
@pytest.mark.parametrize("method", CURVES)
def test_the_written_rule_gives_the_values_of_the_curve(write, method, scale):
    x, y, _ = pairs_on(method, 120)
    x = x.round(2) + 10 * (scale != "MS")
    path = write(table(*({scale: a, "Mw": b} for a, b in zip(x, y, strict=True))))
    result = geocat.calibrate(path, scale, "Mw", method=method, rules="caucasus-mw")
    result.write_rule("curve.toml")
    events = geocat.unify(write(table(*({scale: a} for a in x)), "x.csv"), "curve.toml")
    assert events["m_rule"].str.startswith("calibrated").all()
    np.testing.assert_allclose(events["m_exact"], result.fit(method).at(x), atol=1e-4)
    if scale == "MS":
        result.plot("fit.svg")
        assert {"exponential": "·MS) + ", "two-segment": "MS ≤ 6."}[method] in (
            Path("fit.svg").read_text()
        )

"""`hmmlib.fit` on data as people have it, and what the older calls say to such data."""

import io
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

import hmmlib
from hmmlib import FitWarning, datasets
from hmmlib.algorithms import em
from tests.hmmlib.cases import assert_close

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
TRUTH = np.arange(200) // 25 % 2
X, Y = 5 * TRUTH + RNG.normal(size=200), 50 - 20 * TRUTH + RNG.normal(0, 5, 200)
DAYS = pd.date_range("2021-01-01", periods=200, name="date")
HOLES = np.arange(200) % 25 == 12
GAPPY = np.where(HOLES, np.nan, X)
WET = RNG.random(200) < 0.02 + 0.96 * TRUTH
TABLE = pd.DataFrame({"date": DAYS, "x": X, "y": Y})

fit = partial(hmmlib.fit, restarts=4)


def csv(frame, index=False):
    return pd.read_csv(io.StringIO(frame.to_csv(index=index)))


READABLE = {
    "dated series": (pd.Series(GAPPY, DAYS), {}),
    "csv": (csv(TABLE.assign(x=GAPPY)), {"covariance": "full"}),
    "csv with its index": (csv(TABLE, index=True), {}),
    "days first": (csv(TABLE.assign(date=DAYS.strftime("%d/%m/%Y"))), {}),
    "nullable": (csv(TABLE.assign(x=GAPPY)).convert_dtypes(), {}),
    "dated words": (csv(pd.DataFrame({"date": DAYS, "sky": np.where(HOLES, None, np.where(WET, "wet", "dry"))})), {}),
    "dated counts": (pd.DataFrame({"date": DAYS, "n": RNG.poisson(2 + 12 * TRUTH)}), {"emission": "poisson"}),
    "booleans": (pd.Series(WET, DAYS, "boolean").mask(HOLES), {}),
    "column": (X[:, None], {}),
    "column of codes": (WET.astype(int)[:, None], {"emission": "categorical"}),
    "column as lists": (X[:, None].tolist(), {}),
    "masked": (np.ma.masked_invalid(GAPPY), {}),
    "string": ("".join(np.where(WET, "T", "H")), {}),
    "words": (np.where(WET, "wet", "dry").tolist(), {}),
    "huge": (X * 1e30, {}),
    "tiny": (np.column_stack([X * 1e-30, Y]), {"covariance": "full"}),
    "far from 0": (X + 1e9, {}),
}


@pytest.mark.parametrize("name", READABLE)
def test_it_finds_the_states(name, tmp_path):
    data, options = READABLE[name]
    result = fit(data, 2, **options)
    assert np.mean(result.states == TRUTH) > 0.97 and np.mean(result.posteriors[1].round() == TRUTH) > 0.97
    index = DAYS if isinstance(data, pd.Series | pd.DataFrame) else range(200)
    assert list(result.states.index) == list(result.posteriors.index) == list(index)
    result.model.save(tmp_path / "model.json")
    model = hmmlib.load_model(tmp_path / "model.json")
    assert hmmlib.viterbi(model, data).path == result.states.tolist()
    assert_close(hmmlib.log_likelihood(model, data), result.log_likelihood)


@pytest.mark.parametrize(
    "data",
    [
        [X[:120], X[120:199].tolist(), X[199:]],
        [TABLE[:120], TABLE[120:][["y", "date", "x"]]],
        ["HHHHHHHHHHTTTTTTTTTTTT", "TTTTTTTTTHHHHHHH", "HHHHHHTTTTTT"],
        [WET[:150].tolist(), [None, *WET[150:].tolist()]],
    ],
)
def test_a_list_gives_lists(data):
    result = fit(data, 2)
    assert [len(part) for part in result.posteriors] == list(map(len, data))
    assert hmmlib.viterbi(result.model, data).path == [path.tolist() for path in result.states]


def test_the_earthquakes_give_the_published_fits():
    """Zucchini and MacDonald's likelihoods and rates, for a start that is not tied to the stationary distribution."""
    result = hmmlib.fit(datasets.earthquakes().values, range(1, 4), emission="poisson", restarts=8)
    np.testing.assert_allclose(result.table.log_likelihood, [-391.9189, -341.8787, -328.5275], atol=1e-3)
    np.testing.assert_allclose(result.model.rates, [15.42, 26.02], atol=0.02)
    assert result.bic == result.table.bic.min() and "chosen" in repr(result)


def test_bic_is_hmmlearns():
    from hmmlearn import hmm

    result, peer = fit(TABLE, 2, covariance="full"), hmm.GaussianHMM(2, "full")
    model, peer.n_features = result.model, 2
    peer.startprob_, peer.transmat_, peer.means_, peer.covars_ = (
        model.start,
        model.transition,
        model.means,
        model.variances,
    )
    assert_close(result.bic, peer.bic(np.column_stack([X, Y])))


def test_the_states_order_does_not_depend_on_the_seed():
    assert fit(X, 2).model == fit(X, 2).model
    for seed in range(1, 4):
        assert_close(fit(X, 2, seed=seed).model.means, fit(X, 2).model.means, 1e-3)


@pytest.mark.slow
def test_long_data_and_many_states():
    truth = hmmlib.GaussianHMM(np.full(6, 1 / 6), 0.88 * np.eye(6) + 0.02, [0, 4, 8, 12, 30, 34], [1, 2, 1, 2, 1, 1])
    obs = np.array(truth.sample(8000, seed=0).observations)
    result = fit(obs, 6)
    assert result.log_likelihood > hmmlib.log_likelihood(truth, obs)
    np.testing.assert_allclose(result.model.means, truth.means, atol=0.15)


@pytest.mark.parametrize(
    "data, options, cause",
    [
        (TABLE.assign(wet=WET, site=3.5), {}, r"Left out: 'wet' \(holds labels.*'site' \(never changes"),
        (np.column_stack([X, np.full(200, 0.5)]), {}, "Column 'x1' never changes"),
        (TABLE[::-1], {}, "not in order of time"),
        (TABLE.iloc[np.arange(200).repeat(2)], {}, "same time"),
        (pd.Series(np.where(np.arange(200) == 40, -9999, X), DAYS), {}, "outlier, -9999 at date 2021-02-10"),
        (np.where(TRUTH, X, 0), {}, "shrunk onto the value 0, which 100"),
        (np.column_stack([X, 2 * X]), {"covariance": "full"}, "follows from the others"),
        ([1.2, 1.1, 5.3, 5.1, 5.5], {}, "too few for 7 parameters"),
        (np.arange(200) / 3 + X, {}, "drifts within a state"),
        (X - 5 * TRUTH, {}, "One state explains the data as well"),
        (np.round(1000 + 100 * X), {"emission": "poisson"}, "times as much as Poisson"),
        (X, {"emission": "categorical"}, "occurs only once"),
        (np.column_stack([X, Y]).tolist(), {}, r"200 sequences of 2 steps.*np.array\(data\)"),
        (X, {"states": [1, 2]}, "Widen the range"),
        (X - 4 * TRUTH, {"max_iter": 2}, "had not converged"),
    ],
)
def test_a_useless_fit_says_why(data, options, cause):
    with pytest.warns(FitWarning) as caught:
        result = fit(data, **{"states": 2} | options)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert pd.Series(result.warnings).str.contains(cause).any() and "Warning: " in repr(result)


@pytest.mark.parametrize(
    "data, options, message",
    [
        ([3, 1, 4, 1, 5], {}, 'emission="gaussian".*emission="poisson".*emission="categorical"'),
        (pd.Series([1, 2, None, 1]), {}, "whole numbers"),
        ([X, np.append(X, np.inf)], {}, "sequence 1: Position 200 holds inf"),
        (X, {"emission": "poisson"}, "a count must be a whole number"),
        (TABLE, {"emission": "poisson"}, "Pass one of them"),
        (csv(TABLE.assign(x=np.where(HOLES, "?", X))), {}, r"Column 'x' holds numbers as text, such as '\?'"),
        (np.char.replace(X.astype(str), ".", ","), {}, "decimal="),
        (TABLE[["date"]], {}, "only tells the time"),
        ([TABLE, TABLE[["x"]]], {}, "differ in the column"),
        ([np.nan] * 5, {}, "Every value is missing"),
        ([], {}, "empty"),
        ([1.5], {}, "2 states cannot be fitted"),
        (X * 1e200, {}, "Change its units"),
        ("weather.csv", {}, "pd.read_csv"),
        (pd.Series([[0.5, 1.5], [2.5]]), {}, r"list\(data\)"),
        ({"x": X}, {}, "pd.DataFrame"),
        (TABLE.groupby(TRUTH), {}, r"\[rows for _, rows in data\]"),
        ([f"${x:.2f}" for x in abs(X)], {}, "take signs and units out"),
        (X, {"states": 0}, "states must be"),
        (X, {"covariance": "diag"}, '"diagonal" or "full"'),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fit(data, **{"states": 2} | options)


def test_calendar_columns_and_ids_are_not_measurements():
    rows = np.arange(200)
    table = pd.DataFrame({"id": rows // 100 * 7, "year": 2000 + rows // 4, "quarter": rows % 4, "x": X, "y": Y.round()})
    with pytest.warns(FitWarning, match="'id' .counts up.*'year' .counts up.*'quarter' .counts up.*groupby"):
        assert fit(table, 2).model.features == ("x", "y")
    with pytest.warns(FitWarning, match="'id' .counts up"):
        assert fit([part for _, part in table.groupby("id")], 2).model.features == ("x", "y")
    alone = pd.DataFrame({"date": DAYS, "level": rows // 100})
    assert fit(alone, 2, emission="categorical").model.features == ("level",)


def test_the_summary_rounds_means_to_the_spread():
    with pytest.warns(FitWarning, match="shrunk"):
        rain = fit(np.where(TRUTH, X.round(1), 0), 2)
    assert rain._tables()["States"]["mean"][0] == "0"
    far = fit(X + 1e9, 2)
    assert f" {far.model.means[1]:,.3f} " in repr(far)


def test_names_stay_text_in_the_summary_and_the_plot():
    import matplotlib.pyplot as plt

    result = fit(TABLE.rename(columns={"x": "<b>$x^$"}), 2, covariance="full")
    assert "&lt;b&gt;$x^$" in result._repr_html_() and "<b>$" not in result._repr_html_()
    ax = result.plot()
    ax.figure.canvas.draw()
    _, low, high = ax.lines
    assert low.get_color() != high.get_color() and list(high.get_ydata()) == list(X[result.states == 1])
    plt.close(ax.figure)


def test_only_long_work_shows_progress(capsys, monkeypatch):
    for seconds, shown in (np.inf, False), (-1, True):
        monkeypatch.setattr(em, "QUIET_SECONDS", seconds)
        fit(X, 2)
        assert ("Fitting" in capsys.readouterr().err) == shown


@pytest.mark.slow
def test_it_needs_only_numpy_pandas_and_matplotlib():
    script = f"""
import sys
sys.modules.update(numba=None, scipy=None, sklearn=None, tqdm=None)
import hmmlib, hmmlib.algorithms.em
hmmlib.algorithms.em.QUIET_SECONDS = -1
fit = hmmlib.fit({X.tolist()}, 2, restarts=4)
fit.plot()
print(fit.log_likelihood)"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "Fitting" in run.stderr
    assert_close(float(run.stdout), fit(X, 2).log_likelihood, 1e-6)


def test_measurements_do_not_become_symbols():
    for sequence in (X, X.round(1), X[:, None], X[:6].tolist()):
        with pytest.raises(ValueError, match="hmmlib.fit.*GaussianHMM"):
            hmmlib.baum_welch_restarts(2, [sequence])
    assert hmmlib.baum_welch_restarts(2, [[0.5, 1, 1, 0.5] * 3], 1, 0)[0].model.symbols == (0.5, 1)


def test_a_column_of_symbols_is_one_sequence(engine):
    model, column = hmmlib.random_model(2, 2, seed=0), WET.astype(int)[:, None]
    for learn in (
        partial(hmmlib.baum_welch, model, max_iter=1),
        partial(hmmlib.baum_welch_restarts, 2, restarts=1, seed=0, max_iter=1),
    ):
        with pytest.raises(TypeError, match="one sequence"):
            learn(column)
        with pytest.warns(FitWarning, match="has one step"):
            learn(column.tolist())
        assert learn([column]) == learn([column.ravel()])


def test_a_model_reads_the_columns_that_it_learnt_from(engine):
    guess = hmmlib.GaussianHMM([0.5, 0.5], [[0.9, 0.1], [0.2, 0.8]], [[0, 50], [5, 30]], [[1, 20], [1, 20]])
    result = hmmlib.baum_welch(guess, [TABLE[["x", "y"]]], max_iter=1)
    assert_close(hmmlib.log_likelihood(result.model, TABLE[["y", "date", "x"]]), result.log_likelihoods[-1])
    for dated in (TABLE, csv(TABLE)):
        with pytest.raises(ValueError, match="Column 'date' holds"):
            hmmlib.baum_welch(guess, [dated])


def test_advice_for_an_unknown_symbol_fits_the_case():
    with pytest.raises(hmmlib.UnknownSymbolError, match="'N' at position 3.*None if x == 'N'") as caught:
        hmmlib.log_likelihood(hmmlib.random_model(2, "ACGT"), "ACGNT")
    assert "flat list" not in str(caught.value)
    with pytest.raises(hmmlib.UnknownSymbolError, match=r"split\(\)"):
        hmmlib.log_likelihood(hmmlib.examples.killer_clown.model, "killer clown")

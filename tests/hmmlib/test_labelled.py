"""DataFrames, Series and dicts are read by label."""

import io

import numpy as np
import pandas as pd
import pytest

import hmmlib
from hmmlib import HMM, InvalidModelError, examples
from tests.hmmlib.cases import assert_close, assert_same_tables, random_case

pytestmark = pytest.mark.filterwarnings("error")

START = {"H": 0.8, "C": 0.2}
TRANSITION = {"H": {"C": 0.3, "H": 0.7}, "C": {"H": 0.4, "C": 0.6}}
EMISSION = {"H": {1: 0.2, 2: 0.4, 3: 0.4}, "C": {3: 0.1, 2: 0.4, 1: 0.5}}
WEATHER = HMM([0.8, 0.2], [[0.7, 0.3], [0.4, 0.6]], [[0.2, 0.4, 0.4], [0.5, 0.4, 0.1]], None, "HC", [1, 2, 3])
CROSSED = pd.DataFrame([[0.3, 0.7], [0.6, 0.4]], index=["H", "C"], columns=["C", "H"])

FORMS = {
    "frame": lambda frame: frame,
    "dicts": lambda frame: frame.to_dict("index"),
    "sparse": lambda frame: {key: row[row > 0].to_dict() for key, row in frame.iterrows()},
    "series": lambda frame: dict(frame.iterrows()),
    "pairs": lambda frame: frame.stack().to_dict(),
    "stacked": lambda frame: frame.stack(),
    "csv": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())),
}


def shuffled(values, rows, columns, rng):
    frame = pd.DataFrame(values, index=list(rows), columns=list(columns))
    return frame.iloc[rng.permutation(len(rows)), rng.permutation(len(columns))]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_any_order_and_form_gives_the_same_model(form, seed):
    (model, sequences), rng = random_case(seed, 3), np.random.default_rng(seed)
    tables = {name: shuffled(t.to_numpy(), t.index, t.columns, rng) for name, t in model.to_frames().items()}
    tables = {name: FORMS[form](t) if t.shape[1] > 1 else t.iloc[:, 0] for name, t in tables.items()}
    assert_same_tables(HMM(**tables, states=model.states, symbols=model.symbols), model)
    assert_close(hmmlib.log_likelihood(HMM(**tables), sequences[0]), hmmlib.log_likelihood(model, sequences[0]))


def test_the_tables_of_a_tutorial():
    assert HMM(START, TRANSITION, EMISSION) == WEATHER
    assert HMM([0.8, 0.2], CROSSED, EMISSION) == WEATHER
    assert HMM(**WEATHER.to_frames()) == WEATHER.replace(transition=CROSSED) == WEATHER
    assert HMM({"C": 1}, TRANSITION, EMISSION) == WEATHER.replace(start=[0, 1])


def test_numbers_that_a_csv_file_made_text():
    emission = pd.read_csv(io.StringIO("state,3, 2,1\nC,0.1,0.4,0.5\nH,0.4,0.4,0.2\n"))
    assert HMM(START, TRANSITION, emission, symbols=[1, 2, 3]) == WEATHER
    chain = hmmlib.MarkovChain([1, 0], pd.read_csv(io.StringIO(",2,1\n1,0.3,0.7\n2,0.6,0.4\n")))
    assert (chain.states, chain.transition.tolist()) == ((1, 2), [[0.7, 0.3], [0.4, 0.6]])


def test_the_numbering_of_pandas_is_no_label():
    tables = pd.Series(WEATHER.start), pd.DataFrame(WEATHER.transition), pd.DataFrame(WEATHER.emission)
    assert HMM(*tables, states="HC", symbols=[1, 2, 3]) == WEATHER
    assert HMM({1: 0.2, 0: 0.8}, *tables[1:]) == HMM(*tables)


def test_numbers_that_were_given_as_labels_are_labels():
    crossed = pd.DataFrame([[0.3, 0.7], [0.6, 0.4]], columns=[1, 0])
    assert hmmlib.MarkovChain([1, 0], crossed).transition.tolist() == WEATHER.transition.tolist()
    start = pd.Series([0.8, 0.2], index=np.array([0, 1]))
    assert hmmlib.MarkovChain(start, np.eye(2), states=[1, 0]).start.tolist() == [0.2, 0.8]
    assert hmmlib.MarkovChain(start, np.eye(2), states="HC").start.tolist() == [0.8, 0.2]


def test_other_names_for_the_states_are_paired_in_order_with_a_warning():
    with pytest.warns(hmmlib.LabelWarning, match="paired in that order"):
        model = HMM([0.8, 0.2], CROSSED, WEATHER.emission, states=["hot", "cold"], symbols=[1, 2, 3])
    assert_same_tables(model, WEATHER.replace(states=["hot", "cold"]))


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"start": [0.8, 0.2], "emission": dict(reversed(EMISSION.items()))}, "start does not label its states"),
        ({"transition": {**TRANSITION, "C": {"h": 0.4, "C": 0.6}}}, "emission has nothing for 'h'"),
        ({"start": {"H": 0.8, "cold": 0.2}, "states": "HC"}, "start has the label 'cold'"),
        ({"transition": pd.DataFrame(TRANSITION)}, "may be transposed"),
        ({"emission": pd.DataFrame(EMISSION)}, "states as its columns"),
        ({"transition": CROSSED.set_axis(["H", "H"])}, "transition has 'H' more than once"),
        ({"transition": {"C": [0.6, 0.4], "H": [0.3, 0.7]}, "states": "HC"}, "Label both"),
        ({"transition": {"H": [0.7, 0.3], "C": TRANSITION["C"]}}, "some rows and not of others"),
        ({"start": {"H": "most", "C": 0.2}}, "start must hold only numbers"),
        ({"start": TRANSITION}, "start must hold only numbers"),
        ({"transition": START}, "transition must be a table of states by states"),
    ],
)
def test_what_is_ambiguous_or_misspelt_is_refused(changes, message):
    with pytest.raises(InvalidModelError, match=message):
        HMM(**{"start": START, "transition": TRANSITION, "emission": EMISSION} | changes)


def test_the_other_models():
    machine = hmmlib.WeightedMachine({"a": 1}, {"a": {"b": 2}, "b": {"c": 3}}, {"c": 5})
    assert hmmlib.path_weight(machine, "abc") == 30
    controlled = hmmlib.ControlledHMM(START, {"go": CROSSED, "wait": {"C": {"C": 1}, "H": {"H": 1}}}, EMISSION)
    assert controlled.transitions.tolist() == [WEATHER.transition.tolist(), np.eye(2).tolist()]
    assert controlled.emission.tolist() == WEATHER.emission.tolist()
    part = hmmlib.Component("sky", {"H": bool, "C": bool}, {"C": 1}, {"go": CROSSED})
    assert (part.start.tolist(), part.transitions[0].tolist()) == ([0, 1], WEATHER.transition.tolist())
    arcs = {"0": {"a": {"b": 0.04, "a": 0.48}}, "1": {"a": {"a": 0.48}, "b": {"a": 1}}}
    expected = examples.arc_baum_welch.model
    assert_close(hmmlib.ArcHMM(arcs).arcs, expected.arcs)
    assert_close(hmmlib.arc_m_step(expected, dict(reversed(arcs.items()))).arcs, expected.arcs)


def test_beliefs():
    likelihood = pd.Series({"C": 0.1, "H": 0.4})
    assert_close(hmmlib.predict_belief(START, CROSSED), [0.64, 0.36])
    assert_close(hmmlib.condition_belief(START, likelihood), [32 / 34, 2 / 34])
    assert_close(hmmlib.update_belief(START, CROSSED, likelihood), [256 / 292, 36 / 292])


def test_a_frame_is_not_read_as_the_names_of_its_columns():
    days = pd.DataFrame({1: [3, 3, 2]})
    assert hmmlib.log_likelihood(WEATHER, days[1]) == hmmlib.log_likelihood(WEATHER, [3, 3, 2])
    assert hmmlib.log_likelihood(WEATHER, days) == hmmlib.log_likelihood(WEATHER, [3, 3, 2])
    with pytest.raises(TypeError, match="one of its columns"):
        hmmlib.log_likelihood(WEATHER, days.assign(more=1))


def test_pictures_read_labels_too():
    import matplotlib.pyplot as plt

    def pixels(ax):
        ax.figure.savefig(image := io.BytesIO(), format="raw", dpi=50)
        return image.getvalue()

    plots, plain, states = hmmlib.plots, WEATHER.transition, ["H", "C"]
    drawn = pixels(plots.state_diagram(CROSSED, start={"C": 0.2, "H": 0.8}, emission=EMISSION, states=states))
    assert drawn == pixels(plots.state_diagram(WEATHER))
    assert pixels(plots.matrix(CROSSED, columns=states)) == pixels(plots.matrix(plain, states, states))
    assert plots.matrix(TRANSITION, columns=states).images[0].get_array().tolist() == plain.tolist()
    assert plots.posteriors(CROSSED, states).lines[0].get_ydata().tolist() == [0.7, 0.4]
    assert pixels(plots.trellis(CROSSED, states)) == pixels(plots.trellis(plain, states))
    plt.close("all")

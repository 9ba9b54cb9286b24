"""The small models that the workbook works through. These are inputs only: the results are the exercises."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from hmmlib.inputs.labels import Label
from hmmlib.models.categorical import HMM
from hmmlib.models.machines import ArcHMM
from hmmlib.models.plant import Component, Constraint, Plant

M = TypeVar("M")


@dataclass(frozen=True)
class Example(Generic[M]):
    """A model, a sequence of its symbols, and whose example it is."""

    model: M
    observations: list[Label]
    credit: str


stock_market = Example(
    HMM(
        start=[0.2, 0.5, 0.3],
        transition=[[0.6, 0.2, 0.2], [0.5, 0.3, 0.2], [0.4, 0.1, 0.5]],
        emission=[[0.7, 0.1, 0.2], [0.1, 0.6, 0.3], [0.3, 0.3, 0.4]],
        states=["Bull", "Bear", "Static"],
        symbols=["up", "down", "unchanged"],
    ),
    ["up", "down", "up"],
    "Jimmy Lin, University of Maryland, after Huang, Acero and Hon",
)

ice_cream_short = Example(
    HMM(
        start=[0.8, 0.2],
        transition=[[0.6, 0.3], [0.4, 0.5]],
        emission=[[0.2, 0.4, 0.4], [0.5, 0.4, 0.1]],
        stop=[0.1, 0.1],
        states=["H", "C"],
        symbols=[1, 2, 3],
    ),
    [3, 1, 3],
    "Jurafsky and Martin, after Jason Eisner",
)

ice_cream_diary = Example(
    HMM(
        start=[0.5, 0.5],
        transition=[[0.8, 0.1], [0.1, 0.8]],
        emission=[[0.7, 0.2, 0.1], [0.1, 0.2, 0.7]],
        stop=[0.1, 0.1],
        states=["C", "H"],
        symbols=[1, 2, 3],
    ),
    [2, 3, 3, 2, 3, 2, 3, 2, 2, 3, 1, 3, 3, 1, 1, 1, 2, 1, 1, 1, 3, 1, 2, 1, 1, 1, 2, 3, 3, 2, 3, 2, 2],
    "Jason Eisner, Johns Hopkins University",
)

umbrella = Example(
    HMM(
        start=[0.5, 0.5],
        transition=[[0.7, 0.3], [0.3, 0.7]],
        emission=[[0.9, 0.1], [0.2, 0.8]],
        states=["rain", "dry"],
        symbols=["umbrella", "none"],
    ),
    ["umbrella", "umbrella", "none", "umbrella", "umbrella"],
    "Russell and Norvig",
)

killer_clown = Example(
    HMM(
        start=[0.25, 0.75],
        transition=[[0.0, 1.0], [0.5, 0.5]],
        emission=[[0.0, 0.0, 0.0, 1.0], [0.4, 0.3, 0.3, 0.0]],
        states=["A", "N"],
        symbols=["clown", "killer", "problem", "crazy"],
    ),
    ["killer", "crazy", "clown", "problem"],
    "Anoop Sarkar, Simon Fraser University",
)

killer_clown_labelled = [
    [("killer", "N"), ("clown", "N")],
    [("killer", "N"), ("problem", "N")],
    [("crazy", "A"), ("problem", "N")],
    [("crazy", "A"), ("clown", "N")],
    [("problem", "N"), ("crazy", "A"), ("clown", "N")],
    [("clown", "N"), ("crazy", "A"), ("killer", "N")],
]

killer_clown_unlabelled = [
    ["killer", "clown"],
    ["killer", "problem"],
    ["crazy", "problem"],
    ["crazy", "clown"],
]

janet = Example(
    HMM(
        start=[0.2767, 0.0006, 0.0031, 0.0453, 0.0449, 0.051, 0.2026],
        transition=[
            [0.3777, 0.011, 0.0009, 0.0084, 0.0584, 0.009, 0.0025],
            [0.0008, 0.0002, 0.7968, 0.0005, 0.0008, 0.1698, 0.0041],
            [0.0322, 0.0005, 0.005, 0.0837, 0.0615, 0.0514, 0.2231],
            [0.0366, 0.0004, 0.0001, 0.0733, 0.4509, 0.0036, 0.0036],
            [0.0096, 0.0176, 0.0014, 0.0086, 0.1216, 0.0177, 0.0068],
            [0.0068, 0.0102, 0.1011, 0.1012, 0.012, 0.0728, 0.0479],
            [0.1147, 0.0021, 0.0002, 0.2157, 0.4744, 0.0102, 0.0017],
        ],
        emission=[
            [0.000032, 0, 0, 0.000048, 0],
            [0, 0.308431, 0, 0, 0],
            [0, 0.000028, 0.000672, 0, 0.000028],
            [0, 0, 0.00034, 0.000097, 0],
            [0, 0.0002, 0.000223, 0.000006, 0.002337],
            [0, 0, 0.010446, 0, 0],
            [0, 0, 0, 0.506099, 0],
        ],
        states=["NNP", "MD", "VB", "JJ", "NN", "RB", "DT"],
        symbols=["Janet", "will", "back", "the", "bill"],
        excerpt=True,
    ),
    ["Janet", "will", "back", "the", "bill"],
    "Jurafsky and Martin (Wall Street Journal counts)",
)

two_coins = Example(
    HMM(
        start=[0.5, 0.5],
        transition=[[0.9, 0.1], [0.1, 0.9]],
        emission=[[0.7, 0.3], [0.4, 0.6]],
        states=["C1", "C2"],
        symbols=["H", "T"],
    ),
    list("HTHHHHTH"),
    "Brian C. Williams, MIT",
)

arc_trellis = Example(
    ArcHMM({"0": [[0.4, 0.3], [0.2, 0.2]], "1": [[0.2, 0.1], [0.1, 0.5]]}, "a", states=["a", "b"]),
    list("1110"),
    "Brian C. Williams, MIT",
)

arc_baum_welch = Example(
    ArcHMM({"0": [[0.48, 0.04], [0.0, 0.0]], "1": [[0.48, 0.0], [1.0, 0.0]]}, "a", states=["a", "b"]),
    list("01011"),
    "Brian C. Williams, MIT",
)


class Grades(NamedTuple):
    """A class in which P(A) = 1/2, P(B) = mu, P(C) = 2 mu and P(D) = 1/2 - 3 mu."""

    h: int  # high grades: the As and Bs, counted together
    c: int
    d: int
    credit: str


grades_em = Grades(h=20, c=10, d=10, credit="as taught by Jimmy Lin, University of Maryland")


def _valve(name: str, passes: Constraint) -> Component:
    """A valve that starts closed, and that a command to move jams 2 times in 100."""

    def blocks(values: Label) -> bool:
        return values["flow"] == "no"

    stuck: list[list[float]] = [[0, 0, 1, 0], [0, 0, 0, 1]]
    return Component(
        name,
        constraints={"open": passes, "closed": blocks, "stuck open": passes, "stuck closed": blocks},
        start=[0, 0.99, 0.002, 0.008],
        transitions={
            "open": [[0.999, 0, 0.001, 0], [0.98, 0, 0, 0.02], *stuck],
            "close": [[0, 0.98, 0.02, 0], [0, 0.999, 0, 0.001], *stuck],
            "wait": [[0.999, 0, 0.001, 0], [0, 0.999, 0, 0.001], *stuck],
        },
    )


# tank --[inlet]-- pipe with a pressure gauge --[outlet]-- flow meter
# An open inlet pressurises the pipe, and an open outlet lets pressure out as flow. With both shut the pipe
# may hold either pressure. Each observation is ((inlet command, outlet command), (pressure, flow)).
valves = Example(
    Plant(
        components=[
            _valve("inlet", lambda values: values["pressure"] == "high"),
            _valve("outlet", lambda values: (values["flow"] == "yes") == (values["pressure"] == "high")),
        ],
        variables={"pressure": ["low", "high"], "flow": ["no", "yes"]},
        observed=["pressure", "flow"],
    ),
    [
        (("open", "wait"), ("high", "no")),
        (("wait", "open"), ("high", "yes")),
        (("close", "close"), ("high", "no")),
        (("wait", "open"), ("high", "yes")),
    ],
    "Made for this workbook, after Brian C. Williams's probabilistic constraint automata",
)

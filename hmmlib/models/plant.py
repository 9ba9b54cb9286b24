"""A physical system described for diagnosis: one probabilistic constraint automaton for each component."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product

from hmmlib.errors import InvalidModelError
from hmmlib.inputs.labelled_tables import Given, Table, align
from hmmlib.inputs.labels import Label, Labels
from hmmlib.inputs.validation import Floats, Immutable, check_sums, table
from hmmlib.models.machines import by_command, command_tables

Constraint = Callable[[Mapping[str, Label]], bool]


class Component(Immutable):
    """One part of a plant, with M modes.

    constraints  for each mode, a function that takes {variable: value} and says whether the mode allows it
    start        (M,), in the order of `constraints`
    transitions  for each command, an (M, M) matrix
    """

    name: str
    modes: Labels
    constraints: tuple[Constraint, ...]  # in the order of `modes`
    start: Floats
    commands: Labels
    transitions: Floats  # (C, M, M), in the order of `commands`

    def __init__(
        self,
        name: str,
        constraints: Mapping[Label, Constraint],
        start: Table,
        transitions: Mapping[Label, Table],
    ) -> None:
        modes = Labels(constraints)
        (start, *matrices), _ = align({"start": Given(start, ("states",))} | by_command(transitions), states=modes)
        vars(self).update(
            name=name,
            modes=modes,
            constraints=tuple(constraints.values()),
            start=table(f"start of {name}", start, (len(modes),)),
            transitions=command_tables(dict(zip(transitions, matrices)), modes),
            commands=Labels(transitions),
        )
        check_sums(f"start of {name}", self.start.sum())

    def __repr__(self) -> str:
        return f"<Component {self.name!r}: modes {self.modes}, commands {self.commands}>"


class Plant(Immutable):
    """Components that change mode independently, and are joined by the variables that they constrain.

    variables  the values that each variable can take
    observed   the variables that have sensors
    states     every combination of modes, as tuples in the order of `components`
    symbols    every combination of readings, as tuples in the order of `observed`
    """

    components: tuple[Component, ...]
    variables: Mapping[str, tuple[Label, ...]]
    observed: tuple[str, ...]
    states: Labels
    symbols: Labels

    def __init__(
        self,
        components: Iterable[Component],
        variables: Mapping[str, Sequence[Label]],
        observed: Iterable[str],
    ) -> None:
        components, observed = tuple(components), tuple(observed)
        names = [component.name for component in components]
        if not names or len(set(names)) < len(names):
            raise InvalidModelError(f"A plant needs components with different names, but has {names}.")
        for name in observed:
            if name not in variables:
                raise InvalidModelError(f"observed has {name!r}, but the variables are {list(variables)}.")
        vars(self).update(
            components=components,
            variables={name: tuple(values) for name, values in variables.items()},
            observed=observed,
            states=Labels(product(*(component.modes for component in components))),
            symbols=Labels(product(*(variables[name] for name in observed))),
        )

    def __repr__(self) -> str:
        return f"<Plant: components {[c.name for c in self.components]}, observing {list(self.observed)}>"

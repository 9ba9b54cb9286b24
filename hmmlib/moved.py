"""Let programs go on importing a module by the name that an earlier release gave it."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# (the old package, the new one): its modules, with old=new where the name changed too
_MOVES = {
    ("", ".models"): "chain=hidden_chain model=categorical numeric machines plant floorplan trellis frames",
    ("", ".inputs"): "labelled=labelled_tables labels validation text_files",
    (".algorithms", ".algorithms.support"): "lattice counts moments sequences random_models sampling stored",
    (".algorithms", ".algorithms.compiled"): "dispatch",
    (".algorithms", ".algorithms.extras"): """enumeration markov arcs diagnosis grades kalman particles robot
        convergence_plot crf tagging""",
    (".algorithms.crf", ".algorithms.extras.crf"): "chain features model saving training",
    (".algorithms.tagging", ".algorithms.extras.tagging"): """compiled emissions evaluation inputs states tagger
        training transitions viterbi""",
    (".data", ".data"): "genome=series",
}
NEW_NAMES = {
    f"hmmlib{old}.{module.split('=')[0]}": f"hmmlib{new}.{module.split('=')[-1]}"
    for (old, new), modules in _MOVES.items()
    for module in modules.split()
}


class _Redirect(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(NEW_NAMES[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Redirect())  # or a moved package's modules would be loaded a second time

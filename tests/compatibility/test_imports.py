"""Every module that version 1.1.0 had can be imported, with the names that it defined."""

import ast
import importlib

import pytest

from tests.compatibility.releases import SECOND, unpack

# Content is loaded from text, and the tutor's mechanisms were never an interface: only these modules' paths are kept.
INSIDES = ("autograder.chapters.", "autograder.checks.explain.", "autograder.checks.lines.")


def public_names(path):
    for node in ast.parse(path.read_bytes()).body:
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", node)]
        names = [each.id for target in targets for each in getattr(target, "elts", [target]) if hasattr(each, "id")]
        if isinstance(node, ast.ImportFrom) and path.name == "__init__.py":
            names = [alias.asname or alias.name for alias in node.names if node.module.startswith(("hmm", "auto"))]
        yield from (name for name in [*names, getattr(node, "name", "_")] if not name.startswith("_"))


@pytest.mark.slow
def test_every_earlier_import_works(tmp_path):
    unpack(SECOND, tmp_path)
    missing, paths = [], [path for package in ("autograder", "hmmlib") for path in (tmp_path / package).rglob("*.py")]
    for path in paths:
        name = ".".join(path.relative_to(tmp_path).with_suffix("").parts).removesuffix(".__init__")
        if name.endswith("__main__"):
            continue
        try:
            module = importlib.import_module(name)
        except ImportError:
            missing.append(name)
        else:
            kept = [] if name.startswith(INSIDES) else public_names(path)
            missing += [f"{name}.{each}" for each in kept if not hasattr(module, each)]
    assert len(paths) > 400 and missing == []

"""Are the hidden cases strong? Mutate each model solution mechanically, and see which mutants keep full marks.

A mutant that keeps them is run beside the solution on many more cases, to find out whether it changes any result.
"""

import argparse
import ast
import copy
import secrets
import signal
from collections import Counter
from collections.abc import Iterator
from typing import Any

import matplotlib

from autograder.checks.call.calling import LocalAnswers
from autograder.checks.compare.results import ByHand, Judged
from autograder.checks.compare.tables import alike
from autograder.checks.diagnose import assess, draws
from autograder.course.assignment import Assignment, built_in_names, is_test, with_solution
from autograder.exercises import Chapter, Exercise
from autograder.exercises.scoring import Scorer

OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub, ast.Mult],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add, ast.Div],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.MatMult: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
FUNCTIONS = {
    "sum": "max",
    "max": "min",
    "min": "max",
    "argmax": "argmin",
    "zeros": "ones",
    "ones": "zeros",
    "log": "log2",
}
MORE_CASES = 40
SECONDS = 5


def changes(node: ast.AST) -> Iterator[ast.AST]:
    """What might stand in this node's place."""

    def but(**fields: Any) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    def shifted(value: ast.expr) -> list[ast.AST]:
        return [ast.BinOp(value, operator, ast.Constant(1)) for operator in (ast.Add(), ast.Sub())]

    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp):
        yield from (but(op=other()) for other in OPERATORS.get(type(node.op), []))
    match node:
        case ast.BinOp(left, operator, right):
            yield from (left, right)
            if isinstance(operator, ast.MatMult | ast.Sub | ast.Div):
                yield but(left=right, right=left)
        case ast.AugAssign(target, _, value):
            yield ast.Assign([target], value, lineno=0)
        case ast.Compare(ops=[operator]):
            yield from (but(ops=[other()]) for other in OPERATORS.get(type(operator), []))
        case ast.UnaryOp(_, operand) | ast.Attribute(operand, "T"):
            yield operand
        case ast.Attribute(attr=name) if name in FUNCTIONS:
            yield but(attr=FUNCTIONS[name])
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value) | float(value)):  # axes and indices among them
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Subscript(slice=ast.Tuple([first, second, *rest])):
            yield but(slice=ast.Tuple([second, first, *rest]))
        case ast.Subscript(slice=ast.Name() as index):
            yield from (but(slice=other) for other in shifted(index))
        case ast.Call(ast.Name("reversed"), [inner]):
            yield inner
        case ast.Call(ast.Name("range"), bounds):
            for position, bound in enumerate(bounds):
                yield from (but(args=[*bounds[:position], other, *bounds[position + 1 :]]) for other in shifted(bound))
        case ast.Call(keywords=keywords) if any(keyword.arg == "axis" for keyword in keywords):
            yield but(keywords=[keyword for keyword in keywords if keyword.arg != "axis"])


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """Each mutant's source, and its changed line."""
    tree = ast.parse(source)
    original = ast.unparse(tree)
    seen = {original}
    signatures = {id(part) for node in ast.walk(tree) if isinstance(node, ast.arguments) for part in ast.walk(node)}
    for parent in [node for node in ast.walk(tree) if id(node) not in signatures]:  # a signature is handed out
        for field, value in ast.iter_fields(parent):
            slots, keys = (value, range(len(value))) if isinstance(value, list) else (vars(parent), [field])
            for key in keys:
                node = slots[key]
                for replacement in changes(node) if isinstance(node, ast.AST) else ():
                    slots[key] = replacement
                    text = ast.unparse(tree)
                    slots[key] = node
                    if text not in seen:
                        seen.add(text)
                        yield text, next(a for a, b in zip(text.split("\n"), original.split("\n")) if a != b).strip()


def verdict(exercise: Exercise, solved: dict[str, Any], source: str, secret: str) -> str:
    namespace = dict(solved)
    try:
        exec(source, namespace)
    except SyntaxError:
        return "not Python"
    mutant = LocalAnswers(namespace)
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS, 0.1)
    try:
        if Scorer(Chapter([exercise]), secret, mutant).score(exercise.name).fraction < 1:
            return "loses points"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    found = "changes no result"
    more = [case for part in exercise.parts for case in exercise.cases(part, "more", MORE_CASES)]
    for case in [*exercise.examples, *more]:
        ours, theirs = (a.call(exercise.name, case, {}, draws(exercise.result)) for a in (LocalAnswers(solved), mutant))
        if theirs.changed or not alike(ours.value, theirs.value):
            if assess(exercise.name, exercise.result, None, case, exercise.expected(case), theirs):
                return "SURVIVES"
            found = "gives another right answer"
    return found


def out_of_time(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", default=built_in_names())
    parser.add_argument("--secret", default=secrets.token_hex(4), help="of the hidden cases; by default a new one")
    options = parser.parse_args()
    matplotlib.use("Agg")
    signal.signal(signal.SIGVTALRM, out_of_time)
    totals: Counter[str] = Counter()
    for name in options.assignments:
        assignment, solved = Assignment.built_in(name), dict[str, Any]()
        for cell in assignment.cells.values():
            if cell["cell_type"] == "code" and not is_test(cell):
                exec(cell["source"], solved)
        for exercise in assignment.chapter.exercises:
            if not isinstance(exercise.result, ByHand | Judged):
                for source, line in mutants(with_solution(assignment.cells[exercise.name])):
                    found = verdict(exercise, solved, source, options.secret)
                    totals[found] += 1
                    if found not in ("loses points", "not Python"):
                        print(f"{found}: {name} {exercise.name}: {line}", flush=True)
    changing = totals["loses points"] + totals["SURVIVES"] + totals["gives another right answer"]
    print(f"\nSecret {options.secret}: {dict(totals)}")
    caught = totals["loses points"]
    print(f"{caught} of the {changing} that change a result lose points: {caught / changing:.1%}")


if __name__ == "__main__":
    main()

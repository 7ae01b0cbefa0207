"""Compiling a Python script so that it can be taken up again after a statement that fails.

That is how the damping is found which a script sets after its own pushover, or after reading a
record that is not there. Until the model has ended, only a plot that fails is passed over.
"""

import ast
from types import CodeType
from typing import NamedTuple

GOES_ON = "__sidesway_goes_on__"  # the script's global that says whether to pass over a fault

_UNGUARDED = (ast.Global, ast.Nonlocal, ast.Pass, ast.FunctionDef, ast.AsyncFunctionDef)


class Resumable(NamedTuple):
    code: CodeType
    handled: frozenset[int]  # the lines whose faults the script may catch itself


def resumable(source: str | bytes, file: str) -> Resumable:
    tree = ast.parse(source, file)
    handled = frozenset(
        line
        for node in ast.walk(tree)
        if isinstance(node, ast.Try) and node.handlers
        for line in range(node.lineno, (node.body[-1].end_lineno or 0) + 1)
    )
    tree.body = _guarded(tree.body)
    return Resumable(compile(tree, file, "exec", dont_inherit=True), handled)


def _guarded(body: list[ast.stmt]) -> list[ast.stmt]:
    """A loop is left as a whole: without its analysis it might never end."""
    for statement in body:
        if isinstance(statement, ast.If):
            statement.orelse = _guarded(statement.orelse)
        # A decorator may compile the function, or read its source.
        if isinstance(statement, ast.If | ast.With) or (
            isinstance(statement, ast.FunctionDef | ast.ClassDef) and not statement.decorator_list
        ):
            statement.body = _guarded(statement.body)
    return [_in_try(statement) if _can_fail(statement) else statement for statement in body]


def _can_fail(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.ImportFrom):
        return statement.module != "__future__"
    docstring = isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    return not docstring and not isinstance(statement, _UNGUARDED)


def _in_try(statement: ast.stmt) -> ast.stmt:
    guard = ast.parse(f"try: pass\nexcept:\n if not {GOES_ON}({_callee(statement)!r}): raise").body[
        0
    ]
    assert isinstance(guard, ast.Try)
    for node in ast.walk(guard):
        ast.copy_location(node, statement)
    guard.body = [statement]
    return guard


def _callee(statement: ast.stmt) -> str:
    """`plt` of `plt.gca().plot()`, where the statement is a call whose result is not used."""
    node = statement.value if isinstance(statement, ast.Expr) else None
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""

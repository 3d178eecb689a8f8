"""The mistakes that a port might make, each as one small change to a module of the core."""

import ast
from dataclasses import dataclass
from pathlib import Path

import sidkit_core

CORE = Path(sidkit_core.__file__).parent

_OTHER_COMPARISON = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In,
}  # fmt: skip
_AS_IN_C = {ast.FloorDiv: "c_quotient", ast.Mod: "c_remainder", ast.RShift: "shift_as_quotient"}
_NOT_CODE = ("TYPE_CHECKING", "sys.implementation.name != 'micropython'")


def c_quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def c_remainder(a, b):
    return a - b * c_quotient(a, b)


def c_divmod(a, b):
    return c_quotient(a, b), c_remainder(a, b)


def shift_as_quotient(a, b):
    return c_quotient(a, 1 << b)


HELPERS = {each.__name__: each for each in (c_quotient, c_remainder, c_divmod, shift_as_quotient)}


@dataclass(frozen=True)
class Mutant:
    """`function` is None outside any. `span` is where `before` stands, and is replaced by `after`."""

    module: str
    function: str | None
    sort: str
    span: tuple[int, int, int, int]
    before: str
    after: str

    def __str__(self):
        line = (CORE / self.module).read_text(encoding="utf-8").splitlines()[self.span[0] - 1].strip()
        return f"{self.module}:{self.span[0]}:{self.span[1]}: {self.before} -> {self.after}    in: {line}"

    def code(self):
        """The kernels that the change cannot reach keep their compiled twins, and so their speed."""
        lines = (CORE / self.module).read_bytes().splitlines(keepends=True)
        first, start, last, end = self.span
        changed = lines[first - 1][:start] + f"({self.after})".encode() + lines[last - 1][end:]
        tree = ast.parse(b"".join([*lines[: first - 1], changed, *lines[last:]]))
        reached = set()
        for node in tree.body:  # a kernel comes after what it uses
            here, used = node.lineno <= first <= node.end_lineno, _names(node)
            if isinstance(node, ast.FunctionDef) and (here or reached & used):
                reached.add(node.name)
                node.decorator_list = [
                    each for each in node.decorator_list if "viper" not in ast.unparse(each)
                ]
            elif here and isinstance(node, ast.Assign):
                reached |= used
        return compile(tree, str(CORE / self.module), "exec")


def mutants_of(module):
    tree = ast.parse((CORE / module).read_bytes())
    for node, function in _nodes(tree, None):
        for sort, old, new in _changes(node):
            span = old.lineno, old.col_offset, old.end_lineno, old.end_col_offset
            yield Mutant(module, function, sort, span, ast.unparse(old), new)


def _nodes(node, function):
    """Yield all but the messages of errors, and what only a type checker reads."""
    if isinstance(node, ast.Raise | ast.JoinedStr | ast.Assert):
        return
    if isinstance(node, ast.If) and ast.unparse(node.test) in _NOT_CODE:
        return
    yield node, function
    for child in ast.iter_child_nodes(node):
        yield from _nodes(child, function or (node.name if isinstance(node, ast.FunctionDef) else None))


def _changes(node):
    text = ast.unparse
    if isinstance(node, ast.Compare):
        for at, operator in enumerate(node.ops):
            if other := _OTHER_COMPARISON.get(type(operator)):
                operators = [*node.ops[:at], other(), *node.ops[at + 1 :]]
                yield "comparison", node, text(ast.Compare(node.left, operators, node.comparators))
    elif isinstance(node, ast.BinOp) and type(node.op) in _AS_IN_C:
        sort = "shift" if isinstance(node.op, ast.RShift) else "division"
        yield sort, node, f"{_AS_IN_C[type(node.op)]}({text(node.left)}, {text(node.right)})"
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        # Up in one place and down in the next, so that a limit is pressed from both sides.
        yield "constant", node, str(node.value + (1 if (node.lineno + node.col_offset) % 2 else -1))
    elif isinstance(node, ast.If | ast.IfExp):
        yield "check", node.test, "False"
    elif isinstance(node, ast.BoolOp):
        for at in range(len(node.values)):
            yield "check", node, text(ast.BoolOp(node.op, node.values[:at] + node.values[at + 1 :]))
    elif isinstance(node, ast.Call) and text(node.func) == "divmod":
        yield "division", node.func, "c_divmod"
    elif isinstance(node, ast.Call) and text(node.func) in ("min", "max") and len(node.args) == 2:
        for argument in node.args:
            yield "check", node, text(argument)


def _names(node):
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)} - {"const"}

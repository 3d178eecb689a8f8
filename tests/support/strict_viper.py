"""Runs viper kernels as plain Python, and fails on what a board would let pass in silence.

Viper checks no index, wraps at 32 bits, and reads a stored negative number differently on each port.
"""

import ast
import importlib
import sys
from pathlib import Path

_LIMIT = 2**30


def load(name, kernel_modules):
    """Return a fresh copy of module `name`, whose package uses checked sources of its `kernel_modules`."""
    package = name.rpartition(".")[0]
    usual = {key: sys.modules.pop(key) for key in list(sys.modules) if f"{key}.".startswith(package + ".")}
    parent, _, child = package.rpartition(".")
    try:
        folder = Path(importlib.import_module(package).__file__).parent
        for kernels in kernel_modules:
            module = sys.modules[f"{package}.{kernels}"] = type(sys)(f"{package}.{kernels}")
            module.__package__ = package
            run(folder.joinpath(f"{kernels}.py").read_text(encoding="utf-8"), vars(module))
        return importlib.import_module(name)
    finally:
        for key in [key for key in sys.modules if f"{key}.".startswith(package + ".")]:
            del sys.modules[key]
        sys.modules.update(usual)
        setattr(sys.modules[parent], child, importlib.import_module(package))


def run(source, names):
    """Execute `source` in `names`, with checks in every function that is marked @micropython.viper."""
    tree = ast.parse(source)
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list):
            node.body = [_Checks().visit(statement) for statement in node.body]
    names.update({check.__name__: check for check in (_word, _unsigned, _shift)})
    exec(compile(ast.fix_missing_locations(tree), "kernels", "exec"), names)


def _word(value):
    assert -_LIMIT <= value < _LIMIT, f"{value} leaves 31 bits"
    return value


def _unsigned(value):
    """CPython itself refuses an index past the end, and a value too great for its buffer."""
    assert value >= 0, f"{value} is negative"
    return value


def _shift(count):
    assert 0 <= count < 32, f"a shift of {count}"
    return count


def _checked(check, node):
    return ast.Call(ast.Name(check.__name__, ast.Load()), [node], [])


class _Checks(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.LShift | ast.RShift) and not isinstance(node.right, ast.Constant):
            node.right = _checked(_shift, node.right)
        can_grow = isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.LShift)
        return _checked(_word, node) if can_grow else node

    def visit_Subscript(self, node):
        self.generic_visit(node)
        node.slice = _checked(_unsigned, node.slice)
        return node

    def visit_Assign(self, node):
        self.generic_visit(node)
        if any(isinstance(target, ast.Subscript) for target in node.targets):
            node.value = _checked(_unsigned, node.value)
        return node

    def visit_AugAssign(self, node):
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        return self.visit(ast.Assign([node.target], ast.BinOp(current, node.op, node.value)))

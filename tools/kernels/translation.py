"""Writes a module's viper kernels out for Cython, with the types that viper infers and the checks it lacks.

In a kernel every local is an int, and every buffer is a parameter. So nothing needs to be declared twice.
"""

import ast
import zlib

_ITEMS = {"ptr8": "unsigned char", "ptr16": "unsigned short", "ptr32": "int"}
_RAISES = "except? -2147483647"

_PRELUDE = """\
# cython: language_level=3, binding=False, auto_pickle=False, emit_code_comments=False
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

cdef extern from *:
    '''
    static inline int inside(int index, int size) {
        if ((unsigned)index < (unsigned)size) return index;
        PyErr_SetString(PyExc_IndexError, "a kernel went outside its buffer");
        return -1;
    }
    '''
    int inside(int index, int size) except -1
"""

# No Python runs during a kernel, so the buffer cannot move once it has been released.
_POINTER = """
cdef struct {kind}:
    {item}* items
    int readable
    int writable

cdef int as_{kind}(object source, {kind}* pointer) except -1:
    cdef Py_buffer view
    PyObject_GetBuffer(source, &view, PyBUF_SIMPLE)
    pointer.items = <{item}*>view.buf
    pointer.readable = min(view.len // sizeof({item}), 0x7FFFFFFF)
    pointer.writable = 0 if view.readonly else pointer.readable
    PyBuffer_Release(&view)
"""


def as_cython(source: bytes) -> str:
    """Return a module that has each kernel under its own name, and the checksum of their source."""
    module = ast.parse(source)
    kernels = [node for node in module.body if _is_kernel(node)]
    kinds = {kind for kernel in kernels for _, kind in _parameters(kernel)}
    parts = [_PRELUDE, f"SOURCE = {zlib.crc32(source)}"]
    parts += [_POINTER.format(kind=kind, item=item) for kind, item in _ITEMS.items() if kind in kinds]
    for node in module.body:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
                parts.append(f"cdef enum:\n    c_{name} = {_in_c(value)}")
    return "\n".join(parts + [part(kernel) for kernel in kernels for part in (_entry, _body)]) + "\n"


def _is_kernel(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list)


def _parameters(kernel: ast.FunctionDef) -> list[tuple[str, str]]:
    return [("c_" + parameter.arg, ast.unparse(parameter.annotation)) for parameter in kernel.args.args]


def _entry(kernel: ast.FunctionDef) -> str:
    """Return the function that Python calls."""
    parameters = _parameters(kernel)
    taken = [f"int {name}" if kind == "int" else f"py_{name}" for name, kind in parameters]
    lines = [f"def {kernel.name}({', '.join(taken)}, /):"]
    for name, kind in parameters:
        if kind != "int":
            lines += [f"cdef {kind} {name}", f"as_{kind}(py_{name}, &{name})"]
    lines.append(f"return c_{kernel.name}({', '.join(name for name, _ in parameters)})")
    return "\n    ".join(lines)


def _body(kernel: ast.FunctionDef) -> str:
    parameters = dict(_parameters(kernel))
    names = (node for node in ast.walk(kernel) if isinstance(node, ast.Name))
    assigned = {"c_" + name.id for name in names if isinstance(name.ctx, ast.Store)}
    taken = ", ".join(f"{kind} {name}" for name, kind in parameters.items())
    lines = [f"cdef int c_{kernel.name}({taken}) {_RAISES}:"]
    lines += [f"cdef int {name} = 0" for name in sorted(assigned - parameters.keys())]
    for statement in kernel.body[bool(ast.get_docstring(kernel)) :]:
        lines += _in_c(statement).splitlines()
    return "\n    ".join(lines)


def _in_c(node: ast.AST) -> str:
    return ast.unparse(_Rewriter().visit(node))


class _Rewriter(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name("c_" + node.id)  # so that none is a word of Cython's

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_cast = ast.unparse(node.func) == "int"  # viper's calls return objects, and C's do not
        return self.visit(node.args[0]) if is_cast else self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        buffer, index = _in_c(node.value), _in_c(node.slice)
        size = "writable" if isinstance(node.ctx, ast.Store) else "readable"
        return ast.parse(f"{buffer}.items[inside({index}, {buffer}.{size})]", mode="eval").body

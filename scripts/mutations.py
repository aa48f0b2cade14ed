"""Makes every small, mechanical change to the functions of a Python file, one at a time."""

import ast
from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

SWAPS: dict[type, type] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.FloorDiv,
    ast.Div: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.In: ast.NotIn,
    ast.NotIn: ast.In,
    ast.Is: ast.IsNot,
}
# Only the cases that wait in real time could catch a change here, and a mutant is not run on them.
LEFT_ALONE = ("send_heartbeat",)


class Mutation(NamedTuple):
    module: str
    line: int
    place: int  # of the node, in the order of `ast.walk`
    variant: int
    text: str

    def __str__(self) -> str:
        return f"{self.module}.py:{self.line}: {self.text}"


def mutations(module: str, source: str) -> list[Mutation]:
    tree = ast.parse(source)
    functions = (it for it in ast.walk(tree) if isinstance(it, ast.FunctionDef))
    bodies = (each for it in functions if it.name not in LEFT_ALONE for each in it.body)
    inside = {node for each in bodies if not _is_inert(each) for node in ast.walk(each)}
    return [
        Mutation(module, getattr(node, "lineno", 0), place, variant, _describe(node, changed))
        for place, node in enumerate(ast.walk(tree))
        if node in inside
        for variant, changed in enumerate(_variants(node))
    ]


def mutated(source: str, mutation: Mutation) -> ast.Module:
    tree = ast.parse(source)
    target = list(ast.walk(tree))[mutation.place]

    class Swap(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            if node is target:
                return list(_variants(node))[mutation.variant]
            return self.generic_visit(node)

    Swap().visit(tree)
    return ast.fix_missing_locations(tree)


def _is_inert(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _describe(node: ast.AST, changed: ast.AST) -> str:
    before, after = (ast.unparse(each).partition("\n")[0][:70] for each in (node, changed))
    return f"{before}  ->  {after}"


def _with(node: ast.AST, **fields: object) -> ast.AST:
    copy = deepcopy(node)
    vars(copy).update(fields)
    return copy


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Expr | ast.Delete | ast.Return):
        yield ast.Pass()
    if isinstance(node, ast.If | ast.IfExp):
        yield from (_with(node, test=ast.Constant(value)) for value in (True, False))
    if isinstance(node, ast.While):
        yield _with(node, body=[*node.body, ast.Break()])
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in SWAPS:
        yield _with(node, op=SWAPS[type(node.op)]())
    if isinstance(node, ast.Compare):
        yield _with(node, ops=[SWAPS[type(node.ops[0])]()])
    if isinstance(node, ast.UnaryOp):
        yield node.operand
    if isinstance(node, ast.Constant):
        yield from map(ast.Constant, _near(node.value))


def _near(value: object) -> list[Any]:
    """Returns a number's neighbors, a flag's opposite, or another code for a one-letter code."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, str | bytes) and len(value) == 1:
        return ["?" if isinstance(value, str) else b"?"]
    return []

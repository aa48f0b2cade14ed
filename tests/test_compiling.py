"""What mypyc would compile without complaint, and get wrong."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]


def compiled_sources():
    [patterns] = [
        ast.literal_eval(node.value)
        for node in ast.parse((ROOT / "setup.py").read_text()).body
        if isinstance(node, ast.Assign) and node.targets[0].id == "COMPILED"
    ]
    return {pattern: sorted(ROOT.glob(pattern)) for pattern in patterns}


def test_every_pattern_names_a_module():
    assert [pattern for pattern, paths in compiled_sources().items() if not paths] == []


def test_no_compiled_class_is_an_abc():
    """Its subclasses would share one cache, and `isinstance` would take each for the others."""
    assert [
        f"{path.name}: {node.name}"
        for paths in compiled_sources().values()
        for path in paths
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ClassDef) and "ABC" in map(ast.unparse, node.bases)
    ] == []


def test_a_function_catches_each_kind_of_error_under_a_name_of_its_own():
    """The name takes the type of its first use, so the second would raise TypeError."""
    for path in (path for paths in compiled_sources().values() for path in paths):
        for function in ast.walk(ast.parse(path.read_text())):
            nodes = ast.walk(function) if isinstance(function, ast.FunctionDef) else ()
            handlers = [it for it in nodes if isinstance(it, ast.ExceptHandler) and it.name]
            kinds = {(it.name, ast.unparse(it.type)) for it in handlers}
            assert len(kinds) == len(dict(kinds)), f"{path.name}: {function.name}"

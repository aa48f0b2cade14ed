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

"""A class's name alone says which gateway it belongs to."""

import ast
from collections import Counter
from pathlib import Path

from exchange import gateways


def test_no_two_classes_in_the_gateways_share_a_name():
    names = Counter(
        node.name
        for path in Path(gateways.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert "Ouch42Handler" in names
    assert [name for name, count in names.items() if count > 1] == []

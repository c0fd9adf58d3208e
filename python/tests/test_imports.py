"""The package's modules import one way."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import tristim


def test_no_module_imports_itself_through_others():
    imports = {}
    for path in Path(tristim.__file__).parent.glob("*.py"):
        found = [n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.ImportFrom)]
        imports[path.stem] = {node.module for node in found if node.level and node.module}
    assert imports["_convert"]
    TopologicalSorter(imports).prepare()

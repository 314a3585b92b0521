"""Imports run one way, also those inside functions."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    {"textbook"},  # imports nothing of ours, so that it can be copied alone
    {"_model"},
    {"_analysis", "_simulation", "_files"},
    {"claims", "plots", "show"},
    {"_explorer"},
    {""},  # the public names, on which the papers are written as a reader's would be
    {"papers"},
    {"_publish", "__main__"},
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in ROOT.glob("replication/**/*.py")
}


def imports(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = resolve_name("." * node.level + (node.module or ""), package)
            for name in node.names:
                yield f"{base}.{name.name}" if f"{base}.{name.name}" in FILES else base


GRAPH = {module: set(imports(path)) for module, path in FILES.items()}


def layer(module):
    folder = [*module.split("."), ""][1]
    return next(height for height, folders in enumerate(LAYERS) if folder in folders)


def test_no_folder_imports_a_later_one():
    assert [(a, b) for a, used in GRAPH.items() for b in used if layer(b) > layer(a)] == []


def test_there_is_no_import_circle():
    assert set(TopologicalSorter(GRAPH).static_order()) == set(FILES)

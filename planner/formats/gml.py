"""GML. `networkx.read_gml` refuses repeated labels and parallel edges, which real files have."""

import html
import re
from typing import Any

import numpy as np

from planner.errors import InputError
from planner.formats.containers import objects, require_few, require_shallow
from planner.formats.limits import require_within
from planner.formats.names import quoted
from planner.formats.tables.table import Document, table_of

_COMMENT = re.compile(r"(?m)^[ \t]*#.*")
_ITEM = re.compile(r'\s*+(?:(\])|([A-Za-z_][\w.-]*+)\s*+(\[|"[^"]*+"|[^\s\[\]"]++)|#.*|(\S+))')
_ENTITY = re.compile(r"&#?\w{1,10};")
_RECORDS = ("graph", "node", "edge")


def is_gml(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*graph\s{0,80}\[|\bgraph \[", text[:20_000]))


def read_gml(text: str, file: str) -> Document:
    require_few(r"node\s{0,80}\[", text, "sites", file)
    require_few(r"edge\s{0,80}\[", text, "links", file)
    text = _COMMENT.sub("", text)
    require_shallow(text, file)
    gaps = np.frombuffer(text.encode(errors="ignore"), np.uint8) <= ord(" ")
    require_within(int((gaps[1:] > gaps[:-1]).sum()) + text.count('"') // 2, "values", file)
    graphs = objects(_parse(text, file).get("graph", []), "graph", file)
    if len(graphs) != 1:
        raise InputError(f"{file}: expected one graph, but it has {len(graphs)}.")
    graph = graphs[0]
    tables = [
        table_of("sites", file, "node", objects(graph.get("node", []), "node", file)),
        table_of("links", file, "edge", objects(graph.get("edge", []), "edge", file)),
    ]
    return Document(file, tables).described_by(graph)


def _parse(text: str, file: str) -> dict[str, Any]:
    """Nested dictionaries with keys in lower case. Records are always in lists."""
    stack: list[dict[str, Any]] = [{}]
    for item in _ITEM.finditer(text.rstrip()):
        closes, key, value, stray = item.groups()
        if stray or (closes and len(stack) == 1):
            line = text.count("\n", 0, item.end()) + 1
            raise InputError(f"{file}, line {line}: {quoted(stray or closes)} is not valid GML.")
        if closes:
            stack.pop()
        elif key:
            key, record = key.lower(), stack[-1]
            if value == "[":
                stack.append(value := {})
            elif "&" in (value := value.strip('"')):
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value)
            if key in _RECORDS:
                record.setdefault(key, []).append(value)
            elif key == "pos" and isinstance(record.get(key), str):  # A pair, as networkx has it.
                record[key] = [record[key], value]
            else:
                record.setdefault(key, value)
    if len(stack) > 1:
        raise InputError(f"{file}: a '[' is never closed; the file may have been cut short.")
    return stack[0]

"""Which reader a file needs, told from its content."""

import re
from pathlib import PurePath
from typing import Any

from planner.errors import InputError
from planner.formats import geojson, gml, gnpy_json, graphml, net2plan, nodelink, sndlib
from planner.formats.containers import member, objects, parse_json, parse_xml
from planner.formats.decoding import decoded
from planner.formats.delimited import read_delimited
from planner.formats.names import quoted
from planner.formats.tables.purpose import titled
from planner.formats.tables.table import Document, table_of
from planner.formats.upload import Upload
from planner.formats.workbook import is_workbook, read_workbook

_JSON_COMMENTS = re.compile(r"(?m)^[ \t]*//.*")
_JSON_START = re.compile(r"\s*+(?://.*+\s*+)*+(?:\{|\[\s*+[{\[\]])")


def read_document(upload: Upload) -> Document:
    document = read_workbook(upload) if is_workbook(upload.content) else _read_text(upload)
    if len(document.tables) == 1 and not titled(document.tables[0].title):
        document.tables[0].title = PurePath(upload.name).stem
    return document


def _read_text(upload: Upload) -> Document:
    notes: list[str] = []
    text, file = decoded(upload, notes), upload.name
    if re.match(r"\s*<[?!\w]", text):
        document = _read_xml(text, file)
    elif _JSON_START.match(text[:20_000]):
        plain = _JSON_COMMENTS.sub("", text) if "//" in text else text
        document = _read_json(parse_json(plain, file), file)
    elif sndlib.is_sndlib(text):
        document = sndlib.read_sndlib_native(text, file)
    elif gml.is_gml(text):
        document = gml.read_gml(text, file)
    else:
        document = read_delimited(text, file)
    document.notes[:0] = notes
    return document


def _read_xml(text: str, file: str) -> Document:
    root = parse_xml(text, file)
    if root.tag == "graphml":
        return graphml.read_graphml(root, file)
    if root.tag == "network":
        is_sndlib = root.find("networkstructure") is not None or root.find("demands") is not None
        return (sndlib.read_sndlib_xml if is_sndlib else net2plan.read_net2plan)(root, file)
    raise InputError(
        f"{file}: XML that starts with {quoted(root.tag)} is not GraphML, SNDlib or Net2Plan."
    )


def _read_json(data: Any, file: str, unwrapped: bool = False) -> Document:
    if isinstance(data, list):
        table = table_of("pairs", file, "record", objects(data, "record", file))
        table.kind = "pairs" if table.has("a", "a_name") else "sites"
        return Document(file, [table])
    if geojson.is_geojson(data):
        return geojson.read_geojson(data, file)
    if gnpy_json.is_gnpy(data):
        return gnpy_json.read_gnpy(data, file)
    if (requests := member(data, "path-request")) is not None:
        return gnpy_json.read_gnpy_services(requests, file)
    if nodelink.is_node_link(data):
        return nodelink.read_node_link(data, file)
    # GNPy's YANG form and Cytoscape, among others, wrap the network in one more object.
    inner = [value for value in data.values() if isinstance(value, dict) and value]
    if inner and not unwrapped:
        return _read_json(max(inner, key=_weight), file, unwrapped=True)
    raise InputError(
        f"{file}: this JSON has no 'nodes', 'features' or 'elements', so it is not node-link "
        "JSON, GeoJSON or GNPy."
    )


def _weight(record: dict[str, Any]) -> int:
    return sum(len(value) for value in record.values() if isinstance(value, list))

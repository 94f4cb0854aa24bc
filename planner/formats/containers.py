"""JSON and XML, measured against the limits before they are parsed."""

import json
import re
from collections.abc import Iterable
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from planner.errors import InputError
from planner.formats.limits import MOST, require_within

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_XML_RECORDS = {"sites": "node", "links": "(?:edge|link)", "demands": "demand(?:Entry)?"}


def parse_json(text: str, file: str) -> Any:
    require_within(sum(map(text.count, ",[{")), "values", file)
    require_shallow(text.replace("\\\\", "").replace('\\"', ""), file)
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(
            f"{file}, line {error.lineno}: this is not valid JSON "
            f"({cause[0].lower()}{cause[1:]} at column {error.colno})."
        ) from None
    except ValueError:
        raise InputError(f"{file}: it has a number with thousands of digits.") from None


def require_shallow(text: str, file: str) -> None:
    """Check how deep the brackets outside double quotes go."""
    marks = np.frombuffer(text.encode(errors="ignore").translate(None, _NOT_STRUCTURE), np.uint8)
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    require_within(len(brackets) // 2, "values", file)
    _require_depth(np.where((brackets == ord("[")) | (brackets == ord("{")), 1, -1), file)


def require_few(pattern: str, text: str, things: str, file: str) -> None:
    """Count records by how they start, which is far quicker than parsing them."""
    require_within(len(list(islice(re.finditer(pattern, text), MOST[things] + 1))), things, file)


def parse_xml(text: str, file: str) -> Element:
    """The root element, with every tag in lower case and without its namespace."""
    from defusedxml import DefusedXmlException, ElementTree

    require_within(text.count("<") + text.count("="), "values", file)
    for things, tag in _XML_RECORDS.items():
        require_few(rf"<(?:\w{{1,20}}:)?{tag}[\s/>]", text, things, file)
    _require_shallow_xml(text, file)
    declares = InputError(f"{file}: it declares XML entities or defaults, which are not allowed.")
    if "<!ATTLIST" in text:
        raise declares
    body = text.lstrip()
    try:
        root = ElementTree.fromstring(body)
    except DefusedXmlException:
        raise declares from None
    except ParseError as error:
        line = error.position[0] + text.count("\n", 0, len(text) - len(body))
        cause = str(error).partition(":")[0]
        raise InputError(f"{file}, line {line}: this is not valid XML ({cause}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root


def _require_shallow_xml(text: str, file: str) -> None:
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)", "", text)
    chars = np.frombuffer(f" {text} ".encode(errors="ignore"), np.uint8)
    tags = np.flatnonzero(chars == ord("<"))
    closing = chars[tags + 1] == ord("/")
    steps = np.where(closing, -1, ~np.isin(chars[tags + 1], list(b"?!")))
    self_closed = np.flatnonzero((chars[:-1] == ord("/")) & (chars[1:] == ord(">")))
    steps[np.searchsorted(tags, self_closed[: len(tags)]) - 1] = 0
    _require_depth(steps, file)


def _require_depth(steps: np.ndarray, file: str) -> None:
    require_within(int(steps.cumsum().max(initial=0)), "levels of nesting", file)


def member(record: object, *keys: str) -> Any:
    """The value under the first of `keys` that a JSON object has, in any letter case."""
    if not isinstance(record, dict):
        return None
    if keys[0] in record:
        return record[keys[0]]
    lowered = {str(key).strip().lower(): value for key, value in record.items()}
    return next((lowered[key] for key in keys if key in lowered), None)


def objects(value: object, noun: str, file: str) -> list[dict[str, Any]]:
    """A JSON list whose items must all be objects."""
    if not isinstance(value, list):
        raise InputError(f"{file}: expected a list of {noun}s.")
    for number, item in enumerate(value, start=1):
        if not isinstance(item, dict):
            raise InputError(f"{file}, {noun} {number}: expected an object with named values.")
    return value


def json_bytes(head: dict[str, Any], lists: dict[str, Iterable[Any]]) -> bytes:
    """A JSON object with one record on each line, so that two versions compare well."""

    def dumped(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    members = [f" {dumped(key)}: {dumped(value)}" for key, value in head.items()]
    for key, records in lists.items():
        lines = ",".join(f"\n  {dumped(record)}" for record in records)
        members.append(f" {dumped(key)}: [{lines}\n ]")
    return ("{\n" + ",\n".join(members) + "\n}\n").encode()

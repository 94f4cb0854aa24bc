"""From files, and from the page's own address, to work on the page."""

from collections.abc import Sequence
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

from planner import formats
from planner.catalog import built_in
from planner.formats import Upload
from planner.storage import is_saved_file, parse_workspace
from planner.ui.state.draft import Draft
from planner.ui.state.settings import SETTING_NAMES, parse_setting
from planner.ui.state.work import Work

FIRST_NETWORK = "coronet-conus"


def open_built_in(name: str) -> Work:
    # Never `load_network`, which would take a visitor's text for a path on the server.
    return Work(draft=Draft.of_network(built_in(name), name.lower()))


def open_files(uploads: Sequence[Upload]) -> Work:
    """A saved file, or the files of a network."""
    if len(uploads) == 1 and is_saved_file(uploads[0].content):
        return Work.of_workspace(parse_workspace(uploads[0].content, uploads[0].name))
    return Work(draft=Draft.of_network(formats.load_network(*uploads)))


def with_file(draft: Draft, role: str, upload: Upload) -> Draft:
    """`draft` with the "demands", "candidates" or "site-costs" of a file."""
    notes: Sequence[str] = ()
    draft = replace(draft, built_in="")
    if role == "demands":
        demands, notes = formats.read_demands(upload, draft.network)
        draft = draft.with_demands(demands)
    elif role == "candidates":
        candidates, notes = formats.read_candidates(upload, draft.network)
        draft = replace(draft, candidates=candidates, required=(), forbidden=())
        draft = draft.with_settings(task="grow", candidate_count=0)
    else:
        costs = formats.load_site_costs(upload, draft.network)
        draft = replace(draft, site_costs=tuple(dict(costs).items()))
    return replace(draft, notes=tuple(dict.fromkeys((*draft.notes, *notes))))


def query_of(draft: Draft) -> str:
    """The URL query that reproduces `draft`; empty when it takes more than settings."""
    if not draft.built_in or draft.tried or draft.candidates:
        return ""
    usual = open_built_in(draft.built_in).draft.settings.values()
    values = draft.settings.values()
    changed = [(name, value) for name, value in values.items() if value != usual[name]]
    links = [(name, link) for name in ("cut", "locked") for link in getattr(draft, name)]
    return urlencode([("network", draft.built_in), *changed, *links])


def open_query(query: str) -> Work:
    pairs = parse_qsl(query)
    draft = open_built_in(dict(pairs).get("network", FIRST_NETWORK)).draft
    cut, locked = ({text for key, text in pairs if key == name} for name in ("cut", "locked"))
    draft = replace(draft, cut=tuple(sorted(cut)), locked=tuple(sorted(locked)))
    values = {name: parse_setting(name, text) for name, text in pairs if name in SETTING_NAMES}
    return Work(draft=draft.with_settings(**values))

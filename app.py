"""The page, for `panel serve app.py`."""

from planner.ui import open_page

open_page().servable(title="Netgraft")

"""Private: the page. `state` holds what it knows, `screen` draws that, and `page` joins the two."""

from planner.ui.notebook import show
from planner.ui.page import open_page
from planner.ui.server import serve

__all__ = ["open_page", "serve", "show"]

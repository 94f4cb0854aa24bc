"""Private: the map, built once with HoloViews and then updated through its Bokeh sources."""

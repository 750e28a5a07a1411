"""Sphinx's settings. The pages are plain Markdown, so that they read as well in the repository."""

project = html_title = "oilcast"
extensions = ["myst_parser"]
html_theme = "furo"
html_show_copyright = False
nitpicky = True
highlight_language = "none"
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
# As on GitHub, so that a price in dollars is not maths.
myst_dmath_allow_space = myst_dmath_allow_digits = False

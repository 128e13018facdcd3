"""Interactive figures: in a notebook, on the site, and as a still picture."""

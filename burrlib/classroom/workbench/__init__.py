"""One explorer for a design, a prior, a target and a loss together."""

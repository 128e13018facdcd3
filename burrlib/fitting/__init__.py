"""Maximum likelihood: the fit, the searches for c and the scale, the limits and the profiles."""

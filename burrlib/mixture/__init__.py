"""Bayesian inference with c unknown: known-c posteriors, averaged over c by quadrature."""

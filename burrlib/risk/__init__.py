"""The expected loss of an estimator, by quadrature and by simulation."""

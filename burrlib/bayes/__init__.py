"""Posteriors: conjugate for a known c, and by quadrature otherwise."""

import pytest

import burrlib as bl


@pytest.mark.parametrize(
    ("sample", "shown"),
    [
        (bl.datasets.cracks(), "Inspected(167 units, 94 failed)"),
        (bl.datasets.salinity(), "Inspected(108 units, 48 failed)"),
        (bl.datasets.aids_cohort(), "Censored(78 units, 27 failed)"),
    ],
)
def test_sizes(sample, shown):
    assert repr(sample) == shown


@pytest.mark.parametrize(
    ("sample", "law", "expected"),
    [
        (bl.datasets.cracks(), (1.63049, 2.15181, 3067.95), -309.497507),
        (bl.datasets.aids_cohort(), (3.2612, 0.1614, 0.9729), -68.913990),
    ],
)
def test_likelihood_at_a_known_maximum(sample, law, expected):
    """The cracks' maximum is from R's flexsurv and SciPy, and the cohort's from a direct search."""
    assert sample.log_likelihood(*law) == pytest.approx(expected, abs=1e-5)

"""The book's data, each with its source.

The original publications were not consulted: "via" names the copy that the values come from.

Examples
--------
>>> import burrlib as bl
>>> bl.datasets.fluid_records(36).times
array([ 1.97,  2.58,  2.71, 25.5 ])
"""

from pathlib import Path

import numpy as np

from ._numerics import Array
from ._numerics import checks as check
from .designs.named import Censored, Complete, Progressive, Records
from .designs.rows import Inspected

_FILES = (
    "aids_cohort",
    "cracks",
    "endosulfan",
    "generator_fans",
    "insulating_fluid",
    "nile",
    "salinity",
)
_FLUID_RECORDS = {36: [1.97, 2.58, 2.71, 25.50], 38: [0.47, 0.73, 1.40, 2.38]}
_STEEL_RECORDS = {38.5: [60, 83, 140], 36: [173, 218, 288, 394, 585]}


def path(name: str) -> Path:
    """The CSV file of a data set, by its name.

    These have one: aids_cohort, cracks, endosulfan, generator_fans, insulating_fluid, nile and
    salinity.
    """
    check.choice("name", name, _FILES)
    return Path(__file__).parent / "data" / f"{name}.csv"


def _columns(name: str) -> Array:
    return np.loadtxt(path(name), delimiter=",", skiprows=1, unpack=True)


def insulating_fluid(voltage: int = 34) -> Complete:
    """Minutes to breakdown of an insulating fluid at 26, 30, 34 or 38 kV.

    W. Nelson's data, via ``ifluid`` in R's survival 3.5-3 (LGPL). That copy's help says hours;
    other copies say minutes. The times come sorted, so no records can be taken from them.
    """
    check.choice("voltage", voltage, (26, 30, 34, 38))
    voltages, minutes = _columns("insulating_fluid")
    return Complete(minutes[voltages == voltage])


def progressive_fluid() -> Progressive:
    """The progressive sample that the literature draws from the 34 kV fluid: 8 failures of 19.

    Usually credited to Viveros and Balakrishnan (1994).
    """
    return Progressive([0.19, 0.78, 0.96, 1.31, 2.78, 4.85, 6.50, 7.35], "0, 0, 3, 0, 3, 0, 0, 5")


def fluid_records(voltage: int = 36) -> Records:
    """Upper records of the fluid's minutes to breakdown, at 36 or 38 kV.

    Nelson (1972) and Lawless (2003), via Table 5 of Kızılaslan and Nadar (2017).
    """
    check.choice("voltage", voltage, tuple(_FLUID_RECORDS))
    return Records(_FLUID_RECORDS[voltage])


def steel_records(stress: float) -> Records:
    """Upper records of the lifetimes of steel specimens, at stress level 38.5 or 36.

    Crowder (2000), via Table 7 of Kızılaslan and Nadar (2017).
    """
    check.choice("stress", stress, tuple(_STEEL_RECORDS))
    return Records(_STEEL_RECORDS[stress])


def generator_fans() -> Censored:
    """Hours of service of 70 diesel engine fans, of which 12 failed.

    Meeker and Escobar (1998), via ``genfan`` in R's survival 3.5-3 (LGPL).
    """
    return Censored(*_columns("generator_fans"))


def endosulfan() -> Complete:
    """Acute toxicity of endosulfan for 104 species, in micrograms per litre.

    Hose and Van den Brink (2004), via R's fitdistrplus 1.1-8 (GPL).
    """
    return Complete(_columns("endosulfan"))


def cracks() -> Inspected:
    """Days until a crack in 167 parts, which were inspected eight times; 94 cracked.

    Meeker and Escobar (1998), via ``cracks`` in R's survival 3.5-3 (LGPL).
    """
    return Inspected(*_columns("cracks"))


def salinity() -> Inspected:
    """Salinity tolerance of 108 taxa, most of them known only as an interval or a bound.

    Kefford and others (2007), via R's fitdistrplus 1.2-6 (GPL). Equal rows are merged.
    """
    return Inspected(*_columns("salinity"))


def aids_cohort() -> Censored:
    """Years from a diagnosis of AIDS to death or censoring for 78 people; 42 entered late.

    The Multicenter AIDS Cohort Study, via lifelines (MIT).
    """
    entry, years, died = _columns("aids_cohort")
    return Censored(years, died, entry=entry)


def nile() -> Array:
    """The Nile's annual flow at Aswan from 1871 to 1970, in time order, in 10^8 cubic metres.

    Cobb (1978), via statsmodels (public domain). The level drops near 1898.
    """
    return _columns("nile")[1]

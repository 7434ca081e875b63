import numpy as np
from pytest import approx
from scipy import constants

from service.core.prelaunch.components import arrhenius_factor, failed_in_series


def test_a_series_survives_only_if_every_part_does():
    assert failed_in_series([(0.1, 2), (0.5, 1), (None, 3), (1.0, 0)]) == approx(1 - 0.81 * 0.5)
    assert failed_in_series([(1e-20, 3)]) == approx(3e-20, rel=1e-9, abs=0)


def test_arrhenius_in_si_units():
    want = np.exp(0.7 * constants.eV / constants.k * (1 / 328.15 - 1 / 398.15))
    assert arrhenius_factor(0.7, 55, 125) == approx(want)

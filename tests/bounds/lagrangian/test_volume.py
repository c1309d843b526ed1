import numpy as np

from partita.bounds.lagrangian.volume import Volume, step_scale


def test_multipliers_that_are_all_zero_can_step_toward_a_distant_target():
    volume = Volume(np.zeros(2), step_scale(np.zeros(2)))
    volume.update(0.0, np.array([1.0, 0.0]), 1e12)
    assert np.allclose(volume.trial, [1e11, 0.0], rtol=0.1)

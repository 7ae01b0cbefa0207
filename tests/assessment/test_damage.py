"""Damage read from force and deformation, against backbones whose corners are known."""

from itertools import pairwise

import numpy as np
import pytest

from sidesway.assessment.damage import State, damage

PUSH = np.linspace(0, 0.3, 3001)


def kinematic(path, stiffness, strength, hardening):
    """The force of a bilinear spring."""
    forces = [0.0]
    for before, now in pairwise(path):
        middle, reach = hardening * stiffness * now, (1 - hardening) * strength
        forces.append(
            np.clip(forces[-1] + stiffness * (now - before), middle - reach, middle + reach)
        )
    return np.array(forces)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_push_passes_each_state_where_the_backbone_says(sign):
    force = np.interp(PUSH, [0, 0.01, 0.05, 0.25], [0, 100, 100, 0])
    state = damage(sign * force, sign * PUSH, 0.001).state
    reached = [PUSH[np.argmax(state == each)] for each in list(State)[1:]]
    assert reached == pytest.approx([0.011, 0.05 + 0.2 * 0.2, 0.05 + 0.8 * 0.2], abs=2e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_spring_that_cannot_weaken_is_never_shown_weaker(seed):
    rng = np.random.default_rng(seed)
    path = np.interp(np.linspace(0, 30, 1500), range(31), [0, 0.005, *rng.normal(0, 0.04, 29)])
    force = kinematic(path, 1e4, 100, rng.uniform(0, 0.1))
    inelastic, state = damage(force, path, 0.001)
    assert state[-1] == State.YIELDED
    assert inelastic[-1] == pytest.approx(np.abs(path - force / 1e4).max())


def test_a_fractured_spring_has_failed_though_its_deformation_stops():
    force = np.where(PUSH < 0.09995, np.minimum(1e4 * PUSH, 100), 0.0)
    state = damage(force, np.minimum(PUSH, 0.0999), 0.001).state
    assert PUSH[np.argmax(state == State.FAILED)] == pytest.approx(0.1)


def test_an_elastic_member_is_undamaged_however_its_end_moments_vary():
    time = np.linspace(0, 20, 2000)
    near, far = 40 + 100 * np.sin(time), -40 + 100 * np.sin(1.7 * time)
    inelastic, state = damage(near, 3e-4 * (near / 3 - far / 6), 0.001, far)
    assert not state.any() and inelastic[-1] < 1e-12


def test_a_hinge_that_is_never_loaded_is_elastic():
    assert not damage(np.zeros(9), np.zeros(9), 0.001).state.any()

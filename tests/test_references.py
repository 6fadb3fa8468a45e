"""The solver against numbers from elsewhere: 60-digit references, published tables and peers."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cloak import LayeredSphere, fields, scatter


def stored(name):
    return json.loads((Path(__file__).parent / "data" / name).read_text())


def numbers(text):
    return np.array(text).astype(complex)


PEERS = stored("peers.json")


def peer_id(case):
    return f"{case['peer']} x={case['radii'][-1]} eps={case['eps'][-1]}"


@pytest.mark.parametrize("case", stored("reference_spheres.json"), ids=lambda case: case["name"])
def test_reference_sphere(case):
    materials = (numbers(case[name]) for name in ("eps_t", "eps_r", "mu_t", "mu_r"))
    result = scatter(LayeredSphere(case["radii"], *materials))
    ours = [
        result.q_sca,
        result.q_ext,
        *(f(c[0]) for c in (result.a, result.b) for f in (np.real, np.imag)),
    ]
    assert_allclose(ours, [case["q_sca"], case["q_ext"], *case["a1"], *case["b1"]], rtol=1e-11)


@pytest.mark.parametrize(
    ("m", "x", "q_ext", "q_sca", "tolerance"),
    [
        # Du (2004), as quoted in scattnlay's tests.
        ([0.75], [1000], 1.997908, 1.997908, 3e-7),
        ([1.33 + 1e-5j], [10000], 2.004089, 1.723857, 3e-7),
        ([10 + 10j], [100], 2.071124, 1.836785, 3e-7),
        # scattnlay 2.4.
        ([1.33, 1.34], [1, 200], 2.09606914415, 2.09606914415, 1e-10),
        ([1.5 + 0.01j], [5000], 2.00680277626, 1.09708865383, 1e-10),
        ([1.5 + 0.1j], [0.05], 9.9780331113e-3, 1.5016611027e-6, 1e-10),
    ],
)
def test_published_value(m, x, q_ext, q_sca, tolerance):
    result = scatter(LayeredSphere(x, np.square(m)))
    assert_allclose([result.q_ext, result.q_sca], [q_ext, q_sca], rtol=tolerance)


@pytest.mark.parametrize("case", PEERS, ids=peer_id)
def test_peer_far_field(case):
    sphere = LayeredSphere(case["radii"], numbers(case["eps"]), mu_t=numbers(case.get("mu", "1")))
    host_eps, host_mu = case.get("host", (1, 1))
    result = scatter(sphere, host_eps=host_eps, host_mu=host_mu)
    assert_allclose([result.q_ext, result.q_sca], [case["q_ext"], case["q_sca"]], rtol=1e-8)
    if "angles" in case:
        assert_allclose(result.q_back, case["q_back"], rtol=1e-8)
        theirs = numbers([case["s1"], case["s2"]])
        assert_allclose(result.amplitudes(case["angles"]), theirs, rtol=1e-8)


@pytest.mark.parametrize("case", [case for case in PEERS if "points" in case], ids=peer_id)
def test_peer_near_field(case):
    ours = fields(LayeredSphere(case["radii"], numbers(case["eps"])), case["points"])
    assert_allclose(ours, numbers([case["E"], case["H"]]), rtol=1e-8, atol=1e-10)


def test_rayleigh_limit_of_an_anisotropic_sphere():
    eps_t, eps_r, x = 3.0, 1.5, 1e-6
    effective = eps_r * (np.sqrt(2 * eps_t / eps_r + 0.25) - 0.5)
    expected = 8 / 3 * x**4 * ((effective - 1) / (effective + 2)) ** 2
    assert_allclose(scatter(LayeredSphere([x], eps_t, eps_r)).q_sca, expected, rtol=1e-10)


def test_anisotropic_layer_is_the_limit_of_thin_isotropic_ones():
    first, second = 1.5 + 0.1j, 6.0
    effective = LayeredSphere([1, 2], [2, (first + second) / 2], [2, 2 / (1 / first + 1 / second)])
    errors = []
    for periods in (100, 1000):
        # Each period is symmetric, so the error is of second order.
        edges = 1 + (np.arange(periods)[:, None] + [0.25, 0.75, 1]).ravel() / periods
        stack = LayeredSphere([1, *edges], [2, *[first, second, first] * periods])
        errors.append(abs(scatter(stack).a - scatter(effective).a).max())
    assert errors[1] < 1e-6
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.02)

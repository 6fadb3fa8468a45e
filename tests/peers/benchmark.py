"""Time `scatter` beside scattnlay, per sphere and on one thread, and print the ratios."""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import platform
import time
from importlib.metadata import version

import numpy as np
from scattnlay import scattnlay

import cloak
from cloak.symbolic import a, b, r

SWEEP, ROUNDS = 1000, 15


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    bell = cloak.Cloak((r - a) * (b - r), a=np.pi, b=2 * np.pi).discretize(30, core_eps=1.45**2)
    # Every sphere of a sweep has its own materials, so no work is shared between them.
    jitter = np.random.default_rng(0).uniform(0.99, 1.01, (SWEEP, 31))
    eps = np.linspace(1.2, 3, 31) * jitter
    materials = (bell.eps_t, bell.eps_r, bell.mu_t, bell.mu_r)
    isotropic = cloak.LayeredSphere(bell.radii, eps)
    cloaks = cloak.LayeredSphere(bell.radii, *(column * jitter for column in materials))
    lossy = cloak.LayeredSphere(bell.radii, *(column * jitter + 0.01j for column in materials))
    sizes, indices = np.array(bell.radii), np.sqrt(eps + 0j)

    theirs = [scattnlay(sizes, index)[2] for index in indices]
    # Both must be solving the same problem. scattnlay is off by up to 2e-7 on a few of these.
    np.testing.assert_allclose(cloak.scatter(isotropic).q_sca, theirs, rtol=1e-6)

    cases = [
        ("isotropic, in a sweep of 1,000", lambda: cloak.scatter(isotropic), SWEEP, "0.5"),
        ("cloak, in a sweep of 1,000", lambda: cloak.scatter(cloaks), SWEEP, "2, better 1"),
        ("lossy cloak, in a sweep of 1,000", lambda: cloak.scatter(lossy), SWEEP, "none"),
        ("one cloak alone", lambda: [cloak.scatter(bell) for _ in range(50)], 50, "10"),
    ]
    names = ("scattnlay", "numpy")
    print(*(f"{name} {version(name)}," for name in names), platform.machine())
    print(f"{'case':34}{'cloak, ms':>10}{'scattnlay, ms':>15}{'ratio':>7}  target")
    for name, work, spheres, target in cases:
        # The two alternate, so that a change in the machine's speed meets both.
        ours, peer = np.array(
            [
                (
                    seconds(work) / spheres,
                    seconds(lambda: [scattnlay(sizes, index) for index in indices[:400]]) / 400,
                )
                for _ in range(ROUNDS)
            ]
        ).T
        ours_ms, peer_ms, ratio = np.median([1e3 * ours, 1e3 * peer, ours / peer], axis=1)
        print(f"{name:34}{ours_ms:10.3f}{peer_ms:15.3f}{ratio:7.2f}  {target}")


if __name__ == "__main__":
    main()

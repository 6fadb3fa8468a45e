"""Store what other Mie codes give, with their versions, so that the tests do not need them."""

import json
from importlib.metadata import version
from pathlib import Path

import miepython
import numpy as np
import treams
from scattnlay import fieldnlay, scattnlay

VACUUM_IMPEDANCE = 4e-7 * np.pi * 299_792_458
ANGLES = [0.0, 0.3, 1.2, 2.0, np.pi]


def text(values):
    return np.asarray(values, complex).astype(str).tolist()


def case(peer, radii, eps, **more):
    return {"peer": f"{peer} {version(peer)}", "radii": radii, "eps": text(eps), **more}


def from_scattnlay(radii, indices, near_fields=False):
    x, m = np.array(radii, float), np.array(indices, complex)
    orders = int(x[-1] + 12 * x[-1] ** (1 / 3)) + 6  # Its default is too few for 1e-8.
    _, q_ext, q_sca, _, q_back, _, _, _, s1, s2 = scattnlay(x, m, np.array(ANGLES), nmax=orders)
    more = {"angles": ANGLES, "s1": text(s1), "s2": text(s2)}
    if near_fields:
        middles = (np.append(0, x) + np.append(x, 2 * x[-1])) / 2
        directions = np.array([[2, 3, 6], [-6, 2, -3]]) / 7
        points = (middles[:, None, None] * directions).reshape(-1, 3)
        _, electric, magnetic = fieldnlay(x, m, *points.T.copy(), nmax=orders)
        more |= {
            "points": points.tolist(),
            "E": text(electric),
            "H": text(magnetic * VACUUM_IMPEDANCE),
        }
    return case("scattnlay", radii, m**2, q_ext=q_ext, q_sca=q_sca, q_back=q_back, **more)


def from_miepython(size, index):
    # miepython writes loss as a negative imaginary part.
    q_ext, q_sca, *_ = miepython.efficiencies_mx(np.conj(index), size)
    return case("miepython", [size], [index**2], q_ext=float(q_ext), q_sca=float(q_sca))


def from_treams(radii, eps, mu, host):
    materials = [treams.Material(*pair) for pair in (*zip(eps, mu, strict=True), host)]
    matrix, area = treams.TMatrix.sphere(16, 1.0, radii, materials), np.pi * radii[-1] ** 2
    q_ext, q_sca = float(matrix.xs_ext_avg / area), float(matrix.xs_sca_avg / area)
    return case("treams", radii, eps, mu=text(mu), host=host, q_ext=q_ext, q_sca=q_sca)


cases = [
    from_scattnlay([2.0], [1.5 + 0.1j], near_fields=True),
    from_scattnlay([1.0, 2.2, 3.5], [2.0, 1.2 + 0.3j, 1.6], near_fields=True),
    from_scattnlay([0.8, 1.0], [1.45, 0.2 + 3.1j], near_fields=True),
    from_scattnlay([4.0, 9.0], [1.7, 1.3], near_fields=True),
    from_scattnlay([40.0, 70.0, 100.0], [1.2, 1.8 + 0.01j, 1.4]),
    from_scattnlay([900.0, 1000.0], [1.6 + 0.001j, 1.33]),
    from_scattnlay([5000.0, 10000.0], [1.5, 1.33 + 1e-4j]),
    from_scattnlay([5000.0, 10000.0], [1.5, 10 + 10j]),
    *(from_miepython(x, m) for x in (0.3, 7.0, 300.0, 1e4) for m in (1.33, 0.75, 1.5 + 0.001j)),
    from_treams([1.0, 1.7, 2.4], [4, 2 + 0.3j, 1.5], [1, 1.6, 0.8 + 0.1j], (1.0, 1.0)),
    from_treams([1.0, 1.5], [-4 + 0.5j, 3], [1, 2], (1.77, 1.0)),
    from_treams([1.2], [1.0], [1.0], (2.0, 1.5)),
]
target = Path(__file__).parents[1] / "data" / "peers.json"
target.write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")

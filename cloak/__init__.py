"""Spherical invisibility cloaks, and scattering by radially anisotropic layered spheres."""

from cloak import incident, optimize, profiles, symbolic
from cloak._checks import AccuracyError
from cloak.design import Cloak
from cloak.near_field import fields
from cloak.scattering import Scattering, scatter
from cloak.sphere import LayeredSphere

__version__ = "1.0.0"
__all__ = [
    "AccuracyError",
    "Cloak",
    "LayeredSphere",
    "Scattering",
    "fields",
    "incident",
    "optimize",
    "profiles",
    "scatter",
    "symbolic",
]

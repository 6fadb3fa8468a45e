"""Carry each partial wave from the centre to the surface, and match it to the host's waves.

The state is the pair (w, p) of `step.Transfer`, with p divided by eps_t or mu_t so that both are
continuous at interfaces. It is rescaled after every step, so nothing overflows, and a running
estimate follows the rounding error that it has picked up.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from cloak._checks import Array
from cloak._solver import bessel, step
from cloak._solver.sweep import Batch

MAX_WORK = 500_000_000
"""The most steps × orders that one sphere may need."""

_BLOCK = 16_000  # Elements whose matrices are made together: few enough to stay in cache.
_ROUNDING = float(np.finfo(float).eps)


class Plan(NamedTuple):
    """The steps through a batch. A depth is ln(outer radius / r) over the layer's `width`."""

    width: Array
    layer: Array
    start_depth: Array
    end_depth: Array
    closed_form: Array  # for each layer: crossed at once, by recurrences in the order


class Node(NamedTuple):
    """The state after a step, and the logarithm of the factor taken out of it on that step."""

    state: Array
    log_factor: Array


class Solution(NamedTuple):
    """Arrays with axes (polarisation, sphere, order)."""

    coefficients: Array
    absorbed: Array  # Re c - |c|², found from the flux so that it does not cancel
    error: Array  # estimated rounding error of each coefficient


def plan_steps(batch: Batch, orders: int, *, shortcuts: bool = True) -> Plan:
    """Divide each layer into steps small enough for every sphere of the batch."""
    width = batch.width.copy()
    width[0] = np.log(np.maximum(np.sqrt(abs(batch.z2[0])) / bessel.SERIES_LIMIT, 1))
    widest, thinnest = width.max(axis=(1, 2, 3)), width.min(axis=(1, 2, 3))
    # Steps per unit of ln r at the outer surface; the need falls inward as r^(2/3).
    density = np.cbrt(2 * abs(batch.z2).max(axis=(1, 2, 3)) / step.MAX_VARIATION)
    parts = np.ceil(widest / step.MAX_WIDTH).astype(int)

    closed_form = np.zeros(len(width), bool)
    if shortcuts:
        # Rough costs, in the time of one element of one step; only speed depends on them.
        spheres = batch.size.size
        stepping = (parts + density * np.minimum(widest, 1.5)) * (200 + spheres * orders)
        recurring = bessel.recurrence_start(batch.z2, orders).max(axis=(1, 2, 3)) * (30 + spheres)
        closed_form = (batch.anisotropy == 1).all(axis=(1, 2, 3))
        closed_form[0] &= recurring[0] < 2 * stepping[0]
        # ψ and ξ are complex, which would swamp the faint absorption of a small sphere.
        closed_form[1:] &= (3 * recurring[1:] < stepping[1:]) & (batch.size.min() > 10)
        parts[closed_form], density[closed_form] = 1, 0
        if closed_form[0]:
            width[0] = parts[0] = 0

    layer, start, end = _subdivide(np.ones(len(width)), np.zeros(len(width)), parts)
    needed = density[layer] * np.exp(-2 / 3 * end * thinnest[layer]) * (start - end) * widest[layer]
    counts = np.maximum(np.ceil(needed), 1).astype(int)
    if counts.sum() * (orders + 200) > MAX_WORK:
        raise ValueError(
            f"the sphere needs {counts.sum():,} radial steps for each of {orders:,} orders, above "
            f"the limit of {MAX_WORK:,} in all; use fewer layers or a smaller size"
        )
    part, start, end = _subdivide(start, end, counts)
    return Plan(width, layer[part], start, end, closed_form)


def _subdivide(start: Array, end: Array, counts: Array) -> tuple[Array, Array, Array]:
    parent = np.repeat(np.arange(counts.size), counts)
    left = np.cumsum(counts)[parent] - np.arange(parent.size)
    piece = (start - end)[parent] / counts[parent]
    return parent, end[parent] + left * piece, end[parent] + (left - 1) * piece


def core_order(batch: Batch, orders: Array) -> Array:
    """The order ν of the Bessel function J_ν in the core."""
    return np.asarray(np.sqrt(batch.anisotropy[0] * orders * (orders + 1) + 0.25))


def core_slope(batch: Batch, orders: Array) -> Array:
    """p / w of the static core solution r^ν, before division by eps_t or mu_t."""
    excess = (batch.anisotropy[0] - 1) * orders * (orders + 1)
    nu = core_order(batch, orders)
    return np.asarray(np.where(batch.shift, excess / (nu + orders + 0.5), nu + 0.5))


def _start(batch: Batch, plan: Plan, orders: Array) -> tuple[Array, Array]:
    """The regular solution where the steps begin, and its error."""
    z2 = batch.z2[0] * np.exp(-2 * plan.width[0])
    if plan.closed_form[0]:
        dynamic = -bessel.regular_ratios(z2[..., 0], orders.size)[..., 1:]
    else:
        value, slope = bessel.regular_series(z2, core_order(batch, orders))
        dynamic = slope / value
    p = (core_slope(batch, orders) + dynamic) / batch.transverse[0]
    # z d/dz of the logarithmic derivative, by its Riccati equation: the effect of rounding z.
    drift = z2 + dynamic * (2 * core_order(batch, orders) + dynamic)
    norm = 1 + abs(p)
    state = np.stack([np.ones_like(p), p]) / norm
    error = (abs(p) + abs(drift / batch.transverse[0])) / norm**2
    if batch.conductor.any():  # Tangential E is p for electric waves and w for magnetic ones.
        state = np.where(batch.conductor, np.eye(2)[:, :, None, None], state)
        error = np.where(batch.conductor, 0, error)
    return state, error


def _matrices(batch: Batch, plan: Plan, orders: Array) -> Iterator[tuple[Array, ...]]:
    """Yield each step's four entries, log scale and phase."""
    block = max(1, _BLOCK // (batch.size.size * orders.size))
    for closed_form, run in groupby(
        range(plan.layer.size), lambda s: plan.closed_form[plan.layer[s]]
    ):
        steps = np.fromiter(run, int)
        for first in range(0, steps.size, block):
            chosen = steps[first : first + block]
            layer = plan.layer[chosen]
            z2, width = batch.z2[layer], plan.width[layer]
            if closed_form:
                crossing = bessel.isotropic_transfer(z2, width, batch.shift, orders)
            else:
                start = plan.start_depth[chosen, None, None, None] * width
                end = plan.end_depth[chosen, None, None, None] * width
                middle = z2 * np.exp(-start - end)
                anisotropy = batch.anisotropy[layer]
                crossing = step.transfer(middle, start - end, anisotropy, batch.shift, orders)
            t11, t12, t21, t22 = crossing.matrix
            weight = batch.transverse[layer]
            entries = (t11, t12 * weight, t21 / weight, t22)
            yield from zip(*entries, crossing.log_scale, 1 + crossing.phase, strict=True)


@np.errstate(all="ignore")  # A failure shows as a non-finite error, which callers refuse.
def solve(batch: Batch, plan: Plan, orders: Array, nodes: list[Node] | None = None) -> Solution:
    """Find the scattering coefficients. If `nodes` is given, record every state in it."""
    (w, p), error = _start(batch, plan, orders)
    if nodes is not None:
        nodes.append(Node(np.stack([w, p]), np.zeros(w.shape)))
    # An error (δw, δp) is measured by w δp - p δw, which every later step conserves.
    # Steps round independently, so their errors add in quadrature.
    variance, swamped = error**2, np.zeros(w.shape, bool)
    for t11, t12, t21, t22, log_scale, magnifier in _matrices(batch, plan, orders):
        ww, wp, pw, pp = t11 * w, t12 * p, t21 * w, t22 * p
        w, p = ww + wp, pw + pp
        w_bound, p_bound = abs(ww) + abs(wp), abs(pw) + abs(pp)
        w_size = abs(w)
        factor = shrink = 1 / (w_bound + p_bound)
        fresh = ((w_size * p_bound + abs(p) * w_bound) * (shrink * shrink) * magnifier) ** 2
        variance = variance * np.square(np.square(shrink * np.exp(-log_scale))) + fresh
        # Once an error rivals the state itself, later growth would hide it from this estimate.
        swamped |= variance > 1e26 * fresh + 1e-250
        if np.iscomplexobj(p):  # With w real, Im p is the flux, and stays accurate when faint.
            factor = shrink * np.where(w_size > 0, w.conj() / w_size, 1)
            w = w_size
        w, p = w * shrink, p * factor
        if nodes is not None:
            nodes.append(Node(np.stack([w, p]), log_scale - np.log(factor + 0j)))
    return _match(batch, orders, w, p, np.where(swamped, np.inf, _ROUNDING * np.sqrt(variance)))


def _match(batch: Batch, orders: Array, w: Array, p: Array, error: Array) -> Solution:
    """Join the state at the surface to ψ - c ξ in the host."""
    x = batch.size[:, None]
    psi, chi = bessel.psi_chi(batch.size, orders.size + 1)
    slope = p - (1 - batch.shift) * (orders + 1) * w
    regular = slope * psi[:, 1:-1] + w * (x * psi[:, 2:])
    singular = slope * chi[:, 1:-1] + w * (x * chi[:, 2:])
    inverse = np.where(psi[:, 2:] == 0, 0, 1 / (regular - 1j * singular))
    gain = x * (inverse.real**2 + inverse.imag**2)
    return Solution(regular * inverse, gain * (w * p.conj()).imag, gain * error)

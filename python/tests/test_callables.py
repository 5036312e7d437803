"""Callables are exact, and are called seldom."""

import ctypes
import threading
import time

import numba
import numpy as np
import pytest
from support import SQUARE, assert_promises, assert_same, in_unit_box, needs_numpy_2

import nodefill as nf

POINTER = ctypes.POINTER(ctypes.c_double)


class Counted:
    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, p):
        assert p.dtype == np.float64 and p.ndim == 2 and len(p) > 0
        self.calls += 1
        return self.function(p)


def valley(h):
    return lambda p: np.interp(p[:, 0], [0, 0.3, 0.3 + 2 * h, 1], [2 * h, h, 2 * h, 1.5 * h])


def roof(p):
    return in_unit_box(p) & (p[:, -1] < np.interp(p[:, 0], [0, 0.5, 1], [0.6, 0.9, 0.6]))


@pytest.mark.parametrize(
    ("dimension", "h"), [(1, 1e-4), (2, 0.01), (3, 0.05), (4, 0.18), (5, 0.3), (6, 0.4)]
)
def test_the_promises_hold_for_the_callables_themselves(dimension, h):
    lo, hi = [0] * dimension, [1] * dimension
    # The search of a steep h takes seconds in many dimensions.
    spacing = valley(h) if dimension < 4 else lambda p: np.interp(p[:, 0], [0, 1], [h, h + 0.03])
    nodes = nf.fill(nf.Region(lo, hi, roof), spacing, threads=2)
    assert_promises(nodes, roof, spacing, lo, hi)
    np.testing.assert_array_equal(nodes.h, spacing(nodes.positions))


def test_a_step_and_a_separate_component_are_covered():
    def inside(p):
        return abs(np.asarray(p)[:, 0] - 0.5) > 0.2

    def spacing(p):
        return np.array([0.005, 0.05])[(p[:, 1] > 0.2).astype(int)]

    assert_promises(nf.fill(SQUARE, spacing, inside=inside), inside, spacing, [0, 0], [1, 1])


@pytest.mark.parametrize(("dimension", "h"), [(1, 4e-6), (2, 0.0016), (3, 0.01)])
def test_one_call_serves_many_nodes(dimension, h):
    spacing, inside = Counted(lambda p: np.interp(p[:, 0], [0, 1], [h, 2 * h])), Counted(roof)
    nodes = nf.fill(nf.Region([0] * dimension, [1] * dimension, inside), spacing, threads=2)
    assert max(spacing.calls, inside.calls) < len(nodes) / 10


def test_many_threads_keep_the_batches():
    def calls(threads):
        spacing, inside = Counted(valley(0.002)), Counted(roof)
        domain = nf.Region([0, 0], [1, 1], inside)
        nf.fill(domain, spacing, threads=threads, reproducible=True, boundary=True, trace=False)
        return spacing.calls + inside.calls

    assert calls(128) < 1.5 * calls(32)


@pytest.mark.filterwarnings("ignore::nodefill.NodefillWarning")
@pytest.mark.parametrize(("dimension", "h"), [(2, 0.015), (3, 0.1)])
@pytest.mark.parametrize(
    "options",
    [
        {"threads": 1},
        {"reproducible": True, "threads": 3, "cells": 60, "preset": "rbf-fd"},
        {"threads": 1, "strategy": "locked-per-candidate", "buckets": "rtree", "maximal": True},
        {"reproducible": True, "relax": 2, "count": 700, "stencil": 9},
    ],
    ids=range(4),
)
def test_batches_give_the_very_nodes_of_single_calls(dimension, h, options):
    def filled(spacing, inside):
        domain = nf.Region([0] * dimension, [1] * dimension, inside)
        return nf.fill(domain, spacing, **options, trace=False)

    batched = filled(lambda p: h + h * p[:, 0], lambda p: p[:, 1] < 1 - 0.8 * abs(p[:, 0] - 0.5))
    spacing = numba.cfunc("float64(CPointer(float64))")(lambda p: h + h * p[0])
    inside = numba.cfunc("boolean(CPointer(float64))")(lambda p: p[1] < 1 - 0.8 * abs(p[0] - 0.5))
    assert_same(batched, filled(spacing, inside))


CENTRES = np.array([[0.2, 0.3], [0.7, 0.9]])
TRACEABLE = [
    lambda p: 0.1 + 0.05 * p[:, 0] - p[..., -1] / 50,
    lambda p: 0.05 + 0.1 * np.linalg.norm(p - [0.5, 0.25], axis=1),
    lambda p: 0.05 + 0.1 * np.linalg.norm(p[:, None] - CENTRES, np.inf, axis=-1).min(axis=1),
    lambda p: 0.05 + np.sqrt(np.sum(p**2, axis=1)) / 10,
    lambda p: 0.05 + 0.05 * np.hypot(*p.T) * np.cos(3 * np.arctan2(p.T[1], p.T[0])) ** 2,
    lambda p: np.where((p[:, 0] > 0.5) & ~(p > 0.7).all(axis=1), 0.05, 0.08),
    lambda p: np.clip(p @ [0.1, 0.05], 0.04, None) + 0.01 * (p[:, 0] < 0.5),
    lambda p: 0.1 + 0.02 * np.tanh(p @ CENTRES).prod(axis=1, keepdims=True),
    lambda p: 0.06 + 0.1 * (-p[:, 0] % 0.3) + 0.01 * np.floor(2 * p[:, 1]),
    lambda p: np.full_like(p[:, 0], 0.1) - np.column_stack([p[:, 1], -p[:, 0]]).max(1) / 20,
    lambda p: np.minimum(0.1, np.exp(-abs(p[:, 0]) - 2)) + 1e-17,
]


@pytest.mark.parametrize("function", TRACEABLE, ids=range(len(TRACEABLE)))
def test_plain_arithmetic_is_traced_and_then_verified(function):
    arguments = []
    nodes = nf.fill(SQUARE, lambda p: arguments.append(p) or function(p))
    assert len(arguments) == 2
    np.testing.assert_allclose(nodes.h, function(nodes.positions).ravel(), rtol=1e-12)


@pytest.mark.parametrize(
    "function",
    [
        lambda p: np.full(len(p), 0.1),
        lambda p: [0.05 + x / 20 for x, _ in p],
        lambda p: 0.05 + 0.05 * ((p[:, 0] > 0.5) + (p[:, 1] > 0.5)),
        lambda p: (0.05 + p[:, 0] / 20).astype(np.float32),
        lambda p: np.repeat(0.05 + p[:, 0] / 20, 2)[::2],
        lambda p: np.add(p[:, 0] / 20, 0.05, out=p[:, 1]),
        lambda p: (0.05 + np.asarray(p)[:, :1] / 20).squeeze(),
        # A trace of these would be wrong: by its type, by single precision, and by a NaN.
        lambda p: 0.1 + 0 * p[:, 0] if isinstance(p, np.ndarray) else 0.2 + 0 * p[:, 0],
        lambda p: 0.05 + (p[:, 0] > 0.5) * np.float32(0.03),
        lambda p: np.where(np.sqrt(p[:, 0] - 0.5) < 0.5, 0.05, 0.1),
    ],
    ids=range(10),
)
def test_other_callables_are_exact_too(function):
    with np.errstate(invalid="ignore"):
        nodes = nf.fill(SQUARE, function)
        np.testing.assert_array_equal(nodes.h, function(nodes.positions.copy()))


def test_a_trace_that_leaves_out_part_of_the_domain_is_not_used():
    def inside(p):
        return (p[:, 0] < 0.3) | (p[:, 0] > (0.7 if isinstance(p, np.ndarray) else 2))

    assert_promises(nf.fill(SQUARE, 0.03, inside=inside), inside, 0.03, [0, 0], [1, 1])


def test_a_spacing_is_asked_for_only_within_the_bounds():
    def spacing(p):
        assert ((p >= -0.3) & (p <= 0.7)).all()
        return 0.12 + 0.03 * p[:, 0]

    domain = nf.Box([-0.3] * 3, [0.7] * 3) - nf.Ball([0.7] * 3, 0.4)
    assert len(nf.fill(domain, spacing, boundary=True, trace=False)) > 500


@needs_numpy_2
def test_calls_take_turns_under_the_callers_settings():
    busy = threading.Lock()

    def spacing(p):
        assert busy.acquire(blocking=False) and np.geterr()["under"] == "raise"
        time.sleep(1e-5)
        busy.release()
        return np.full(len(p), 0.005)

    with np.errstate(under="raise"):
        assert nf.fill(SQUARE, spacing, threads=4, trace=False).report["threads"] == 4


def test_a_callable_may_fill():
    def spacing(p):
        return np.full(len(p), 1 / len(nf.fill(nf.Box(0, 1), lambda q: np.full(len(q), 0.6))))

    assert set(nf.fill(SQUARE, spacing, threads=1).h) <= {0.5, 1}


@pytest.mark.parametrize(
    "compiled",
    [
        numba.cfunc("float64(float64, float64)")(lambda x, y: 0.05 + x * y / 9),
        numba.cfunc("float64(CPointer(float64), intc)")(lambda p, n: 0.05 + p[0] * p[n - 1] / 9),
        numba.cfunc("float64(intc, CPointer(float64))")(lambda n, p: 0.05 + p[0] * p[n - 1] / 9),
        ctypes.CFUNCTYPE(ctypes.c_double, POINTER)(lambda p: 0.05 + p[0] * p[1] / 9),
    ],
    ids=range(4),
)
def test_each_signature_of_a_compiled_function(compiled):
    nodes = nf.fill(SQUARE, compiled, inside=lambda p: np.asarray(p)[:, 0] < 0.9)
    np.testing.assert_array_equal(nodes.h, 0.05 + nodes.positions.prod(axis=1) / 9)


def test_a_compiled_domain_is_known_by_what_it_returns():
    test = numba.cfunc("intc(float64, float64)")(lambda x, y: -7 if x + y <= 1 else 0)
    distance = numba.cfunc("float64(float64, float64)")(lambda x, y: x + y - 1)
    for function in [test, distance]:
        nodes = nf.fill(function, 0.05, bounds=([0, 0], [1, 1]))
        assert_promises(nodes, lambda p: p.sum(axis=1) <= 1, 0.05, [0, 0], [1, 1])


@pytest.mark.parametrize("call", [1, 2, 40, 150])
@pytest.mark.parametrize("role", ["spacing", "inside"])
def test_an_exception_arrives_unchanged(role, call):
    class Own(BaseException):
        pass

    exception = Own("--count")

    def function(p):
        if counted.calls == call:
            raise exception
        return valley(0.004)(p) if role == "spacing" else roof(p)

    counted = Counted(function)
    with pytest.raises(Own) as caught:
        nf.fill(SQUARE, **{"spacing": 0.004, role: counted}, threads=3, boundary=True, out="a.npz")
    assert caught.value is exception and caught.traceback[-1].name == "function"
    assert counted.calls == call


def forgets_axis(p):
    return np.linalg.norm(p)


def has_gap(p):
    return np.where(abs(p[:, 0] - 0.5) < 0.1, np.nan, 0.05)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        (
            {"spacing": forgets_axis},
            ValueError,
            r"spacing forgets_axis returned the shape \(\) for",
        ),
        ({"spacing": lambda p: 0.1 + p[0]}, ValueError, r"<lambda> returned the shape \(2,\)"),
        ({"spacing": lambda p: 0.1 + p}, ValueError, r"shape \(\d+, 2\)"),
        ({"spacing": lambda p: None}, TypeError, "result of the spacing <lambda> .* not NoneType"),
        ({"spacing": lambda p: p[:, 0] + 1j}, TypeError, "not complex128"),
        ({"spacing": lambda p: p[:, 0] > 0}, TypeError, "booleans, not numbers"),
        ({"spacing": has_gap}, ValueError, r"has_gap: the spacing h is NaN at the point \[0.[456]"),
        ({"spacing": lambda p: np.ma.masked_less(p[:, 0], 0.5)}, ValueError, "h is NaN"),
        ({"spacing": lambda p: p[:, 0] - 0.5}, ValueError, "<lambda>: the spacing h is -"),
        ({"spacing": lambda p: 0.05 + p[:, 0] / (20 * p[:, 0].max() + 1)}, ValueError, "own point"),
        ({"inside": lambda p: p[:, 0] < np.mean(p[:, 0]) + 0.1}, ValueError, "own point"),
        (
            {"group": {"a": lambda p: p[:, 0] == p[:, 0].min()}, "surface_only": True},
            ValueError,
            "group's test <lambda> gives 1 .* own point",
        ),
        ({"inside": lambda p: p[:, 0] - 0.5}, TypeError, "numbers, not booleans"),
        (
            {"subtract": nf.Implicit([0, 0], [1, 1], has_gap)},
            ValueError,
            r"signed distance has_gap returned NaN at the point \[0.[456]",
        ),
        ({"spacing": ctypes.CFUNCTYPE(ctypes.c_double, POINTER)()}, ValueError, "null pointer"),
        ({"spacing": ctypes.CFUNCTYPE(ctypes.c_float, POINTER)(abs)}, TypeError, "return a double"),
        ({"spacing": ctypes.CFUNCTYPE(ctypes.c_double)(abs)}, TypeError, "declared to take"),
        (
            {"spacing": ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs)},
            ValueError,
            "takes 1, but the domain has 2",
        ),
    ],
    ids=range(18),
)
def test_a_bad_callable_is_named(keywords, error, message):
    with pytest.raises(error, match=message):
        nf.fill(SQUARE, **{"spacing": 0.05} | keywords)

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import svtext as sv
from svtext import jump

MARKET = sv.Market(100, 0.03, 0.01)
MODEL = sv.JumpVol(0.1, 0.2, 10)
CONTRACTS = [sv.Call, sv.Put, sv.BinaryCall, sv.BinaryPut]
by_fourier = partial(sv.fourier, tolerance=1e-10)


@pytest.mark.parametrize("method", [sv.price, by_fourier])
def test_calls_match_independent_quadrature(reference, method):
    for confidence, rows in reference("jump-calls").groupby("confidence"):
        inputs = sv.Call(100, rows.expiry), sv.Market(rows.spot, 0.05)
        values = method(*inputs, replace(MODEL, confidence=confidence))
        np.testing.assert_allclose(values, rows.call, rtol=0, atol=1e-8)


@pytest.mark.parametrize("contract", CONTRACTS)
def test_fourier_and_quadrature_agree_at_the_corners_of_the_range(contract):
    strikes = np.array([20, 90, 99.9, 100, 101, 120, 500])
    option = contract(strikes, [[1 / 365], [0.5], [30]])
    unit = strikes if contract in (sv.Call, sv.Put) else 1
    for vols, intensity, confidence in itertools.product(
        [(0.01, 2), (2, 0.01), (0.2, 0.3)], [0.1, 10, 1000], [0.4, 1]
    ):
        inputs = option, MARKET, sv.JumpVol(*vols, intensity, confidence)
        assert np.abs((sv.price(*inputs) - by_fourier(*inputs)) / unit).max() < 1e-9


@pytest.mark.parametrize("method", [sv.price, by_fourier])
@pytest.mark.parametrize(
    "model",
    [
        sv.JumpVol(0.2, 0.5, 0),
        sv.JumpVol(0.2, 0.5, 10, confidence=0),
        sv.JumpVol(0.2, 0.2, 10),
        sv.JumpVol(0.2, 0.2, 0),
        sv.JumpVol(0.5, 0.2, 1e12),
    ],
)
def test_limits_are_black_scholes(method, model):
    value = method(sv.Call(100, 1), sv.Market(100), model)
    assert value == pytest.approx(7.965567455, abs=1e-8)


@pytest.mark.parametrize("method", [sv.price, by_fourier])
@pytest.mark.parametrize("contract", CONTRACTS)
def test_expiry_zero_gives_the_payoff(method, contract):
    option = contract([90, 100, 110], 0)
    np.testing.assert_allclose(method(option, MARKET, MODEL), option.payoff(100))


@pytest.mark.parametrize("method", [sv.price, by_fourier])
def test_a_distant_one_day_call_is_worthless(method):
    assert 0 <= method(sv.Call(200, 1 / 365), MARKET, MODEL) < 1e-9


@pytest.mark.parametrize("method", [sv.price, by_fourier])
@pytest.mark.parametrize("before", [0, 0.1])
def test_the_closed_form_of_section_5(method, before):
    # With the sign of its exponent corrected. The transform is 0 / 0 at u = -i/2.
    after, discounted = 0.2, 100 * np.exp(-0.05)
    inputs = sv.Call(100, 1), sv.Market(discounted, 0.05)
    drop = (after - before) * discounted * np.exp(-(after**2) / 8) / np.sqrt(2 * np.pi)
    expected = sv.price(*inputs, sv.BlackScholes(after)) - drop
    model = sv.JumpVol(before, after, (after**2 - before**2) / 8)
    assert method(*inputs, model) == pytest.approx(expected, abs=1e-7)


def test_a_binary_on_a_frozen_stock_defeats_fourier_but_not_price():
    option, market = sv.BinaryCall(100, 1), sv.Market(100, 0.05)
    frozen = sv.JumpVol(0, 0.2, 1)
    with pytest.warns(sv.AccuracyWarning, match="spike"):
        sv.fourier(option, market, frozen, tolerance=1e-9)
    estimate = jump.monte_carlo(option, market, frozen, seed=1)
    gap = sv.price(option, market, frozen) - estimate.value
    assert abs(gap) < 4 * estimate.stderr


@pytest.mark.parametrize("contract", CONTRACTS)
@pytest.mark.parametrize("model", [MODEL, sv.JumpVol(0.6, 0.15, 300, 0.5)])
def test_greeks_match_differences_of_quadrature(contract, model):
    def value(spot=0, vol=0, time=0, rate=0):
        shifted = replace(
            model, vol_before=model.vol_before + vol, vol_after=model.vol_after + vol
        )
        market = sv.Market(100 + spot, 0.03 + rate, 0.01)
        return jump.quadrature(contract([90, 104], 0.5 - time), market, shifted)

    greeks = sv.greeks(contract([90, 104], 0.5), MARKET, model)
    inputs = {"delta": "spot", "vega": "vol", "theta": "time", "rho": "rate"}
    for greek, name in inputs.items():
        slope = (value(**{name: 1e-5}) - value(**{name: -1e-5})) / 2e-5
        np.testing.assert_allclose(getattr(greeks, greek), slope, rtol=1e-4)
    bend = (value(spot=0.01) - 2 * value() + value(spot=-0.01)) / 1e-4
    np.testing.assert_allclose(greeks.gamma, bend, rtol=1e-4)


def test_the_transform_keeps_the_mass_and_the_forward():
    values = sv.JumpVol(0.3, 0.1, 4, 0.6).characteristic_function([0, -1j], 2)
    np.testing.assert_allclose(values, 1, atol=1e-15)


@pytest.mark.parametrize("name", ["vol_before", "vol_after", "intensity", "confidence"])
@pytest.mark.parametrize("value", [-0.1, np.nan, np.inf, [0.1, 0.2], [], "0.1", None])
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        replace(MODEL, **{name: value})


def test_confidence_is_a_probability():
    with pytest.raises(ValueError, match="confidence .* at most 1, got 50"):
        sv.JumpVol(0.1, 0.2, 10, confidence=50)

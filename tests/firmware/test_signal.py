"""The signal path against NumPy. Levels are fractions of nominal. It prints its figures."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
RATE, BLOCK, NOMINAL_CODE, HIGHEST_CODE = 12800, 256, 52428, 131071
SETTLED = RATE * 50 // 1000
LEVELS = [1.2, 0.005, 1, 0.02, 0.5, 0.005, 0.1, 1.2, 0]
FREQUENCIES = np.linspace(47.5, 52.5, 51)
ODD = np.arange(1, 24, 2)


def replay(mode, codes):
    program = Path(os.environ["CALSTATION_BUILD"], "tests/firmware/replay")
    done = subprocess.run([program, mode], input=codes.astype(np.int32).tobytes(), check=True,
                          stdout=subprocess.PIPE)
    return np.frombuffer(done.stdout, np.float32).astype(float)


def measure(signal):
    """Columns of RMS, THD, fundamental and status, with one row for each 20 ms."""
    codes = np.clip(np.rint(signal * NOMINAL_CODE), -HIGHEST_CODE - 1, HIGHEST_CODE)
    return replay("results", codes).reshape(-1, 4) / [100, 1, 100, 1]


def test_the_taps_are_those_that_the_script_designs():
    def taps(text):
        return [float(tap) for tap in re.findall(r"([-+][\d.]+)f,", text)]

    designed = subprocess.check_output([sys.executable, ROOT / "tools/design_fir.py"], text=True)
    stored = taps((ROOT / "firmware/core/fir-taps.h").read_text())
    assert len(stored) == 33 and stored == pytest.approx(taps(designed), abs=1e-7)


def test_filter_response():
    # One output in four is kept, so it takes an impulse at each of four phases to see every tap.
    response = np.zeros(128)
    for delay in range(4):
        response[3 - delay::4] = replay("filter", np.arange(128) == delay)
    assert np.flatnonzero(response)[[0, -1]].tolist() == [0, 64]
    gain = np.abs(np.fft.rfft(response, RATE))
    ripple, leak = np.abs(gain[:1301] - 1).max(), 20 * np.log10(gain[1900:].max())
    print(f"\nripple {ripple:.5f}, at the mains {np.abs(gain[47:54] - 1).max():.1e}, {leak:.1f} dB")
    assert ripple <= 0.002 and leak <= -54


def make_steps(draw_spectrum, frequencies, highest):
    """A signal that keeps stepping in level, frequency, phase and shape, and its true values.

    The status among those is nan for a result that is computed under 50 ms after a step.
    """
    random = np.random.default_rng(1)
    pieces, truths = [], []
    end = 0
    for step in range(len(frequencies) * len(LEVELS)):
        index, level = step // len(LEVELS), min(LEVELS[step % len(LEVELS)], highest)
        hertz = frequencies[index if step % 2 else -1 - index]
        orders, phasors = draw_spectrum(random)
        phasors = level * phasors / np.linalg.norm(phasors)
        # After every second step, a result falls at exactly 50 ms.
        length = 6 * BLOCK + (random.integers(BLOCK) if index % 2 else (-SETTLED - end) % BLOCK)
        angle = 2 * np.pi * (hertz * np.arange(length) / RATE + random.random())
        pieces.append(np.sqrt(2) * (phasors @ np.exp(1j * np.outer(orders, angle))).real)
        fundamental = abs(phasors[0])
        thd = 100 * np.linalg.norm(phasors[1:]) / fundamental if level else 0
        ages = np.arange(BLOCK - end % BLOCK, length + 1, BLOCK)
        truths += [(level, thd, fundamental, 0 if age >= SETTLED else np.nan) for age in ages]
        end += length
    return np.concatenate(pieces), np.array(truths)


def check_every_result(name, draw_spectrum, frequencies=FREQUENCIES, highest=1.2, percent=0.02):
    """Returns the worst error of THD."""
    signal, truths = make_steps(draw_spectrum, frequencies, highest)
    errors = np.abs(measure(signal + 0.01) - truths)[~np.isnan(truths[:, 3])]
    rms, thd, fundamental, status = errors.max(axis=0)
    print(f"\n{name}: {len(errors)} results, RMS {100 * rms:.4f} %, "
          f"fundamental {100 * fundamental:.4f} %, THD {thd:.3f}")
    assert max(rms, fundamental) <= percent / 100 and status == 0
    return thd


def sine(random):
    return [1], np.ones(1)


def distorted(orders, random):
    harmonics = random.normal(size=len(orders)) + 1j * random.normal(size=len(orders))
    return [1, *orders], np.array([1, *(0.2 * harmonics / np.linalg.norm(harmonics))])


@pytest.mark.parametrize("name, draw_spectrum", [
    ("sine", sine),
    ("20 % of one harmonic", lambda random: distorted([random.integers(2, 25)], random)),
    ("20 % of 3, 5 and 7", lambda random: distorted([3, 5, 7], random)),
    ("20 % of 2 to 24", lambda random: distorted(range(2, 25), random)),
])
def test_every_result_from_50_ms_after_a_step(name, draw_spectrum):
    assert check_every_result(name, draw_spectrum) <= 0.1


@pytest.mark.parametrize("name, amplitudes, highest", [
    ("square", (-1.0) ** (ODD // 2) / ODD, 1.2),
    ("triangle", 1.0 / ODD**2, 1.2),
    ("rectifier pulses", np.exp(-(ODD / 7) ** 2), 0.8),
])
def test_any_periodic_waveform_is_within_the_manuals_limit(name, amplitudes, highest):
    check_every_result(name, lambda random: (ODD, amplitudes), FREQUENCIES[::5], highest, 0.1)


def test_it_follows_a_60_hz_mains_too():
    assert check_every_result("60 Hz", sine, np.linspace(57, 63, 7)) <= 0.1


def test_overload_lasts_as_long_as_a_clipped_code_counts():
    signal = 1.76 * np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(12 * BLOCK) / RATE)
    signal[2 * BLOCK - 1], signal[7 * BLOCK] = 3, -3
    assert np.flatnonzero(measure(signal)[:, 3]).tolist() == [1, 2, 3, 7, 8]

"""Simulated recordings. A cycle comes as (frames × channels, true phase), and noise as frames × channels."""

import math

import numpy as np
from scipy import ndimage, signal


def _observed(rng, values, noise):
    values = np.atleast_2d(values).T
    return values + noise * values.std(axis=0) * rng.standard_normal(values.shape)


def _phase_between(events, n):
    return np.interp(np.arange(n), events, math.tau * np.arange(len(events)), left=np.nan, right=np.nan)


def _wandering_phase(rng, periods, wobble):
    """The speed varies by this share, over about a turn."""
    drift = ndimage.gaussian_filter1d(rng.standard_normal(len(periods)), np.mean(periods) / 2)
    return np.cumsum(math.tau / periods * np.exp(wobble * drift / drift.std())) + rng.uniform(0, math.tau)


def _integrated(rng, rate, state, kicks, n, dt, every):
    frames = np.empty((n + 200, 2))
    for frame, draws in enumerate((np.sqrt(dt) * np.array(kicks) * rng.standard_normal((n + 200, every, 2))).tolist()):
        for first, second in draws:
            dx, dy = rate(*state)
            state = state[0] + dt * dx + first, state[1] + dt * dy + second
        frames[frame] = state
    return frames[200:].T


def _upward_crossings(values, margin):
    """The frames at which the values rise past a margin, after they have been below minus that margin."""
    outside = np.flatnonzero(np.abs(values) > margin)
    return outside[1:][(values[outside[1:]] > 0) & (values[outside[:-1]] < 0)]


def van_der_pol(rng, n=2000):
    x, _ = _integrated(rng, lambda x, y: (y, 3 * (1 - x * x) * y - x), (2.0, 0.0), (0.0, 0.5), n, 0.02, 10)
    return _observed(rng, x, 0.3), _phase_between(_upward_crossings(x, 0.5), n)


def predator_and_prey(rng, n=600):
    """Rosenzweig and MacArthur's model, integrated in logarithms and observed as abundances."""

    def rate(prey, predators):
        prey = np.exp(prey)
        predators = np.exp(predators)
        return 1 - prey / 4 - predators / (1 + prey), prey / (1 + prey) - 0.45

    logs = _integrated(rng, rate, (0.0, 0.0), (0.08, 0.08), n, 0.05, 15)
    return _observed(rng, np.exp(logs), 0.25), _phase_between(_upward_crossings(logs[0] - logs[0].mean(), 0.3), n)


def spikes(rng, n=6000):
    """Narrow spikes with a slow recovery, at intervals that vary by a tenth, on a wandering baseline."""
    events = np.cumsum(rng.normal(120, 12, n // 60)).astype(int)
    train = np.bincount(events, minlength=n)[:n]
    since = np.arange(60)
    shape = np.exp(-(((since - 6) / 2) ** 2)) - 0.15 * since / 15 * np.exp(1 - since / 15)
    baseline = 0.1 * np.sin(np.arange(n) / 300 + rng.uniform(0, math.tau))
    return _observed(rng, np.convolve(train, shape)[:n] + baseline, 0.25), _phase_between(events[events < n], n)


def drifting_period(rng, n=3000):
    phase = _wandering_phase(rng, np.linspace(35, 65, n), 0.05)
    return _observed(rng, np.sin(phase) + 0.4 * np.sin(2 * phase + 1) + np.linspace(0, 3, n), 0.3), phase


def two_periods(rng, n=5000):
    phase, slow = (_wandering_phase(rng, np.full(n, period), 0.03) for period in (24.0, 170.0))
    return _observed(rng, [np.sin(phase) + 0.7 * np.sin(slow), np.cos(phase) + 0.7 * np.cos(slow + 1)], 0.3), phase


def noise_driven(rng, n=3000):
    """A damped rotation that only noise keeps going, as in many climate indices."""
    z = signal.lfilter([1], [1, -np.exp(math.tau / 45 * (1j - 0.25))], rng.standard_normal(2 * n).view(complex))
    return _observed(rng, [z.real, 30 * z.imag], 0.15), np.unwrap(np.angle(z))


def short(rng, n=90):
    phase = _wandering_phase(rng, np.full(n, 10.0), 0.1)
    return _observed(rng, [np.exp(np.sin(phase)), np.exp(np.sin(phase - 0.9))], 0.35), phase


def uneven_steps(rng, n=800):
    """A harmonic that outweighs its fundamental, with gaps and missing cells."""
    phase = _wandering_phase(rng, np.full(n, 30.0), 0.08)
    values = _observed(rng, [0.7 * np.sin(phase) + np.sin(2 * phase), np.cos(2 * phase) + np.cos(3 * phase)], 0.3)
    values[rng.random(values.shape) < 0.1] = values[300:340] = np.nan
    return values, phase


def _filtered(rng, n, channels, gain):
    """Cut from a longer stretch, so that its ends do not meet."""
    spectrum = np.fft.rfft(rng.standard_normal((4 * n, channels)), axis=0)
    return np.fft.irfft(spectrum * gain(np.arange(1, len(spectrum) + 1))[:, None], axis=0)[:n]


def _switching(rng, n, channels):
    """Jumps among a few levels, each as likely as any other."""
    levels = rng.standard_normal((rng.integers(2, 6), channels))
    dwell = rng.choice([5, 20, 60])
    visits = rng.integers(len(levels), size=n)[np.cumsum(rng.random(n) < 1 / dwell) % n]
    return levels[visits] + rng.choice([0.05, 0.3]) * rng.standard_normal((n, channels))


def _white(rng, n, channels):
    return rng.standard_normal((n, channels))


def _with_gaps(rng, n, channels):
    values = _white(rng, n, channels) + rng.choice([0, 0.3]) * _white(rng, n, channels).cumsum(axis=0)
    values[(np.arange(n) % 7 > 4) if rng.random() < 0.5 else rng.random(n) < 0.3] = np.nan
    return values


CYCLES = (van_der_pol, predator_and_prey, spikes, drifting_period, two_periods, noise_driven, short, uneven_steps)
NOISES = {
    "white": _white,
    "heavy-tailed": lambda rng, n, channels: rng.standard_t(2, (n, channels)),
    "red": lambda rng, *shape: signal.lfilter([1], [1, -rng.uniform(0.3, 0.98)], _white(rng, *shape), axis=0),
    "smoothed by a bell": lambda rng, *shape: ndimage.gaussian_filter1d(_white(rng, *shape), rng.uniform(1, 12), 0),
    "smoothed by a box": lambda rng, *shape: ndimage.uniform_filter1d(_white(rng, *shape), rng.integers(3, 30), 0),
    "1/f": lambda rng, *shape: _filtered(rng, *shape, lambda f: f**-0.5),
    "random walk": lambda rng, *shape: _white(rng, *shape).cumsum(axis=0),
    "trending": lambda rng, n, channels: (
        _white(rng, n, channels) + rng.uniform(1, 30) * np.linspace(0, 1, n)[:, None] ** rng.uniform(0.5, 4, channels)
    ),
    "switching": _switching,
    "with gaps": _with_gaps,
}


def noise(kind, seed):
    """From 100 to 5,000 frames of 1 to 4 channels, which are correlated in half of the draws."""
    rng = np.random.default_rng(seed)
    n = int(100 * 50 ** rng.random())
    channels = int(rng.integers(1, 5))
    values = NOISES[kind](rng, n, channels)
    return values @ rng.standard_normal((channels, channels)) if seed % 2 else values


def hidden_ring(rng, stages, n=6000):
    """A walk that waits in each stage, for a time of its own, and then mostly moves on."""
    leaving = 1 / (rng.uniform(8, 30) * rng.uniform(0.7, 1.4, stages))
    moves = rng.random((n, 2)).tolist()
    walk = []
    stage = 0
    for leave, forward in moves:
        stage = (stage + (leave < leaving[stage]) * (1 if forward < 0.95 else -1)) % stages
        walk.append(stage)
    return np.array(walk)


def ring_as_states(rng, stages, n=6000):
    """Each stage shows one of its own 3 to 8 states, and one time in twenty any state."""
    walk = hidden_ring(rng, stages, n)
    each = rng.integers(3, 9)
    shown = np.where(
        rng.random(n) < 0.05, rng.integers(stages * each, size=n), walk * each + rng.integers(each, size=n)
    )
    return rng.permutation(stages * each)[shown], walk


def ring_as_channels(rng, stages, n=6000):
    """Each stage has its own mean in 2 to 4 channels: on a circle, or anywhere."""
    walk = hidden_ring(rng, stages, n)
    channels = rng.integers(2, 5)
    means = 1.5 * rng.standard_normal((stages, channels))
    if rng.random() < 0.4:
        means = np.sin(math.tau * np.arange(stages)[:, None] / stages + np.arange(channels) * np.pi / 2) * 1.5
    return means[walk] + rng.uniform(0.2, 0.6) * rng.standard_normal((n, channels)), walk


def agreement(stages, m, phase):
    """|mean of exp(i (2π stage / m - phase))| over the rows that have both."""
    both = (stages >= 0) & np.isfinite(phase)
    return float(abs(np.mean(np.exp(1j * (math.tau * stages[both] / m - phase[both])))))


def hilbert_phase(values):
    """The usual alternative: the phase of the first principal component, less its straight trend."""
    values = np.nan_to_num((values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0))
    component = np.linalg.svd(signal.detrend(values, axis=0), full_matrices=False)[0][:, 0]
    return np.angle(signal.hilbert(component)) % math.tau

"""Simulated recordings. A cycle comes as (frames × channels, true phase), and noise as frames × channels."""

import math

import numpy as np
import pandas as pd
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


def _red(rng, n, channels):
    """White noise, a random walk, or anything between."""
    return signal.lfilter([1], [1, -rng.choice([0, 0.7, 0.95, 1])], _white(rng, n, channels), axis=0)


def _volatile(rng, n, channels):
    """Returns whose size wanders by a factor of several, as on a market, or their prices."""
    memory = rng.uniform(0.9, 0.99)
    level = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(n))
    returns = np.exp(rng.uniform(0.5, 1.2) * level)[:, None] * rng.standard_t(5, (n, channels))
    return returns if rng.random() < 0.5 else returns.cumsum(axis=0)


def _with_a_burst(rng, n, channels):
    values = _white(rng, n, channels)
    values[rng.integers(n) :][: int(n * rng.uniform(0.02, 0.2))] *= rng.uniform(3, 30)
    return signal.lfilter([1], [1, -rng.choice([0, 0.7, 1])], values, axis=0)


def _jumping(rng, n, channels):
    return rng.standard_t(rng.uniform(1, 3), (n, channels)).cumsum(axis=0)


def _with_a_step(rng, n, channels):
    values = _red(rng, n, channels)
    is_after = np.arange(n)[:, None] > n * rng.uniform(0.1, 0.9, rng.choice([1, channels]))
    return values + rng.uniform(3, 30) * values.std() * is_after


def _held(rng, n, channels):
    """A sensor that is read less often than it is logged, or a price that stands over the weekend."""
    frames = np.arange(n)
    hold = rng.integers(2, 13)
    read = frames // hold * hold if rng.random() < 0.7 else frames - np.maximum(frames % 7 - 4, 0)
    return (_red if rng.random() < 0.5 else _volatile)(rng, n, channels)[read]


def _with_weekends(rng, n, channels):
    """Or with nights. The process goes on in the holes, or stands still."""
    seen, whole = ((5, 7), (8, 24))[int(rng.random() < 0.3)]
    is_seen = np.arange(n) % whole < seen
    values = (_red if rng.random() < 0.5 else _volatile)(rng, n, channels)
    values = values[np.cumsum(is_seen) - 1] if rng.random() < 0.5 else values
    return np.where(is_seen[:, None], values, np.nan)


def _bouts(rng, n, channels):
    """Counts of activity: often none, and now and then very many."""
    level = _red(rng, n, channels)
    return rng.poisson(np.exp(rng.uniform(-2, 2) + 2 * (level - level.mean()) / level.std())).astype(float)


def _unequal_runs(rng, n, channels):
    lengths = rng.integers(n // 4, n + 1, 12) if rng.random() < 0.5 else [n] * 12
    make = (_red, _volatile, NOISES["random walk"])[rng.integers(3)]
    return [10 ** rng.uniform(-2, 2) * make(rng, length, channels) for length in lengths]


def _runs_that_share(rng, n, channels):
    """Each run adds noise of its own to the common one, and some end early."""
    common = _red(rng, n, channels)
    own = rng.choice([0.1, 0.5]) * np.diff(common, axis=0).std()
    lengths = rng.integers(n // 2, n + 1, 12) if rng.random() < 0.5 else [n] * 12
    return [(common + own * _red(rng, n, channels))[:length] for length in lengths]


def _delayed(rng, n, channels):
    """Each channel follows the first, some frames later."""
    source = _red(rng, n + 20, 1)[:, 0]
    values = np.column_stack([source[20 - delay :][:n] for delay in (0, *rng.integers(1, 20, channels))])
    return values + 0.3 * np.diff(source).std() * _white(rng, *values.shape)


def _candles(rng, n, channels):
    """The first, highest, lowest and last price of each day."""
    days = _volatile(rng, n, 1)
    prices = (np.abs(np.gradient(days, axis=0)) * _white(rng, n, 20)).cumsum().reshape(n, 20)
    return np.c_[prices[:, 0], prices.max(axis=1), prices.min(axis=1), prices[:, -1]]


CYCLES = (van_der_pol, predator_and_prey, spikes, drifting_period, two_periods, noise_driven, short, uneven_steps)
NOISES = {
    "white": _white,
    "heavy-tailed": lambda rng, n, channels: rng.standard_t(2, (n, channels)),
    "red": lambda rng, *shape: signal.lfilter([1], [1, -rng.uniform(0.3, 0.98)], _white(rng, *shape), axis=0),
    "smoothed by a bell": lambda rng, *shape: ndimage.gaussian_filter1d(_white(rng, *shape), rng.uniform(1, 12), 0),
    "smoothed by a box": lambda rng, *shape: ndimage.uniform_filter1d(_white(rng, *shape), rng.integers(3, 30), 0),
    "low-pass filtered": lambda rng, n, channels: signal.sosfilt(
        signal.butter(rng.choice([2, 4, 8]), rng.uniform(0.02, 0.3), output="sos"), _white(rng, 2 * n, channels), axis=0
    )[n:],
    "1/f": lambda rng, *shape: _filtered(rng, *shape, lambda f: f**-0.5),
    "random walk": lambda rng, *shape: _white(rng, *shape).cumsum(axis=0),
    "trending": lambda rng, n, channels: (
        _white(rng, n, channels) + rng.uniform(1, 30) * np.linspace(0, 1, n)[:, None] ** rng.uniform(0.5, 4, channels)
    ),
    "switching": _switching,
    "with gaps": _with_gaps,
    "volatile": _volatile,
    "bouts of counts": _bouts,
    "with a burst": _with_a_burst,
    "heavy-tailed steps": _jumping,
    "with a large step": _with_a_step,
    "held values": _held,
    "with weekends": _with_weekends,
    "runs of unequal scale": _unequal_runs,
    "runs that share noise": _runs_that_share,
    "delayed copies": _delayed,
    "open, high, low, close": _candles,
    "many channels": lambda rng, n, channels: _red(rng, n // 4, 50 * channels),
}


def noise(kind, seed):
    """From 100 to 5,000 frames of 1 to 4 channels, which are correlated in half of the draws. Or 12 such runs."""
    rng = np.random.default_rng(seed)
    n = int(100 * 50 ** rng.random())
    channels = int(rng.integers(1, 5))
    values = NOISES[kind](rng, n, channels)
    if isinstance(values, list) or NOISES[kind] is _delayed or not seed % 2:  # a mix of delays is an echo
        return values
    return values @ rng.standard_normal((values.shape[1], values.shape[1]))


def uneven_times(rng, n):
    """Random ones, or an observer's: on some of the nights of a season, within hours of midnight."""
    if rng.random() < 0.4:
        return np.cumsum(rng.exponential(1, n))
    nights = np.flatnonzero((np.arange(20 * n) % 365 < 240) & (rng.random(20 * n) < rng.uniform(0.1, 0.9)))[:n]
    return nights + rng.uniform(0.05, 0.2) * rng.uniform(-1, 1, nights.size)


def uneven_noise(seed):
    """40 to 1,000 rows of noise that is white, or has a rough or a smooth memory, with errors of unequal size."""
    rng = np.random.default_rng(seed)
    times = uneven_times(rng, int(40 * 25 ** rng.random()))
    apart = np.abs(times - times[:, None]) / 10 ** rng.uniform(-1, 2.5)
    root = np.linalg.cholesky(np.exp(-(apart ** rng.integers(1, 3))) + 1e-8 * np.eye(times.size))
    errors = rng.choice([0.05, 0.5, 5]) * rng.lognormal(0, 0.5, times.size) * rng.standard_normal(times.size)
    return pd.DataFrame({"time": times, "value": root @ rng.standard_normal(times.size) + errors})


def star(rng, n=150):
    """A sawtooth at uneven times, of a period below the usual step. It comes as a table and its period."""
    times = uneven_times(rng, n)
    period = rng.uniform(0.15, 0.9)
    phase = math.tau * times / period + rng.uniform(0, math.tau)
    values = sum(np.sin(order * phase) / order**1.5 for order in (1, 2, 3))
    return pd.DataFrame({"time": times, "value": _observed(rng, values, 0.5)[:, 0]}), period


def strict(rng, n=400):
    """A wave that keeps time for 4 to 40 turns, in red noise."""
    phase = math.tau * rng.uniform(4, 40) * np.arange(n) / n + rng.uniform(0, math.tau)
    noise = signal.lfilter([0.7], [1, -0.7], rng.standard_normal(n))
    return (2 * np.sin(phase) + 0.6 * np.sin(2 * phase + 1) + noise)[:, None], phase


def genes(rng, n_times, replicates, n_genes, rhythmic):
    """Two days of expression. A share of the genes has a daily wave of twice the noise, and all drift a little."""
    hours = np.repeat(np.arange(n_times) * 48 / n_times, replicates)
    waves = np.sin(math.tau * hours[:, None] / 24 + rng.uniform(0, math.tau, n_genes))
    drifts = np.repeat(0.3 * _white(rng, n_times, n_genes).cumsum(axis=0), replicates, axis=0)
    batches = np.tile(0.5 * _white(rng, replicates, n_genes), (n_times, 1))
    noise = drifts + batches + _white(rng, hours.size, n_genes)
    values = 2 * waves * (np.arange(n_genes) < rhythmic * n_genes) + noise
    return pd.DataFrame(values).add_prefix("gene ").assign(time=hours)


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

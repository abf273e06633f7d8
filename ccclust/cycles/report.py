"""The stages of a cycle, and the choices behind it, in words and figures."""

import numpy as np

from ccclust_kernels.arrays import Ints

from ..core.states import printable
from ..io.request import option
from ..recordings.grid import Recording
from ..recordings.spectrum import FEWEST_TURNS, SIGNIFICANCE_LEVEL
from ..result import Result
from .recording import CycleFit, FindOptions
from .units import span

_MOST_MARKS = 4
_LONGEST_STEP = 1.4  # in stages. From 1.5 on, a step skips a stage more often than not.
_NO_BAND = "No period has clearly more power than the longer ones, and no channel clearly leads another."
# For each test, what it means if it fails and if it passes.
_EVIDENCE = {
    "peak": (_NO_BAND, "The spectrum has a peak that noise does not explain."),
    "lead": (_NO_BAND, "Some channels lead others, more than noise explains."),
    "held out": (
        "Stages that were fitted to half of the data carry no clear net flow in the other half.",
        "Stages that were fitted to half of the data carry a clear net flow in the other half.",
    ),
}


def usual_durations(fit: CycleFit, starts: Ints) -> list[float]:
    """The median visit to each stage. One shorter than the lag counts for less, since it may be a stray frame."""
    stages = fit.stages
    seen = np.flatnonzero(stages >= 0)
    # A brief gap does not end a visit.
    begins = np.r_[True, (np.diff(stages[seen]) != 0) | (np.diff(seen) > 2 + (fit.result.lag or 1))]
    firsts = np.flatnonzero(begins | np.isin(seen, starts))
    lengths = seen[np.r_[firsts[1:], seen.size] - 1] - seen[firsts] + 1
    durations = []
    for stage in range(fit.result.n_clusters):
        own = lengths[stages[seen[firsts]] == stage]
        weights = np.minimum(own, fit.result.lag or 1)
        if own.size and own.mean() < 4:  # where whole frames are too coarse for a median
            durations.append(float(np.average(own, weights=weights)))
        else:
            durations.append(float(np.quantile(own, 0.5, weights=weights, method="inverted_cdf")) if own.size else 0.0)
    return durations


def marks_of_channels(recording: Recording, names: list[str], fit: CycleFit) -> list[str]:
    """The channels that are near their highest or lowest, or else the one that changes most."""
    m, seen = fit.result.n_clusters, fit.stages >= 0
    stages = fit.stages[seen]
    means = np.array([np.bincount(stages, channel[seen], m) for channel in recording.values])
    means = means / np.maximum(np.bincount(stages, minlength=m), 1)
    high, low = (sign * means >= 0.6 * (sign * means).max(axis=1, keepdims=True) for sign in (1, -1))
    marked = (high | low) & (np.abs(means) >= 0.3 * np.abs(means).max())
    slopes = np.roll(means, -1, axis=1) - np.roll(means, 1, axis=1)
    names, marks = [printable(names[channel]) for channel in recording.channels], []
    for stage in range(m):
        chosen = [at for at in np.argsort(-np.abs(means[:, stage])) if marked[at, stage]][:_MOST_MARKS]
        words = {at: "high" if means[at, stage] > 0 else "low" for at in chosen}
        steepest = int(np.abs(slopes[:, stage]).argmax())
        if len(words) < 2 and not fit.distinct:
            trend = "rising" if slopes[steepest, stage] > 0 else "falling"
            if steepest not in words or abs(slopes[steepest, stage]) > 0.5 * np.abs(slopes[steepest]).max():
                words[steepest] = f"{words[steepest]} and {trend}" if steepest in words else trend
        marks.append(", ".join(f"{names[at]} {word}" for at, word in words.items()) or "all channels near their means")
    return marks


def marks_of_states(result: Result, weights: Ints) -> list[str]:
    """The heaviest states of each stage, with their shares of it."""
    marks = []
    for members in result.clusters:
        heaviest = members[np.argsort(-weights[members], kind="stable")[:_MOST_MARKS]]
        heaviest = heaviest[weights[heaviest] >= 0.02 * weights[heaviest[0]]]
        shares = weights[heaviest] / (weights[members].sum() or 1)
        named = [f"{printable(result.states[at])} ({share:.0%})" for at, share in zip(heaviest, shares, strict=True)]
        more = f" and {members.size - heaviest.size:,} more" * (members.size > heaviest.size)
        marks.append(printable(result.states[members[0]]) if members.size == 1 else ", ".join(named) + more)
    return marks


def choices(fit: CycleFit, options: FindOptions, step: float | None, unit: str | None, longest: int) -> dict[str, str]:
    """Each choice, with the option that overrides it."""
    result, period = fit.result, span(fit.period, step, unit)
    m, lag, significant = result.n_clusters, result.lag or 1, fit.p_value <= SIGNIFICANCE_LEVEL
    said = {"test": _EVIDENCE[fit.evidence][significant]}
    if not significant:
        turning = f"{fit.laps:,.0f} turns of {period}" if fit.laps >= 1 else "no whole turn"
        said["candidate"] = f"The best one has {m} stages at lag {lag}, and {turning}. Chance explains it."
        if options.period is None:
            said["period"] = (
                f"A cycle must fit {FEWEST_TURNS + 1} times or more into a run, and the longest has {longest:,} "
                f"frames. The test is more sensitive if you give the {option('period')} that you expect."
                if fit.evidence != "held out"
                else f"If you know the time scale, set {option('lag')} to about a fifth of a turn."
            )
        return said
    if options.period is not None:
        said["period"] = f"Looked for near {options.period:g} frames, as asked."
    elif fit.other_periods:
        others = (
            f"{span(other, step, unit)}: {option('period', round(other) if other > 20 else round(other, 1))}"
            for other in fit.other_periods
        )
        said["period"] = f"The strongest one. Also strong is {', and '.join(others)}."
    elif fit.passes:
        said["period"] = (
            f"That of the {fit.passes:,.0f} passes through all stages in order. Much of the motion is back and "
            "forth, so the net turns are fewer."
        )
    elif fit.evidence == "held out" or fit.distinct:
        said["period"] = "The mean time for a net turn."
    else:
        said["period"] = f"The strongest one. For another, give {option('period')} in frames."
    if fit.resting > 0.05:
        said["rests"] = f"The cycle dies down in {fit.resting:.0%} of the frames. Their stages mean little."
    if options.n_clusters is not None:
        said["stages"] = f"{m}, as asked."
    elif fit.distinct:
        said["stages"] = f"{m} are distinct: the net flow peaks at this number. For another, give n_clusters (-m)."
    else:
        said["stages"] = (
            f"A smooth cycle has no true number of stages. {m} is the default: give n_clusters (-m) for another."
        )
    why = "as asked" if options.lag else f"chosen from the period. For another, give {option('lag')}"
    said["lag"] = f"{span(lag, None, None)}, {why}."
    if not fit.distinct and lag > _LONGEST_STEP * fit.period / m:
        way_out = option("lag", max(1, round(fit.period / m))) if options.lag and lag > 1 else "fewer stages (-m)"
        said["beware"] = f"A step is longer than a stage, which can scramble them or hide the cycle. Use {way_out}."
    proof = "proved optimal" if result.status == "optimal" else "the best found, not proved"
    said["states"] = f"{fit.states}. Their clustering is {proof}."
    return said

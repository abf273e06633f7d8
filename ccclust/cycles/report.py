"""The choices behind a cycle in words, each with the option that overrides it."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..evidence.verdict import meaning_of
from ..io.options import option
from ..recordings.frames import FEWEST_TURNS
from .fit import CycleFit, FindOptions
from .result import AT_MOST, DIRECTION
from .units import SECONDS, TimeAxis, digits_within, span

# In stages. From 1.5 on, a step skips a stage more often than not.
_LONGEST_STEP = 1.4
# A share of the frames. The band of any cycle is nearly silent in a few, as at the ends of a run.
_RESTS_WORTH_A_LINE = 0.05
# In frames. A longer period is suggested as a whole number, which is within 2.5% of it.
_LONGEST_FRACTIONAL_PERIOD = 20
# The median of a waiting time is 0.7 of its mean, so a smaller difference needs no explanation.
_LONGER_THAN_ITS_VISITS = 1.5
_MOST_NAMED = 2  # of the other periods, and of the aliases
HIDDEN_TURNS = "Several jumps can fall into one step, and then hide a turn. So the true period may be shorter."
_IF_SIGNIFICANT = {
    "peak": "The spectrum has a peak that noise does not explain.",
    "line": "The data repeats itself at this period, more than slow noise explains.",
    "ranks": "In ranks, which tame its few large values, the data repeats itself more than slow noise explains.",
    "lead": "Some channels lead others, and half a turn later they are opposed to what they were.",
}
_STATES = {
    "given": "{:,}, as given",
    "sectors": "{} sectors of the phase",
    "levels": "{} levels that the recording jumps between",
}


def choices(fit: CycleFit, options: FindOptions, axis: TimeAxis, durations: list[float]) -> dict[str, str]:
    """The lines of the summary, by their headings."""
    if options.steps.cut_short and fit.p_value > SIGNIFICANCE_LEVEL:
        return {}  # nothing speaks for a cycle, and nothing against one
    if fit.verdict is not None and not fit.verdict.has_circulation:
        lines: dict[str, str | None] = {"test": _test(fit, options)}
    elif fit.evidence == "direction":
        lines = {"period": _asked(options, axis)}
    elif fit.p_value <= SIGNIFICANCE_LEVEL:
        lines = {
            "visits": _visits(fit, axis, durations),
            "test": _test(fit, options),
            AT_MOST: HIDDEN_TURNS if fit.is_upper_bound else None,
            "period": _period(fit, options, axis),
            "aliases": _aliases(fit, axis),
            "rests": _rests(fit),
            "stages": stages_in_words(fit.result.n_clusters, fit.distinct, fit.is_forced, options),
            "lag": _lag(fit, options),
            "beware": _long_step(fit, options),
            "states": _states(fit, options),
        }
    else:
        lines = {
            "test": _test(fit, options),
            "candidate": _candidate(fit, axis),
            "period": _asked(options, axis) or _more_power(fit, axis),
        }
    return {heading: text for heading, text in lines.items() if text is not None}


def of_channels(lines: dict[str, str], fit: CycleFit, names: list[str], shares: Floats) -> dict[str, str]:
    """With the line that names channels: the one that the strength is of, or those that give a direction."""
    if fit.lead is not None:
        leader, follower = (names[channel] for channel in fit.lead)
        return {
            DIRECTION: f"{leader!r} leads {follower!r}, more than noise explains. But the channels do not swing back "
            "to their opposites afterwards, so this is a delay between them, and no cycle.",
            **lines,
        }
    if not lines or fit.p_value > SIGNIFICANCE_LEVEL:
        return lines
    share = np.format_float_positional(100 * shares.max(), 2, fractional=False, trim="-")
    which = f", which follows it best of {len(names):,} channels" * (len(names) > 1)
    strength = f"The mean cycle explains {share}% of the variance of {names[int(shares.argmax())]!r}{which}."
    first: dict[str, str] = {heading: lines[heading] for heading in ("visits", "test") if heading in lines}
    return {**first, "strength": strength, **lines}


def unfinished(steps: list[str], status: str) -> str:
    """Why the answer is less than a whole call would give."""
    if status == "interrupted":
        return f"Ctrl-C cut short these steps: {'; '.join(steps)}."
    return f"The time limit cut short these steps: {'; '.join(steps)}. Give a longer {option('time_limit')}."


def _test(fit: CycleFit, options: FindOptions) -> str:
    if fit.evidence == "states":
        return "No cycle has a period near the given one." if fit.verdict is None else meaning_of(fit.verdict)
    if fit.p_value <= SIGNIFICANCE_LEVEL:
        return _IF_SIGNIFICANT[fit.evidence]
    return f"No period {'near the given one ' * (options.period is not None)}stands out from the noise round it."


def _candidate(fit: CycleFit, axis: TimeAxis) -> str:
    turns = f"a period of {axis.span(fit.period)}" if fit.laps >= 1 else "no whole turn"
    stages = f"{fit.result.n_clusters} stages at lag {fit.result.lag}"
    return f"The best one has {stages}, and {turns}. Chance could explain it."


def _more_power(fit: CycleFit, axis: TimeAxis) -> str:
    if fit.evidence == "states":
        return f"If you know the time scale, set {option('lag')} to about a fifth of a turn."
    return (
        f"A cycle must fit {FEWEST_TURNS} times into a run, and the longest has {axis.span(axis.longest_run)}. If you "
        f"give the {option('period')} that you expect, the test is more sensitive, and needs half as many."
    )


def _visits(fit: CycleFit, axis: TimeAxis, durations: list[float]) -> str | None:
    if not _LONGER_THAN_ITS_VISITS * sum(durations) < fit.period < math.inf:
        return None
    return (
        f"The period is the time of a whole turn. The usual durations below are those of single visits, and add up "
        f"to only {axis.span(sum(durations))}: a turn also has long visits, and steps back that are made up again."
    )


def _asked(options: FindOptions, axis: TimeAxis) -> str | None:
    if options.period is None:
        return None
    asked = f"Looked for near {axis.span(options.period, 4)}, as asked."
    if not options.period_is_a_count or axis.step is None:
        return asked
    as_time = f"{options.period:g}{'h' if axis.unit == SECONDS else ' units'}"
    return f"{asked} A bare number counts frames. A time is written as in {option('period', as_time)}."


def _period(fit: CycleFit, options: FindOptions, axis: TimeAxis) -> str:
    timing = "It keeps strict time, as far as the data shows, so the phase is that of a clock. " * fit.is_folded
    if asked := _asked(options, axis):
        if fit.best_fit is not None:
            own = axis.span(fit.best_fit, digits_within(fit.period_interval))
            return f"{asked} The phase is a clock with just that period. The best fit, {own}, is not clearly better."
        return f"{timing}{asked}"
    if fit.other_periods:
        named = fit.other_periods[:_MOST_NAMED]
        others = (f"{axis.span(other)}: {option('period', _rounded(other))}" for other in named)
        return f"{timing}It is the strongest. Also strong is {', and '.join(others)}."
    if fit.passes:
        return (
            f"That of the {fit.passes:,.0f} passes through all stages in order. Much of the motion is back and "
            "forth, so the net turns are fewer."
        )
    if fit.from_eigenvalue:
        return "That of the rotation, from its eigenvalue. The cycle often dies down, so the net turns are fewer."
    if fit.states == "sectors":
        return f"{timing}It is the strongest that noise does not explain. For another, give {option('period')}."
    return "The mean time for a net turn."


def _aliases(fit: CycleFit, axis: TimeAxis) -> str | None:
    if not fit.aliases:
        return None
    named = " and ".join(axis.span(alias, digits_within(fit.period_interval)) for alias in fit.aliases[:_MOST_NAMED])
    more = f", among {len(fit.aliases)} such periods" * (len(fit.aliases) > _MOST_NAMED)
    return f"At the times of these rows, the data fits {named} about as well{more}. Rows at other times would decide."


def _rounded(period: float) -> float:
    return round(period) if period > _LONGEST_FRACTIONAL_PERIOD else round(period, 1)


def _rests(fit: CycleFit) -> str | None:
    if fit.resting <= _RESTS_WORTH_A_LINE:
        return None
    return f"The cycle dies down in {fit.resting:.0%} of the frames. Their stages mean little."


def stages_in_words(m: int, distinct: bool, is_forced: bool, options: FindOptions) -> str:
    if options.n_clusters is not None:
        return f"{m}, as asked."
    if distinct:
        return (
            f"{m} are distinct: the phases of the states fall into so many groups. For another, give n_clusters (-m)."
        )
    if is_forced:
        return f"{m}, the nearest that the constraints allow to what the data gives. For another, give n_clusters (-m)."
    if options.steps.cut_short:
        return f"{m} so far, but the data may have another number. Give n_clusters (-m) if you know it."
    return f"A smooth cycle has no true number of stages. {m} is the default: give n_clusters (-m) for another."


def _lag(fit: CycleFit, options: FindOptions) -> str | None:
    if fit.is_uneven and not options.lag:
        return None  # a fold of rows takes no steps
    why = "as asked" if options.lag else f"chosen from the period. For another, give {option('lag')}"
    return f"{span(fit.result.lag or 1, None, None)}, {why}."


def _long_step(fit: CycleFit, options: FindOptions) -> str | None:
    lag = fit.result.lag or 1
    stage = fit.period / fit.result.n_clusters
    if fit.distinct or (fit.is_uneven and not options.lag) or lag <= _LONGEST_STEP * stage:
        return None
    way_out = option("lag", max(1, round(stage))) if options.lag and lag > 1 else "fewer stages (-m)"
    return f"A step is longer than a stage, which can scramble them or hide the cycle. Use {way_out}."


def _states(fit: CycleFit, options: FindOptions) -> str:
    states = _STATES[fit.states].format(fit.result.labels.size)
    if fit.states == "sectors" and not options.steps.cut_short:
        sizes = np.bincount(fit.result.labels)
        outcome = "equal arcs, as for any smooth cycle" if np.ptp(sizes) == 0 else "arcs"
        return f"{states}, which the solver only joined into {outcome}. The evidence for the cycle is the test's alone."
    return f"{states}."

"""The choices behind a model's cycle in words, each with the option that overrides it."""

import math

from ..core.caveats import DEFAULT_ALPHA, spelled_alpha
from ..core.loops import loops_in_words, lowest_first, short_cuts_in_words
from ..core.states import counted
from ..evidence.verdict import meaning_of
from ..io.options import option
from ..markov.chain import merged
from ..markov.model import MOST_TRANSITIONS
from .fit import FindOptions
from .in_models import ModelFit
from .report import HIDDEN_TURNS, stages_in_words
from .result import AT_MOST, UNDECIDED
from .units import figure

_NOTABLE_RANKING = 0.05  # of a table's net flow. A smaller ranking is the ends of a few runs.
_NOTABLE_LEAKS = 0.05  # of the turnover. Fewer are not worth a sentence.


def model_choices(fit: ModelFit, options: FindOptions) -> dict[str, str]:
    """The lines of the summary, by their headings."""
    verdict = fit.verdict
    lines = {
        UNDECIDED: None if verdict.is_significant else _needed(fit),
        "test": meaning_of(verdict, fit.part.n_transitions),
        "counts": _counts(fit),
        "ranking": _ranking(fit),
    }
    if verdict.is_significant:
        lines |= {
            AT_MOST if fit.pace.source == "at most" else "period": _period(fit),
            "loops": _loops(fit),
            "stages": _stages(fit, options),
            "lag": _lag(fit, options),
            "beware": _long_step(fit, options),
            "alpha": _alpha(fit, options),
            "states": _states(fit),
        }
    elif verdict.null == "transient":
        turn, life = (figure(steps * fit.part.step_time) for steps in (fit.pace.period, fit.part.lifetime))
        lines["candidate"] = f"A turn would take a time of {turn}, and the process stays for {life}."
    elif verdict.has_circulation:
        result = fit.result
        lines["candidate"] = f"The best one has {result.n_clusters} stages at lag {result.lag}. Noise could explain it."
    return {heading: text for heading, text in lines.items() if text is not None}


def _needed(fit: ModelFit) -> str | None:
    if fit.needed is None or not fit.needed <= MOST_TRANSITIONS:
        return None
    unit = 10 ** max(math.floor(math.log10(max(fit.needed, 1))) - 1, 0)  # up, to two digits
    return f"About {(math.floor(fit.needed / unit) + 1) * unit:,} independent transitions would make it significant."


def _counts(fit: ModelFit) -> str | None:
    model, name = fit.part.model, option("n_transitions")
    if fit.verdict.null == "rounding":
        return f"If they are exact, give {option('n_transitions', math.inf)}."
    if model.kind == "counts" and model.observed is None and model.n_transitions == model.matrix.sum():
        if fit.part.is_a_table:
            return f"If these numbers count no separate events, give {option('kind', 'weights')}."
        return f"If they overlap, as in a sliding window at a lag of L, give their number over L as {name}."
    if fit.needed is None:
        return None
    needed = _needed(fit) if fit.verdict.is_significant else None
    advice = f"For a sharper test give their number as {name}, or inf if the matrix is no estimate."
    return " ".join(filter(None, ("None were given.", needed, advice)))


def is_ranked(fit: ModelFit) -> bool:
    return fit.part.is_a_table and fit.part.circulation.ranked >= _NOTABLE_RANKING


def _ranking(fit: ModelFit) -> str | None:
    if fit.verdict.majorities_go_round is None:
        return None
    majorities = "go round" if fit.verdict.majorities_go_round else "do not go round"
    raw = f"The raw majorities {majorities}."
    if not (is_ranked(fit) and fit.pace.turns > 0):
        return raw
    taken = f"An order of the states explains {fit.part.circulation.ranked:.0%} of the net flow, and was taken out."
    return f"{raw} {taken} `solve` keeps it in."


def _period(fit: ModelFit) -> str:
    model, pace = fit.part.model, fit.pace
    if model.kind == "rates":
        turnover = f"The turnover is {fit.turns / fit.part.step_time:.4g} net turns in a unit of the rates' time"
        main = f"{fit.part.phase.turns / fit.part.step_time:.4g}"
        if math.isclose(pace.turns, fit.part.phase.turns, rel_tol=_NOTABLE_LEAKS):
            return f"{turnover}."
        return f"{turnover}. Of those, {main} go round the stages, and the others are leaks that turn back sooner."
    if is_ranked(fit):
        return (
            "A table has no time of its own. The period is that of a walk along it, and shorter for a stronger cycle."
        )
    text = {
        "turns": "The mean time for a net turn, in the model's own steps.",
        "rates": "That of the rates which give just this matrix in one step. Its own moves would miss some turns.",
        "eigenvalue": "That of the rotation, from its eigenvalue. The cycle often dies down, so net turns are fewer.",
        "at most": HIDDEN_TURNS,
    }[pace.source]
    return f"{text} Each of the model's steps spans its own lag of {model.lag:,}." if model.lag > 1 else text


def _loops(fit: ModelFit) -> str | None:
    part = fit.part
    if fit.pace.loops is None:
        loops = short_cuts_in_words(
            merged(part.chain.Q, fit.result.labels[part.kept], fit.result.n_clusters) / part.step_time
        )
    else:
        of_states = [
            (lowest_first(part.kept[list(loop)].tolist()), flow / part.step_time) for loop, flow in fit.pace.loops
        ]
        loops = loops_in_words(of_states, part.model.states)
    return loops and f"In {'a unit of time' if part.model.kind == 'rates' else 'one step'}, {loops}."


def _stages(fit: ModelFit, options: FindOptions) -> str:
    if "open" in fit.result.caveats and options.n_clusters is not None:
        return f"{options.n_clusters}, as asked, and so many do not close. Leave out n_clusters (-m)."
    return stages_in_words(fit.result.n_clusters, fit.staging.distinct, fit.staging.is_forced, options)


def _lag(fit: ModelFit, options: FindOptions) -> str:
    lag, step_time = fit.staging.lag, fit.part.step_time
    steps = counted(lag, "step")
    another = f"For another, give {option('lag')}"
    if fit.part.model.kind == "rates":
        another = f"{another} in steps of {step_time:.3g}"
        steps = f"{steps}, a time of {lag * step_time:.3g}"
        if lag == 1 and not options.lag:
            return f"Single jumps, so the flows are the flux itself. {another}."
    if options.lag:
        return f"{steps}, as asked."
    why = (
        "since each state is a stage" if fit.part.kept.size == fit.result.n_clusters else "at which the net flow peaks"
    )
    return f"{steps}, {why}. {another}."


def _long_step(fit: ModelFit, options: FindOptions) -> str | None:
    if not options.lag or options.lag == 1 or 2 * options.lag < fit.pace.period:
        return None
    return f"A step this long can scramble the stages, or reverse their order. Leave out {option('lag')}."


def _alpha(fit: ModelFit, options: FindOptions) -> str:
    alpha = spelled_alpha(fit.alpha)
    if options.alpha is not None:
        return f"{alpha}, as asked."
    why = "the default" if fit.alpha == DEFAULT_ALPHA else "so that the net flow outweighs the traffic that balances"
    return f"{alpha}, {why}. For another, give {option('alpha')}."


def _states(fit: ModelFit) -> str:
    n, n_kept = fit.result.labels.size, fit.part.kept.size
    return f"{n:,}." if n == n_kept else f"{n:,}, of which {n - n_kept:,} are not on this cycle, and get no stage."

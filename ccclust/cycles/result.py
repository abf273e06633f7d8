"""What `find_cycle` answers."""

import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .. import _former
from ..core.caveats import SIGNIFICANCE_LEVEL
from ..core.files import PathLike, check_format, load_json, write_line
from ..result import Result, input_of_result
from .plot_data import PlotData, plot_data_from_dict
from .tally import Tally, tally_from_dict, tally_to_dict

if TYPE_CHECKING:
    from .compare import Comparison

FORMAT = 1
UNFINISHED = "unfinished"  # the heading, among the choices, of what was cut short
DIRECTION = "direction"  # and that of a lead between channels that does not come round
UNDECIDED = "undecided"  # of the counts that a model lacks
AT_MOST = "at most"  # of a period that is only an upper bound
GIVEN = "applied"  # of stages that this data did not choose


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cycle:
    """The cycle in a model, in sequences of states or in a recording. Where none was found, the best candidate.

    `find_cycle` returns it.

    Attributes
    ----------
    found : bool
        Whether the p-value is at most 0.05, and the flow comes round.
    p_value : float
        How often data without a cycle would show as much of one. It allows for all that was chosen from the data.
        For a model without counts, the summary says what it was tested against. For rates, and with
        n_transitions=math.inf, it is 0 or 1.
    strength : float
        From 0 to 1. For measurements, the share of variance that the mean cycle explains in the channel that follows it
        best, without its trend, and less what it would explain of white noise. Else the net share of the steps that
        move on a stage. NaN if it was saved without one.
    stages, phase : array, or a list of arrays for a list of trajectories
        For each row of the input, its stage, or -1, and its phase from 0 to 2π, or NaN. The phase rises with time,
        and stage 0 begins at 0. For a model there is one entry for each state, and `result.states` names them.
    turn_starts : array, or a list of arrays for a list of trajectories
        The rows at which a turn begins, in time order: the first of each turn, once the phase has come round to 0.
        None for a model, or if it was saved without them.
    confidence : array or None
        For each of `result.states`, the share of resamples in which it keeps its stage. None for measurements, and for
        a model without counts.
    period, laps : float
        Frames for a turn, which is infinite if nothing turns, and the net turns in the data. Times `time_step`, the
        period is a time. At uneven times a frame is the usual step, and a period can be a fraction of one. A model's
        period is in its own steps, or in its rates' unit of time, and its laps are NaN without counts.
    period_interval : tuple or None
        A 95% interval, in frames or steps. None where the data gives none.
    turnover, turnover_interval
        The net turns in a step, or in the rates' unit of time, and a 95% interval, or None without counts. It is
        negative where the stages run backward. Where there are several runs, the interval allows for their differences.
    coarse_matrix : array or None
        Stages × stages: the transition matrix of a single step, or the rates. A stage that is never seen has NaN.
    membership : array or None
        For each of `result.states`, how far it belongs to each stage. What a row lacks of 1 lies off the cycle.
        This and `coarse_matrix` are None for measurements, or if it was saved without them.
    n_clusters, lag : int
        The number of stages, and the frames for a step.
    time_step, time_unit
        The time from frame to frame in the time column's units, and its heading, or "seconds" for dates. Else None.
    shares, durations, marks
        For each stage: its share of the time, the frames that a visit usually lasts, and what marks it. For a model
        the duration is all of its time in a turn, so that they add up to the period.
    other_periods : list
        Further strong periods, in frames, to pass as `period`.
    others : list of Cycle
        The further cycles of a model or of sequences, which this one hardly meets. Their states have stage -1 here.
    choices : dict
        What was chosen, and why, in words. It has the key "unfinished" if a step was cut short.
    result : Result
        The clustering of the states.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    p_value: float
    stages: Ints | list[Ints]
    phase: Floats | list[Floats]
    period: float
    laps: float
    time_step: float | None
    time_unit: str | None
    shares: list[float]
    durations: list[float]
    marks: list[str]
    other_periods: list[float]
    choices: dict[str, str]
    result: Result
    strength: float
    period_interval: tuple[float, float] | None
    confidence: Floats | None
    turn_starts: Ints | list[Ints] | None
    others: list["Cycle"] = field(default_factory=list)
    turnover: float
    turnover_interval: tuple[float, float] | None
    coarse_matrix: Floats | None
    membership: Floats | None
    _plot_data: PlotData
    _tally: Tally

    def __getstate__(self) -> dict[str, Any]:
        """The public attributes, and the rest as the JSON has it."""
        public = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        private = {"picture": asdict(self._plot_data), "tally": tally_to_dict(self._tally)}
        return {"format": FORMAT, "attributes": public, **private}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _former.cycle_state(state)
        check_format("This pickle", state["format"], FORMAT)
        vars(self).update(state["attributes"])
        vars(self)["_plot_data"] = plot_data_from_dict(state["picture"], self.n_clusters)
        vars(self)["_tally"] = tally_from_dict(state["tally"], self.result.labels.size, self.n_clusters)

    @property
    def found(self) -> bool:
        """Whether the p-value is at most 0.05, and the flow comes round."""
        return is_found(self.p_value, self.result)

    @property
    def n_clusters(self) -> int:
        """The number of stages."""
        return self.result.n_clusters

    @property
    def lag(self) -> int:
        """The frames, or the steps of a model, that count as one step."""
        return self.result.lag or 1

    def summary(self) -> str:
        """The answer, for a person to read.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        from .summary import summary_of

        return summary_of(self)

    def __repr__(self) -> str:
        laps = "" if math.isnan(self.laps) else f", laps={self.laps:.1f}"
        what = f"{self.n_clusters} stages, period={self.period:.4g}{laps}" if self.found else "none found"
        return f"<Cycle: {what}, p_value={self.p_value:.2g}{', unfinished' * (UNFINISHED in self.choices)}>"

    def apply(self, data: Any, **options: Any) -> "Cycle":
        """Describe other data on these stages, with their numbers, their direction and their membership.

        A state that this cycle has not seen goes where its flow puts it.

        Parameters
        ----------
        data : path or object
            A model or sequences of states, as `find_cycle` takes them. States are matched by name, and those of a
            bare matrix by position. Where this cycle is of rates, a matrix without a diagonal is rates too.
        **options
            Those of reading, and `lag`, `n_transitions`, `seed`, `time_limit`, `threads` and `verbose` of `find_cycle`.

        Returns
        -------
        Cycle
            Its `turnover` is negative if the data runs backward, and `found` says whether it comes round either way.

        Raises
        ------
        ValueError
            For measurements, and if the data cannot be read or shares no state with this cycle.
        """
        from .find import apply_cycle

        return apply_cycle(self, data, options)

    def compare(self, other: "Cycle") -> "Comparison":
        """The change in turnover and in each stage's share, from this cycle to the other.

        Where there are several runs, the run is the unit. The two sets of data are taken to be independent.

        Parameters
        ----------
        other : Cycle
            On the same stages, as `apply` returns it.

        Returns
        -------
        Comparison
            Rates, and a matrix without counts, get no interval and no p-value.

        Raises
        ------
        ValueError
            For measurements, and if the two differ in their stages or in the length of a step.
        """
        from .compare import compared

        return compared(self, other)

    def to_frame(self, per: str | None = None) -> Any:
        """A table with a row for each state, stage or run, or for each row of the input.

        Parameters
        ----------
        per : "state", "stage", "run" or "row", optional
            By default "state", and for measurements "row". A model has no runs and no rows.

        Returns
        -------
        pandas.DataFrame
            Indexed by the name of the state, stage or run. Times and flows are in steps, or the rates' unit of time.

        Raises
        ------
        ValueError
            If this kind of data has no such table.
        """
        from .tables import frame_of

        return frame_of(self, ("state" if self._plot_data.of_states else "row") if per is None else per)

    def save(self, path: PathLike) -> None:
        """Write the JSON that `ccclust find --json` prints. Every later release will read it.

        Parameters
        ----------
        path : path
            The file is written whole or not at all.

        Raises
        ------
        ValueError
            If the path is the file that was read, or a folder, or lies in none that can be written to.
        """
        from .stored import cycle_to_json

        write_line(path, cycle_to_json(self), input_of_result(self.result))

    @classmethod
    def load(cls, path: PathLike) -> "Cycle":
        """Read what `save` wrote. The cycle can then be plotted without its data.

        Parameters
        ----------
        path : path
            A JSON file.

        Returns
        -------
        Cycle
            As it was saved.

        Raises
        ------
        ValueError
            If the file holds no cycle, is damaged, or has a later format.
        """
        from .stored import cycle_from_dict

        return load_json(path, "cycle", FORMAT, cycle_from_dict)


def is_found(p_value: float, result: Result) -> bool:
    return p_value <= SIGNIFICANCE_LEVEL and "open" not in result.caveats


def plot_data_of(cycle: Cycle) -> PlotData:
    return cycle._plot_data


def tally_of(cycle: Cycle) -> Tally:
    return cycle._tally


def is_of_rates(cycle: Cycle) -> bool:
    return cycle._plot_data.model is not None and cycle._plot_data.model.of_rates


def check_has_states(cycle: Cycle, what: str) -> None:
    if not cycle._plot_data.of_states:
        raise ValueError(f"{what} is for models and sequences of states, and this cycle is of measurements.")


def stages_of_states(cycle: Cycle) -> Ints:
    """-1 for a state that is not on the cycle. In sequences such a state has no angle, and once had no confidence."""
    if cycle._plot_data.model is not None:
        return np.asarray(cycle.stages)
    marks = cycle.confidence if cycle._tally.angles is None else cycle._tally.angles
    return cycle.result.labels if marks is None else np.where(np.isnan(marks), -1, cycle.result.labels)

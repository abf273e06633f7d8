"""Whether a recording has a cycle: its tests, which share the chance of a false alarm as in Bonferroni's rule.

The test for sequences of states would be wrong here: states from a filter that slides along the data can be
irreversible by construction.
"""

from typing import NamedTuple

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL
from .frames import FEWEST_TURNS, Recording
from .harmonics import SUBHARMONICS
from .leads import Lead, clearest_lead
from .lines import Line, lines
from .peaks import peaks
from .period import harmonic_number
from .periodogram import Search, search
from .spectrum import LEEWAY, Band
from .spikes import calmed_channels, has_heavy_tails, in_ranks
from .views import Views

# The share of the chance for the test of a line alone, and for each of several tests. These sum to over 1, since the
# tests see the same noise, and are conservative but for the shortest recordings. bench.reports.find_quality checks it.
_SHARES = (0.75, 0.5)


class Verdict(NamedTuple):
    bands: list[Band]  # those that speak for a cycle, the clearest first
    on_grid: list[Band]  # the same without the periodogram's
    direction: Lead | None  # a significant lead that does not come round
    search: Search | None
    needs_ranks: bool  # whether the cycle is clearest in the ranks of the values

    @property
    def p_value(self) -> float:
        return self.bands[0].p_value


def verdict_on(views: Views, period: float | None) -> Verdict:
    grid = views.grid_for_bands(period)
    exact = views.exact
    found = search(exact, period) if views.is_uneven else None
    share = _SHARES[0] if grid is None and found is None else _SHARES[1]
    tried, are_of_ranks = _clearer_lines(exact, period)
    # Where nothing at all is worth a test, the longest period that could be one stands in as the candidate.
    line = tried[0].band if tried else Band(1.0, 1 / (period or exact.longest / FEWEST_TURNS), 0.0, "line")
    bands = [line.with_share(share)]
    # A slower cycle can be less clear than a faster one, and yet larger.
    slower = [band.with_share(share) for band, _ in tried if band.frequency < line.frequency / LEEWAY]
    bands += [band for band in slower if band.is_significant]
    direction = None
    if grid is not None:
        values = np.vstack([grid.values, *calmed_channels(grid)])
        bands += [band.with_share(share) for band in peaks(values, grid, period)]
        if lead := clearest_lead(grid, period):
            band = lead.band.with_share(share)
            bands.append(band._replace(p_value=max(band.p_value, lead.coming_round)))
            direction = lead._replace(band=band) if band.p_value <= SIGNIFICANCE_LEVEL < lead.coming_round else None
    bands += _fundamentals(min(bands), tried)
    found = found and found._replace(best=found.best.with_share(share))
    all_bands = [*bands, found.best] if found else bands
    needs_ranks = are_of_ranks and min(band.p_value for band in all_bands) == bands[0].p_value
    return Verdict(_ranked(all_bands), _ranked(bands), direction, found, needs_ranks)


def _clearer_lines(recording: Recording, period: float | None) -> tuple[list[Line], bool]:
    """The lines, and whether they are those of the ranks. Ranks suit heavy tails, but flatten regular pulses."""
    of_values = lines(recording, period)
    if not has_heavy_tails(recording):
        return of_values, False
    clearer = min(filter(None, [of_values, lines(in_ranks(recording), period)]), default=of_values)
    return [Line(band.with_share(1 / 2), by_itself) for band, by_itself in clearer], clearer is not of_values


def _fundamentals(clearest: Band, tried: list[Line]) -> list[Band]:
    """Lines of which the clearest band is a harmonic. It fixes their period, so they pay nothing for the search."""
    return [
        band._replace(p_value=max(clearest.p_value, by_itself))
        for band, by_itself in tried
        if clearest.kind != "lead" and harmonic_number(1 / band.frequency, 1 / clearest.frequency) in SUBHARMONICS
    ]


def _ranked(bands: list[Band]) -> list[Band]:
    return [band._replace(p_value=min(float(band.p_value), 1.0)) for band in sorted(bands)]

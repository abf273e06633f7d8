"""Pictures of results and cycles. Each draws on `ax` or a new figure, and returns the axes. They need matplotlib."""

from .conditions import plot_shares, plot_turnovers
from .models import plot_lags, plot_states
from .results import plot_cycle, plot_history, plot_matrix, plot_sweep
from .spectrum import plot_spectrum
from .stages import plot_loop, plot_mean_cycle, plot_stages

__all__ = [
    "plot_cycle",
    "plot_history",
    "plot_lags",
    "plot_loop",
    "plot_matrix",
    "plot_mean_cycle",
    "plot_shares",
    "plot_spectrum",
    "plot_stages",
    "plot_states",
    "plot_sweep",
    "plot_turnovers",
]

"""The published instances, where they are at hand."""

import pytest

import ccclust
from bench.data import cases


def each(condition):
    if not cases.available():
        return pytest.mark.skip(reason=cases.MISSING)
    return pytest.mark.parametrize("case", list(filter(condition, cases.available())), ids=lambda case: case.name)


@each(lambda case: case.n <= 100)
def test_the_search_finds_the_optimum(case):
    assert ccclust.solve(case.problem(), "heuristic").objective == pytest.approx(case.best, rel=1e-6)


@each(lambda case: case.n >= 200)
def test_the_search_comes_within_a_twentieth_of_a_percent(case):
    assert ccclust.solve(case.problem(), "heuristic").objective >= case.best * (1 - 5e-4)


@each(lambda case: case.n <= 50 or case.name.startswith("Pot"))
def test_sdp_proves_the_optimum(case):
    result = ccclust.solve(case.problem(), "sdp")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(case.best, rel=1e-6)
    assert result.bound >= case.best * (1 - 1e-14)


@each(lambda case: case.published)
def test_the_published_optima_are_found_and_proved(case):
    settings = [{"method": "heuristic"}, {"method": "mip"}] + [{"method": "mip", "formulation": "rlt"}] * (case.n == 20)
    for options in settings:
        result = ccclust.solve(case.problem(), **options)
        assert result.objective / cases.ALPHA == pytest.approx(case.published, rel=1e-7)
        assert result.status == ("optimal" if options["method"] == "mip" else "heuristic")

"""help() must be enough: each public name documents its parameters, and its examples run."""

import dataclasses
import doctest
import inspect
import re

import pytest

import ccclust
import ccclust_kernels
from ccclust import cli, datasets, heuristics, plotting, separation

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (ccclust, cli, datasets, heuristics, plotting, separation, ccclust_kernels)
    for name in module.__all__
    if callable(getattr(module, name))
}
METHODS = {
    f"{owner}.{name}": getattr(cls, name)
    for owner, cls in PUBLIC.items()
    if inspect.isclass(cls)
    for name in vars(cls)
    if not name.startswith(("_", "set_")) and inspect.isroutine(getattr(cls, name))
}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if not inspect.isclass(thing)} | METHODS
WITH_EXAMPLES = [
    *(f"ccclust.{name}" for name in ("solve", "find_cycle", "read", "sweep", "significance", "Problem", "check")),
    *(f"ccclust.heuristics.{name}" for name in heuristics.__all__),
    *(f"ccclust.separation.{name}" for name in ("triangle", "partition", "subtour")),
    *(f"ccclust_kernels.{name}" for name in ccclust_kernels.__all__ if name.islower()),
]


def section(thing, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", inspect.getdoc(thing), re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


def entries(thing, heading):
    """The names that a section describes."""
    lines = [line for line in section(thing, heading).splitlines() if line[:1].strip()]
    return {name.strip(" *") for line in lines for name in line.split(" : ")[0].split(",")}


def parameters(thing):
    return set(inspect.signature(thing).parameters) - {"self"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_each_parameter_what_it_returns_and_what_it_raises(name):
    function = FUNCTIONS[name]
    assert entries(function, "Parameters") == parameters(function)
    returns = inspect.signature(function).return_annotation is not None and name != "ccclust.cli.main"
    assert bool(section(function, "Returns")) == returns
    assert section(function, "Raises") or not parameters(function)


@pytest.mark.parametrize("name", ["ccclust.Problem", "ccclust.CycleClustering"])
def test_a_class_that_users_make_documents_its_parameters(name):
    assert entries(PUBLIC[name], "Parameters") == parameters(PUBLIC[name])


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if dataclasses.is_dataclass(thing)])
def test_a_record_documents_each_field(name):
    fields = {field.name for field in dataclasses.fields(PUBLIC[name]) if not field.name.startswith("_")}
    assert fields <= entries(PUBLIC[name], "Attributes")


def test_each_type_that_a_public_function_returns_is_exported():
    returned = [inspect.signature(function).return_annotation for function in FUNCTIONS.values()]
    ours = {kind for kind in returned if inspect.isclass(kind) and kind.__module__.startswith("ccclust")}
    assert {ccclust.Sweep, ccclust.Checked, ccclust.Cuts} < ours <= set(PUBLIC.values())


@pytest.mark.parametrize(
    "name", sorted({*WITH_EXAMPLES, *(name for name, it in (PUBLIC | METHODS).items() if ">>>" in it.__doc__)})
)
def test_an_example_runs_by_itself_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest((PUBLIC | METHODS)[name].__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_our_warnings_say_whether_they_are_of_the_input_or_of_the_result():
    assert ccclust.InputWarning.__bases__ == ccclust.ResultWarning.__bases__ == (UserWarning,)
    with pytest.warns(ccclust.InputWarning, match="symmetric"):
        ccclust.Problem([[0, 2, 2], [2, 0, 2], [2, 2, 0]], 3)
    with pytest.warns(ccclust.ResultWarning, match="unfinished"):
        ccclust.find_cycle(list("aabbbc") * 60, kind="trajectory", time_limit=0)

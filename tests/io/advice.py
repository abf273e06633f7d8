"""Following a message's advice from its words alone, as a user would."""

import ast
import re
import shlex

import pytest

from ccclust.io.options import Options
from ccclust.processes import read_process

_PASS = re.compile(r"(\w+)=(\[.*?\]|'.*?'|\".*?\"|\S+) \((--(?:'[^']*'|[^)])*)\)")
_LEAVE_OUT = re.compile(r"(\w+) \((--[\w-]+)\)")


def asks(flag):
    """A refusal that names this flag."""
    return pytest.raises(ValueError, match=re.escape(flag))


def process_of(source, /, **options):
    """What find_cycle reads. It takes every option that a message can name."""
    return read_process(source, Options.taken_from(options))


def ways_in(message):
    """For each way, the options to pass, with None for one to leave out, and the same as flags."""
    advice = re.search(r"(?:^|[.?] )((?:Pass \w+=|Leave out ).*)", str(message))
    ways = []
    for clause in re.split(r", or (?=pass|leave)", advice[1]) if advice else ():
        dropped, _, passed = re.sub(r"(?i)^pass ", " and pass ", clause).partition(" and pass ")
        options = {name: None for name, _ in _LEAVE_OUT.findall(dropped)}
        options |= {name: ast.literal_eval(value) for name, value, _ in _PASS.findall(passed)}
        ways.append((options, [word for *_, flag in _PASS.findall(passed) for word in shlex.split(flag)]))
    return ways


def follow(error, call, options):
    """Each way must settle its question. A further one may follow."""
    ways = ways_in(error)
    for changes, _ in ways:
        assert refusal_of(call, options | changes) != str(error), f"{changes} does not settle: {error}"


def refusal_of(call, options):
    try:
        call(**{name: value for name, value in options.items() if value is not None})
    except ValueError as error:
        return str(error)
    return None

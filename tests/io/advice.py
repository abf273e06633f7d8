"""Following a message's advice from its words alone, as a user would."""

import ast
import re
import shlex

_PASS = re.compile(r"(\w+)=(\[.*?\]|'.*?'|\".*?\"|\S+) \((--(?:'[^']*'|[^)])*)\)")
_LEAVE_OUT = re.compile(r"(\w+) \((--[\w-]+)\)")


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
    """Each way must give an answer at once. Without one, the message may hold no option that could be taken for one."""
    ways = ways_in(error)
    assert ways or not _PASS.search(str(error)), f"Advice that was not tried: {error}"
    for changes, _ in ways:
        try:
            call(**{name: value for name, value in (options | changes).items() if value is not None})
        except ValueError as further:
            raise AssertionError(f"{error}\nWith {changes}: {further}") from None

"""The table of rates that follows pytest-benchmark's own."""

import pytest

from ..harness.rows import print_table


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    measured = {}
    for report in terminalreporter.getreports("passed"):
        if rate := dict(report.user_properties).get("rate"):
            group, unit, version, seconds, work = rate
            measured.setdefault((group, unit), {})[version] = seconds, work
    lines = []
    for (group, unit), versions in measured.items():
        if "kernel" in versions and "plain" in versions:
            each = [1e9 * seconds / work for seconds, work in (versions["kernel"], versions["plain"])]
            lines.append([group, 1e3 * versions["kernel"][0], unit, *each, *(1 / ns for ns in each)])
    if lines:
        terminalreporter.section("rates")
        print_table(["kernel", "ms", "unit", "ns a unit", "plain", "units a ns", "plain"], lines)

"""Parse, infer, build. Then say what was read, or refuse with advice that has been tried."""

import contextlib
import logging
import os
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

from ..core import checks
from .advice import Lacking, Unclear, Way, advised, refusal
from .infer import infer
from .options import Options, option
from .parse.sources import Parsed, parser
from .report import described, unusable
from .schema import Schema

T = TypeVar("T")
_log = logging.getLogger("ccclust.read")


class Use(NamedTuple, Generic[T]):
    """What a caller does with a Schema: the kinds that it can take, and how it builds its own thing of them."""

    kinds: Collection[str]
    build: Callable[[Any], T]
    bare_kind: str = "auto"  # for a table that has no headings and is not square


def read_as(source: Any, options: Options, use: Use[T]) -> T:
    with naming(source), parser(source) as parsed:
        try:
            schema = _schema(parsed(options.skip), options, use)
            if schema.kind not in use.kinds:
                raise unusable(schema)
            _tell_decisions(schema, use)
            built = use.build(schema)
        except Unclear as unclear:
            raise refusal(unclear, options, lambda other: _obstacle(parsed(other.skip), other, use)) from None
        if getattr(schema, "n_clusters", None) is None:  # a .cyc file leaves nothing to tell
            _tell_reading(source, schema, options)
    return built


def _schema(parsed: Parsed, options: Options, use: Use[Any]) -> Schema:
    """Inference does not know its caller. But where it leaves two kinds open, a caller gets the one that it can use."""
    schema = infer(parsed, options, use.bare_kind)
    fallbacks = [decision.ways[0].options for decision in schema.decisions if decision.standing == "fallback"]
    if schema.kind in use.kinds or not fallbacks:
        return schema
    try:
        other = infer(parsed, replace(options, **fallbacks[0]))
    except Unclear as unclear:
        further = [one if {"state", "source"} & set(one.options) else one.beside(fallbacks[0]) for one in unclear.ways]
        raise Unclear(str(unclear), *further, *unusable(schema).ways) from None
    return other if other.kind in use.kinds else schema


def _obstacle(parsed: Parsed, options: Options, use: Use[Any]) -> str | None:
    schema = _schema(parsed, options, use)
    if schema.kind not in use.kinds:
        return str(unusable(schema))
    try:
        use.build(schema)
    except Unclear:
        raise
    except ValueError as error:
        return None if isinstance(error, Lacking) else str(error)
    return None


def _tell_decisions(schema: Schema, use: Use[Any]) -> None:
    for decision in schema.decisions:
        # Where the caller has no use for measurements, reading them is no other choice.
        is_idle = "recording" not in use.kinds and any(map(_asks_for_channels, decision.ways))
        if decision.standing == "doubtful" and not is_idle:
            checks.warn(advised(decision.reason, decision.ways))
        _log.debug("%s, %s: %s", decision.about, decision.standing, decision.reason)


def _asks_for_channels(choice: Way) -> bool:
    return choice.options.get("kind") == "recording" or "columns" in choice.options


def _tell_reading(source: Any, schema: Schema, options: Options) -> None:
    line = f"Read {_name_of(source) or 'the ' + type(source).__name__} as {described(schema)}."
    if schema.assumed and options.kind == "auto":
        checks.warn(f"{line} Pass {option('kind', schema.assumed)} to confirm, or another kind.")
    else:
        _log.info("%s", line)


def _name_of(source: Any) -> str | None:
    """What messages call a file. An object has no name."""
    if not isinstance(source, str | os.PathLike):
        return None
    return "standard input" if source == "-" else str(source)


@contextlib.contextmanager
def naming(source: Any) -> Iterator[None]:
    """Put the file's name before the message of a ValueError, and make it a plain one."""
    try:
        yield
    except ValueError as error:
        joint = "," if str(error).startswith("line ") else ":"
        raise ValueError(f"{name}{joint} {error}" if (name := _name_of(source)) else str(error)) from None

"""What the words in a heading say about its column."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..tables.cells import is_number
from ..tables.table import Column

# The most telling first. Single letters count only as a whole heading.
_WORDS = {
    "source": "from source src origin sender prev previous antecedent preceding von before old start tail row i u",
    "target": "to target dst dest destination receiver recipient next consequent following nach after new end head col "
    "column j v",
    "weight": "weight weights count counts freq frequency flow flux value probability prob percent percentage w n p",
    "state": "state states microstate dtraj label labels cluster activity behavior behaviour stage regime syllable "
    "zustand estado état action event status phase category class",
    "time": "time timestamp datetime unixts ts zeit zeitpunkt zeitstempel tiempo temps date datum fecha pseudotime "
    "simtime starttime eventtime jd mjd step timestep frame epoch start onset begin timepoint t elapsed when created "
    "recorded tick index iteration cycle seconds sec second minutes minute min hours hour days day tag doy week month "
    "year years jahr wave visit occasion period round generation sample trial order sequence seq",
    "group": "case id traj trajectory run walker replica replicate chain particle track subject participant patient "
    "ptnum subj pid uid person individual user customer student player household firm animal mouse rat bird fish fly "
    "worm cell session night recording episode trial sequence song file group",
    "row number": "unnamed id index idx row rownames no nr number",
    "end": "end stop offset finish duration dwell",
    "no time": "duration dwell reaction response rt spent length count size rate birth dob born zone per since",
    "p-value": "pvalue pval pvalues padj qvalue qval fdr significance sig z zscore chi2 chisq residual",
}
WORDS = {role: tuple(words.split()) for role, words in _WORDS.items()}
# Words that may stand beside that of a role without changing it, as in "Subject ID" or "case:concept:name".
FILLERS = frozenset({"id", "ids", "idx", "index", "no", "nr", "num", "number", "name", "concept", "code", "key"})
_UNITS = re.compile(r"\(.*\)|\[.*\]|.*[/°%µ].*|[a-z]?s|sec|min|h|[kcm]?m|m?[vVgA]|Hz|K|h?Pa|deg.*|rad|units?|-|")


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """In lower case, without a unit in brackets."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", heading).strip() or heading
    bare = re.sub(r"(?<![A-Za-z])t ?([-+−]) ?1\b", lambda step: " next " if step[1] == "+" else " previous ", bare)
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()))


def rank(role: str, heading: str) -> int | None:
    """The place of the heading's most telling word for this role, or None if it has no such word."""
    words = ("activity",) if heading == "concept:name" else words_of(heading)  # as event logs in XES call it
    places = (at for at, word in enumerate(WORDS[role]) if word in words and (len(word) > 1 or len(words) == 1))
    return next(places, None)


def says(role: str, heading: str) -> bool:
    return rank(role, heading) is not None


def has_role(heading: str) -> bool:
    return any(says(role, heading) for role in ("state", "time", "group", "source", "target", "weight"))


def ranked(role: str, columns: Sequence[Column]) -> list[Column]:
    """The columns that are headed for this role, the most telling first."""
    found = [column for column in columns if says(role, column.heading)]
    return sorted(found, key=lambda column: rank(role, column.heading) or 0)


def best(role: str, columns: Sequence[Column]) -> list[Column]:
    """The columns whose heading has the most telling word that any has."""
    found = ranked(role, columns)
    return [column for column in found if rank(role, column.heading) == rank(role, found[0].heading)]


def names_both_ends(headings: Sequence[str]) -> bool:
    sources, targets = ({at for at, one in enumerate(headings) if says(role, one)} for role in ("source", "target"))
    return bool(sources - targets and targets - sources)


def are_units(cells: Sequence[str]) -> bool:
    """Whether this is the row of units that instruments write below the header."""
    are_alike = len(set(cells)) < len(cells) - 1 and not any(map(is_number, cells))
    return are_alike or 2 * sum(_UNITS.fullmatch(cell) is not None for cell in cells) > len(cells)


def is_row_number(column: Column) -> bool:
    """As R, pandas and databases write it."""
    words = words_of(column.heading)
    if words[:1] == ("unnamed",) or column.heading in ("#", "...1"):
        return column.form == "whole"
    is_plain = set(words) <= set(WORDS["row number"]) or (words[-1] == "id" and not says("source", column.heading))
    return bool(words) and is_plain and column.form != "real" and len(column.levels[1]) == len(column.values)

"""What the words in a heading say about its column."""

import re
from collections.abc import Sequence
from functools import lru_cache
from math import inf

from ..parse.cells import is_number, most
from ..parse.table import ROW_NUMBERS, Column


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STATE_NAMES = _words("state states microstate dtraj label labels cluster")  # which mean nothing else
TIME_NAMES = _words("time timestamp datetime unixts zeit zeitpunkt zeitstempel tiempo temps date datum fecha")
# Under these, any numbers are times. The other words for a time need values that bear it out.
FIRM_TIMES = TIME_NAMES | _words(
    "pseudotime simtime starttime eventtime jd mjd step timestep frame epoch timepoint t start onset begin elapsed "
    "when created recorded tick iteration year jahr month week day doy hour visit occasion valid"
)
# For each role the words that may head its column. Where two columns have one, the lower rank wins.
# Single letters count only as a whole heading.
_BY_RANK = {
    "source": "from source src origin sender winner prev previous antecedent preceding von before old start tail "
    "row i u",
    "target": "to target dst dest destination receiver recipient loser next consequent following nach after new end "
    "head col column j v",
    "weight": "weight weights count counts freq frequency flow flux value probability prob percent percentage w n p",
    "state": "state states microstate dtraj label labels cluster activity behavior behaviour stage regime syllable "
    "zustand estado état action event status phase category class",
    "time": "time timestamp datetime unixts ts zeit zeitpunkt zeitstempel tiempo temps date datum fecha pseudotime "
    "simtime starttime eventtime jd mjd step timestep frame epoch start onset begin timepoint t elapsed when "
    "created recorded tick age depth ka kyr kya myr mya ybp bce mbsf index iteration cycle seconds sec second minutes "
    "minute min hours hour days day tag doy week month year years jahr wave visit occasion period round "
    "generation sample trial order sequence seq",
    "group": "case id traj trajectory run walker replica replicate chain particle track subject participant patient "
    "ptnum subj pid uid person individual user customer student player household firm animal mouse rat bird fish fly "
    "worm cell session night recording episode trial sequence song file group",
    "row number": "id index idx row no nr number",
    "end": "end stop offset finish duration dwell",
    "note": "note notes comment comments remark remarks description tags flag flags qc cost resource weekday "
    "season confidence likelihood probability prob posterior",
    "no time": "distance duration dwell reaction response rt spent length count size rate birth dob born zone "
    "per since",
    "p-value": "pvalue pval pvalues padj qvalue qval fdr significance sig z zscore chi2 chisq residual",
}
RANKS = {role: {word: rank for rank, word in enumerate(words.split())} for role, words in _BY_RANK.items()}
# Words that may stand beside that of a role without changing it, as in "Subject ID" or "case:concept:name".
FILLERS = _words("id ids idx index no nr num number name concept code key")
_TOTALS = _words("total totals sum sums summe gesamt insgesamt rowsum colsum margin σ")
_UNITS = re.compile(
    r"\(.*\)|\[.*\]|.*[/°%µ].*|[a-z]?s|sec|min|h|[kcm]?m|m?[vVgA]|Hz|K|[hk]?Pa|rad|-|TS|RN|Avg|Smp|Tot|Max|Min"
    r"|(?i:deg.*|units?|volts?|watts?|meters?|mbar|pp[mb]|percent|unitless)|"
)


@lru_cache(maxsize=1 << 15)  # each heading of the widest table is asked for many times
def words_of(heading: str) -> tuple[str, ...]:
    """In lower case, without a unit in brackets."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", heading).strip() or heading
    bare = re.sub(r"(?<![A-Za-z])t ?([-+−]) ?1\b", lambda step: " next " if step[1] == "+" else " previous ", bare)
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()))


def rank(role: str, heading: str) -> float:
    """That of the heading's most telling word for this role, or infinity if it has no such word."""
    words = ("activity",) if heading == "concept:name" else words_of(heading)  # as event logs in XES call it
    return min((RANKS[role].get(word, inf) for word in words if len(word) > 1 or len(words) == 1), default=inf)


def says(role: str, heading: str) -> bool:
    return rank(role, heading) < inf


def has_role(heading: str) -> bool:
    return any(says(role, heading) for role in ("state", "time", "group", "source", "target", "weight"))


def ranked(role: str, columns: Sequence[Column]) -> list[Column]:
    """The columns that are headed for this role, the most telling first."""
    return sorted((one for one in columns if says(role, one.heading)), key=lambda one: rank(role, one.heading))


def best(role: str, columns: Sequence[Column]) -> list[Column]:
    """The columns whose heading has the most telling word that any has."""
    found = ranked(role, columns)
    return [column for column in found if rank(role, column.heading) == rank(role, found[0].heading)]


def names_both_ends(headings: Sequence[str]) -> bool:
    sources, targets = ({one for one in set(headings) if says(role, one)} for role in ("source", "target"))
    return bool(sources - targets and targets - sources)


def names_totals(label: str) -> bool:
    words = set(words_of(label))
    return bool(words & _TOTALS) and words <= _TOTALS | {"row", "col", "column", "grand", "n", "count"}


def are_units(cells: Sequence[str]) -> bool:
    """Whether this is a row of units, or of "Avg" and the like, that instruments write below the header."""
    names_time = any(TIME_NAMES.intersection(words_of(cell)) for cell in cells)
    return not names_time and most(_UNITS.fullmatch(cell) for cell in cells) and not all(map(is_number, cells))


def names_groups(column: Column) -> bool:
    words = words_of(column.heading)
    return says("group", column.heading) and (set(words) <= FILLERS.union(RANKS["group"]) or words[-1] in FILLERS)


def is_index(column: Column) -> bool:
    """The numbers that pandas or R gave the rows."""
    return (
        column.heading.startswith(ROW_NUMBERS) or column.heading in ("#", "...1", "rownames")
    ) and column.form == "whole"


def is_row_number(column: Column) -> bool:
    """An index, or a database's own key for each row."""
    words = words_of(column.heading)
    if is_index(column) or not words:
        return is_index(column)
    is_plain = set(words) <= set(RANKS["row number"]) or (words[-1] == "id" and not says("source", column.heading))
    return (is_plain or column.is_label) and column.form != "real" and column.n_levels == len(column.values)


def numeric(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.form not in ("text", "date") and not is_row_number(column)]

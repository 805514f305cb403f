"""What the titles of columns say about them."""

import re
from collections.abc import Sequence

from asymptote.networks.numerals import counts_up

_KINDS = "node|vertex|id|name|label|user|gene|protein|author|person|actor|airport|station"
_NODE = f"(?:{_KINDS})*"
_PAIRS = ("12", "ab", "uv", "ij")
_TAIL = re.compile(f"{_NODE}(?:source|src|from|origin|start|sender|tail|ego|parent){_NODE}")
_HEAD = re.compile(
    f"{_NODE}(?:target|tgt|trg|dst|dest|destination|to|end|receiver|recipient|head|alter|child)"
    f"{_NODE}"
)
_NUMBERED = re.compile(f"(?=.{{3}}|[vx][12])(?:v|x|var|{_NODE})([12abuvij]){_NODE}")
_MARKED = re.compile(r"(.*)([12abuvij])")
_PARTNER = re.compile(f"(?:neighbou?r|friend|partner|follower|followee|contact|peer){_NODE}")

# These match any one word of a title.
_TIME = re.compile(
    r"(?:date|unix)?time(?:s|stamp|step|point|slot)?|ts|date|day|week|month|year|hour|minute|"
    r"sec(?:onds?)?|epoch|step|frame|tick|round|wave|period|snapshot|when|onset|terminus|"
    r"t(?:start|end|min|max)"
)
_STATISTIC = re.compile(
    r"(?:in|out)?deg(?:rees?)?|counts?|cnt|freq(?:uency|uencies|s)?|prob(?:ability|s)?|share|"
    r"fraction|proportion|percent(?:age)?|occurrences|p[dm]f|c?cdf|cumulative|density|bins?"
)
_DESCRIPTION = re.compile(
    r"id|index|idx|key|row|unnamed|name|type|kind|class|group|category|layer|community|cluster|"
    r"colou?r|sex|gender|age|dist(?:ance)?|length|cost|lat(?:itude)?|lon(?:g|gitude)?|lng|"
    r"start|end|begin|source|target|(?:un)?directed"
)
# These match a whole title.
_OF_DEGREE = re.compile(r"[npf]k|(?:n|num|number|no)(?:of)?(?:nodes|vertices)")
_WEIGHT = re.compile(
    r"(?:edge|link|tie)?(?:weights?|value|strength|sign|count)|w|wt|wij|aij|freq(?:uency)?|"
    r"(?:is|has)?(?:edge|link|linked|tie|connected|adjacent)|adjacency|exists|present"
)


def word(title: str) -> str:
    """A title without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title.lower())


def _has_word(title: str, form: re.Pattern[str]) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()
    return any(map(form.fullmatch, re.findall(r"[^\W\d_]+", spaced)))


def names_an_end(title: str) -> bool:
    return any(form.fullmatch(word(title)) for form in (_TAIL, _NUMBERED))


def names_a_partner(title: str) -> bool:
    """As the second of `node,neighbour` does."""
    return any(form.fullmatch(word(title)) for form in (_TAIL, _HEAD, _PARTNER))


def names_a_weight(title: str) -> bool:
    return bool(_WEIGHT.fullmatch(word(title)))


def names_a_total(title: str) -> bool:
    return bool(re.fullmatch("(?:grand)?totals?|sum|mean|average", word(title)))


def names_an_index(title: str) -> bool:
    """As pandas and R title the numbers of the rows."""
    return word(title) in ("", "index", "unnamed0")


def numbers_columns(titles: Sequence[str]) -> bool:
    """As `,0,1` does, which pandas writes for a table with no titles."""
    return len(titles) > 1 and names_an_index(titles[0]) and counts_up(titles[1:], [0])


def names_a_description(title: str) -> bool:
    """Whether a zero in this column is a value like any other, and not the lack of an edge."""
    return word(title) in ("", "t") or _has_word(title, _TIME) or _has_word(title, _DESCRIPTION)


def time_columns(titles: Sequence[str]) -> set[int]:
    """A lone t is the time, except beside s, where it is the target."""
    words = [word(title) for title in titles]
    return {
        i
        for i, title in enumerate(titles)
        if _has_word(title, _TIME) or (words[i] == "t" and "s" not in words)
    }


def statistic_columns(titles: Sequence[str]) -> set[int]:
    """Degrees, counts and shares. A lone k is the degree, except beside j or l."""
    words = [word(title) for title in titles]
    return {
        i
        for i, title in enumerate(titles)
        if _has_word(title, _STATISTIC)
        or _OF_DEGREE.fullmatch(words[i])
        or (words[i] == "k" and not {"j", "l"} & {*words})
    }


def are_known(titles: Sequence[str]) -> bool:
    """Whether these are all usual titles, and so not the words of a sentence."""
    known = time_columns(titles) | statistic_columns(titles)
    return all(
        i in known or re.fullmatch(f".?|{_NODE}", word(title)) or names_a_weight(title)
        for i, title in enumerate(titles)
    )


def titled_ends(titles: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose titles differ only as `source_id` and `target_id` do, say."""
    words = [word(title) for title in titles]
    pairs = [(words.index(a), words.index(b)) for a, b in ("uv", "ij") if {a, b} <= {*words}]
    marks = {i: m for i, title in enumerate(words) if (m := _NUMBERED.fullmatch(title))}
    tails = [i for i, title in enumerate(words) if _TAIL.fullmatch(title)]
    heads = [i for i, title in enumerate(words) if _HEAD.fullmatch(title)]
    pairs += [(i, j) for i in marks for j in marks if marks[i][1] + marks[j][1] in _PAIRS]
    pairs += [(i, j) for i in tails for j in heads]

    def doubt(pair: tuple[int, int]) -> tuple[bool, bool]:
        kinds = [re.findall(_KINDS, words[i]) for i in pair]
        return may_be_times(titles, pair), kinds[0] != kinds[1]

    return min(pairs, key=doubt, default=None)


def may_be_times(titles: Sequence[str], pair: tuple[int, int]) -> bool:
    return any(word(titles[i]) in ("start", "end") for i in pair)


def marked_pairs(titles: Sequence[str]) -> list[tuple[int, int]]:
    """Columns that belong together, as in `student1,class1,student2,class2`."""
    found = [_MARKED.fullmatch(word(title)) for title in titles]
    marks = [(i, m[1], m[2]) for i, m in enumerate(found) if m]
    return [(i, j) for i, a, x in marks for j, b, y in marks if a == b and x + y in _PAIRS]

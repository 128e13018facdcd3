"""The words by which people name a column or a status."""

import re
from enum import IntEnum


class Fate(IntEnum):
    """What a row says of its units: working at its time, or failed then, by then or in a window."""

    WORKING, FAILED, LEFT, INTERVAL = range(4)


UNIT = "h|hrs?|hours?|mins?|minutes?|secs?|seconds?|days?|weeks?|months?|years|yrs|cycles|km|miles"
FAILED = "fail|failed|failure|died|dead|death|event|broken|observed|uncensored"
WORKING = "censored|suspended|suspension|survived|survivor|alive|working|running|run ?out"
SOUND = "ok|okay|good|pass|passed|intact|unbroken|unfailed"
"""These mark a survivor only beside a word for failure, since they may just approve a test."""
MISSING = "|na|n/a|nan|null"

_TIME = f"{UNIT}|times?|t|ttf|age|life|lives|lifetimes?|duration|mileage"
_NAMES = {
    "entry": f"(({_TIME}) (at |of )?)?(entry|entered|truncation)( ({_TIME}))*",
    "low": f"(({_TIME}) )?(low|lower|left)( (bound|limit|{_TIME}))*",
    "high": f"(({_TIME}) )?(high|upper|right)( (bound|limit|{_TIME}))*",
    "count": "n|qty|quantity|counts?|freq|frequency|(n|no|number)( of)? (units|items|in state)",
    "status": f"(is |right |left )?({FAILED}|{WORKING}|status|state|cens|censor|censoring|delta)"
    "( (flag|indicator|status|code|observed))?",
    "time": f"(?!.*(start|entry|date|stamp|install))(.* )?({_TIME})( .*)?",
    "notes": "(.* )?(notes?|comments?|remarks?)",
    "label": "(.* )?(id|serial|index|name)|unit|row|serial (no|number)"
    "|operator|technician|inspector",
}
"""The names, as words in lower case, that show what a column is for. The first match counts."""
_FATES = {
    Fate.FAILED: f"f|{FAILED}|exact",
    Fate.WORKING: f"s|c|(still )?({WORKING})|right( ?censored)?|(not|no|did not) ({FAILED})",
    Fate.LEFT: "left( ?censored)?",
    Fate.INTERVAL: "interval( ?censored)?",
}


def words(name: str) -> str:
    """A name as words in lower case, however they were joined."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def mentions(pattern: str, text: str) -> bool:
    """Whether some words of the text match the pattern."""
    return bool(re.search(rf"\b({pattern})\b", words(text)))


def role_of(name: str) -> str | None:
    """What a column's name says that it is for. A unit in brackets counts only as a last resort."""
    for text in (words(re.sub(r"[(\[].*", "", name)), words(name)):
        for role, pattern in _NAMES.items():
            if re.fullmatch(pattern, text[:200]):
                return role
    return None


def code(value: object) -> str:
    """One spelling for a value, so that 1, 1.0 and TRUE agree, and so do Yes and yes."""
    text = str(value).strip().casefold()
    text = {"true": "1", "false": "0"}.get(text, text)
    try:
        return f"{float(text.replace(',', '.')):.15g}"
    except ValueError:
        return text


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or stands for one that is."""
    return bool(re.fullmatch(f"(?i){MISSING}|#n/a|[-–—?]+|unknown|missing", cell))


def flag(status: str) -> bool | None:
    """The truth of a code such as 1, yes or F; None if it is no flag."""
    yes, no = ("1", "t", "yes", "y"), ("0", "f", "no", "n")
    return status in yes if status in yes + no else None


def fate(status: str) -> Fate | None:
    """What a word such as "suspended" says; None if it is no status."""
    text = re.sub("[-_]", " ", status.casefold())
    return next((one for one, pattern in _FATES.items() if re.fullmatch(pattern, text)), None)


def is_status(cell: str) -> bool:
    """Whether a cell is a flag, or a word for a status."""
    return flag(code(cell)) is not None or fate(cell) is not None


def hints_at_survival(text: str) -> bool:
    """Whether a remark may mean that its unit had not failed."""
    signs = "survivors|suspensions|dnf|ongoing|in service|withdrawn|stopped|discontinued"
    return mentions(f"{WORKING}|{SOUND}|{signs}|(no|not|without) ({FAILED}|break)", text)


def tells_of_failure(text: str) -> bool:
    """Whether a remark says that its unit failed, and holds nothing that could deny it."""
    signs = r"broke|crack\w*|fractur\w*|ruptur\w*|seiz\w*|burn[te]\w*|burst|worn|wear|fatigue"
    denials = r"no|not|non|never|without|\w+n t|before|by|but"
    return mentions(f"{FAILED}|{signs}", text) and not (
        mentions(denials, text) or hints_at_survival(text)
    )

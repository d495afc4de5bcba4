"""The one error and the one warning that netspec raises, and wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches


class NetspecError(ValueError):
    """Input that netspec cannot use. The message gives the place, the cause and a remedy."""


class NetspecWarning(UserWarning):
    """A result was returned, but something about it needs attention."""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items with commas, and count the ones beyond the first `most`."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def suggestion(word: object, known: Iterable[object]) -> str:
    """Return " Did you mean ...?" when a known word is close to `word`, else nothing."""
    by_lower = {str(item).lower(): str(item) for item in known}
    close = get_close_matches(str(word).lower(), by_lower, n=1)
    return f" Did you mean {by_lower[close[0]]!r}?" if close else ""

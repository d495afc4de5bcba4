"""Give the paper's model one colour in every figure that sets estimates side by side."""

from collections.abc import Collection, Iterable
from itertools import cycle

from netspec.plots.style import PALETTE, RUST

_PAPERS_MODEL = ("paper's model", "the paper's model", "gnar(2,[1,1])")


def model_colours(names: Iterable[object], taken: Collection[str] = ()) -> list[str]:
    """Return rust for the paper's model, and for the others the palette less what is `taken`."""
    papers = [str(name).lower() in _PAPERS_MODEL for name in names]
    reserved = {*taken, RUST} if any(papers) else set(taken)
    others = cycle(colour for colour in PALETTE if colour not in reserved)
    return [RUST if is_papers else next(others) for is_papers in papers]

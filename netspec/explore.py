"""Two explorers for JupyterLab, and the still pictures that they draw."""

import io
from collections.abc import Callable, Hashable
from html import escape
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

from netspec import plots
from netspec.errors import NetspecError
from netspec.models.gnar import gnar_model
from netspec.plots.style import WIDTH, figure_of, plain_label
from netspec.spectra.spectrum import Spectrum

GRAPHS: dict[str, Callable[[], nx.Graph]] = {
    "path": lambda: nx.path_graph(6),
    "ring": lambda: nx.cycle_graph(6),
    "star": lambda: nx.star_graph(5),
    "two triangles": lambda: nx.barbell_graph(3, 0),
    "complete": lambda: nx.complete_graph(6),
}


def _page(height: float, top: float) -> tuple[Any, Any]:
    """Return the axes for a graph, and beneath it those for four spectral panels."""
    figure = plt.figure(figsize=(WIDTH, height), layout="constrained")
    parts: Any = figure.subfigures(2, 1, height_ratios=(top, height - top))
    return parts[0].subplots(), parts[1].subplots(2, 2, sharex=True)


def draw_model(alpha: float = 0.3, beta: float = 0.4, graph: str = "path") -> Any:
    """Draw a GNAR(1,[1]) on one of the GRAPHS, with the spectra of node 0 and three others."""
    shape = GRAPHS[graph]()
    spectrum = gnar_model(shape, [alpha], [[beta]]).spectrum(np.linspace(0, 0.5, 101))
    pairs = [(0, 1), (0, 2), (0, 3)]
    labels = [f"{a}–{b}, r = {nx.shortest_path_length(shape, a, b)}" for a, b in pairs]
    above, below = _page(7.0, 1.7)
    plots.network(shape, ax=above).set_title(f"α = {alpha:.2f}, β = {beta:.2f}, {graph}")
    return plots.pair_spectra(spectrum.pairs(pairs), labels=labels, unit="step", ax=below)


def draw_pair(
    spectrum: Spectrum, graph: nx.Graph, groups: pd.Series, a: Hashable, b: Hashable, unit: str
) -> Any:
    """Draw a shortest path between two nodes, and their four spectral panels."""
    if a == b:
        raise NetspecError("Pick two different nodes.")
    values = spectrum.pairs([(a, b)])
    path = nx.shortest_path(graph, a, b) if nx.has_path(graph, a, b) else []
    above, below = _page(10.0, 5.2)
    plots.network(graph, groups, path, ax=above)
    route = " → ".join(plain_label(node, 14) for node in path[:8]) + (" …" if len(path) > 8 else "")
    above.figure.suptitle(f"Stage {len(path) - 1}: {route}" if path else "No path joins them")
    return plots.pair_spectra(values, unit=unit, ax=below, log=True)


def _explorer(draw: Callable[..., Any], caption: str, **controls: Any) -> widgets.VBox:
    """Return the controls above a picture that is redrawn whenever one of them changes."""
    picture, status = widgets.Image(format="png"), widgets.HTML()
    picture.layout.max_width = f"{round(96 * WIDTH)}px"

    def redraw(_: Any = None) -> None:
        values = {name: control.value for name, control in controls.items()}
        try:
            with plt.ioff():
                figure = figure_of(draw(**values))
            buffer = io.BytesIO()
            figure.savefig(buffer, format="png", dpi=96)
            plt.close(figure)
            picture.value, picture.layout.display = buffer.getvalue(), None
            text = f"{caption}: " + ", ".join(f"{name} = {value}" for name, value in values.items())
        except NetspecError as error:
            picture.layout.display, text = "none", str(error)
        status.value = f'<span class="mathjax_ignore">{escape(text)}</span>'

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    return widgets.VBox([widgets.HBox(list(controls.values())), status, picture])


def model_explorer() -> widgets.VBox:
    """Return sliders for α and β and a choice of graph, which redraw the spectra."""
    slider = {"min": -0.9, "max": 0.9, "step": 0.05, "continuous_update": False}
    return _explorer(
        draw_model,
        "Known process",
        alpha=widgets.FloatSlider(0.3, description="α", **slider),
        beta=widgets.FloatSlider(0.4, description="β", **slider),
        graph=widgets.Dropdown(options=list(GRAPHS), description="Graph"),
    )


def pair_explorer(
    spectrum: Spectrum,
    graph: nx.Graph,
    groups: pd.Series,
    pair: tuple[Hashable, Hashable],
    unit: str = "day",
    caption: str = "Pair",
) -> widgets.VBox:
    """Return a picker for any two nodes, which shows their path and spectra."""
    names = sorted(graph, key=str)
    return _explorer(
        lambda first, second: draw_pair(spectrum, graph, groups, first, second, unit),
        caption,
        first=widgets.Dropdown(options=names, value=pair[0], description="First"),
        second=widgets.Dropdown(options=names, value=pair[1], description="Second"),
    )

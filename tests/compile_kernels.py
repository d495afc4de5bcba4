"""Fill numba's cache, so that the test processes do not each compile the same code at once.

`make test` runs this beside mypy, which leaves a core free.
"""

import networkx as nx

import netspec as ns
from netspec.study.design import Cell
from netspec.study.experiments import run_cell

if __name__ == "__main__":
    ring = nx.cycle_graph(6)
    panel = ns.gnar_model(ring, [0.3], [[0.5]]).simulate(200, 0)
    ns.fit_var(panel, 1).spectrum().constrain(ring, 1).partial_coherence()
    run_cell(Cell("bic", 5, "M1", 100), 2, 0, "identity")

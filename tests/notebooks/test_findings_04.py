import numpy as np
from notebooks.findings import hold, table
from support import summary

import netspec as ns


def test_findings(bank_report):
    found = summary(bank_report)
    series = table(bank_report, "series")[found["analysed"]].reset_index(drop=True)
    series -= series.mean()
    graph = ns.read_network(bank_report / "tables/network.graphml")

    nacf, pnacf = ns.nacf(series, graph, 20, 1), ns.pnacf(series, graph, 20, 1)
    relative, partial = nacf[1] / nacf.attrs["lag0"][0], pnacf[1]
    assert relative.min() > 0.5

    fit, radius = table(bank_report, "gnar"), found["spectral_radius"]
    a1, b1, a2, b2 = fit["estimate"]
    gls = ns.fit_gnar(series, graph, method="gls").table().loc["alpha1"]
    gap = (a1 - gls["estimate"]) / np.hypot(gls["robust SE"], fit["robust SE"]["alpha1"])
    rejected = (table(bank_report, "residual_checks")["pvalue"] < 0.05).sum()
    hold(
        4,
        f"is {relative[1]:.2f} of its value at lag 0",
        f"still {relative[20]:.2f} of it after 20 days",
        f"from {partial[1]:.3f} to {partial[2]:.3f} and {partial[3]:.3f}",
        f"{(partial.abs() > pnacf.attrs['noise'][0]).sum()} of the 20 lags exceed",
        f"lowest for {table(bank_report, 'gnar_bic').index[0]}",
        f"is predicted by {a1:.2f} of its own last value and {a2:.2f} of the one before",
        f"plus {b1:.2f} and {b2:.2f}",
        f"radius is {radius:.2f}",
        f"halves in {np.log(0.5) / np.log(radius):.0f} days",
        "had not halved after 20 days",
        f"at {gls['estimate']:.2f}, which is {gap:.0f} standard errors below",
        f"for {rejected} of the 57 banks",
    )

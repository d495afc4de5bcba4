import numpy as np
from notebooks.findings import hold, table
from support import summary

import netspec as ns


def test_findings(bank_report):
    curves = table(bank_report, "spectra").pivot(columns="pair", values="coherence")
    by_kind = curves.T.groupby(table(bank_report, "pairs")["kind"]).mean()
    slow, fast = (by_kind.iloc[::-1, end].to_list() for end in (0, -1))
    assert list(by_kind.index[::-1]) == ["same country", "distant", "cross-country"]
    stages = table(bank_report, "coherence_by_stage")["coherence"].to_list()

    series = table(bank_report, "series")[summary(bank_report)["analysed"]].reset_index(drop=True)
    series -= series.mean()
    fit = ns.fit_gnar(series, ns.read_network(bank_report / "tables/network.graphml"))
    cycles, at = np.arange(1, len(series) // 20 + 1), series.columns.get_loc("jpm.us")
    raw = abs(np.fft.rfft(series["jpm.us"])[cycles]) ** 2 / len(series)
    ratio = raw / fit.density(cycles / len(series))[:, at, at].real
    slowest = len(series) / cycles > 100

    apart = ns.Model(fit.coefs, np.diag(np.diag(fit.covariance)), series.columns)
    first = table(bank_report, "pairs").iloc[0]
    assert first["first"].startswith("JPMorgan Chase")
    assert first["second"].startswith("Bank of America")
    spectra = (model.spectrum([1 / len(series), 0.5]) for model in (fit, apart))
    fitted, left = (one.pairs([("jpm.us", "bac.us")])["coherence"].data[:, 0] for one in spectra)
    assert left[1] < 0.001 < fitted[1]

    hold(
        5,
        f"JPMorgan Chase has {ratio[~slowest].mean():.1f} times the model's power at periods of 20 "
        f"to 100 days, and {ratio[slowest].mean():.1f} times",
        f"{slow[0]:.2f} for the pairs within a country, {slow[2]:.2f} across countries and "
        f"{slow[1]:.3f} for the distant",
        f"it is {fast[0]:.2f}, {fast[2]:.2f} and {fast[1]:.3f}",
        f"from {stages[0]:.2f} at stage 1 to {stages[1]:.2f} at stage 2 and {stages[2]:.2f} at",
        f"falls from {fitted[0]:.2f} to {left[0]:.2f}",
    )

from notebooks.findings import hold, table
from support import summary


def test_findings(bank_report):
    found, loss = summary(bank_report), table(bank_report, "scores")["loss"]
    assert {band["verdict"] for band in found["check"].values()} == {"rejected"}
    assert (found["best"], loss["Smoothed"] > 300) == ("Blend", True)
    distant = table(bank_report, "pairs")["kind"] == "distant"
    means = []
    for name in ("spectra", "blend"):
        curves = table(bank_report, name).pivot(columns="pair", values="coherence")
        near = curves.loc[:, ~distant].mean(axis=1)
        assert near.iloc[0] == near.max()
        means.append(curves.loc[1 / 250 : 1 / 60].mean().groupby(distant).mean())
    hold(
        0,
        f"{found['check']['over 250']['power_ratio']:.1f} times its power at periods over 250 days",
        f"{found['check']['20 to 60']['power_ratio']:.2f} times at 20 to 60",
        f"blend scores {-loss['Blend']:.0f} points better",
        "over 300 points worse",
        "periods of 60 to 250 days",
        f"{means[0][False]:.1f} in the model and {means[1][False]:.1f} in the blend",
        f"distant pairs {means[0][True]:.3f} and {means[1][True]:.1f}",
    )

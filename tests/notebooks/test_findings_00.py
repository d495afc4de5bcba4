from notebooks.findings import hold, table


def test_findings(bank_report):
    """The test of chapter 10 holds what is said of the blend beside the data."""
    distant = table(bank_report, "pairs")["kind"] == "distant"
    for name in ("blend", "spectra"):
        curves = table(bank_report, name).pivot(columns="pair", values="coherence")
        near = curves.loc[:, ~distant].mean(axis=1)
        assert near.iloc[0] == near.max()
    assert curves.loc[:, distant].max(axis=None) < 0.02
    findings = table(bank_report, "control")
    assert (findings["beta1.1"] > 0.8 * findings["beta1.1"]["Data"]).all()
    controls = findings.filter(like="Control", axis=0)
    shared = controls["edges shared with the data"]
    assert (shared / findings["edges"]["Data"]).between(0.45, 0.55).all()
    assert (shared / controls["edges"]).min() > 0.94
    hold(0)

"""The solvers on the 57 banks, beside their peers."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV
from sklearn.model_selection import PredefinedSplit

import netspec as ns
from benchmarks.measure import banks, in_r, one_thread, timed
from netspec.models.var import lagged


def lasso() -> None:
    """The cross-validated Lasso VAR at lag 4, same folds."""
    series = banks().series
    x, y = lagged(series.to_numpy(), 4), series.to_numpy()[4:]
    with tempfile.TemporaryDirectory() as folder:
        for name, table in (("x.csv", x), ("y.csv", y)):
            np.savetxt(Path(folder, name), table, delimiter=",")
        glmnet = in_r("glmnet.R", folder)
        theirs = np.loadtxt(Path(folder, "fit.txt"))
    scaled, folds = (x - x.mean(0)) / x.std(0), PredefinedSplit(np.arange(len(x)) % 10)
    with one_thread(), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        ours, fit = timed(lambda: ns.fit_var(series, 4))
        scikit, _ = timed(lambda: [LassoCV(eps=1e-4, cv=folds).fit(scaled, one) for one in y.T], 1)
    both, _ = timed(lambda: ns.fit_var(series, 4))
    print(f"netspec, one thread  {ours:7.2f} s")
    print(f"cv.glmnet            {glmnet:7.2f} s  {glmnet / ours:.0f} times as long")
    print(f"LassoCV              {scikit:7.2f} s  {scikit / ours:.0f} times as long")
    print(f"netspec, all cores   {both:7.2f} s")
    same = np.isclose(theirs[:, 0], fit.penalties, rtol=1e-6)
    gap = np.abs(theirs[:, 1:] - np.hstack(list(fit.coefs)))[same].max()
    print(f"glmnet picks the same penalty in {same.sum()} of {len(same)} equations,")
    print(f"where its coefficients, at its default tolerance, differ by at most {gap:.1e}")


def stages() -> None:
    """The other costly stages, on all cores."""
    run = banks()
    for name, work in (
        ("screen of 96 banks", lambda: ns.screen(run.panel)),
        ("Lasso VAR, BIC over lags 1-10", lambda: ns.fit_var(run.series, "bic")),
        ("PNACF, 20 lags and 5 stages", lambda: ns.pnacf(run.series, run.graph)),
    ):
        print(f"{name:32}{timed(work)[0]:6.2f} s")


def constrain() -> None:
    """Reach 1 at 16 frequencies, one thread, equal accuracy."""
    run = banks()
    free = ns.smoothed_periodogram(run.series).at(np.linspace(0.01, 0.49, 16))
    f, size = free.density.data, len(run.graph)
    forbidden = ns.stage_table(run.graph).to_numpy() > 1
    exact = free.constrain(run.graph, tolerance=1e-13).density.data
    inverse = np.abs(np.linalg.inv(exact))
    print(f"The yardstick's inverse is zero to {inverse[:, forbidden].max() / inverse.max():.0e}.")
    power = np.sqrt(np.einsum("fii->fi", f).real)

    def error(found: np.ndarray) -> float:
        return float((np.abs(found - exact) / power[:, :, None] / power[:, None]).max())

    for thr in (1e-4, 1e-8):
        with tempfile.TemporaryDirectory() as folder:
            real = np.block([[f.real, -f.imag], [f.imag, f.real]])
            np.savetxt(Path(folder, "s.csv"), real.reshape(-1, 2 * size), delimiter=",")
            zeros = np.argwhere(np.triu(np.tile(forbidden, (2, 2)))) + 1
            np.savetxt(Path(folder, "zero.csv"), zeros, "%d", ",")
            theirs = in_r("glasso.R", folder, thr)
            w = np.loadtxt(Path(folder, "w.txt")).reshape(real.shape)
        goal = error(w[:, :size, :size] + 1j * w[:, size:, :size])
        # Take the loosest tolerance at which netspec is at least as accurate.
        for tolerance in 10.0 ** -np.arange(1, 13, 0.5):
            with one_thread():
                ours, found = timed(lambda t=tolerance: free.constrain(run.graph, tolerance=t), 5)
            if error(found.density.data) <= goal:
                break
        print(
            f"thr {thr:g}: glasso {1e3 * theirs / len(f):.0f} ms a frequency, error {goal:.0e}; "
            f"netspec {1e3 * ours / len(f):.2f} ms, error {error(found.density.data):.0e}; "
            f"{theirs / ours:.0f} times as fast"
        )

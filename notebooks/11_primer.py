# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 11. A primer on spectra
#
# **What is a spectrum, and how do you get one from data?**
#
# This chapter is for someone who has never met a spectrum, and it is best read before
# [chapter 5](05_spectra.ipynb). It builds everything from sine waves with NumPy alone, and only its
# last cell calls the library, to check the result. You need to know that a complex number has a
# length and an angle, and that $e^{i\theta} = \cos\theta + i\sin\theta$. Everything on this page is
# simulated, and the parameter `seed` changes the random numbers.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# This chapter's own
seed = 0  # of everything random

# Shared with other chapters
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np

import netspec as ns
from netspec.book import Book, say

book = Book.open(globals(), needs="nothing")
rng = np.random.default_rng(book.p.seed)

# %% [markdown]
# ## Sums of sinusoids
#
# A *sinusoid* is a wave $A \cos(2\pi\omega t + \phi)$. Its *amplitude* $A$ is its height, and its
# *phase* $\phi$ says where in the cycle it starts. Its *frequency* $\omega$ is the number of cycles
# in one step, and $1/\omega$ is its *period*. The fastest wave that evenly spaced values can show
# goes up and down at every step, so frequencies run from 0 to ½.
#
# Add a slow wave, a fast wave and some noise, and the parts become hard to see.

# %%
t = np.arange(200)
slow = 2 * np.cos(2 * np.pi * t / 50)
fast = np.cos(2 * np.pi * t / 8 + 1)
x = slow + fast + rng.standard_normal(200)

figure, (top, bottom) = plt.subplots(2, sharex=True, sharey=True, figsize=(9, 3.8))
top.plot(t, slow, t, fast)
top.set(title="Two waves, with periods of 50 and 8 steps", ylabel="Value")
bottom.plot(t, x, color="black")
labels = bottom.set(title="Their sum, with noise", xlabel="Step", ylabel="Value")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("11_sinusoids", "Two sinusoids, and their sum with noise added.", example=True)

# %% [markdown]
# ## The periodogram
#
# To find the waves again, multiply the series by a wave of each frequency and add up the products.
# The sum is large only if the series contains that wave. A complex wave tries the cosine and the
# sine at once, so the phase does not matter:
#
# $$J(\omega) = \frac{1}{\sqrt T} \sum_t x_t\, e^{-2\pi i \omega t}, \qquad I(\omega) = |J(\omega)|^2.$$
#
# $J$ is the *discrete Fourier transform*, and $I$ is the *periodogram*. They are computed at the
# *Fourier frequencies* $l/T$, the waves that fit a whole number of times into the sample. Those $T$
# waves rebuild any series exactly, and the mean of the periodogram is the series' mean square. So
# the periodogram splits the variance by frequency. The fast Fourier transform (FFT) is only a quick
# way to do these sums.

# %%
omega = np.arange(200) / 200
J = np.exp(-2j * np.pi * np.outer(omega, t)) @ x / np.sqrt(200)
assert np.allclose(J, np.fft.fft(x) / np.sqrt(200))
assert np.isclose(np.mean(abs(J) ** 2), np.mean(x**2))

figure, ax = plt.subplots(figsize=(9, 2.6))
ax.vlines(omega[1:100], 0, abs(J[1:100]) ** 2)
labels = ax.set(xlabel="Frequency (cycles per step)", ylabel="Periodogram")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption(
    "11_periodogram", "The periodogram of the sum has a spike for each wave.", example=True
)
say(
    f"The spikes stand at 1/50 and 1/8, with heights of {abs(J[4]) ** 2:.0f} and",
    f"{abs(J[25]) ** 2:.0f}. Without noise they would be T·A²/4, that is 200 and 50: twice the",
    "amplitude is four times the power. Frequencies above ½ mirror these, and are not drawn.",
)

# %% [markdown]
# ## It never settles, so smooth it
#
# Most real series have no exact waves. They have a little of every frequency, and the *spectrum*
# $f(\omega)$ says how much: it is what the periodogram would be on average over many long samples.
# White noise of variance 1 has $f(\omega) = 1$ everywhere.
#
# A longer sample does not bring the periodogram closer to the spectrum. Each value rests on just
# two numbers, the weights of one cosine and one sine, however long the series is. More data give
# more values, each as noisy as before. But neighbouring values are nearly independent and have
# nearly the same mean, so their average does settle.


# %%
def smooth(values, width):
    """Average each value with its neighbours, on a circle; the two end weights are halved."""
    half = width // 2
    shifted = [np.roll(values, k, axis=0) for k in range(-half, half + 1)]
    return (sum(shifted) - (shifted[0] + shifted[-1]) / 2) / (2 * half)


figure, axes = plt.subplots(1, 2, sharey=True, figsize=(9, 3))
for ax, T in zip(axes, (200, 3200), strict=True):
    raw, half = abs(np.fft.fft(rng.standard_normal(T))) ** 2 / T, slice(1, T // 2)
    ax.plot(np.fft.fftfreq(T)[half], raw[half], ".", color="0.7", markersize=3, label="Periodogram")
    ax.plot(np.fft.fftfreq(T)[half], smooth(raw, T // 10)[half], label="Smoothed")
    ax.axhline(1, color="black", linestyle="--", label="Spectrum")
    ax.set(title=f"White noise, T = {T:,}", xlabel="Frequency (cycles per step)", ylabel="Power")
legend = figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("11_smoothing", "Periodograms of short and long white noise, smoothed.", example=True)
say(
    "With T = 3,200, the dots still have a standard deviation of"
    f" {raw[half].std():.2f}, as large as",
    f"their mean. That of the smoothed curve is {smooth(raw, T // 10)[half].std():.2f}. The price",
    "of smoothing is that any peak narrower than the average is flattened.",
)

# %% [markdown]
# ## Leakage
#
# The transform treats the sample as one turn of an endless loop. A wave that does not fit a whole
# number of times has a jump where the ends meet, and a jump contains all frequencies. So a strong
# wave *leaks* power across the spectrum, and can bury a weak one. A *taper* fades the series to
# zero at both ends, which removes the jump. Dividing by the taper's own sum of squares keeps the
# power at the right level.


# %%
def taper(T, share):
    """Return weights of 1 that fall to zero along a cosine over a share at each end."""
    edge = np.minimum(np.arange(T), np.arange(T)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(edge / int(share * T), 1)) ** 2


def transform(x, h):
    """Return the Fourier transform of a series under the taper h."""
    return np.fft.fft(x * h) / np.sqrt(h @ h)


waves = np.cos(2 * np.pi * 0.0525 * t) + 0.0005 * np.cos(2 * np.pi * 0.3 * t)
figure, ax = plt.subplots(figsize=(9, 3))
for name, h in {"No taper": np.ones(200), "Tapered": taper(200, 0.2)}.items():
    ax.semilogy(omega[1:100], abs(transform(waves, h)[1:100]) ** 2, label=name)
ax.set(xlabel="Frequency (cycles per step)", ylabel="Periodogram")
legend = figure.legend(loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("11_leakage", "A strong and a weak wave, with and without a taper.", example=True)

# %% [markdown]
# Only the tapered periodogram shows the weak wave at frequency 0.3. The same happens when slow
# cycles are much stronger than fast ones, as they are in any persistent series.
#
# ## The spectrum of an AR(1)
#
# A model has a spectrum too. Take $x_t = a\, x_{t-1} + u_t$ with white noise $u$ of variance 1.
# Delaying a wave by one step multiplies it by $e^{-2\pi i\omega}$, so at each frequency the model
# says $(1 - a e^{-2\pi i\omega})\, J_x = J_u$. Taking squared lengths gives
#
# $$f(\omega) = \frac{1}{\left|1 - a\, e^{-2\pi i\omega}\right|^2}.$$

# %%
T = 2000
omega, half = np.fft.fftfreq(T), slice(1, T // 2)
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(9, 3))
for ax, a in zip(axes, (0.7, -0.5), strict=True):
    ar = np.convolve(rng.standard_normal(T + 99), a ** np.arange(100), "valid")  # Σ aᵏ u(t − k)
    estimate = smooth(abs(transform(ar, taper(T, 0.1))) ** 2, 40)
    formula = 1 / abs(1 - a * np.exp(-2j * np.pi * omega)) ** 2
    ax.plot(omega[half], estimate[half], label="Estimate")
    ax.plot(omega[half], formula[half], color="black", linestyle="--", label="Formula")
    ax.set(title=f"a = {a}", xlabel="Frequency (cycles per step)", ylabel="Power")
legend = figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("11_ar", "The spectra of two autoregressions, estimated and exact.", example=True)

# %% [markdown]
# A positive coefficient makes a series persist, which puts its power in slow cycles. A negative one
# makes it zigzag. The two curves in each panel are the two routes of this project: smooth the
# periodogram, or fit a model and use its formula. Chapter 5's $f = U^{-1} V U^{-H}$ is this formula
# for many series at once.
#
# ## Two series: cross-spectrum, coherence and phase
#
# For two series, multiply one transform by the conjugate of the other, and smooth. The result is
# the *cross-spectrum* $f_{xy}$, a covariance for each frequency. It is complex, because two waves
# of one frequency can be shifted against each other. Its angle is that shift, the *phase*. Its
# squared length, scaled by both spectra, is the *squared coherence*, a squared correlation for each
# frequency:
#
# $$\frac{|f_{xy}(\omega)|^2}{f_{xx}(\omega)\, f_{yy}(\omega)}.$$
#
# Let $y$ repeat a persistent $x$ three steps later, with white noise added. The slow cycles of $x$
# are strong and should show through the noise, while its fast ones should drown. Three steps are
# $3\omega$ of a cycle, so the phase should be $2\pi \cdot 3\omega$.

# %%
source = np.convolve(rng.standard_normal(T + 102), 0.8 ** np.arange(100), "valid")
x, y = source[3:], source[:-3] + 2 * rng.standard_normal(T)

line = np.vander(np.arange(T), 2)  # remove each series' mean and straight trend first
Jx, Jy = (transform(z - line @ np.linalg.lstsq(line, z)[0], taper(T, 0.1)) for z in (x, y))
fxx, fyy, fxy = (smooth(a * b.conj(), 60) for a, b in [(Jx, Jx), (Jy, Jy), (Jx, Jy)])
coherence, phase = abs(fxy) ** 2 / (fxx * fyy).real, np.angle(fxy)

# %%
signal = 1 / abs(1 - 0.8 * np.exp(-2j * np.pi * omega)) ** 2
truths = signal / (signal + 4), np.angle(np.exp(2j * np.pi * 3 * omega))
figure, axes = plt.subplots(1, 2, figsize=(9, 3))
names = "Squared coherence", "Phase (radians)"
for ax, name, found, true in zip(axes, names, (coherence, phase), truths, strict=True):
    ax.plot(omega[half], found[half], ".", markersize=2, label="Estimate")
    ax.plot(omega[half], true[half], color="black", linestyle="--", linewidth=1, label="Truth")
    ax.set(xlabel="Frequency (cycles per step)", ylabel=name)
legend = figure.legend(*ax.get_legend_handles_labels(), loc="outside right upper", markerscale=4)

# %% jupyter={"source_hidden": true} tags=["prose"]
book.caption("11_cross", "Coherence and phase of a series and its noisy, late copy.", example=True)

# %% [markdown]
# The phase rises in a line, and jumps from $\pi$ to $-\pi$ because those are the same angle. It
# follows the truth closely where coherence is high, and strays where coherence is low. Always read
# the two together.
#
# ## The library does the same
#
# `ns.smoothed_periodogram` takes exactly these steps for any number of series: remove a trend,
# taper, transform, multiply and smooth. It differs in one detail. Removing the mean empties
# frequency 0, so the library fills that value from its neighbours, which affects the first 30
# frequencies here.

# %%
spectrum = ns.smoothed_periodogram(np.column_stack([x, y]), spans=60, taper=0.1)
assert np.allclose(spectrum.density[30:, 0, 1], fxy[31 : T // 2])
assert np.allclose(spectrum.coherence()[30:, 0, 1], coherence[31 : T // 2])

# %% [markdown]
# You now have all that [chapter 5](05_spectra.ipynb) needs.
#
# ## Exercises

# %% [markdown]
# **1.** Compute the coherence of two unrelated series *without* smoothing. What do you get, and
# why?
#
# <details><summary>Solution</summary>
#
# It is exactly 1 at every frequency. Any two single waves of one frequency are copies of each
# other, up to size and shift. Coherence asks whether that size and shift stay the same across
# neighbouring frequencies, so it needs an average.
#
# ```python
# first, second = np.fft.fft(rng.standard_normal((2, 500)))
# assert np.allclose(abs(first * second.conj()) ** 2 / (abs(first) ** 2 * abs(second) ** 2), 1)
# ```
#
# </details>

# %% [markdown]
# **2.** A wave has a period of 1.25 steps. Predict where the periodogram puts it, and try it.
#
# <details><summary>Solution</summary>
#
# Its frequency is 0.8, and at whole steps it takes the same values as a wave of frequency 0.2. This
# is *aliasing*: cycles shorter than two steps appear as longer ones.
#
# ```python
# aliased = abs(np.fft.rfft(np.cos(2 * np.pi * t / 1.25)))
# assert np.isclose(np.fft.rfftfreq(200)[aliased.argmax()], 0.2)
# ```
#
# </details>

# %% [markdown]
# **3.** Derive the spectrum of the differences $u_t - u_{t-1}$ of white noise, and check it by
# simulation. What does differencing do to slow cycles?
#
# <details><summary>Solution</summary>
#
# The spectrum is $|1 - e^{-2\pi i\omega}|^2 = 4\sin^2(\pi\omega)$. Differencing removes slow cycles
# and amplifies fast ones.
#
# ```python
# changes = np.diff(rng.standard_normal((400, 501)))
# mean = (abs(np.fft.rfft(changes)) ** 2 / 500).mean(axis=0)
# assert np.allclose(mean, 4 * np.sin(np.pi * np.fft.rfftfreq(500)) ** 2, rtol=0.3, atol=0.02)
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Downey, *Think DSP*, builds signals and spectra in Python from the ground up.
# - Bloomfield, *Fourier Analysis of Time Series: An Introduction*, on leakage, tapers and
#   smoothing.
# - Shumway and Stoffer, *Time Series Analysis and Its Applications*, chapter 4.

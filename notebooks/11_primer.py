# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,jupyter,-slideshow
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 11. A primer on spectra
#
# **What is a spectrum, and how do you get one from data?**
#
# This chapter is for someone who has never met a spectrum, and it is best read before
# [chapter 5](05_spectra.ipynb). It builds everything from sine waves with NumPy alone, and calls
# the library only at the end, to check the result. You need to know that a complex number has a
# length and an angle, and that $e^{i\theta} = \cos\theta + i\sin\theta$. The parameter `seed`
# changes the simulated examples.

# %% jupyter={"source_hidden": true} tags=["parameters"]
# Parameters (unfold to change): this chapter's own come first
seed = 0  # of everything random

# Shared with other chapters
out = "output"  # folder for figures, tables and the cache

# %%
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.cbook import get_sample_data

import netspec as ns
from netspec.book import Book

book = Book.open(globals(), needs="nothing")
rng = np.random.default_rng(book.p.seed)

# %% [markdown]
# ## Sums of sinusoids
#
# A *sinusoid* is a wave $c \cos(2\pi\omega t + \theta)$ in time $t$. Its *amplitude* $c$ is its
# height, and its *phase* $\theta$ says where in the cycle it starts. Its *frequency* $\omega$ is
# the number of cycles in one step, and $1/\omega$ is its *period*. The fastest wave that evenly
# spaced values can show goes up and down at every step, so frequencies run from 0 to ½.
#
# Add a slow wave, a fast wave and some noise, and the parts become hard to see.

# %%
t = np.arange(200)
slow = 2 * np.cos(2 * np.pi * t / 50)
fast = np.cos(2 * np.pi * t / 8 + 1)
mixed = slow + fast + rng.standard_normal(200)

waves_plot, (top, bottom) = plt.subplots(2, sharex=True, sharey=True, figsize=(9, 3.8))
top.plot(t, slow, t, fast)
top.set(title="Two waves, with periods of 50 and 8 steps", ylabel="Value")
bottom.plot(t, mixed, color="black")
labels = bottom.set(title="Their sum, with noise", xlabel="Step", ylabel="Value")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(waves_plot, "11_sinusoids", "Two sinusoids, and their sum with noise.", example=True)

# %% [markdown]
# ## The periodogram
#
# To find the waves again in a series $X_t$ of length $T$, multiply it by a wave of each frequency
# and add up the products. The sum is large only if the series contains that wave. A complex wave
# tries the cosine and the sine at once, so the phase does not matter:
#
# $$J(\omega) = \frac{1}{\sqrt T} \sum_t X_t\, e^{-2\pi i \omega t}, \qquad I(\omega) = |J(\omega)|^2.$$
#
# $J$ is the *discrete Fourier transform*, and $I$ is the *periodogram*. They are computed at the
# *Fourier frequencies* $0, 1/T, 2/T, \dots$, the waves that fit a whole number of times into the
# sample. Those $T$ waves rebuild any series exactly, and the mean of the periodogram is the series'
# mean square. So the periodogram splits the variance by frequency. The fast Fourier transform (FFT)
# is only a quick way to do these sums.

# %%
fourier = np.arange(200) / 200
J = np.exp(-2j * np.pi * np.outer(fourier, t)) @ mixed / np.sqrt(200)
periodogram = abs(J) ** 2
assert np.allclose(J, np.fft.fft(mixed) / np.sqrt(200))
assert np.isclose(periodogram.mean(), np.mean(mixed**2))

spikes_plot, ax = plt.subplots(figsize=(9, 2.6))
ax.vlines(fourier[1:100], 0, periodogram[1:100])
labels = ax.set(xlabel="Frequency (cycles per step)", ylabel="Periodogram")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    spikes_plot, "11_periodogram", "The periodogram has a spike for each wave.", example=True
)

# %% [markdown]
# The spikes stand at 1/50 and 1/8. Without noise their heights would be $T c^2/4$, that is 200 and
# 50: twice the amplitude is four times the *power*. Frequencies above ½ mirror these, and are not
# drawn.
#
# ## The spectrum
#
# Most real series have no exact waves. What they have is dependence, which the *autocovariance* at
# lag $h$ measures:
#
# $$\Gamma(h) = \operatorname{Cov}(X_{t+h}, X_t).$$
#
# A series is *stationary* if its mean and this covariance do not depend on $t$. Its *spectrum*, or
# spectral density, is the Fourier transform of the autocovariance:
#
# $$f(\omega) = \sum_{h=-\infty}^{\infty} \Gamma(h)\, e^{-2\pi i \omega h} = \Gamma(0) + 2 \sum_{h=1}^{\infty} \Gamma(h) \cos(2\pi\omega h). \qquad (11.1)$$
#
# The two forms agree because $\Gamma(-h) = \Gamma(h)$. Nothing is lost on the way, since
#
# $$\Gamma(h) = \int_{-1/2}^{1/2} f(\omega)\, e^{2\pi i \omega h}\, \mathrm{d}\omega.$$
#
# At $h = 0$ this says that the area under the spectrum is the variance. So $f(\omega)$ is how much
# of the variance lies in cycles of frequency $\omega$.
#
# *White noise* of variance 1 has $\Gamma(0) = 1$ and nothing else, so $f(\omega) = 1$ everywhere.
# Here is the sum by hand for it, and for two other autocovariances of the same variance.


# %%
def spectrum_of(gamma, omega):
    """Return the spectrum at the frequencies omega, from the autocovariances at lags 0, 1, …"""
    h = np.arange(1, len(gamma))
    return gamma[0] + 2 * np.cos(2 * np.pi * np.outer(omega, h)) @ gamma[1:]


h = np.arange(100)
cases = {"White noise": 0.0**h, "Fading": 0.7**h, "Swinging": 0.8**h * np.cos(2 * np.pi * h / 5)}

gamma_plot, (left, right) = plt.subplots(1, 2, figsize=(9, 3))
for (name, gamma), style in zip(cases.items(), ("o-", "s--", "^:"), strict=True):
    f = spectrum_of(gamma, fourier)
    assert np.isclose(f.mean(), gamma[0])  # the area is the variance
    left.plot(h[:16], gamma[:16], style, markersize=4, label=name)
    right.plot(fourier[:101], f[:101], style[1:])
left.set(xlabel="Lag (steps)", ylabel="Autocovariance", xticks=[0, 5, 10, 15])
right.set(xlabel="Frequency (cycles per step)", ylabel="Power")
legend = gamma_plot.legend(loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    gamma_plot, "11_autocovariance", "Three autocovariances and their spectra.", example=True
)

# %% [markdown]
# An autocovariance that fades slowly puts the power in slow cycles. One that swings with a period
# of five steps makes a peak at frequency 1/5.
#
# The periodogram is (11.1), with the sample's autocovariance
# $\hat\Gamma(h) = \sum_t X_{t+h}\, X_t / T$ of a series of mean zero in place of $\Gamma(h)$. That
# is why it estimates the spectrum.

# %%
gamma_hat = np.array([mixed[lag:] @ mixed[: 200 - lag] / 200 for lag in range(200)])
assert np.allclose(spectrum_of(gamma_hat, fourier), periodogram)

# %% [markdown]
# ## It never settles, so smooth it
#
# On average over many long samples, the periodogram equals the spectrum. But a longer sample does
# not bring one periodogram closer to it. Each value rests on just two numbers, the weights of one
# cosine and one sine, however long the series is. More data give more values, each as noisy as
# before. Neighbouring values, however, are nearly independent and have nearly the same mean, so
# their average does settle.


# %%
def smooth(values, span):
    """Average each value with its neighbours, on a circle; the two end weights are halved."""
    half = span // 2
    shifted = [np.roll(values, k, axis=0) for k in range(-half, half + 1)]
    return (sum(shifted) - (shifted[0] + shifted[-1]) / 2) / (2 * half)


noise_plot, axes = plt.subplots(1, 2, sharey=True, figsize=(9, 3))
for ax, length in zip(axes, (200, 3200), strict=True):
    raw = abs(np.fft.fft(rng.standard_normal(length))) ** 2 / length
    grid, part = np.fft.fftfreq(length), slice(1, length // 2)
    ax.plot(grid[part], raw[part], ".", color="0.7", markersize=3, label="Periodogram")
    ax.plot(grid[part], smooth(raw, length // 10)[part], label="Smoothed")
    ax.axhline(1, color="black", linestyle="--", label="Spectrum")
    ax.set(title=f"T = {length:,}", xlabel="Frequency (cycles per step)", ylabel="Power")
legend = noise_plot.legend(*ax.get_legend_handles_labels(), loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    noise_plot, "11_smoothing", "Periodograms of white noise, raw and smoothed.", example=True
)

# %% [markdown]
# With sixteen times the data, the dots still have a standard deviation as large as their mean,
# while the smoothed curve is about four times steadier. The width of the average is its *span*, or
# *bandwidth*, and the price of smoothing is that any narrower peak is flattened.
#
# ## Leakage
#
# The transform treats the sample as one turn of an endless loop. A wave that does not fit a whole
# number of times has a jump where the ends meet, and a jump contains all frequencies. So a strong
# wave *leaks* power across the spectrum, and can bury a weak one. A *taper* fades the series to
# zero at both ends, which removes the jump. Dividing by the taper's own sum of squares keeps the
# power at the right level.


# %%
def taper(length, share):
    """Return weights of 1 that fall to zero along a cosine over a share at each end."""
    edge = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(edge / int(share * length), 1)) ** 2


def transform(x, fade):
    """Return the Fourier transform of a series under the taper `fade`."""
    return np.fft.fft(x * fade) / np.sqrt(fade @ fade)


unequal = np.cos(2 * np.pi * 0.0525 * t) + 0.0005 * np.cos(2 * np.pi * 0.3 * t)
leakage_plot, ax = plt.subplots(figsize=(9, 3))
for name, fade in {"No taper": np.ones(200), "Tapered": taper(200, 0.2)}.items():
    ax.semilogy(fourier[1:100], abs(transform(unequal, fade)[1:100]) ** 2, label=name)
ax.set(xlabel="Frequency (cycles per step)", ylabel="Periodogram")
legend = leakage_plot.legend(loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    leakage_plot, "11_leakage", "A strong and a weak wave, with and without a taper.", example=True
)

# %% [markdown]
# Only the tapered periodogram shows the weak wave at frequency 0.3. The same happens when slow
# cycles are much stronger than fast ones, as they are in any persistent series.
#
# ## A real series
#
# Matplotlib comes with Google's daily share prices from 2004 to 2008, which it took from Yahoo
# Finance. Each day's range, relative to the price, measures volatility. Take its logarithm, centre
# it, taper, transform and smooth.

# %%
google = get_sample_data("goog.npz")["price_data"]
log_range = np.log(np.log(google["high"] / google["low"]))
days = len(log_range)
power = abs(transform(log_range - log_range.mean(), taper(days, 0.1))) ** 2

# %%
grid, part = np.fft.fftfreq(days), slice(1, days // 2)
google_plot, (left, right) = plt.subplots(1, 2, figsize=(9, 3))
left.plot(log_range, color="black", linewidth=0.5)
left.set(xlabel="Trading day", ylabel="Log range")
right.plot(grid[part], power[part], ".", color="0.7", markersize=3, label="Periodogram")
right.plot(grid[part], smooth(power, 30)[part], label="Smoothed")
right.set(xlabel="Frequency (cycles per day)", ylabel="Power", yscale="log")
right.minorticks_off()
legend = google_plot.legend(loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
alt = "The log range of Google's share price, and its periodogram, raw and smoothed."
book.figure(google_plot, "11_google", alt, credit="Yahoo Finance, from Matplotlib's sample data")

# %% [markdown]
# No single wave stands out. Instead, power climbs towards the slowest cycles, because calm and wild
# spells last for months. Periods of over 20 days are a tenth of the frequencies, and hold nearly
# half of the variance.
#
# ## The spectrum of an AR(1)
#
# A model has an autocovariance, and so a spectrum. Take the autoregression
# $X_t = a\, X_{t-1} + u_t$, with white noise $u$ of variance 1. It has
# $\Gamma(h) = a^{|h|} / (1 - a^2)$, but there is a shorter way than summing that. Delaying a wave
# by one step multiplies it by $e^{-2\pi i\omega}$, so at each frequency the model says that the
# transforms obey $(1 - a e^{-2\pi i\omega})\, J_X = J_u$. Taking squared lengths gives
#
# $$f(\omega) = \frac{1}{\left|1 - a\, e^{-2\pi i\omega}\right|^2}.$$

# %%
T = 2000
omega, half = np.fft.fftfreq(T), slice(1, T // 2)
ar_plot, axes = plt.subplots(1, 2, sharey=True, figsize=(9, 3))
for ax, a in zip(axes, (0.7, -0.5), strict=True):
    formula = 1 / abs(1 - a * np.exp(-2j * np.pi * omega)) ** 2
    ar = np.convolve(rng.standard_normal(T + 99), a ** np.arange(100), "valid")  # Σ aᵏ u(t − k)
    estimate = smooth(abs(transform(ar, taper(T, 0.1))) ** 2, 40)
    ax.plot(omega[half], estimate[half], label="Estimate")
    ax.plot(omega[half], formula[half], color="black", linestyle="--", label="Formula")
    ax.set(title=f"a = {a}", xlabel="Frequency (cycles per step)", ylabel="Power")
legend = ar_plot.legend(*ax.get_legend_handles_labels(), loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    ar_plot, "11_ar", "The spectra of two autoregressions, estimated and exact.", example=True
)

# %% [markdown]
# The long way, by (11.1), gives the same curve.

# %%
by_definition = spectrum_of(0.7 ** np.arange(100) / (1 - 0.7**2), omega)
assert np.allclose(by_definition, 1 / abs(1 - 0.7 * np.exp(-2j * np.pi * omega)) ** 2)

# %% [markdown]
# A positive coefficient makes a series persist, which puts its power in slow cycles. A negative one
# makes it zigzag. The two curves in each panel are the two routes of this project: smooth the
# periodogram (*nonparametric*), or fit a model and use its formula (*parametric*).
# [Chapter 5](05_spectra.ipynb) has that formula for many series at once.
#
# ## Two series: cross-spectrum, coherence and phase
#
# For two series $X$ and $Y$, the *cross-spectrum* is the Fourier transform of their covariances at
# all lags:
#
# $$f_{XY}(\omega) = \sum_{h=-\infty}^{\infty} \operatorname{Cov}(X_{t+h}, Y_t)\, e^{-2\pi i \omega h}.$$
#
# To estimate it, multiply the transform of $X$ by the conjugate of that of $Y$, and smooth. It is
# complex, because two waves of one frequency can be shifted against each other. Its length is the
# *modulus*, and its angle is that shift, the *phase*. Scaled by both spectra it is the *coherency*,
# a complex correlation for each frequency, whose squared length is the *squared coherence*:
#
# $$\frac{|f_{XY}(\omega)|^2}{f_{XX}(\omega)\, f_{YY}(\omega)}.$$
#
# Let $Y$ repeat a persistent $X$ three steps later, with white noise added. The slow cycles of $X$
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
cross_plot, axes = plt.subplots(1, 2, figsize=(9, 3))
names = "Squared coherence", "Phase (radians)"
for ax, name, found, true in zip(axes, names, (coherence, phase), truths, strict=True):
    ax.plot(omega[half], found[half], ".", markersize=3, label="Estimate")
    ax.plot(omega[half], true[half], color="black", linestyle="--", linewidth=1, label="Truth")
    ax.set(xlabel="Frequency (cycles per step)", ylabel=name)
legend = cross_plot.legend(*ax.get_legend_handles_labels(), loc="outside right upper")

# %% jupyter={"source_hidden": true} tags=["prose"]
book.figure(
    cross_plot, "11_cross", "Coherence and phase of a series and its late copy.", example=True
)

# %% [markdown]
# The phase rises in a line, and jumps from $\pi$ to $-\pi$ because those are the same angle. It
# follows the truth closely where coherence is high, and strays where coherence is low. Always read
# the two together.
#
# ## Three series: partial coherence
#
# Two series may be coherent merely because both follow a third. *Partial coherence* is what remains
# once all other series are allowed for. Put all spectra and cross-spectra in a *spectral matrix*
# $f(\omega)$, and let $S$ be its inverse, the *precision matrix*. The squared partial coherence of
# series $i$ and $j$ is $|S_{ij}|^2 / (S_{ii} S_{jj})$.
#
# Let two series each be the same white noise plus noise of their own, all of equal variance. Their
# squared coherence should be ¼, and with the shared noise as a third series, their partial
# coherence should be zero.

# %%
shared, first_noise, second_noise = rng.standard_normal((3, T))
trio = np.column_stack([shared + first_noise, shared + second_noise, shared])
J3 = np.fft.fft(trio, axis=0) / np.sqrt(T)  # frequency × series
f3 = smooth(J3[:, :, None] * J3[:, None, :].conj(), 60)  # frequency × series × series
S = np.linalg.inv(f3)

ordinary = abs(f3[:, 0, 1]) ** 2 / (f3[:, 0, 0] * f3[:, 1, 1]).real
partial = abs(S[:, 0, 1]) ** 2 / (S[:, 0, 0] * S[:, 1, 1]).real
print(f"Mean squared coherence: {ordinary.mean():.2f}. Partial: {partial.mean():.2f}.")

# %% [markdown]
# The little that is left is chance, about one over the span.
#
# ## The library does the same
#
# `ns.smoothed_periodogram` takes the same steps for any number of series: remove a trend, taper,
# transform, multiply and smooth. It differs in one detail. Removing the mean empties frequency 0,
# so the library fills that value from its neighbours, which affects the first 30 frequencies here.

# %%
spectrum = ns.smoothed_periodogram(np.column_stack([x, y]), spans=60, taper=0.1)
assert np.allclose(spectrum.density[30:, 0, 1], fxy[31 : T // 2])
assert np.allclose(spectrum.coherence()[30:, 0, 1], coherence[31 : T // 2])

# We removed no trend from the three series, so these agree closely but not exactly.
of_trio = ns.smoothed_periodogram(trio, spans=60, taper=0).partial_coherence()
assert np.allclose(of_trio[100:, 0, 1], partial[101 : T // 2], atol=0.005)

# %% [markdown]
# ## Summary
#
# - A spectrum splits a series' variance by frequency, and holds the same information as its
#   autocovariance.
# - The periodogram estimates it only after smoothing, and a taper stops strong cycles from burying
#   weak ones.
# - Coherence says how closely two series move together at each frequency, phase which is ahead, and
#   partial coherence what the other series leave unexplained.

# %% [markdown]
# ## Exercises

# %% [markdown]
# **1.** Draw the smoothed periodogram of Google's daily returns. Do they persist as volatility
# does?
#
# <details><summary>Solution</summary>
#
# No. The curve is nearly flat, like that of white noise.
#
# ```python
# series = np.diff(np.log(google["close"]))
# flat = smooth(abs(transform(series - series.mean(), taper(len(series), 0.1))) ** 2, 60)
# ax = plt.figure().add_subplot(xlabel="Frequency (cycles per day)", ylabel="Power")
# ax.plot(np.fft.fftfreq(len(series))[1:500], flat[1:500])
# limits = ax.set_ylim(bottom=0)
# ```
#
# </details>

# %% [markdown]
# **2.** Compute the coherence of two unrelated series *without* smoothing. What do you get, and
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
# unsmoothed = abs(first * second.conj()) ** 2 / (abs(first) ** 2 * abs(second) ** 2)
# print(f"From {unsmoothed.min():.6f} to {unsmoothed.max():.6f}")
# ```
#
# </details>

# %% [markdown]
# **3.** A wave has a period of 1.25 steps. Predict where the periodogram puts it, and try it.
#
# <details><summary>Solution</summary>
#
# Its frequency is 0.8, and at whole steps it takes the same values as a wave of frequency 0.2. This
# is *aliasing*: cycles shorter than two steps appear as longer ones.
#
# ```python
# aliased = abs(np.fft.rfft(np.cos(2 * np.pi * t / 1.25)))
# print("The spike stands at", np.fft.rfftfreq(200)[aliased.argmax()])
# ```
#
# </details>

# %% [markdown]
# ## Read on
#
# - Shumway and Stoffer (2017), [*Time Series Analysis and Its
#   Applications*](https://doi.org/10.1007/978-3-319-52452-8), chapter 4.
# - Bloomfield (2000), [*Fourier Analysis of Time Series: An
#   Introduction*](https://doi.org/10.1002/0471722235), on leakage, tapers and smoothing.
# - Percival and Walden (1993), [*Spectral Analysis for Physical
#   Applications*](https://doi.org/10.1017/CBO9780511622762), for the theory in full.

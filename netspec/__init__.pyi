# The public names. Editors read this file as it stands, and __init__.py imports from it on demand.

from netspec import plots as plots
from netspec.errors import NetspecError as NetspecError
from netspec.errors import NetspecWarning as NetspecWarning
from netspec.inference.adequacy import check_fit as check_fit
from netspec.inference.autocorrelation import nacf as nacf
from netspec.inference.autocorrelation import pnacf as pnacf
from netspec.inference.bootstrap import bootstrap_bands as bootstrap_bands
from netspec.inference.residuals import residual_checks as residual_checks
from netspec.io.chickenpox import chickenpox_files as chickenpox_files
from netspec.io.networks import read_network as read_network
from netspec.io.panels import read_panel as read_panel
from netspec.io.prices import read_prices as read_prices
from netspec.io.yahoo import download_prices as download_prices
from netspec.models.gnar import fit_gnar as fit_gnar
from netspec.models.gnar import gnar_bic as gnar_bic
from netspec.models.gnar import gnar_model as gnar_model
from netspec.models.model import Model as Model
from netspec.models.nar import fit_nar as fit_nar
from netspec.models.nar import nar_model as nar_model
from netspec.models.var import fit_var as fit_var
from netspec.models.wavelet import wavelet_process as wavelet_process
from netspec.selection.blending import blend as blend
from netspec.selection.scoring import score_estimators as score_estimators
from netspec.series.persistence import persistence as persistence
from netspec.series.preparation import prepare as prepare
from netspec.series.stationarity import screen as screen
from netspec.series.stationarity import stationarity_test as stationarity_test
from netspec.series.volatility import garman_klass as garman_klass
from netspec.series.volatility import log_volatility as log_volatility
from netspec.spectra.periodogram import smoothed_periodogram as smoothed_periodogram
from netspec.spectra.spectrum import Spectrum as Spectrum
from netspec.spillovers.horizons import band_connectedness as band_connectedness
from netspec.spillovers.resampling import bootstrap_network as bootstrap_network
from netspec.spillovers.rolling import rolling_coherence as rolling_coherence
from netspec.spillovers.rolling import rolling_connectedness as rolling_connectedness
from netspec.spillovers.shares import connectedness as connectedness
from netspec.spillovers.shares import connectivity_curve as connectivity_curve
from netspec.spillovers.shares import gfevd as gfevd
from netspec.spillovers.shares import net_pairwise as net_pairwise
from netspec.spillovers.shares import spillover_network as spillover_network
from netspec.stages import stage_table as stage_table
from netspec.study.runner import run_study as run_study
from netspec.workflow.sample import sample_banks as sample_banks
from netspec.workflow.sample import simulate_bars as simulate_bars

__version__: str

# What each file in a report's tables/ holds, in the order in which the report's page lists them.
series: The series that the run works on, with a row for each time and a column for each series.
data_quality: Every value, day or series that was dropped, filled, changed or flagged, with the cause.
data_quality_summary: The findings on the data's quality, counted by series and cause.
screen: Whether each series passes the test of stationarity, with its p-value and its number of rejections.
screen_by_window: How many series pass the test of stationarity for each start and end of the sample.
persistence: Each series' memory parameter d with its standard error, and the signs of a trend or a shift in level.
var_bic: The BIC of the Lasso VAR for each number of lags, where lower is better.
gfevd: The share of each series' response (the row) that the VAR assigns to the shocks of each series (the column).
connectedness: The share that each series keeps, receives and sends in the VAR, and its net balance, in percent.
connectedness_by_group: The share that each group keeps, receives and sends in the VAR, and its net balance, in percent.
network: The network of the analysis with its edge weights, as GraphML, which Gephi and networkx read.
stages: The number of edges on the shortest path between every two series.
nacf: The network autocorrelation at each lag (the row) and stage (the column).
pnacf: The partial network autocorrelation at each lag (the row) and stage (the column).
gnar_bic: The GNAR models that were compared, each with its number of parameters and its BIC.
gnar: The parameters of the fitted GNAR model, with standard errors and confidence intervals.
residual_checks: The autocorrelation, Ljung–Box test, skewness and excess kurtosis of each series' residuals.
pairs: The pairs of series that the figures show, with the stage and kind of each.
spectra: The fitted model's modulus, phase, coherence and partial coherence for those pairs at each frequency.
spectra_bands: The bootstrap confidence bands of the pairs' modulus, phase, coherence and partial coherence.
coherence_by_stage: The fitted model's mean coherence and partial coherence over all pairs at each stage, by frequency.
estimators_compared: The mean coherence at each stage and band of periods, according to each estimator.
scores: Each estimator's Whittle loss on held-out rows, overall and by band, with standard errors; lower is better.
network_gain: By how many points of the score the network improves the paper's model and the model with memory, with standard errors.
blend: The spectra of the drawn pairs at each frequency according to the blend, a weighted average of several estimates.
blend_weights: The weight that the blend gives to each of its members at each frequency.
study_rmse: The error of each estimator in the simulation study, times 100, beside the paper's figure.
study_bic: The errors in the simulation study when BIC chooses the order, and how often it finds the true one.
study_wavelet: The errors in the simulation study on wavelet processes, times 100, beside the paper's figures.
claims: Whether each of the paper's claims (the column) holds under each other choice of settings (the row); the row "Memory" has lag windows and the network, but no common term.
claims_tally: Whether each claim holds in this run, and how often it does under other choices and for unrelated series.
robustness_networks: The size, threshold and diameter of the network under each other choice of settings.
network_spread: How much the network's threshold, number of edges and diameter vary over bootstrap resamples.
edge_support: The share of bootstrap resamples in which each pair of series is joined by an edge.
connectedness_intervals: Bootstrap confidence intervals for what each series receives and sends, and for its net balance.
stage_spread: The percentage of bootstrap resamples in which each drawn pair lies at each stage.
coherence_spread: Each drawn pair's coherence at a period of 20 rows, with its lowest and highest value on resampled networks.
forecasts: The forecast errors of the paper's model (GNAR) and its rivals on the test set, one and five steps ahead, where "rewired" means permuted labels and HAR means lag windows.
forecasts_by_series: By how many percent each rival's one-step squared error lies above GNAR's, for each series.
check_plain: The power and coherency of the paper's model against the data's in each band, with p-values.
check_memory: The power and coherency of the model with memory against the data's in each band, with p-values.
gnar_memory: The parameters of the model with memory, with standard errors and confidence intervals.
coherency_by_stage: The mean real part of coherency at each stage at slow periods, in the data and in each model.
model_tests: For each model, how many series fail the Ljung–Box test, its spectral radius, and how far GLS moves its estimates.
forecast_gains: By how many percent each model's squared forecast error differs from that of the paper's model.
claims_by_model: Whether each claim about the spectra holds in the paper's model and in the model with memory.
coherence_split: The mean squared coherence by kind of pair and by band of periods, for each variant of the model.
phase_sources: How often the better connected series of a pair leads at fast periods, and the phase between groups, in the data and in the models.
bands: The variance and the connectedness that fall in each band of periods.
bands_by_node: The share that each series keeps, receives and sends in each band of periods, and its net balance.
net_pairwise: The net share that each series (the row) receives from each other (the column), in the most connected band.
rolling_connectedness: The total connectedness in each band of periods, for each rolling window.
rolling_coherence: The mean squared coherence in each band of periods, for each rolling window.
control: The paper's findings in the data, in the data run backwards, and in controls between whose series nothing passes; "same edges" is the share of the data's edges among equally many of a panel's strongest pairs, and connectedness is summed from step 1.
lead_lag: How clearly each series (the row) leads each other (the column), on the scale of a standard normal.
lead_lag_groups: How clearly each group (the row) leads each other (the column), on the scale of a standard normal.
lead_counts: The percentage of pairs with a lead, within and between groups, beside its range in controls, and with repeated values as gaps.

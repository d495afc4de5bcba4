# A model that suits daily volatility: the means of the last day, week, month and quarter, each
# for the series itself, for its neighbours, and for all other series.
windows: [1, 5, 22, 66]
common: all

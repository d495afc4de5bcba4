# The lag and threshold with which the authors' script builds the network. The paper's text
# lets BIC choose the lag, which is the notebooks' default.
data: ddly
lags: 10
threshold: 0.0121

"""Which estimate of the spectrum suits these data, judged on rows that it has not seen."""

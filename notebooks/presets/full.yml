# Full settings for the costly chapters, as in the committed notebooks.
resamples: 500
replications: 500
effort: full

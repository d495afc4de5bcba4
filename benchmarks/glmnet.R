# Time cv.glmnet on every equation. Arguments: a folder with x.csv and y.csv.
folder <- commandArgs(trailingOnly = TRUE)[1]
suppressMessages(library(glmnet))
table <- function(name) as.matrix(read.csv(file.path(folder, name), header = FALSE))
x <- table("x.csv")
y <- table("y.csv")
folds <- (seq_len(nrow(x)) - 1) %% 10 + 1
seconds <- system.time(
  fits <- lapply(seq_len(ncol(y)), function(j) cv.glmnet(x, y[, j], foldid = folds))
)[["elapsed"]]
rows <- t(sapply(fits, function(fit) c(fit$lambda.min, coef(fit, s = "lambda.min")[-1])))
write.table(rows, file.path(folder, "fit.txt"), row.names = FALSE, col.names = FALSE)
cat(seconds, "\n")

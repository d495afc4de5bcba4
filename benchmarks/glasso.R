# Time glasso on stacked square matrices. Arguments: a folder with s.csv and zero.csv, and thr.
arguments <- commandArgs(trailingOnly = TRUE)
library(glasso)
table <- function(name) as.matrix(read.csv(file.path(arguments[1], name), header = FALSE))
stacked <- table("s.csv")
zero <- table("zero.csv")
size <- ncol(stacked)
one <- function(first) {
  s <- stacked[first:(first + size - 1), ]
  suppressWarnings(glasso(s, rho = 0, zero = zero, thr = as.numeric(arguments[2]))$w)
}
seconds <- system.time(solved <- lapply(seq(1, nrow(stacked), by = size), one))[["elapsed"]]
write.table(do.call(rbind, solved), file.path(arguments[1], "w.txt"), row.names = FALSE, col.names = FALSE)
cat(seconds, "\n")

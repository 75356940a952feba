# Time fitdistrplus on a file of little-endian doubles: fit.R REPEATS FILE FAMILY.
# Prints the package's version, then the best seconds and the log-likelihood.
suppressMessages(library(fitdistrplus))

arguments <- commandArgs(TRUE)
losses <- readBin(arguments[2], "double", n = file.size(arguments[2]) / 8, endian = "little")

best <- Inf
for (i in seq_len(as.integer(arguments[1]))) {
  best <- min(best, system.time(fitted <- suppressWarnings(fitdist(losses, arguments[3])))[["elapsed"]])
}
cat(format(packageVersion("fitdistrplus")), best, sprintf("%.3f", fitted$loglik), "\n")

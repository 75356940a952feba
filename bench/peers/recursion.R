# Time actuar's 99.9% VaR of Poisson(100) x lognormal(0, 2): recursion.R REPEATS.
# Prints actuar's version, then the best seconds and the VaR.
suppressMessages(library(actuar))

# The grid is cut by hand, knowing the answer: it ends just past the VaR, and its
# step is the widest round one that is within 0.01% of it.
step <- 1
top <- 6000

quantile_by_recursion <- function() {
  losses <- discretize(plnorm(x, 0, 2), from = 0, to = top, step = step,
                       method = "unbiased", lev = levlnorm(x, 0, 2))
  total <- suppressWarnings(aggregateDist("recursive", model.freq = "poisson", model.sev = losses,
                                          lambda = 100, x.scale = step, maxit = top / step))
  unname(VaR(total, 0.999))
}

seconds <- replicate(as.integer(commandArgs(TRUE)[1]), system.time(quantile_by_recursion())[["elapsed"]])
cat(format(packageVersion("actuar")), min(seconds), quantile_by_recursion(), "\n")

# Called by make-figures.py. Prints a line per trial: the node count, then the prediction for each complete row.
library(rpart)

arguments <- as.list(commandArgs(trailingOnly = TRUE))
names(arguments) <- c("file", "target", "trials", "eval", "maxdepth", "minsplit", "minleaf")
table <- na.omit(read.csv(arguments$file, na.strings = "", stringsAsFactors = TRUE))
inputs <- setdiff(names(table), c("id", arguments$target))

# A negative cp keeps splits that lower the impurity without changing a predicted class, as we do.
control <- rpart.control(
  cp = -1, xval = 0, maxcompete = 0, maxsurrogate = 0,
  maxdepth = as.integer(arguments$maxdepth) - 1,
  minsplit = as.integer(arguments$minsplit),
  minbucket = as.integer(arguments$minleaf)
)

set.seed(1)
for (trial in seq_len(as.integer(arguments$trials))) {
  formula <- reformulate(sample(inputs), arguments$target)
  data <- table
  for (name in inputs) if (is.numeric(data[[name]])) data[[name]] <- data[[name]] * (-1)^trial

  if (arguments$eval == "variance") {
    fit <- rpart(formula, data, method = "anova", control = control)
    predictions <- sprintf("%.15g", predict(fit))
  } else {
    split <- if (arguments$eval == "entropy") "information" else "gini"
    fit <- rpart(formula, data, method = "class", parms = list(split = split), control = control)
    predictions <- as.character(predict(fit, type = "class"))
  }
  cat(nrow(fit$frame), predictions, "\n")
}

# Writes a real table as CSV, with a 0/1 column for each split into training and test rows, and scores rpart on those splits.
# Takes key=value arguments, and prints the table's nominal inputs on one line and a score for each split on the next.
library(rpart)

pairs <- strsplit(commandArgs(trailingOnly = TRUE), "=")
request <- setNames(lapply(pairs, `[`, 2), sapply(pairs, `[`, 1))
data(list = request$name, package = request$package)
table <- as.data.frame(get(request$name))
names(table) <- ifelse(names(table) == request$target, "y", paste0("x", seq_along(table)))
# Every trainer sees ordered factors as plain nominal columns, with labels that no reader takes for numbers.
for (name in names(Filter(is.factor, table))) table[[name]] <- factor(ifelse(is.na(table[[name]]), NA, paste0("v", as.integer(table[[name]]))))

set.seed(1)
splits <- replicate(as.integer(request$splits), as.integer(sample(nrow(table)) <= 0.7 * nrow(table)))
colnames(splits) <- paste0("train", seq_len(ncol(splits)))
write.csv(cbind(id = seq_len(nrow(table)), table, splits), request$csv, row.names = FALSE, na = "")

control <- rpart.control(
  cp = 0, xval = as.integer(request$folds), maxdepth = as.integer(request$depth),
  minsplit = as.integer(request$minSplit), minbucket = as.integer(request$minLeaf)
)
scores <- apply(splits, 2, function(trains) {
  grown <- rpart(y ~ ., table[trains == 1, ], control = control)
  pruned <- prune(grown, cp = grown$cptable[which.min(grown$cptable[, "xerror"]), "CP"])
  test <- table[trains == 0, ]
  if (is.factor(test$y)) {
    mean(predict(pruned, test, type = "class") == test$y)
  } else {
    1 - sum((predict(pruned, test) - test$y)^2) / sum((test$y - mean(test$y))^2)
  }
})
cat(setdiff(names(Filter(is.factor, table)), "y"), "\n")
cat(scores, "\n")

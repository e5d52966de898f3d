# Writes a table of an R package as real.js describes. Arguments: package, table, target, file, splits, columns to drop.
request <- commandArgs(trailingOnly = TRUE)
data(list = request[2], package = request[1])
table <- as.data.frame(get(request[2]))
table <- table[!is.na(table[[request[3]]]), setdiff(names(table), request[-(1:5)])]
names(table) <- ifelse(names(table) == request[3], "y", paste0("x", seq_along(table)))
# Dates are numbers for every trainer, and labels are such that no reader takes them for numbers.
for (name in names(table)) {
  column <- table[[name]]
  isNominal <- is.factor(column) || is.character(column)
  table[[name]] <- if (isNominal) ifelse(is.na(column), NA, paste0("v", as.integer(factor(column)))) else as.numeric(column)
}
set.seed(1)
splits <- replicate(as.integer(request[5]), as.integer(sample(nrow(table)) <= 0.7 * nrow(table)))
colnames(splits) <- paste0("train", seq_len(ncol(splits)))
write.csv(cbind(id = seq_len(nrow(table)), table, splits), request[4], row.names = FALSE, na = "")

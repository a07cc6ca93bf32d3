# Compares krigo's automatic fit with gstat's on the data sets of R's gstat, sp and datasets packages.
# Each fits on four fifths of the rows and kriges the rest, five times over.
# Usage: Rscript versus-gstat.R PATH-TO-KRIGO [PATTERN-OF-NAMES]
suppressMessages({
  library(sp)
  library(gstat)
})
arguments <- commandArgs(trailingOnly = TRUE)

sets <- list()
add <- function(name, x, y, columns) {
  for (column in names(columns)) {
    rows <- na.omit(data.frame(x = x, y = y, z = as.numeric(columns[[column]])))
    sets[[paste(name, column)]] <<- rows[!duplicated(rows[c("x", "y")]), ]
  }
}
data(meuse, meuse.alt, sic2004, sic97, walker, coalash, jura, oxford, pcb, fulmar)
jura <- rbind(prediction.dat, validation.dat)
meuse$log_zinc <- log(meuse$zinc)
add("meuse", meuse$x, meuse$y, meuse[c("cadmium", "copper", "lead", "zinc", "elev", "om", "log_zinc")])
add("meuse.alt", meuse.alt$x, meuse.alt$y, meuse.alt["alt"])
add("sic2004", sic.val$x, sic.val$y, sic.val[c("dayx", "joker")])
add("sic2004.train", sic.train$x, sic.train$y, sic.train[c("day01", "day05", "day10")])
add("sic97", sic_full@coords[, 1], sic_full@coords[, 2], sic_full@data["rainfall"])
add("walker", walker@coords[, 1], walker@coords[, 2], walker@data[c("U", "V")])
add("coalash", coalash$x, coalash$y, coalash["coalash"])
add("jura", jura$Xloc, jura$Yloc, jura[c("Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn")])
add("oxford", oxford$XCOORD, oxford$YCOORD, oxford[c("ELEV", "PH1", "CEC1", "MG1", "OM1", "DEP2LIME", "DEPTHCM")])
add("pcb", pcb$x, pcb$y, list(log_pcb = log(pcb$PCB138)))
for (year in split(fulmar, fulmar$year)) add(paste0("fulmar", year$year[1]), year$x, year$y, year["fulmar"])
add("quakes", quakes$long, quakes$lat, quakes["depth"])

by_gstat <- function(known, unknown) {
  sample <- variogram(z ~ 1, ~ x + y, known)
  fitted <- fit.variogram(sample, vgm(c("Exp", "Sph", "Gau", "Mat")), fit.kappa = seq(0.3, 3, 0.3))
  krige(z ~ 1, ~ x + y, known, unknown, fitted, debug.level = 0)[c("var1.pred", "var1.var")]
}

by_krigo <- function(known, unknown) {
  path <- function(name) file.path(tempdir(), name)
  write.csv(known, path("known.csv"), row.names = FALSE)
  write.csv(unknown[c("x", "y")], path("unknown.csv"), row.names = FALSE)
  writeLines(c(
    "data = { file = 'known.csv', x = 'x', y = 'y', value = 'z' }",
    "target = { points = 'unknown.csv' }",
    "output = { files = ['out.csv'], variance = true }"
  ), path("job.toml"))
  stopifnot(system2(arguments[1], c("run", path("job.toml"), "--quiet"), stderr = FALSE) == 0)
  read.csv(path("out.csv"))[c("z_pred", "z_var")]
}

validate <- function(rows, method) {
  folds <- lapply(split(seq_len(nrow(rows)), (seq_len(nrow(rows)) - 1) %% 5), function(out) {
    kriged <- suppressWarnings(method(rows[-out, ], rows[out, ]))
    data.frame(error = kriged[[1]] - rows$z[out], variance = kriged[[2]])
  })
  tested <- do.call(rbind, folds)
  c(rmse = sqrt(mean(tested$error^2)), coverage = mean(tested$error^2 <= qchisq(0.95, 1) * tested$variance))
}

sets <- sets[grepl(c(arguments, "")[2], names(sets))]
compare <- function(rows) c(krigo = validate(rows, by_krigo), gstat = validate(rows, by_gstat))
scores <- as.data.frame(t(sapply(sets, compare)))
scores$ratio <- scores$krigo.rmse / scores$gstat.rmse
print(scores, digits = 3, width = 120)
with(scores, cat(sprintf(
  "%d sets; krigo is better on %d. RMSE ratio: geometric mean %.3f, from %.3f to %.3f. ",
  length(ratio), sum(ratio < 1), exp(mean(log(ratio))), min(ratio), max(ratio)
)))
cat(sprintf("Coverage: krigo %.3f, gstat %.3f\n", mean(scores$krigo.coverage), mean(scores$gstat.coverage)))

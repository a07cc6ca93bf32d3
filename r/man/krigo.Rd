\name{krigo}
\alias{krigo}
\alias{krigo_cv}
\title{Kriging, Simulation and Cross-Validation}
\description{
  \code{krigo} stands in for gstat's \code{krige} and \code{krigeST}, and \code{krigo_cv} for \code{krige.cv}.
  Without a model they fit one. Both run the krigo program: the one that the option \code{krigo.program} names, or
  else the one on the PATH.
}
\usage{
krigo(formula, data = NULL, newdata = NULL, model = NULL, ...,
      locations = NULL, beta = NULL, nmax = NULL, nmin = 0,
      maxdist = Inf, block = NULL, nsim = 0)

krigo_cv(formula, data = NULL, model = NULL, ...,
         locations = NULL, beta = NULL, nmax = NULL, nmin = 0,
         maxdist = Inf, nfold = NULL, leave = "observation")
}
\arguments{
  \item{formula}{The value and its trend, such as \code{log(zinc) ~ sqrt(dist)}. A factor is mapped as classes.}
  \item{data, newdata}{The observations and the targets: points or grids, as a data frame or an object of sf, sp,
    stars or spacetime.}
  \item{model}{A \code{vgm}, whose \code{NA}s are fitted; a \code{vgmST}; a list of the keys of a job's
    \code{[model]}; or \code{NULL} to have it all fitted.}
  \item{\dots}{The keys of a krigo job, with a list for each table, such as \code{output = list(quantiles = 0.9)}.
    Those of \code{[data]} stand alone: \code{time} and \code{z} name columns, and \code{crs} is a data frame's
    coordinate system. Also gstat's \code{modelList}, \code{computeVar}, \code{stAni}, \code{bufferNmax},
    \code{progress}, \code{verbose} and \code{debug.level}, of which 0 silences the notices.}
  \item{locations}{A data frame's coordinates, if they are not \code{~ x + y}.}
  \item{beta}{A known mean, for simple kriging.}
  \item{nmax}{So many nearest observations serve a target; \code{Inf} is all. The default is all when kriging with a
    model of gstat's. Otherwise krigo chooses.}
  \item{nmin}{A target with fewer observations gets \code{NA}.}
  \item{maxdist}{Observations further away are not used. For degrees it is in kilometres.}
  \item{block}{The size of a block around each target, whose mean is predicted from 4 by 4 evenly spaced points.}
  \item{nsim}{The number of conditional simulations. They follow \code{\link{set.seed}}.}
  \item{nfold}{The number of random folds, or the fold of each row. By default each row is a fold.}
  \item{leave}{Instead of \code{nfold}: \code{"station"} or \code{"area"} leaves out more than the observation.}
}
\value{
  \code{krigo} returns an object like \code{newdata}, with \code{var1.pred} and \code{var1.var}, or with \code{sim1},
  \code{sim2} and so on. In a stars object those lie along the dimension \code{sample}.

  \code{krigo_cv} returns an object like \code{data}, with \code{var1.pred}, \code{var1.var}, \code{observed},
  \code{residual}, \code{zscore} and \code{fold}.

  The attribute \code{"krigo"} holds the \code{model}, which can be passed again, a \code{summary} of the run, and the
  \code{scores} of a cross-validation. With \code{nfold} it holds none of them.
}
\section{Conditions}{
  Notices have the class \code{krigo_notice}, warnings \code{krigo_warning}, and errors \code{krigo_error}. An error
  that the caller can cure is also a \code{krigo_input_error}.
}
\seealso{In krigo's manual, \file{docs/r.md} lists what differs from gstat, and \file{docs/job.md} the keys.}
\examples{
if (nzchar(Sys.which(getOption("krigo.program", "krigo")))) {
  hill <- data.frame(x = c(row(volcano)), y = c(col(volcano)), height = c(volcano))
  survey <- hill[seq(1, nrow(hill), by = 71), ]
  head(krigo(height ~ 1, survey, hill, compute = list(device = "go")))
}
}

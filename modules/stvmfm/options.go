package stvmfm

import (
	"cmp"
	"math"
)

// Method names a way to fit.
type Method string

// The methods. The empty Method is Auto.
const (
	Auto     Method = "auto"     // by the likelihood of the observations
	Marginal Method = "marginal" // Zhang et al.: the mean of the fits to each time slice and each station's series
	Joint    Method = "joint"    // weighted least squares on the whole sample variogram
)

// Options steer the sample variogram and the fit. The zero value chooses everything from the data.
type Options struct {
	Method     Method
	Cutoff     float64   // the longest distance; 0 is a third of the diagonal of the bounding box
	Bins       int       // the number of distance classes, at most 1000; 0 is 15
	Lags       []float64 // rising durations of 0 or more, at most 10,000 / Bins of them; ignored without times
	Anisotropy *bool     // whether to fit an open angle and ratio; nil lets Auto decide
	Mean       *float64  // the known mean of the values, or nil; Auto uses it where there is no drift

	// Replicates measure an open Noise.
	Replicates Replicates
	// Quick has Auto fit one plain candidate, with no sample variogram. It serves to compare scales of the same values.
	Quick bool
}

// Replicates sum up the measurements that were merged into observations.
type Replicates struct {
	Squares float64 // their squared deviations from their observation's value
	Degrees float64 // their number, less that of those observations
}

const (
	defaultBins = 15
	mostBins    = 1000
	mostClasses = 10_000
)

func (o *Options) check() error {
	switch {
	case o.Method != "" && o.Method != Auto && o.Method != Marginal && o.Method != Joint:
		return inputErrorf("method", "%q is unknown; use auto, marginal or joint", o.Method)
	case !(o.Cutoff >= 0) || math.IsInf(o.Cutoff, 0):
		return inputErrorf("cutoff", "%g is out of range; give a distance above 0", o.Cutoff)
	case o.Bins < 0 || o.Bins > mostBins:
		return inputErrorf("bins", "%d is out of range; give a number from 1 to %d", o.Bins, mostBins)
	case len(o.Lags)*cmp.Or(o.Bins, defaultBins) > mostClasses:
		return inputErrorf("lags", "the lags times the bins exceed %d; give fewer of either", mostClasses)
	}
	for i, lag := range o.Lags {
		if !(lag >= 0) || math.IsInf(lag, 0) || i > 0 && lag <= o.Lags[i-1] {
			return inputErrorf("lags", "%g is out of order; give rising durations of 0 or more", lag)
		}
	}
	return nil
}

func (o *Options) forcesAnisotropy() bool { return o.Anisotropy != nil && *o.Anisotropy }

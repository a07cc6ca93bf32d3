package krigo

import (
	"context"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/run/pipeline"
)

// Wanted says which samples to suggest.
type Wanted struct {
	Count int // at least 1
	// Among names a file of the places to choose from, as target.points would. Left out, they are the job's targets.
	Among string
}

// Suggestions are the places to sample next, best first.
type Suggestions struct {
	Course
	Samples []Sample
}

// Sample is one place to sample, in the coordinates of the maps.
type Sample struct {
	X, Y, Z   float64 // Z is NaN in two dimensions
	Time      string  // empty for spatial data
	Remaining float64 // the share of the criterion that is left after this sample and those before it
}

// Suggest chooses the samples that lower the mean variance over the job's targets most, or with output.exceeds the
// expected area on the wrong side of the first threshold. It writes them to each of files, as .csv, .gpkg, .geojson or
// .parquet, and ignores the job's outputs.
func Suggest(ctx context.Context, job *config.Job, options Options, wanted Wanted, files ...string) (*Suggestions, error) {
	result, err := pipeline.Suggest(ctx, options.Data.describedIn(job), options.internal(), pipeline.Wanted(wanted), files...)
	if err != nil {
		return nil, err
	}
	suggestions := &Suggestions{Course: Course(result.Course)}
	for _, s := range result.Samples {
		suggestions.Samples = append(suggestions.Samples, Sample{s.X, s.Y, s.Z, s.Time, s.Remaining})
	}
	return suggestions, nil
}

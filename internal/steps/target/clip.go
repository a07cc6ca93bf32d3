package target

import (
	"context"
	"slices"
	"strconv"

	"github.com/krigo/krigo/internal/base/indices"
	"github.com/krigo/krigo/modules/astpsm"
	"github.com/krigo/krigo/modules/stdom"
)

// clip sets skip for the places, in the data's coordinates, that target.clip leaves without a value.
type clip func(x, y, z []float64, skip []bool) error

func (r reader) readClip(ctx context.Context) (clip, error) {
	switch r.job.Target.Clip {
	case "":
		return nil, nil
	case "hull":
		return r.clipToHull()
	}
	distance, err := strconv.ParseFloat(r.job.Target.Clip, 64)
	if err != nil {
		return nil, r.job.Errorf("target.clip", `%w; give "hull", or a distance`, err)
	}
	return r.clipToDistance(ctx, distance)
}

// sites lists the places of all observations, some of them more than once.
func (r reader) sites() (x, y, z []float64) {
	var rows []int32
	for _, set := range slices.Concat(r.data.Sets, r.data.SecondarySets) {
		rows = append(rows, stationRows(set)...)
	}
	return indices.Pick(r.data.X, rows), indices.Pick(r.data.Y, rows), indices.Pick(r.data.Z, rows)
}

// stationRows gives a row of the data for each distinct place of a set.
func stationRows(set *stdom.Set) []int32 { return indices.Pick(set.Row, set.First[:len(set.X)]) }

func (r reader) clipToDistance(ctx context.Context, distance float64) (clip, error) {
	x, y, z := r.sites()
	sets, _, err := stdom.Build(ctx, stdom.Observations{
		X: x, Y: y, Z: z, Layers: [][]float64{make([]float64, len(x))}, Geographic: r.data.Geographic, Duplicates: stdom.First,
	})
	if err != nil {
		return nil, err
	}
	set := sets[0]
	index := astpsm.New(set, astpsm.Rule{Stations: 1, MaxDistance: distance})
	return func(x, y, z []float64, skip []bool) error {
		var groups astpsm.Groups
		if err := index.Search(context.Background(), &stdom.Targets{Points: set.Frame.PlaceAt(x, y, z)}, &groups); err != nil {
			return err
		}
		isNear := make([]bool, len(x))
		for group := range groups.Len() {
			for _, target := range groups.Targets(group) {
				isNear[target] = true
			}
		}
		for i := range skip {
			skip[i] = skip[i] || !isNear[i]
		}
		return nil
	}, nil
}

package target

import (
	"context"
	"slices"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/mask"
	"github.com/krigo/krigo/internal/read/raster"
)

func (r reader) readMask(ctx context.Context, t *Targets) error {
	path := r.job.Target.Mask
	if path == "" {
		return nil
	}
	area, err := mask.Load(ctx, path)
	if err != nil {
		return err
	}
	r.log.Tell(area.Notices, nil)
	file, extent := inputCRS{"target.mask", path, area.CRS}, boundsOf(area)
	// GeoJSON ought to be in degrees, but is often written in the data's own coordinates without a word.
	if area.InDegrees && !r.data.Geographic && !t.isGeographic() && !r.meetsData(extent) {
		file.crs = crs.FromEPSG(crs.WGS84)
		if t.systems.data.IsZero() && r.dataFitsDegrees() {
			file.crs = crs.CRS{}
		}
	}
	t.toMask, err = r.transformToInput(t.systems, file, extent)
	if err != nil {
		return err
	}
	area.Geographic = t.toMask.To.IsGeographic()
	t.Mask = area
	return nil
}

func boundsOf(area *mask.Mask) (box raster.Grid) {
	box.XMin, box.YMin, box.XMax, box.YMax = area.Bounds()
	return box
}

func (r reader) meetsData(box raster.Grid) bool {
	x, y := r.data.X, r.data.Y
	return box.XMin <= slices.Max(x) && box.XMax >= slices.Min(x) && box.YMin <= slices.Max(y) && box.YMax >= slices.Min(y)
}

func (r reader) dataFitsDegrees() bool {
	x, y := r.data.X, r.data.Y
	return max(-slices.Min(x), slices.Max(x)) <= 360 && max(-slices.Min(y), slices.Max(y)) <= 90
}

// maskExtent is the box around the mask, in the CRS of the maps.
func (r reader) maskExtent(t *Targets) (raster.Grid, error) {
	box := boundsOf(t.Mask)
	if t.toMask.IsIdentity() {
		return box, nil
	}
	toMaps, err := r.transform("target.mask", t.toMask.To, t.toMask.From)
	if err != nil {
		return box, err
	}
	x, y := lattice(box, 65)
	x, y = withoutNaN(transformed(toMaps, x, y))
	if len(x) == 0 {
		return box, r.job.Errorf("target.mask", "it lies beyond the reach of %s; check its CRS, which is %s", toMaps.To, toMaps.From)
	}
	return boxAround(x, y, t.isGeographic()), nil
}

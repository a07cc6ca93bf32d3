package target

import (
	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/raster"
)

// Overlay is a file of shapes that is laid over the maps.
type Overlay struct {
	Key, Path string // in the job
	CRS       crs.CRS
	InDegrees bool // it is GeoJSON that names no CRS
	Extent    raster.Grid
}

// FromOverlay returns the transform from a file's coordinates to those of the maps. It settles the file's CRS as that
// of a mask is settled.
func (t *Targets) FromOverlay(job *config.Job, o Overlay, log *notes.Log) (*crs.Transform, error) {
	r := reader{job: job, data: t.data, log: log}
	file := inputCRS{o.Key, o.Path, o.CRS}
	fitsDegrees := max(-o.Extent.XMin, o.Extent.XMax) <= 360 && max(-o.Extent.YMin, o.Extent.YMax) <= 90
	isLikeData := r.data.Geographic || t.isGeographic() || r.meetsData(o.Extent) || t.systems.data.IsZero() && r.dataFitsDegrees()
	if o.InDegrees && fitsDegrees && !isLikeData {
		file.crs = crs.FromEPSG(crs.WGS84)
	}
	toFile, err := r.transformToInput(t.systems, file, o.Extent)
	if err != nil || toFile.IsIdentity() {
		return toFile, err
	}
	return r.transform(o.Key, toFile.To, toFile.From)
}

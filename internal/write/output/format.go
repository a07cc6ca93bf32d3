package output

import (
	"fmt"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/vector"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// sink turns tiles into one output.
type sink interface {
	write(Tile) error
	finish() error
}

// plan is what an output will take, known before any file is opened.
type plan struct {
	paths    []string
	sidecars map[string]string // the whole text of some of the paths
	bytes    float64           // of all its files; an estimate for text
	notices  []string
	open     func(files []*atomicfile.File) (sink, error) // gets one file a path
}

// planner refuses a layout that its format cannot hold.
type planner func(path string, layout *Layout) (plan, error)

func plannerFor(path string) (planner, error) {
	switch extension(path) {
	case ".csv":
		return planCSV, nil
	case ".tif", ".tiff":
		return gridOnly(planGeoTIFF), nil
	case ".nc":
		return gridOnly(planNetCDF), nil
	case ".asc":
		return gridOnly(planASCII), nil
	case ".vti":
		return gridOnly(planVTK), nil
	case ".gpkg":
		return planVector(vector.NewGeoPackageWriter), nil
	case ".parquet":
		return planVector(vector.NewParquetWriter), nil
	case ".png":
		return planPNG, nil
	case ".html":
		return planReport, nil
	}
	return nil, fault.Inputf("%s: unknown output format; end the name in .csv, .tif, .nc, .asc, .vti, .gpkg, .parquet, .png or .html", path)
}

func gridOnly(next planner) planner {
	return func(path string, layout *Layout) (plan, error) {
		if layout.Grid == nil {
			return plan{}, fault.Inputf("%s: this format holds a grid, and the targets are points; "+
				"write .csv, .gpkg or .parquet, or remove target.points", path)
		}
		p, err := next(path, layout)
		p.tellOfStale(path+".ovr", "overviews")
		p.tellOfStale(path+".aux.xml", "statistics")
		p.tellOfStale(path+".msk", "mask")
		return p, err
	}
}

// failed names the file in an error met while writing it.
func failed(file *atomicfile.File, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", file.Name(), err)
}

func writeAll(file *atomicfile.File, data []byte) error {
	_, err := file.Write(data)
	return failed(file, err)
}

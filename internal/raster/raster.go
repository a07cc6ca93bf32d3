package raster

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/krigo/krigo/internal/fault"
)

// MaxValues is the most cells that Read loads, at 8 bytes each. ReadHeader takes any valid grid.
const MaxValues = 250_000_000

// Header places a raster on the earth.
type Header struct {
	Grid       Grid
	EPSG       int  // 0 if the file names no code
	Geographic bool // the file says that its coordinates are degrees
}

// Raster is one band of values. It is safe for concurrent use.
type Raster struct {
	Header
	values []float64
}

// At is the value of the cell that holds a point, and NaN outside. A geographic raster takes either convention of longitude.
func (r *Raster) At(x, y float64) float64 {
	if r.Geographic && x < r.Grid.XMin {
		x += 360
	} else if r.Geographic && x > r.Grid.XMax {
		x -= 360
	}
	column, row, inside := r.Grid.Locate(x, y)
	if !inside {
		return math.NaN()
	}
	return r.values[row*r.Grid.Columns+column]
}

// ReadHeader reads the grid of a GeoTIFF or an ESRI ASCII file, whatever its bands hold.
func ReadHeader(path string) (Header, error) {
	r, err := readFile(path, false)
	if err != nil {
		return Header{}, err
	}
	return r.Header, nil
}

// Read loads a GeoTIFF of one band, or an ESRI ASCII file.
func Read(path string) (*Raster, error) { return readFile(path, true) }

func readFile(path string, withValues bool) (*Raster, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fault.Inputf("%w; check the raster's path, which is relative to the job file", err)
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	r, err := decode(io.NewSectionReader(file, 0, info.Size()), withValues)
	if err != nil {
		return nil, fault.Inputf("%s: %w", path, err)
	}
	return r, nil
}

// decoder has read a header, and can go on to the values.
type decoder interface {
	header() Header
	values() ([]float64, error)
}

func decode(file *io.SectionReader, withValues bool) (*Raster, error) {
	d, err := openDecoder(file)
	if err != nil {
		return nil, err
	}
	r := &Raster{Header: d.header()}
	if err := r.Grid.Validate(); err != nil {
		return nil, fmt.Errorf("%w; %s", err, cropCure)
	}
	if !withValues {
		return r, nil
	}
	if r.Grid.Cells() > MaxValues {
		return nil, fmt.Errorf("%d cells are over the limit of %d; %s", r.Grid.Cells(), MaxValues, cropCure)
	}
	if r.values, err = d.values(); err != nil {
		return nil, err
	}
	return r, nil
}

const cropCure = "crop or coarsen it with gdalwarp"

func openDecoder(file *io.SectionReader) (decoder, error) {
	start := make([]byte, 64)
	n, err := file.ReadAt(start, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%w; give a raster file", err)
	}
	switch start = start[:n]; {
	case bytes.HasPrefix(start, []byte("II")), bytes.HasPrefix(start, []byte("MM")):
		return openGeoTIFF(file)
	case startsLikeASCII(start):
		return openASCII(file)
	}
	return nil, errors.New("neither a GeoTIFF nor an ESRI ASCII grid; convert it with gdal_translate -of GTiff")
}

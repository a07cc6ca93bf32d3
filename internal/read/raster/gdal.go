package raster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/installed"
)

// gdalRaster is a raster of which GDAL converts the part that is wanted.
type gdalRaster struct {
	placement
	path      string
	files     []string // all that GDAL reads
	bands     int
	alphaBand int // counted from 0; 0 if there is none
}

// openThroughGDAL returns the reason why it is needed if GDAL is not installed.
func (f *File) openThroughGDAL(ctx context.Context, reason error) error {
	if !installed.HasProgram("gdalinfo") || !installed.HasProgram("gdal_translate") {
		return reason
	}
	text, err := installed.Describe(ctx, "gdalinfo", strings.Fields("-json -noct -norat -nogcp"), f.Path)
	if err != nil {
		return fmt.Errorf("%s; %w; give a raster, or export it again", whatItIs(reason), err)
	}
	source, err := parseGDALInfo(text)
	if err != nil {
		return err
	}
	source.path = f.Path
	f.source, f.Sidecars = source, source.files
	return nil
}

// whatItIs cuts the cure from an error.
func whatItIs(reason error) string {
	what, _, _ := strings.Cut(reason.Error(), ";")
	return strings.TrimSuffix(what, ", which krigo reads only through GDAL")
}

// readThroughGDAL is for a file whose header was understood, and whose samples are not.
func (f *File) readThroughGDAL(ctx context.Context, wanted selection, reason error) error {
	if err := f.openThroughGDAL(ctx, reason); err != nil {
		return err
	}
	if p := f.source.where(); p.columns != f.Grid.Columns || p.rows != f.Grid.Rows {
		return reason
	}
	return f.source.read(ctx, wanted, f.missing)
}

func parseGDALInfo(text []byte) (*gdalRaster, error) {
	var info struct {
		Files            []string
		Size             [2]int
		GeoTransform     *[6]float64
		CoordinateSystem struct{ WKT string }
		Bands            []struct{ ColorInterpretation string }
		Metadata         struct{ Subdatasets map[string]string }
	}
	if err := json.Unmarshal(text, &info); err != nil {
		return nil, fmt.Errorf("gdalinfo's answer cannot be read: %w; convert the raster to GeoTIFF", err)
	}
	if first := info.Metadata.Subdatasets["SUBDATASET_1_NAME"]; len(info.Bands) == 0 && first != "" {
		return nil, fmt.Errorf("it holds several rasters; take one out, as with gdal_translate '%s' new.tif", first)
	}
	if info.GeoTransform == nil {
		return nil, errors.New("it holds no origin and cell size; make it a GeoTIFF with gdalwarp")
	}
	f := &gdalRaster{files: info.Files, bands: len(info.Bands), placement: placement{columns: info.Size[0], rows: info.Size[1]}}
	f.place(*info.GeoTransform)
	if f.bands > 1 && info.Bands[f.bands-1].ColorInterpretation == "Alpha" {
		f.alphaBand = f.bands - 1
	}
	var err error
	f.crs, err = crs.Read(info.CoordinateSystem.WKT)
	return f, err
}

func (f *gdalRaster) read(ctx context.Context, wanted selection, missing []float64) error {
	if err := checkOneBand(f.bands, f.alphaBand > 0); err != nil {
		return err
	}
	wanted = f.asStored(wanted)
	box := wanted.bounds()
	mask := "mask,1"
	if f.alphaBand > 0 {
		mask = strconv.Itoa(f.alphaBand + 1)
	}
	options := fmt.Sprintf("-q -of GTiff -b 1 -mask %s -ot Float64 -srcwin %d %d %d %d -co TILED=YES -co COMPRESS=DEFLATE -co ZLEVEL=1 "+
		"-co BIGTIFF=IF_SAFER -co NBITS=64 --config GDAL_TIFF_INTERNAL_MASK YES", mask, box.Min.X, box.Min.Y, box.Dx(), box.Dy())
	path, remove, err := installed.Convert(ctx, "gdal_translate", strings.Fields(options), f.path, ".tif")
	if err != nil {
		return fmt.Errorf("%w; export it again", err)
	}
	defer remove()
	var part File
	defer part.Close()
	file, err := part.open(path)
	if err != nil {
		return err
	}
	converted, err := openGeoTIFF(file)
	if err != nil {
		return err
	}
	return converted.readAsStored(ctx, cropped{wanted, box.Min}, withSingles(missing))
}

// withSingles adds each mark in single precision, for samples that may have been widened from that.
func withSingles(marks []float64) []float64 {
	for _, mark := range marks {
		marks = append(slices.Clip(marks), float64(float32(mark)))
	}
	return marks
}

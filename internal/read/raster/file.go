package raster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"os"
	"slices"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/memory"
	"github.com/krigo/krigo/internal/read/crs"
)

// File is an open raster, of which only the header has been read. It is for one goroutine.
type File struct {
	Path string
	Grid Grid
	CRS  crs.CRS
	// Sidecars are the files beside it that count, such as a .prj.
	Sidecars []string

	source  source
	missing []float64
	opened  []*os.File
}

// source is a raster in some format.
type source interface {
	where() placement
	// read fills the cells that are wanted. A sample or a value that is among the missing ones has no value.
	read(ctx context.Context, wanted selection, missing []float64) error
}

// Open reads the header of a raster. The missing values mark empty cells, beside the marks that the file declares.
func Open(ctx context.Context, path string, missing []float64) (*File, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, fault.Inputf("%w; check the raster's path, which is relative to the job file", err)
	}
	f := &File{Path: path, missing: missing}
	err := f.openItself()
	if err == nil && f.source.where().hasPartialCRS {
		_ = f.openThroughGDAL(ctx, errUnsupported) // if that fails too, the raster still serves in its own CRS
	}
	isNetCDF := errors.Is(err, errNetCDF)
	if errors.Is(err, errUnsupported) {
		err = f.openThroughGDAL(ctx, err)
	}
	if err != nil && isNetCDF {
		err = f.openNetCDF(ctx)
	}
	if err == nil {
		f.Grid, err = f.source.where().grid()
	}
	if err != nil {
		f.Close()
		return nil, f.withPath(ctx, err)
	}
	f.CRS = f.source.where().crs
	return f, nil
}

// Close releases the file and those beside it.
func (f *File) Close() {
	for _, file := range f.opened {
		_ = file.Close() // they were only read
	}
}

func (f *File) withPath(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fault.Inputf("%s: %w", f.Path, err)
}

func (f *File) open(path string) (*io.SectionReader, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, unsupportedf("a folder, such as an ArcInfo grid")
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("not an ordinary file; save the raster to one")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, file)
	return io.NewSectionReader(file, 0, info.Size()), nil
}

func (f *File) openItself() error {
	file, err := f.open(f.Path)
	if err != nil {
		return err
	}
	native, err := openNative(file)
	if err != nil {
		return err
	}
	if err := f.applySidecars(native); err != nil {
		return err
	}
	if !native.isPlaced {
		return fmt.Errorf("it holds no origin and cell size that krigo reads%w; make it a GeoTIFF with gdalwarp", errUnsupported)
	}
	f.source = native
	return nil
}

// signatures name the formats that are left to GDAL.
var signatures = [...][2]string{
	{"GRIB", "a GRIB file"}, {"EHFA", "an ERDAS Imagine file"},
	{"SQLite", "a GeoPackage"}, {"<VRT", "a GDAL virtual raster"}, {"DSAA", "a Surfer grid"}, {"DSBB", "a Surfer grid"},
	{"DSRB", "a Surfer grid"}, {"\x00\x00\x00\x0cjP", "a JPEG 2000 file"}, {"\x89PNG", "a PNG file"},
}

func openNative(file *io.SectionReader) (*native, error) {
	start := make([]byte, 64)
	n, err := file.ReadAt(start, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%w; give a raster file", err)
	}
	start = start[:n]
	switch {
	case bytes.HasPrefix(start, []byte("II*")), bytes.HasPrefix(start, []byte("II+")), bytes.HasPrefix(start, []byte("MM\x00")):
		return openGeoTIFF(file)
	case bytes.HasPrefix(start, []byte("CDF")), bytes.HasPrefix(start, []byte("\x89HDF")):
		return nil, errNetCDF
	case startsLikeASCII(start):
		return openASCII(file)
	}
	for _, signature := range signatures {
		if bytes.HasPrefix(start, []byte(signature[0])) {
			return nil, unsupportedf("%s", signature[1])
		}
	}
	return nil, unsupportedf("neither a GeoTIFF nor an ESRI ASCII grid")
}

// errUnsupported marks, without words of its own, what GDAL may be able to read.
var errUnsupported = errors.New("")

var errNetCDF = unsupportedf("a NetCDF file")

func unsupportedf(format string, args ...any) error {
	return fmt.Errorf("%s, which krigo reads only through GDAL%w; convert it with gdal_translate -ot Float32 -co COMPRESS=DEFLATE FILE new.tif",
		fmt.Sprintf(format, args...), errUnsupported)
}

// Window reads a rectangle of cells.
func (f *File) Window(ctx context.Context, cells image.Rectangle) (*Window, error) {
	cells = cells.Intersect(f.Grid.Bounds())
	if count := cells.Dx() * cells.Dy(); count > memory.Total()/2/8 {
		return nil, fault.Inputf("%s: the %d cells that are needed take %.3g GB, which is over the limit of half the memory; "+
			"coarsen it with gdalwarp, or map a smaller extent", f.Path, count, 8*float64(count)/1e9)
	}
	w := &Window{cells, make([]float64, cells.Dx()*cells.Dy())}
	return w, f.read(ctx, w)
}

// Pick reads the cells with some numbers, in any order. A negative number gives NaN.
func (f *File) Pick(ctx context.Context, cells []int32) ([]float64, error) {
	p := newPicks(f.Grid.Columns, cells, slices.Repeat([]float64{math.NaN()}, len(cells)))
	return p.values, f.read(ctx, p)
}

func (f *File) read(ctx context.Context, wanted selection) error {
	if wanted.bounds().Empty() {
		return nil
	}
	err := f.source.read(ctx, wanted, f.missing)
	if errors.Is(err, errUnsupported) {
		err = f.readThroughGDAL(ctx, wanted, err)
	}
	if err != nil {
		return f.withPath(ctx, err)
	}
	return nil
}

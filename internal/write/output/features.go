package output

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/vector"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

// Features is a result that is a list of shapes, such as zones or contours.
type Features struct {
	CRS      crs.CRS
	Geometry string   // of every shape, as GeoJSON names it
	Texts    []string // the columns that stay text, whatever they hold
	Numbers  []string // the columns after those
	// Each passes the features to visit in order, until that fails.
	Each func(visit func(Feature) error) error
}

// Feature is one row. NaN is no value.
type Feature struct {
	Shape   orb.Geometry // may be nil
	Texts   []string
	Numbers []float64
}

// EachOf is Features.Each for a list.
func EachOf(features []Feature) func(func(Feature) error) error {
	return func(visit func(Feature) error) error {
		for _, feature := range features {
			if err := visit(feature); err != nil {
				return err
			}
		}
		return nil
	}
}

// CheckBeside is Check for files of Features, which are written beside some maps.
func CheckBeside(paths, maps, inputs []string) error {
	return cmp.Or(checkDistinct(slices.Concat(maps, paths), inputs), checkWritable(paths, inputs))
}

// Attach writes features to a file, which Commit puts in place together with the maps.
func (w *Writer) Attach(path string, inputs []string, features Features) error {
	if err := checkDistinct(append(w.Paths(), path), inputs); err != nil {
		return err
	}
	files, err := createAll([]string{path}, inputs)
	if err != nil {
		return err
	}
	w.files = append(w.files, files...)
	return features.save(files[0])
}

// SaveFeatures writes features to all the paths, or to none.
func SaveFeatures(paths, inputs []string, features Features) error {
	files, err := createAll(paths, inputs)
	if err != nil {
		return err
	}
	defer discardAll(files)
	for _, file := range files {
		if err := features.save(file); err != nil {
			return err
		}
	}
	return atomicfile.Commit(files...)
}

func (f Features) save(file *atomicfile.File) (err error) {
	out := bufio.NewWriter(file) // it keeps its first error for Flush
	switch name := stem(filepath.Base(file.Name())); extension(file.Name()) {
	case ".gpkg":
		err = f.writeLayer(vector.NewGeoPackageWriter, out, name)
	case ".parquet":
		err = f.writeLayer(vector.NewParquetWriter, out, name)
	case ".geojson":
		err = f.writeGeoJSON(out)
	case ".dxf":
		err = f.writeDXF(out)
	default:
		err = f.WriteCSV(out)
	}
	return failed(file, cmp.Or(err, out.Flush()))
}

// WriteCSV leaves out the shapes.
func (f Features) WriteCSV(out io.Writer) error {
	_, err := out.Write(endRow(appendCells(nil, slices.Concat(f.Texts, f.Numbers)...)))
	return cmp.Or(err, f.Each(func(feature Feature) error {
		cells := slices.Clone(feature.Texts)
		for _, number := range feature.Numbers {
			cells = append(cells, string(vector.NumberCell(number).AppendText(nil)))
		}
		_, err := out.Write(endRow(appendCells(nil, cells...)))
		return err
	}))
}

func (f Features) writeLayer(newWriter func(io.Writer, vector.Schema) (vector.Writer, error), out io.Writer, name string) error {
	schema := vector.Schema{Name: name, CRS: f.CRS, Numbers: f.Numbers}
	for _, column := range f.Texts {
		schema.Cells = append(schema.Cells, vector.Column{Name: column, Kind: vector.Text})
	}
	opened, err := newWriter(out, schema)
	if err != nil {
		return err
	}
	defer opened.Discard()
	layer := opened.(vector.ShapeWriter)
	if err := layer.Hold(f.Geometry); err != nil {
		return err
	}
	if err := f.Each(func(feature Feature) error { return layer.WriteShape(feature.Shape, feature.Texts, feature.Numbers) }); err != nil {
		return err
	}
	return layer.Close()
}

// writeGeoJSON keeps the coordinates of the maps, and names their CRS as GDAL does.
func (f Features) writeGeoJSON(out io.Writer) error {
	fmt.Fprint(out, `{"type":"FeatureCollection",`)
	name, known := f.CRS.WKT()
	if code := f.CRS.EPSG(); code != 0 {
		name, known = fmt.Sprint("urn:ogc:def:crs:EPSG::", code), code != crs.WGS84
	}
	if known {
		fmt.Fprintf(out, `"crs":{"type":"name","properties":{"name":%s}},`, jsonText(name))
	}
	fmt.Fprint(out, `"features":[`)
	separator := "\n"
	err := f.Each(func(feature Feature) error {
		geometry := "null"
		if feature.Shape != nil {
			geometry = fmt.Sprintf(`{"type":%q,"coordinates":%s}`, f.Geometry, jsonText(feature.Shape))
		}
		_, err := fmt.Fprintf(out, `%s{"type":"Feature","properties":%s,"geometry":%s}`, separator, f.object(feature), geometry)
		separator = ",\n"
		return err
	})
	fmt.Fprint(out, "\n]}\n")
	return err
}

// MarshalJSON gives a list with an object for each feature, without the shapes.
func (f Features) MarshalJSON() ([]byte, error) {
	var objects []string
	err := f.Each(func(feature Feature) error {
		objects = append(objects, f.object(feature))
		return nil
	})
	return []byte("[" + strings.Join(objects, ",") + "]"), err
}

// object keeps the order of the columns.
func (f Features) object(feature Feature) string {
	var members []string
	for i, name := range f.Texts {
		members = append(members, jsonText(name)+":"+jsonText(feature.Texts[i]))
	}
	for i, name := range f.Numbers {
		members = append(members, jsonText(name)+":"+jsonText(feature.Numbers[i]))
	}
	return "{" + strings.Join(members, ",") + "}"
}

// jsonText is null for what JSON cannot hold, such as NaN.
func jsonText(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		return "null"
	}
	return string(text)
}

package vector

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
)

// layerMark parts a path from the name of a layer, as QGIS writes it.
const layerMark = "|layername="

// Options pick a layer, and settle what a file leaves open.
type Options struct {
	Name     string // of the file, for messages
	Layer    string
	LayerKey string   // the key of the job that gives Layer, if there is one
	Polygons bool     // and not points or a plain table
	Encoding string   // of a Shapefile's text
	Values   []string // columns that are to be mapped. They pick among the shapes of NetCDF variables.
	// Suits, if set, reports whether a layer is the one that the caller wants. A geometry is given as "x" and "y".
	Suits func(columns []string) bool
}

// CureForLayers says how to pick one of several tables in a file.
func (o Options) CureForLayers() string {
	if o.LayerKey != "" {
		return "set " + o.LayerKey
	}
	return `add "` + layerMark + `NAME" to the path`
}

// SplitPath takes the name of a layer from a path such as "area.gpkg|layername=border".
func SplitPath(given string) (path, layer string) {
	path, layer, _ = strings.Cut(given, layerMark)
	return path, layer
}

type opener func(l *Layer, path string, options Options) error

// openerOf returns nil for a file of no format here.
func openerOf(path string, first []byte) opener {
	starts := func(magic string) bool { return bytes.HasPrefix(first, []byte(magic)) }
	switch {
	case starts(shapeMagic), isTableOfShapefile(path, first):
		return (*Layer).openShapefile
	case starts("SQLite format 3\x00"):
		return (*Layer).openGeoPackage
	case starts("PAR1") && bytes.ContainsFunc(first, func(c rune) bool { return c < '\t' || c == 0x15 }):
		return (*Layer).openParquet
	case starts("CDF\x01"), starts("CDF\x02"), starts("CDF\x05"), starts(hdfMagic):
		return (*Layer).openNetCDF
	case starts("PK\x03\x04"):
		return (*Layer).openArchive
	}
	if format := foreignFormat(path, first); format != "" {
		return func(l *Layer, path string, options Options) error { return l.openForeign(format, path, options) }
	}
	return nil
}

// Recognises reports whether Open is the one to read a file that starts with these bytes, or a folder, which has none.
func Recognises(path string, first []byte) bool { return openerOf(path, first) != nil }

// Open opens a file that Recognises accepts.
func Open(ctx context.Context, path string, first []byte, options Options) (*Layer, error) {
	l := &Layer{name: options.Name, ctx: ctx, Files: []string{path}}
	return l.start(func() error { return openerOf(path, first)(l, path, options) })
}

// OpenJSON reads GeoJSON, or a table of JSON records.
func OpenJSON(ctx context.Context, text io.Reader, options Options) (*Layer, error) {
	l := &Layer{name: options.Name, ctx: ctx}
	return l.start(func() error { return l.openJSON(text, options) })
}

// OpenShapes opens a file that is wanted for its geometry. What has no other format is read as GeoJSON.
// An error of the file system is returned as it is, for the caller to name its key.
func OpenShapes(ctx context.Context, given string, options Options) (*Layer, error) {
	const sniffBytes = 4096
	options.Name, options.Layer = SplitPath(given)
	file, err := os.Open(options.Name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	stream := bufio.NewReaderSize(file, sniffBytes)
	first, _ := stream.Peek(sniffBytes) // a folder has no bytes
	if Recognises(options.Name, first) {
		return Open(ctx, options.Name, first, options)
	}
	l := &Layer{name: options.Name, ctx: ctx, Files: []string{options.Name}}
	return l.start(func() error { return l.openJSON(stream, options) })
}

func (l *Layer) start(open func() error) (*Layer, error) {
	if err := guarded(open); err != nil {
		l.Close()
		return nil, l.failure(l.name, err)
	}
	if l.HasGeometry {
		l.Noun = "feature"
	}
	l.Noun = cmp.Or(l.Noun, "row")
	return l, nil
}

func (l *Layer) openArchive(path string, options Options) error {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return err
	}
	l.closeLater(archive)
	members := Members(&archive.Reader)
	has := func(is func(name string) bool) bool {
		return slices.ContainsFunc(members, func(member *zip.File) bool { return is(strings.ToLower(member.Name)) })
	}
	switch {
	case has(func(name string) bool { return filepath.Ext(name) == ".shp" }):
		return l.openZippedShapefile(members, options)
	case has(func(name string) bool { return filepath.Ext(name) == ".kml" }):
		return l.openForeign("KMZ", path, options)
	case has(func(name string) bool { return strings.Contains(name, ".gdb/") }):
		return fault.Inputf("%s: a zipped geodatabase; unpack it, and name its .gdb folder", l.name)
	}
	return fault.Inputf("%s: a zip archive, but no xlsx workbook, Shapefile or single table; unpack it, or save the sheet as .xlsx or CSV", l.name)
}

// Members are the files of an archive, without those that macOS adds.
func Members(archive *zip.Reader) []*zip.File {
	return slices.DeleteFunc(slices.Clone(archive.File), func(member *zip.File) bool {
		return strings.HasSuffix(member.Name, "/") || strings.HasPrefix(member.Name, "__MACOSX/") || strings.HasSuffix(member.Name, ".DS_Store")
	})
}

// candidate is one of the layers of a file.
type candidate struct {
	name    string
	kind    geometryKind
	columns []string
}

// geometryKind is what a layer says that it holds.
type geometryKind int

const (
	noGeometry geometryKind = iota
	anyGeometry
	pointGeometry
	lineGeometry
	polygonGeometry
	otherGeometry
)

// choose takes the named layer, or the only one of the wanted kind, or the only one that suits. Lines come last.
func (l *Layer) choose(all []candidate, options Options) (index int, err error) {
	wanted := []geometryKind{noGeometry, anyGeometry, pointGeometry}
	if options.Polygons {
		wanted = []geometryKind{anyGeometry, polygonGeometry}
	}
	var names []string
	var ofKind, suiting, ofLines []int
	for i, c := range all {
		if strings.EqualFold(c.name, options.Layer) || len(all) == 1 && options.Layer == "" {
			return i, nil
		}
		names = append(names, c.name)
		if c.kind == lineGeometry {
			ofLines = append(ofLines, i)
		}
		if !slices.Contains(wanted, c.kind) {
			continue
		}
		ofKind = append(ofKind, i)
		if c.kind != noGeometry {
			c.columns = append([]string{"x", "y"}, c.columns...)
		}
		if options.Suits != nil && options.Suits(c.columns) {
			suiting = append(suiting, i)
		}
	}
	cure := options.CureForLayers()
	switch {
	case len(all) == 0:
		return 0, fault.Inputf("%s: has no layer of features; export the points or polygons again", l.name)
	case options.Layer != "":
		return 0, fault.Inputf("%s: no layer %s; name one of %s", l.name, spelling.Quote(options.Layer), spelling.List(names))
	}
	if len(ofKind) == 0 {
		ofKind = ofLines
	}
	for _, choice := range [][]int{ofKind, suiting} {
		if len(choice) == 1 {
			l.noticef("reading the layer %s; %s for another", spelling.Quote(all[choice[0]].name), cure)
			return choice[0], nil
		}
	}
	return 0, fault.Inputf("%s: cannot tell which of the layers %s to read; %s", l.name, spelling.List(names), cure)
}

// refuseLayer is for the formats that hold one table.
func (l *Layer) refuseLayer(options Options) error {
	if options.Layer == "" {
		return nil
	}
	return fault.Inputf("%s: holds one table, so it has no layer or sheet %s; remove that name", l.name, spelling.Quote(options.Layer))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

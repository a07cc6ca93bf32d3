package output

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/atomicfile"
	"github.com/krigo/krigo/internal/fault"
)

const (
	maxTIFFBands  = math.MaxUint16
	maxTIFFStrips = 1 << 20
	stripBytes    = 256 << 10
	pageBytes     = 4096
	// GeoTIFF keeps the codes from here up for systems that the file itself defines.
	userDefinedCode = 32767
)

// geoTIFF is an uncompressed file with its header first and then band after band, so that every tile has its place.
type geoTIFF struct {
	*Layout
	fields []int
}

func planGeoTIFF(path string, l *Layout) (plan, error) {
	g := geoTIFF{l, l.bandOrder()}
	if g.bands() > maxTIFFBands {
		return plan{}, fault.Inputf("%s: %d bands, and GeoTIFF holds %d; write .nc, or use fewer times", path, g.bands(), maxTIFFBands)
	}
	p := plan{paths: []string{path}, bytes: float64(g.bands()) * float64(g.bandBytes())}
	if l.EPSG >= userDefinedCode {
		p.notices = []string{fmt.Sprintf("%s: GeoTIFF has no room for the code EPSG:%d; assign it when you open the file", path, l.EPSG)}
	}
	p.open = func(files []*atomicfile.File) (sink, error) {
		header, size := g.header()
		s := &bandSink{layout: l, fields: g.fields, offset: func(position, step int) int64 {
			return int64(len(header)) + int64(position*l.steps()+step)*g.bandBytes()
		}}
		return s, s.start(files[0], header, size)
	}
	return p, nil
}

func (g geoTIFF) bands() int       { return len(g.fields) * g.steps() }
func (g geoTIFF) bandBytes() int64 { return sampleBytes * int64(g.targets()) }

// header returns all that precedes the bands, and the size of the file. Past 4 GB it is a BigTIFF.
func (g geoTIFF) header() (header []byte, size int64) {
	for _, big := range []bool{false, true} {
		dataAt := int64(len(padded(tiffHeader(g.entries(0, big), big), pageBytes)))
		if size = dataAt + int64(g.bands())*g.bandBytes(); big || size <= math.MaxUint32 {
			header = padded(tiffHeader(g.entries(dataAt, big), big), pageBytes)
			break
		}
	}
	return header, size
}

func (g geoTIFF) entries(dataAt int64, big bool) []tiffEntry {
	grid, bands := g.Grid, g.bands()
	rowBytes := sampleBytes * int64(grid.Columns)
	rowsPerStrip := min(int64(grid.Rows), max(1, stripBytes/rowBytes, int64(grid.Rows)*int64(bands)/maxTIFFStrips))
	var offsets, sizes []int64
	for range bands {
		for left := int64(grid.Rows); left > 0; left -= rowsPerStrip {
			size := min(left, rowsPerStrip) * rowBytes
			offsets, sizes, dataAt = append(offsets, dataAt), append(sizes, size), dataAt+size
		}
	}
	offsetKind := uint16(tiffLong)
	if big {
		offsetKind = tiffLong8
	}
	perBand := func(value int64) []int64 { return slices.Repeat([]int64{value}, bands) }
	entries := []tiffEntry{
		integerEntry(256, tiffLong, int64(grid.Columns)),           // ImageWidth
		integerEntry(257, tiffLong, int64(grid.Rows)),              // ImageLength
		integerEntry(258, tiffShort, perBand(32)...),               // BitsPerSample
		integerEntry(259, tiffShort, 1),                            // Compression: none
		integerEntry(262, tiffShort, 1),                            // PhotometricInterpretation: black is zero
		integerEntry(273, offsetKind, offsets...),                  // StripOffsets
		integerEntry(277, tiffShort, int64(bands)),                 // SamplesPerPixel
		integerEntry(278, tiffLong, rowsPerStrip),                  // RowsPerStrip
		integerEntry(279, offsetKind, sizes...),                    // StripByteCounts
		integerEntry(284, tiffShort, int64(min(bands, 2))),         // PlanarConfiguration: separate, which one band cannot be
		textEntry(305, "krigo"),                                    // Software
		integerEntry(338, tiffShort, perBand(0)[1:]...),            // ExtraSamples: unspecified
		integerEntry(339, tiffShort, perBand(3)...),                // SampleFormat: floating point
		doubleEntry(33550, grid.CellWidth(), grid.CellHeight(), 0), // ModelPixelScale
		doubleEntry(33922, 0, 0, 0, grid.XMin, grid.YMax, 0),       // ModelTiepoint
		integerEntry(34735, tiffShort, g.geoKeys()...),             // GeoKeyDirectory
		textEntry(42112, g.bandNames()),                            // GDAL_METADATA
		textEntry(42113, "nan"),                                    // GDAL_NODATA
	}
	return slices.DeleteFunc(entries, func(e tiffEntry) bool { return e.count == 0 })
}

func (g geoTIFF) geoKeys() []int64 {
	if g.EPSG == 0 || g.EPSG >= userDefinedCode {
		return nil
	}
	modelType, codeKey := int64(1), int64(3072) // projected, ProjectedCSType
	if g.Geographic {
		modelType, codeKey = 2, 2048 // geographic, GeographicType
	}
	return []int64{
		1, 1, 0, 3, // version 1.1.0, three keys
		1024, 0, 1, modelType,
		1025, 0, 1, 1, // a pixel is an area
		codeKey, 0, 1, int64(g.EPSG),
	}
}

func (g geoTIFF) bandNames() string {
	var xml strings.Builder
	xml.WriteString("<GDALMetadata>\n")
	for band := range g.bands() {
		// GDAL unescapes an item once more after parsing the XML.
		name := html.EscapeString(html.EscapeString(printable(g.bandName(g.fields[band/g.steps()], band%g.steps()))))
		fmt.Fprintf(&xml, "<Item name=\"DESCRIPTION\" sample=\"%d\" role=\"description\">%s</Item>\n", band, name)
	}
	return xml.String() + "</GDALMetadata>"
}

package output

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/write/atomicfile"
)

const (
	maxTIFFBands  = math.MaxUint16
	maxTIFFStrips = 1 << 20
	stripBytes    = 256 << 10
	pageBytes     = 4096
	maxTileSide   = 256
	// Tiles shrink so that one row of them, of all fields, stays within this.
	maxTileRowBytes = 256 << 20
)

// geoTIFF has its header first. In plain strips band follows band, so that every row has its place from the start.
type geoTIFF struct {
	*Layout
	fields []int
}

func planGeoTIFF(path string, l *Layout) (plan, error) {
	g := geoTIFF{l, l.bandOrder()}
	if g.bands() > maxTIFFBands {
		return plan{}, fault.Inputf("%s: %d bands, and GeoTIFF holds %d; write .nc, or use fewer times or levels", path, g.bands(), maxTIFFBands)
	}
	p := plan{paths: []string{path}, bytes: float64(g.bands()) * float64(g.bandBytes())}
	if _, known := tiffCodecs[l.Compression]; !known {
		return plan{}, fmt.Errorf("output: unknown compression %q", l.Compression)
	}
	if g.codec() != uncompressed {
		p.bytes = 0 // how well a map packs is not known
	}
	p.addCategoryNames(path, g.bands(), func(band int) Field { return l.Fields[g.fields[band/l.steps()]] })
	if _, citation := g.geoKeys(); citation == "" && l.CRS.EPSG() == 0 && !l.CRS.IsZero() {
		p.notices = append(p.notices, fmt.Sprintf("%s gets no CRS; assign %s when you open it, or install PROJ", path, l.CRS))
	}
	p.open = func(files []*atomicfile.File) (sink, error) {
		if l.Tiled || g.codec() != uncompressed {
			return g.openBlocks(files[0])
		}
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

func (g geoTIFF) codec() int64 { return tiffCodecs[g.Compression] }

// blockSize is that of a tile, whose side must be a multiple of 16, or of a strip.
func (g geoTIFF) blockSize() (width, height int) {
	columns, rows := g.Grid.Columns, g.Grid.Rows
	if !g.Tiled {
		return columns, min(rows, max(1, stripBytes/(sampleBytes*columns), rows*g.bands()/maxTIFFStrips))
	}
	side := maxTileSide
	for side > 16 && (side/2 >= max(columns, rows) || sampleBytes*side*columns*len(g.fields) > maxTileRowBytes) {
		side /= 2
	}
	return side, side
}

func (g geoTIFF) blocksAcross() int {
	width, _ := g.blockSize()
	return (g.Grid.Columns + width - 1) / width
}

func (g geoTIFF) blocksDown() int {
	_, height := g.blockSize()
	return (g.Grid.Rows + height - 1) / height
}

// header returns all that precedes plain strips, and the size of the file. Past 4 GB it is a BigTIFF.
func (g geoTIFF) header() (header []byte, size int64) {
	startingAt := func(dataAt int64, big bool) []byte {
		offsets, sizes := g.plainStrips(dataAt)
		return padded(tiffHeader(g.entries(offsets, sizes, big), big), pageBytes)
	}
	data := int64(g.bands()) * g.bandBytes()
	big := int64(len(startingAt(0, false)))+data > math.MaxUint32
	header = startingAt(int64(len(startingAt(0, big))), big)
	return header, int64(len(header)) + data
}

func (g geoTIFF) plainStrips(dataAt int64) (offsets, sizes []int64) {
	width, height := g.blockSize()
	for range g.bands() {
		for left := g.Grid.Rows; left > 0; left -= height {
			size := sampleBytes * int64(width) * int64(min(left, height))
			offsets, sizes = append(offsets, dataAt), append(sizes, size)
			dataAt += size
		}
	}
	return offsets, sizes
}

func (g geoTIFF) entries(offsets, sizes []int64, big bool) []tiffEntry {
	grid, bands := tidyGrid{g.Grid}, g.bands()
	offsetKind := uint16(tiffLong)
	if big {
		offsetKind = tiffLong8
	}
	perBand := func(value int64) []int64 { return slices.Repeat([]int64{value}, bands) }
	keys, citation := g.geoKeys()
	entries := []tiffEntry{
		integerEntry(256, tiffLong, int64(grid.Columns)),          // ImageWidth
		integerEntry(257, tiffLong, int64(grid.Rows)),             // ImageLength
		integerEntry(258, tiffShort, perBand(32)...),              // BitsPerSample
		integerEntry(259, tiffShort, g.codec()),                   // Compression
		integerEntry(262, tiffShort, 1),                           // PhotometricInterpretation: black is zero
		integerEntry(277, tiffShort, int64(bands)),                // SamplesPerPixel
		integerEntry(284, tiffShort, int64(min(bands, 2))),        // PlanarConfiguration: separate, which one band cannot be
		textEntry(305, "krigo"),                                   // Software
		integerEntry(338, tiffShort, perBand(0)[1:]...),           // ExtraSamples: unspecified
		integerEntry(339, tiffShort, perBand(3)...),               // SampleFormat: floating point
		doubleEntry(33550, grid.width(), grid.height(), 0),        // ModelPixelScale
		doubleEntry(33922, 0, 0, 0, grid.west(), grid.north(), 0), // ModelTiepoint
		integerEntry(34735, tiffShort, keys...),                   // GeoKeyDirectory
		textEntry(42112, g.bandNames()),                           // GDAL_METADATA
		textEntry(42113, "nan"),                                   // GDAL_NODATA
	}
	width, height := g.blockSize()
	if g.Tiled {
		entries = append(entries,
			integerEntry(322, tiffLong, int64(width)),  // TileWidth
			integerEntry(323, tiffLong, int64(height)), // TileLength
			integerEntry(324, offsetKind, offsets...),  // TileOffsets
			integerEntry(325, offsetKind, sizes...))    // TileByteCounts
	} else {
		entries = append(entries,
			integerEntry(273, offsetKind, offsets...),  // StripOffsets
			integerEntry(278, tiffLong, int64(height)), // RowsPerStrip
			integerEntry(279, offsetKind, sizes...))    // StripByteCounts
	}
	if g.codec() != uncompressed {
		entries = append(entries, integerEntry(317, tiffShort, 3)) // Predictor: floating point
	}
	if citation != "" {
		entries = append(entries, textEntry(geoTextsTag, citation))
	}
	slices.SortFunc(entries, func(a, b tiffEntry) int { return cmp.Compare(a.tag, b.tag) })
	return slices.DeleteFunc(entries, func(e tiffEntry) bool { return e.count == 0 })
}

const geoTextsTag = 34737

// geoKeys gives the code of the CRS, or else its whole definition as a citation, which GDAL and ArcGIS read.
func (g geoTIFF) geoKeys() (keys []int64, citation string) {
	model, key := int64(crs.ModelProjected), []int64{crs.KeyProjectedCode, 0, 1, int64(g.CRS.Horizontal().EPSG())}
	if g.Geographic {
		model, key[0] = crs.ModelGeographic, crs.KeyGeographicCode
	}
	if g.CRS.EPSG() == 0 {
		definition, spelled := g.CRS.PRJ()
		citation = crs.CitedWKT + strings.ReplaceAll(definition, "|", " ") + "|"
		if !spelled || len(citation) > math.MaxUint16 {
			return nil, ""
		}
		model, key = crs.UserDefined, []int64{crs.KeyProjectedCitation, geoTextsTag, int64(len(citation)), 0}
	}
	return append([]int64{
		1, 1, 0, 3, // version 1.1.0, three keys
		crs.KeyModelType, 0, 1, model,
		1025, 0, 1, 1, // a pixel is an area
	}, key...), citation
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

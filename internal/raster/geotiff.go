package raster

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// The GeoTIFF keys that the reader uses, and their values.
const (
	keyModelType      = 1024
	keyRasterType     = 1025
	keyGeographicCode = 2048
	keyProjectedCode  = 3072

	modelGeographic = 2
	pixelIsPoint    = 2
	userDefinedCode = 32767
)

type geoTIFF struct {
	*directory
	Header
	southUp bool
}

func openGeoTIFF(file *io.SectionReader) (decoder, error) {
	d, err := openTIFF(file)
	if err != nil {
		return nil, err
	}
	g := &geoTIFF{directory: d}
	keys := g.geoKeys()
	g.Geographic = keys[keyModelType] == modelGeographic
	code := keys[keyProjectedCode]
	if g.Geographic {
		code = keys[keyGeographicCode]
	}
	if code < userDefinedCode {
		g.EPSG = int(code)
	}
	err = g.place(keys[keyRasterType] == pixelIsPoint)
	return g, cmp.Or(d.err, err)
}

func (g *geoTIFF) header() Header { return g.Header }

// geoKeys returns the keys whose value is one short integer.
func (g *geoTIFF) geoKeys() map[uint64]uint64 {
	keys, words := map[uint64]uint64{}, g.integers(tagGeoKeys)
	for i := 4; i+3 < len(words); i += 4 {
		if words[i+1] == 0 {
			keys[words[i]] = words[i+3]
		}
	}
	return keys
}

func (g *geoTIFF) place(centred bool) error {
	columns, rows := g.integer(tagWidth, 0), g.integer(tagHeight, 0)
	scale, tie, matrix := g.doubles(tagPixelScale), g.doubles(tagTiepoint), g.doubles(tagTransformation)
	var x, y, stepX, stepY float64 // the first cell's corner, and the steps to the next column and row
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		// GDAL takes a negative scale for the slip that it nearly always is.
		stepX, stepY = scale[0], -math.Abs(scale[1])
		x, y = tie[3]-tie[0]*stepX, tie[4]-tie[1]*stepY
	case len(matrix) == 16:
		x, y, stepX, stepY = matrix[3], matrix[7], matrix[0], matrix[5]
		if math.Abs(matrix[1])*float64(rows) > 1e-6*math.Abs(stepX) || math.Abs(matrix[4])*float64(columns) > 1e-6*math.Abs(stepY) {
			return errors.New("the raster is rotated; make it north-up with gdalwarp")
		}
	default:
		return errors.New("the TIFF holds no origin and cell size; make it a GeoTIFF with gdalwarp")
	}
	if stepX < 0 || g.integer(tagOrientation, 1) != 1 {
		return errors.New("the raster is mirrored; make it north-up with gdalwarp")
	}
	if centred {
		x, y = x-stepX/2, y-stepY/2
	}
	lastY := y + float64(rows)*stepY
	g.Grid, g.southUp = Grid{x, min(y, lastY), x + float64(columns)*stepX, max(y, lastY), columns, rows}, stepY > 0
	return nil
}

func (g *geoTIFF) values() ([]float64, error) {
	if bands := g.integer(tagSamplesPerPixel, 1); bands != 1 {
		return nil, fmt.Errorf("%d bands, and it must be one; pick it with gdal_translate -b 1", bands)
	}
	if g.hasMask() {
		return nil, errors.New("a mask band marks its empty cells; turn that into a value with gdalwarp -dstnodata")
	}
	format, formatErr := g.sampleFormat()
	blocks, blocksErr := g.blocks(format)
	meaning, meaningErr := g.meaning(format)
	if err := cmp.Or(g.err, formatErr, blocksErr, meaningErr); err != nil {
		return nil, err
	}
	values := make([]float64, g.Grid.Cells())
	return values, blocks.decode(func(column, row int, samples []float64) {
		if g.southUp {
			row = g.Grid.Rows - 1 - row
		}
		meaning.apply(values[row*g.Grid.Columns+column:], samples)
	}, meaning.blank)
}

// meaning turns stored samples into values.
type meaning struct {
	noData        float64 // NaN if there is none
	blank         float64 // the sample in a block that was never written
	scale, offset float64
}

func (g *geoTIFF) meaning(format sampleFormat) (meaning, error) {
	m := meaning{noData: math.NaN(), scale: 1}
	if text := g.text(tagNoData); text != "" {
		var err error
		if m.noData, err = strconv.ParseFloat(strings.Replace(text, "-nan", "nan", 1), 64); err != nil {
			return m, damagedf("its no-data value is %.40q", text)
		}
		if format.kind == floatSamples && format.bytes == 4 {
			if isFloat32Limit(m.noData) {
				m.noData = math.Copysign(math.MaxFloat32, m.noData)
			}
			m.noData = float64(float32(m.noData))
		}
		m.blank = m.noData
	}
	return m, m.readScaling(g.text(tagMetadata))
}

func (m *meaning) readScaling(text string) error {
	if text == "" {
		return nil
	}
	var metadata struct {
		Item []struct {
			Role  string `xml:"role,attr"`
			Value string `xml:",chardata"`
		}
	}
	if err := xml.Unmarshal([]byte(strings.ToValidUTF8(text, "?")), &metadata); err != nil {
		return damagedf("its metadata: %v", err)
	}
	for _, item := range metadata.Item {
		if number := map[string]*float64{"scale": &m.scale, "offset": &m.offset}[item.Role]; number != nil {
			var err error
			if *number, err = strconv.ParseFloat(strings.TrimSpace(item.Value), 64); err != nil {
				return damagedf("its %s is %.40q", item.Role, item.Value)
			}
		}
	}
	return nil
}

func (m *meaning) apply(values, samples []float64) {
	for i, sample := range samples {
		value := float64(sample*m.scale) + m.offset
		if sample == m.noData || math.IsInf(value, 0) {
			value = math.NaN()
		}
		values[i] = value
	}
}

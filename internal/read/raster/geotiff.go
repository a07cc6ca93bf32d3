package raster

import (
	"cmp"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/read/crs"
)

const (
	keyRasterType   = 1025
	pixelIsPoint    = 2
	keyVerticalCode = 4096
)

func openGeoTIFF(file *io.SectionReader) (*native, error) {
	d, err := openTIFF(file)
	if err != nil {
		return nil, err
	}
	if d.integer(tagOrientation, 1) != 1 {
		return nil, errMirrored
	}
	n := &native{bands: d.integer(tagSamplesPerPixel, 1), sampleScale: sampleScale{scale: 1}}
	n.columns, n.rows = d.size()
	keys := d.geoKeys()
	system, complete := crs.FromGeoKeys(keys)
	n.crs, n.hasPartialCRS = system, !complete
	codeKey := crs.KeyProjectedCode
	if system.IsGeographic() {
		codeKey = crs.KeyGeographicCode
	}
	if code := keys.Numbers[codeKey]; len(code) > 0 && code[0] < crs.UserDefined {
		n.ownCode = int(code[0])
	}
	if affine, found := d.affine(slices.Contains(keys.Numbers[keyRasterType], pixelIsPoint)); found {
		n.place(affine)
	}
	// Under a vertical CRS, the third scale and the tie point turn samples into heights.
	if scale, tie := d.doubles(tagPixelScale), d.doubles(tagTiepoint); keys.Numbers[keyVerticalCode] != nil && len(scale) >= 3 && len(tie) >= 6 && scale[2] != 0 {
		n.scale, n.offset = scale[2], tie[5]-tie[2]*scale[2]
	}
	err = n.readSampleScale(d)
	var blank float64 // of the blocks that were never written
	if n.hasNoData {
		blank = math.NaN()
	}
	n.scanBand = func(band int) scanner { return d.scanner(band, blank) }
	if mask := d.mask(); mask != nil {
		n.masks = append(n.masks, mask.scanner(0, 0))
	}
	return n, cmp.Or(d.err, err)
}

func (d *directory) geoKeys() crs.GeoKeys {
	keys := crs.GeoKeys{Numbers: map[int][]float64{}, Texts: map[int]string{}}
	words, doubles, texts := d.integers(tagGeoKeys), d.doubles(tagGeoDoubles), d.text(tagGeoTexts)
	for i := 4; i+3 < len(words); i += 4 {
		key, tag, count, value := int(uint16(words[i])), words[i+1], int(uint16(words[i+2])), int(uint16(words[i+3]))
		switch {
		case tag == 0:
			keys.Numbers[key] = []float64{float64(value)}
		case tag == tagGeoDoubles && value+count <= len(doubles):
			keys.Numbers[key] = doubles[value : value+count]
		case tag == tagGeoDoubles && d.err == nil:
			d.err = damagedf("the numbers of its CRS are cut short")
		case tag == tagGeoTexts && value <= len(texts):
			keys.Texts[key] = strings.TrimSuffix(texts[value:min(value+count, len(texts))], "|")
		}
	}
	return keys
}

// affine is that of a placement. The file's own coordinates may be those of a cell's centre.
func (d *directory) affine(centred bool) (affine [6]float64, found bool) {
	scale, tie, matrix := d.doubles(tagPixelScale), d.doubles(tagTiepoint), d.doubles(tagTransformation)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		// GDAL takes a negative scale for the slip that it nearly always is.
		stepX, stepY := scale[0], -math.Abs(scale[1])
		affine = [6]float64{tie[3] - tie[0]*stepX, stepX, 0, tie[4] - tie[1]*stepY, 0, stepY}
	case len(matrix) == 16:
		affine = [6]float64{matrix[3], matrix[0], matrix[1], matrix[7], matrix[4], matrix[5]}
	default:
		return affine, false
	}
	if centred {
		affine[0] -= affine[1] / 2
		affine[3] -= affine[5] / 2
	}
	return affine, true
}

func (n *native) readSampleScale(d *directory) error {
	const premultipliedAlpha, plainAlpha = 1, 2
	n.isSingle = d.integer(tagSampleFormat, unsignedSamples) == floatSamples && d.integer(tagBitsPerSample, 1) == 32
	extras := d.integers(tagExtraSamples)
	if len(extras) > 0 && (extras[len(extras)-1] == premultipliedAlpha || extras[len(extras)-1] == plainAlpha) {
		n.alphaBand = n.bands - 1
	}
	if text := d.text(tagNoData); text != "" {
		if err := n.setNoData(text); err != nil {
			return damagedf("%v", err)
		}
	}
	if text := d.text(tagMetadata); text != "" {
		if err := n.readMetadata(text); err != nil {
			return damagedf("its metadata: %v", err)
		}
	}
	return nil
}

// readMetadata reads the XML in which GDAL keeps what TIFF has no tag for.
func (n *native) readMetadata(text string) error {
	var metadata struct {
		Item []struct {
			Role  string `xml:"role,attr"`
			Band  int    `xml:"sample,attr"`
			Value string `xml:",chardata"`
		}
	}
	if err := xml.Unmarshal([]byte(strings.ToValidUTF8(text, "?")), &metadata); err != nil {
		return err
	}
	ofFirstBand := map[string]string{}
	for _, item := range metadata.Item {
		if item.Band == 0 {
			ofFirstBand[item.Role] = item.Value
		} else if item.Band > 0 && item.Band < n.bands && item.Role == "colorinterp" && item.Value == "Alpha" {
			n.alphaBand = item.Band
		}
	}
	return n.setScaling(ofFirstBand["scale"], ofFirstBand["offset"])
}

package raster

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/read/charset"
	"github.com/krigo/krigo/internal/read/crs"
)

const maxSidecarBytes = 64 << 20

// beside finds the first file that has one of some endings after a name, in small letters or in capitals.
func beside(name string, endings ...string) (path string) {
	for _, ending := range endings {
		for _, path := range []string{name + strings.ToLower(ending), name + strings.ToUpper(ending)} {
			if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
				return path
			}
		}
	}
	return ""
}

// applySidecars honours the files beside a raster in GDAL's order: a .aux.xml overrules the raster, and the others
// fill in what it lacks.
func (f *File) applySidecars(n *native) error {
	extension := filepath.Ext(f.Path)
	stem := strings.TrimSuffix(f.Path, extension)
	if erdas := cmp.Or(beside(f.Path, ".aux"), beside(stem, ".aux")); erdas != "" && f.isERDAS(erdas) {
		return unsupportedf("beside it lies %s", filepath.Base(erdas))
	}
	var world, prj string
	if !n.isPlaced && len(extension) > 2 {
		world = beside(stem, extension[:2]+extension[len(extension)-1:]+"w", extension+"w", ".wld")
	}
	if n.crs.IsZero() {
		prj = beside(stem, ".prj")
	}
	for _, sidecar := range []struct {
		path  string
		apply func(*io.SectionReader) error
	}{
		{world, fromText(n.applyWorldFile)},
		{prj, fromText(n.applyCRS)},
		{beside(f.Path, ".aux.xml"), fromText(n.applyAuxiliary)},
		{beside(f.Path, ".msk"), n.applyMaskFile},
	} {
		if sidecar.path == "" {
			continue
		}
		f.Sidecars = append(f.Sidecars, sidecar.path)
		file, err := f.open(sidecar.path)
		if err == nil {
			err = sidecar.apply(file)
		}
		if errors.Is(err, errUnsupported) {
			return fmt.Errorf("%s beside it: %w", filepath.Base(sidecar.path), err)
		}
		if err != nil {
			return fmt.Errorf("%s beside it: %w; mend or remove that file", filepath.Base(sidecar.path), err)
		}
	}
	return nil
}

// isERDAS tells the .aux of older versions of ArcGIS from that of TeX.
func (f *File) isERDAS(path string) bool {
	start := make([]byte, 4)
	file, err := f.open(path)
	if err == nil {
		_, err = file.ReadAt(start, 0)
	}
	return err == nil && string(start) == "EHFA"
}

func fromText(apply func(text string) error) func(*io.SectionReader) error {
	return func(file *io.SectionReader) error {
		if file.Size() > maxSidecarBytes {
			return fmt.Errorf("it is over the limit of %d MB", maxSidecarBytes>>20)
		}
		text, err := io.ReadAll(file)
		if err != nil {
			return err
		}
		return apply(string(charset.ToUTF8(text)))
	}
}

func sixNumbers(words []string) (numbers [6]float64, err error) {
	if len(words) < len(numbers) {
		return numbers, errors.New("it has fewer than the six numbers that place a raster")
	}
	for i := range numbers {
		numbers[i], err = strconv.ParseFloat(strings.TrimSpace(words[i]), 64)
		if err != nil {
			return numbers, fmt.Errorf("%.40q is not a number", words[i])
		}
	}
	return numbers, nil
}

// applyWorldFile reads the steps, and then the centre of the first cell. Some programs write decimal commas there.
func (n *native) applyWorldFile(text string) error {
	w, err := sixNumbers(strings.Fields(strings.ReplaceAll(text, ",", ".")))
	if err != nil {
		return err
	}
	n.place([6]float64{w[4] - (w[0]+w[2])/2, w[0], w[2], w[5] - (w[1]+w[3])/2, w[1], w[3]})
	return nil
}

func (n *native) applyCRS(text string) error {
	if strings.HasPrefix(strings.ToLower(strings.TrimSpace(text)), "projection") {
		return unsupportedf("a CRS in ArcInfo's old notation")
	}
	system, err := crs.Read(text)
	if err == nil && !system.IsZero() {
		n.crs, n.hasPartialCRS = system, false
	}
	return err
}

// auxiliary is what matters in a .aux.xml, where GDAL and ArcGIS keep what they cannot or may not write into a raster.
type auxiliary struct {
	XMLName      xml.Name `xml:"PAMDataset"`
	SRS          string
	GeoTransform string
	ESRISystem   string    `xml:"Metadata>GeodataXform>SpatialReference>WKT"`
	ESRIControl  *struct{} `xml:"Metadata>GeodataXform>SourceGCPs"`
	Bands        []struct {
		Band                                    int `xml:"band,attr"`
		NoDataValue, Scale, Offset, ColorInterp string
	} `xml:"PAMRasterBand"`
}

func (n *native) applyAuxiliary(text string) error {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	var a auxiliary
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil } // it is UTF-8 by now
	if err := decoder.Decode(&a); err != nil {
		return err
	}
	if a.ESRIControl != nil {
		return errors.New("it places the raster by control points, which gdalwarp can apply")
	}
	if a.GeoTransform != "" {
		affine, err := sixNumbers(strings.Split(a.GeoTransform, ","))
		if err != nil {
			return err
		}
		n.place(affine)
	}
	err := n.applyCRS(cmp.Or(a.SRS, a.ESRISystem))
	for _, band := range a.Bands {
		if band.Band > 1 && band.Band <= n.bands && strings.EqualFold(band.ColorInterp, "alpha") {
			n.alphaBand = band.Band - 1
		}
		if band.Band == 1 {
			err = cmp.Or(err, n.setScaling(band.Scale, band.Offset))
		}
		if band.Band == 1 && band.NoDataValue != "" {
			err = cmp.Or(err, n.setNoData(band.NoDataValue))
		}
	}
	return err
}

func (n *native) applyMaskFile(file *io.SectionReader) error {
	mask, err := openTIFF(file)
	if err != nil {
		return err
	}
	if columns, rows := mask.size(); columns != n.columns || rows != n.rows {
		return fmt.Errorf("it has %d by %d cells, and the raster %d by %d", columns, rows, n.columns, n.rows)
	}
	n.masks = append(n.masks, mask.scanner(0, 0))
	return nil
}

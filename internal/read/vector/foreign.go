package vector

import (
	"bytes"
	"cmp"
	"path/filepath"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/installed"
)

// foreignFormat names a format that only GDAL reads, or is empty. A folder has no first bytes.
func foreignFormat(path string, first []byte) string {
	text := bytes.ToLower(bytes.TrimLeft(first, "\ufeff \t\r\n"))
	starts := func(magic string) bool { return bytes.HasPrefix(text, []byte(magic)) }
	has := func(mark string) bool { return bytes.Contains(text, []byte(mark)) }
	isJSON := starts("{") && !has(`"featurecollection"`)
	switch extension := strings.ToLower(filepath.Ext(filepath.Clean(path))); {
	case starts("fgb\x03"):
		return "FlatGeobuf"
	case starts("<") && has("<kml"):
		return "KML"
	case starts("<") && has("<gpx"):
		return "GPX"
	case starts("<") && has("opengis.net/gml"):
		return "GML"
	case isJSON && has(`"esrigeometry`):
		return "Esri JSON"
	case isJSON && has(`"topology"`) && (has(`"arcs"`) || has(`"objects"`)):
		return "TopoJSON"
	case starts("!table"), extension == ".mif" && starts("version"):
		return "MapInfo"
	case starts("arrow1\x00"):
		return "Arrow"
	case extension == ".dxf" && has("section"):
		return "DXF"
	case extension == ".gdb" && len(first) == 0:
		return "an Esri geodatabase"
	}
	return ""
}

// openForeign has GDAL turn a file into a GeoPackage.
func (l *Layer) openForeign(format, path string, options Options) error {
	if !installed.HasProgram("ogr2ogr") {
		return fault.Inputf("%s: %s, which krigo reads only where GDAL's programs are installed; install them, or convert it with ogr2ogr -f GPKG out.gpkg %s",
			l.name, format, spelling.Quote(filepath.Base(path)))
	}
	converted, remove, err := installed.Convert(l.ctx, "ogr2ogr", []string{"-f", "GPKG", "-lco", "SPATIAL_INDEX=NO"}, path, ".gpkg")
	if err != nil {
		return cmp.Or(l.ctx.Err(), fault.Inputf("%s: %s that GDAL cannot read: %w; export it again, as GeoPackage or CSV", l.name, format, err))
	}
	l.closers = append(l.closers, remove)
	l.noticef("read as %s through GDAL", format)
	l.converted = true
	if err := l.openGeoPackage(converted, options); err != nil {
		return err
	}
	if format == "KML" || format == "KMZ" || format == "GPX" {
		l.markFormatColumns()
	}
	return nil
}

// markFormatColumns marks those that GDAL gives every file of KML or GPX, whether or not it uses them.
func (l *Layer) markFormatColumns() {
	const columns = " timestamp begin end altitudeMode tessellate extrude visibility drawOrder icon snippet " +
		"magvar geoidheight cmt desc src link1_href link1_text link1_type link2_href link2_text link2_type sym type fix sat " +
		"hdop vdop pdop ageofdgpsdata dgpsid "
	for i, name := range l.Columns {
		if strings.Contains(columns, " "+name+" ") {
			l.Auxiliary = append(l.Auxiliary, i)
		}
	}
}

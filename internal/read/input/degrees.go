package input

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/fault"
	"github.com/krigo/krigo/internal/base/spelling"
	"github.com/krigo/krigo/internal/read/crs"
	"github.com/krigo/krigo/internal/read/table"
)

// maxLongitude allows for series that run once round the globe from some meridian, as Argo's does from 20 to 380.
const maxLongitude = 400

// wrapLongitudes brings those above 360 back by a turn.
func wrapLongitudes(x []float64, name string, notes *table.Notes) {
	wrapped := 0
	for row, longitude := range x {
		if longitude > 360 {
			x[row] = roundedLike(longitude-360, longitude)
			wrapped++
		}
	}
	if wrapped > 0 {
		notes.Noticef("%s: took 360 from %s above 360", name, spelling.Count(wrapped, "longitude"))
	}
}

// firstBeyondDegrees returns none if every point could be a longitude and a latitude.
func firstBeyondDegrees(x, y []float64) int {
	for row := range x {
		if x[row] < -360 || x[row] > maxLongitude || math.Abs(y[row]) > 90 {
			return row
		}
	}
	return none
}

// checkDegrees refuses what cannot be longitude and latitude. Why says what made them that, and key gives their CRS.
func checkDegrees(x, y []float64, describe func(row int) string, why, key string) error {
	row := firstBeyondDegrees(x, y)
	switch {
	case row == none:
		return nil
	case firstBeyondDegrees(y[row:row+1], x[row:row+1]) == none:
		return fault.Inputf("%s: the latitude %g is beyond 90 degrees, so longitude and latitude seem swapped; data.x is the longitude and data.y the latitude",
			describe(row), y[row])
	}
	return fault.Inputf("%s: (%s) is no longitude and latitude in degrees, though %s; if the coordinates are metres, give their CRS in %s",
		describe(row), pointText(x[row], y[row]), why, key)
}

// axisRoles are what the names of the coordinates suggest.
func (r *reader) axisRoles() (x, y role) {
	return cmp.Or(roleOf(r.Names.X), r.placesIn.roleOfKey("data.x")), cmp.Or(roleOf(r.Names.Y), r.placesIn.roleOfKey("data.y"))
}

func (r *reader) checkAxisOrder() error {
	x, y := r.axisRoles()
	if x == latitude || y == longitude {
		return r.job.Errorf("data.x", "x is %s and y is %s, so longitude and latitude are swapped; exchange data.x and data.y",
			spelling.Quote(r.Names.X), spelling.Quote(r.Names.Y))
	}
	if x == northing && y == easting && nameKey(r.Names.X) != "y" {
		r.Warnf("%s: x is %s and y is %s, which mirrors the map; exchange data.x and data.y", r.placesIn.Name, spelling.Quote(r.Names.X), spelling.Quote(r.Names.Y))
	}
	return nil
}

// whyDegrees says what makes the coordinates degrees, or is empty.
func (r *reader) whyDegrees() string {
	switch x, y := r.axisRoles(); {
	case r.CRS.IsGeographic():
		return r.CRS.String() + " is in degrees"
	case x == longitude && y == latitude:
		return fmt.Sprintf("the columns are named %s and %s", spelling.Quote(r.Names.X), spelling.Quote(r.Names.Y))
	case r.placesIn.impliesDegrees() && r.placesIn.Geometry:
		return "GeoJSON is in degrees unless it names a CRS"
	case r.placesIn.impliesDegrees():
		return "the file says that they are longitude and latitude"
	case r.CRS.IsZero() && r.placesIn.writtenAsAngles():
		return "the coordinates are written as degrees"
	}
	return ""
}

// settleDegrees checks the coordinates against the CRS, and takes degrees without one for those of WGS 84.
func (r *reader) settleDegrees() error {
	why := r.whyDegrees()
	fit := firstBeyondDegrees(r.X, r.Y) == none
	switch projected := !r.CRS.IsZero() && !r.CRS.IsGeographic(); {
	case projected && fit && why != "":
		return r.job.Errorf("data.crs", `%s is not in degrees, but the coordinates look like degrees and %s; give "EPSG:4326", and the map's CRS in target.crs`,
			r.CRS, why)
	case projected && fit:
		r.Warnf(`%s: the coordinates look like degrees, but %s is not in degrees; if they are, set data.crs = "EPSG:4326"`, r.placesIn.Name, r.CRS)
	case !projected && why != "":
		if r.CRS.IsZero() {
			r.CRS = crs.FromEPSG(crs.WGS84)
			r.guessed("data.crs", r.CRS.Text())
		}
		if err := checkDegrees(r.X, r.Y, r.describePlace, why, "data.crs"); err != nil {
			return err
		}
		wrapLongitudes(r.X, r.placesIn.Name, &r.Notes)
	case fit && slices.ContainsFunc(r.X, func(x float64) bool { return x != math.Trunc(x) }):
		r.Noticef(`%s: the coordinates are taken to be in a plane; if they are longitude and latitude, set data.crs = "EPSG:4326"`, r.placesIn.Name)
	}
	return nil
}

// roleOfKey is that of the column that a key has taken.
func (f file) roleOfKey(key string) role { return f.roles[slices.Index(f.taken, key)] }

func (f file) writtenAsAngles() bool {
	x := slices.Index(f.taken, "data.x")
	_, unit := splitUnit(f.Columns[x])
	return f.mostly(x, func(cell string) bool { return strings.ContainsAny(cell, "°º") }) || strings.HasPrefix(unit, "deg") || unit == "°"
}

// describePlace names where the coordinates of a row are written.
func (r *reader) describePlace(row int) string {
	if r.stations == nil {
		return r.Describe(row)
	}
	return r.stations.Name + ": the station " + spelling.Quote(r.StationIDs[r.Station[row]])
}

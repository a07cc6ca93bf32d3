package input

import (
	"math"
	"slices"
	"strings"
)

// pairedRole tells the kind of x from two names that differ only in a word for the axis, such as VL_LONGITUDE and
// VL_LATITUDE, or XCOLLAR and YCOLLAR. One such name alone would be too weak a sign.
func pairedRole(xName, yName string) role {
	x, y := nameKey(xName), nameKey(yName)
	for _, axes := range [...]struct {
		x, y string
		role role
	}{
		{"longitud", "latitud", longitude}, {"long", "lat", longitude}, {"lon", "lat", longitude}, {"lng", "lat", longitude},
		{"laenge", "breite", longitude}, {"east", "north", easting}, {"rechts", "hoch", easting},
	} {
		if strings.Contains(x, axes.x) && strings.Replace(x, axes.x, axes.y, 1) == y {
			return axes.role
		}
	}
	xWords := words(xName)
	if at := slices.Index(xWords, "x"); at >= 0 && slices.Equal(slices.Replace(xWords, at, at+1, "y"), words(yName)) {
		return easting
	}
	if strings.HasPrefix(x, "x") && y == "y"+x[1:] || strings.HasSuffix(x, "x") && y == x[:len(x)-1]+"y" {
		return easting
	}
	return noRole
}

// coordinatePairs lists the x and the y of each pair among the names.
func coordinatePairs(names []string) (pairs [][2]int) {
	const mostNames = 200 // a wide table has its coordinates first
	names = names[:min(len(names), mostNames)]
	for x, xName := range names {
		if !strings.ContainsAny(strings.ToLower(xName), "xlet") {
			continue
		}
		for y, yName := range names {
			if pairedRole(xName, yName) != noRole {
				pairs = append(pairs, [2]int{x, y})
			}
		}
	}
	return pairs
}

// markPair gives two columns their roles, if their names make a pair and say nothing alone.
func (f file) markPair(x, y int) {
	kind := pairedRole(f.Columns[x], f.Columns[y])
	if kind == noRole || f.roles[x] != noRole || f.roles[y] != noRole || !f.holdsNumbers(x) || !f.holdsNumbers(y) {
		return
	}
	f.roles[x], f.roles[y] = easting, northing
	if kind == longitude && f.staysWithin(x, maxLongitude) && f.staysWithin(y, 90) {
		f.roles[x], f.roles[y] = longitude, latitude
	}
}

func (f file) staysWithin(column int, limit float64) bool {
	notation := f.Notation(column)
	return f.mostly(column, func(cell string) bool {
		number, _ := notation.Number(cell)
		return math.Abs(number) <= limit
	})
}

package input

import (
	"math"
	"slices"
	"strings"
)

// partners are the keys of the names that would make a pair with that of x, each with the kind of x. A pair differs only
// in a word for the axis, as VL_LONGITUDE and VL_LATITUDE do, or XCOLLAR and YCOLLAR. One such name alone is too weak a sign.
func partners(xName string) map[string]role {
	x := nameKey(xName)
	keys := map[string]role{}
	if strings.HasPrefix(x, "x") {
		keys["y"+x[1:]] = easting
	}
	if strings.HasSuffix(x, "x") {
		keys[x[:len(x)-1]+"y"] = easting
	}
	if strings.Contains(x, "x") {
		name, _ := splitUnit(xName)
		parts := words(name)
		if at := slices.Index(parts, "x"); at >= 0 {
			parts[at] = "y"
			keys[fullKey(strings.Join(parts, " "))] = easting
		}
	}
	for _, axes := range [...]struct {
		x, y string
		role role
	}{
		{"longitud", "latitud", longitude}, {"long", "lat", longitude}, {"lon", "lat", longitude}, {"lng", "lat", longitude},
		{"laenge", "breite", longitude}, {"east", "north", easting}, {"rechts", "hoch", easting},
	} {
		if strings.Contains(x, axes.x) {
			keys[strings.Replace(x, axes.x, axes.y, 1)] = axes.role
		}
	}
	return keys
}

// coordinatePairs lists the x and the y of each pair among the names, in no order.
func coordinatePairs(names []string) (pairs [][2]int) {
	columns := map[string]int{}
	for column, name := range names {
		columns[nameKey(name)] = column
	}
	for x, name := range names {
		for key := range partners(name) {
			if y, found := columns[key]; found {
				pairs = append(pairs, [2]int{x, y})
			}
		}
	}
	return pairs
}

// markPair gives two columns their roles, if their names make a pair and say nothing alone.
func (f file) markPair(x, y int) {
	kind := partners(f.Columns[x])[nameKey(f.Columns[y])]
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

// centresFirst keeps only the pair that gives the centres of a block model, beside which stand sizes and origins.
func centresFirst(names []string, pairs [][2]int) [][2]int {
	for _, pair := range pairs {
		if hasWord("c centre center centroid mid world", strings.Replace(nameKey(names[pair[0]]), "x", "", 1)) {
			return [][2]int{pair}
		}
	}
	return pairs
}

// thirdOf finds the column whose name has a z where those of a pair have x and y, as ZC beside XC and YC. It may be none.
func (f file) thirdOf(pair []int) int {
	x, y := nameKey(f.Columns[pair[0]]), nameKey(f.Columns[pair[1]])
	for i := range len(x) {
		if x[i] == 'x' && y == x[:i]+"y"+x[i+1:] {
			return slices.IndexFunc(f.Columns, func(name string) bool { return nameKey(name) == x[:i]+"z"+x[i+1:] })
		}
	}
	return none
}

package crs

import (
	"compress/gzip"
	"embed"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"
)

//go:embed epsg/*.tsv.gz
var tableFiles embed.FS

// table is a file of tab-separated rows that start with an EPSG code. It is unpacked when it is first needed.
type table func() string

var (
	geographicTable = newTable("geographic")
	projectedTable  = newTable("projected")
	horizontalTable = newTable("horizontal")   // a system with heights, and the one without
	aliasTable      = newTable("aliases")      // a system, and its two names in later editions
	datumAliasTable = newTable("datumaliases") // a datum, and another name that it has had
)

// The columns of a geographic system. The first four are those of a projected one too.
const (
	columnCode = iota
	columnName
	columnESRIName
	columnMethod
	columnDatum
	columnDatumName
	columnDatumESRIName
	columnEllipsoid
	columnEllipsoidName
	columnEllipsoidESRIName
	columnSemiMajorAxis
	columnInverseFlattening
	columnShiftAccuracy // this and the shift's terms are left out where no shift holds throughout the datum; -1 for an assumed one
	columnShiftTerms
)

// The further columns of a projected system.
const (
	columnGeographicCode = columnMethod + 1 + iota
	columnUnit
	columnAxes // each as its name and direction, in the order of EPSG
	columnParameters
)

func newTable(name string) table {
	return sync.OnceValue(func() string {
		var text strings.Builder
		file, err := tableFiles.Open("epsg/" + name + ".tsv.gz")
		if err != nil {
			panic(err)
		}
		unpacked, err := gzip.NewReader(file)
		if err == nil {
			_, err = io.Copy(&text, unpacked)
		}
		if err != nil {
			panic(err)
		}
		return text.String()
	})
}

type row []string

// find returns nil for a code that is not there.
func (t table) find(code int) row {
	start := strings.Index(t(), "\n"+strconv.Itoa(code)+"\t")
	if start < 0 {
		return nil
	}
	line, _, _ := strings.Cut(t()[start+1:], "\n")
	return strings.Split(line, "\t")
}

// rows gives the current systems before the withdrawn ones.
func (t table) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		for line := range strings.SplitSeq(strings.TrimSpace(t()), "\n") {
			if !yield(strings.Split(line, "\t")) {
				return
			}
		}
	}
}

// number is 0 for a column that the row leaves out.
func (r row) number(column int) float64 {
	if column >= len(r) {
		return 0
	}
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		panic(err)
	}
	return value
}

func (r row) integer(column int) int { return int(r.number(column)) }

func (r row) method() Method {
	return findMethod(func(s spellings) bool { return s.table == r[columnMethod] })
}

func (r row) geographic() Definition {
	datum := Datum{
		SemiMajorAxis:     r.number(columnSemiMajorAxis),
		InverseFlattening: r.number(columnInverseFlattening),
		code:              r.integer(columnDatum),
		name:              dialects{r[columnDatumName], r[columnDatumESRIName]},
		degrees:           dialects{r[columnName], r[columnESRIName]},
		ellipsoid:         dialects{r[columnEllipsoidName], r[columnEllipsoidESRIName]},
	}
	if len(r) > columnShiftAccuracy || r.integer(columnCode) == WGS84 {
		datum.shift = &shift{accuracy: r.number(columnShiftAccuracy), assumed: r.number(columnShiftAccuracy) < 0}
		for i := range datum.shift.terms {
			datum.shift.terms[i] = r.number(columnShiftTerms + i)
		}
	}
	return Definition{Name: r[columnName], esriName: r[columnESRIName], Geographic: true, Datum: datum, Method: r.method()}
}

// projection is a projected system without its datum.
func (r row) projection() Definition {
	d := Definition{Name: r[columnName], esriName: r[columnESRIName], Method: r.method(), Unit: r.number(columnUnit), axes: r[columnAxes]}
	for p := range d.Parameters {
		d.Parameters[p] = r.number(columnParameters + p)
	}
	return d
}

func horizontalCode(code int) int {
	if r := horizontalTable.find(code); r != nil {
		return r.integer(1)
	}
	return code
}

func lookUp(code int) (d Definition, known bool) {
	if code == 0 {
		return d, false
	}
	code = horizontalCode(code)
	if r := geographicTable.find(code); r != nil {
		return r.geographic(), true
	}
	r := projectedTable.find(code)
	if r == nil {
		return d, false
	}
	d = r.projection()
	base, _ := lookUp(r.integer(columnGeographicCode))
	d.Datum = base.Datum
	if base.Method != LonLat {
		d.Method = Other
	}
	return d, true
}

// identify finds the code of a definition, or 0. Of several that fit, it takes the one with the same name,
// or else one that has since been given that name.
func identify(d *Definition) (code int) {
	if d.Datum.code == 0 || d.Method == Other {
		return 0
	}
	candidates := projectedTable
	if d.Geographic {
		candidates = geographicTable
	}
	for r := range candidates.rows() {
		if r[columnMethod] != methods[d.Method].table {
			continue
		}
		if d.Geographic && r.integer(columnDatum) != d.Datum.code {
			continue
		}
		if !d.Geographic {
			if projection := r.projection(); !d.sameProjection(&projection) {
				continue
			}
		}
		listed, _ := lookUp(r.integer(columnCode))
		if listed.Method != d.Method || !listed.Datum.sameEllipsoid(d.Datum) {
			continue
		}
		sameDatum := listed.Datum.same(d.Datum)
		if sameDatum && (d.Name == listed.Name || d.Name == listed.esriName) {
			return r.integer(columnCode)
		}
		if slices.Contains(aliasTable.find(r.integer(columnCode)), d.Name) || sameDatum && code == 0 {
			code = r.integer(columnCode)
		}
	}
	return code
}

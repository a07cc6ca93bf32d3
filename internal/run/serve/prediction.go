package serve

import (
	"github.com/krigo/krigo/internal/run/pipeline"
	"github.com/krigo/krigo/internal/write/output"
)

// layout says what the axes of a run are.
type layout struct {
	X          string    `json:"x"`
	Y          string    `json:"y"`
	Z          string    `json:"z,omitempty"`
	Time       string    `json:"time,omitempty"`
	ZDown      bool      `json:"z_down"`
	Extent     []float64 `json:"extent,omitempty"`
	CRS        string    `json:"crs,omitempty"`
	EPSG       int       `json:"epsg,omitempty"`
	Geographic bool      `json:"geographic"`
}

// predictionReply leaves out the points if the client has them.
func predictionReply(p *pipeline.Prediction, pointsInMemory bool) (*reply, error) {
	l := p.Layout
	x, y := p.Coordinates()
	result := &reply{Summary: p.Summary, Layout: layoutOf(l), Tables: []wireTable{fieldsTable(p)}}
	switch {
	case l.Grid != nil:
		result.Tables = append(result.Tables, newTable("x", numbers(l.X, x)), newTable("y", numbers(l.Y, y)))
	case !pointsInMemory:
		result.Tables = append(result.Tables, typedTable("points", output.Table{Header: l.Points.Header, Rows: len(x), Row: l.Points.Row}))
	}
	if len(l.Times) > 0 {
		result.Tables = append(result.Tables, newTable("times", timeColumn(l.Time, l.Times)))
	}
	if len(l.Levels) > 0 {
		result.Tables = append(result.Tables, newTable("levels", numbers(l.Z, l.Levels)))
	}
	return result, result.addVariograms(p.Variograms)
}

func layoutOf(l output.Layout) *layout {
	described := &layout{X: l.X, Y: l.Y, Z: l.Z, Time: l.Time, ZDown: l.ZDown, EPSG: l.CRS.EPSG(), Geographic: l.CRS.IsGeographic()}
	if g := l.Grid; g != nil {
		described.Extent = []float64{g.XMin, g.YMin, g.XMax, g.YMax}
	}
	if wkt, known := l.CRS.WKT(); known {
		described.CRS = wkt
	} else {
		described.CRS = l.CRS.Text()
	}
	return described
}

func fieldsTable(p *pipeline.Prediction) wireTable {
	var columns []wireColumn
	for i, field := range p.Layout.Fields {
		if field.ReportOnly {
			continue
		}
		column := numbers(field.Name(), p.Values[i])
		column.Layer, column.Quantity = field.Layer, field.Quantity()
		if field.Kind == output.Class {
			column.Type, column.Texts = textType, field.Classes
		}
		columns = append(columns, column)
	}
	return newTable("fields", columns...)
}

func timeColumn(name string, times []output.Time) wireColumn {
	column := numbers(name, make([]float64, len(times)))
	for i, time := range times {
		column.values[i] = time.Number
		if !time.Instant.IsZero() {
			column.Type = dateType
			column.values[i] = float64(time.Instant.UnixMilli())
		}
	}
	return column
}

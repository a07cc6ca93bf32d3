package krigo

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/krigo/krigo/internal/report"
	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

func rankingTable(fit *stvmfm.Result) (table report.Table) {
	if len(fit.Ranking) > 0 {
		table.Header = []string{"rank", "candidate", "score", "parameters"}
	}
	for i, c := range fit.Ranking {
		table.Rows = append(table.Rows, []string{strconv.Itoa(i + 1), c.Name, fmt.Sprintf("%.4g", c.Score), briefModel(&c.Model)})
	}
	return table
}

// rankingComment goes under a model's table, so that both can be pasted into a job.
func rankingComment(fit *stvmfm.Result) string {
	table := rankingTable(fit)
	if table.Rows == nil {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n# Method %s: %s. Score: %s. Units are as above.\n", fit.Method, fit.Stopped, fit.Criterion)
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{table.Header}, table.Rows...) {
		_, _ = columns.Write([]byte("# " + strings.Join(row, "\t") + "\n")) // a Builder never fails
	}
	_ = columns.Flush()
	return text.String()
}

// briefModel is a model on one line, rounded.
func briefModel(m *model.Model) string {
	var parts []string
	switch m.Type {
	case model.ProductSum:
		parts = append(parts, fmt.Sprintf("product-sum, k1 %.4g, k2 %.4g, k3 %.4g", m.K1, m.K2, m.K3))
	case model.Separable:
		parts = append(parts, fmt.Sprintf("separable, k1 %.4g", m.K1))
	case model.Metric, model.SumMetric:
		parts = append(parts, fmt.Sprintf("%s, time_scale %.4g", m.Type, m.TimeScale))
	}
	for i, sum := range []model.Nested{m.Space, m.Time, m.Joint} {
		var structures []string
		for _, s := range sum {
			structures = append(structures, briefStructure(s))
		}
		if label := []string{"space: ", "time: ", "joint: "}[i]; m.Type == model.Spatial && i == 0 {
			parts = append(parts, strings.Join(structures, " + "))
		} else if structures != nil {
			parts = append(parts, label+strings.Join(structures, " + "))
		}
	}
	return strings.Join(parts, "; ")
}

func briefStructure(s model.Structure) string {
	text := fmt.Sprintf("%s(nugget %.4g, psill %.4g, range %.4g", s.Shape, s.Nugget, s.PSill, s.Range)
	switch s.Shape {
	case model.Matern:
		text += fmt.Sprintf(", smoothness %.3g", s.Smoothness)
	case model.Power:
		text += fmt.Sprintf(", exponent %.3g", s.Exponent)
	}
	if !s.Isotropic() {
		text += fmt.Sprintf(", angle %.3g, ratio %.3g", s.Angle, s.Ratio)
	}
	return text + ")"
}

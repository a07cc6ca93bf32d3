package fitting

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/krigo/krigo/model"
	"github.com/krigo/krigo/modules/stvmfm"
)

// Ranking lists the candidates of a fit, the best first. Both results are nil if there were none.
func Ranking(fit *stvmfm.Result) (header []string, rows [][]string) {
	if len(fit.Ranking) > 0 {
		header = []string{"rank", "candidate", "score", "parameters"}
	}
	for i, c := range fit.Ranking {
		rows = append(rows, []string{strconv.Itoa(i + 1), c.Name, fmt.Sprintf("%.4g", c.Score), BriefModel(&c.Model)})
	}
	return header, rows
}

// rankingComment goes under a model's table, so that both can be pasted into a job.
func rankingComment(fit *stvmfm.Result) string {
	header, rows := Ranking(fit)
	if rows == nil {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\n# Method %s: %s. Score: %s. Units are as above.\n", fit.Method, fit.Stopped, fit.Criterion)
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range append([][]string{header}, rows...) {
		_, _ = columns.Write([]byte("# " + strings.Join(row, "\t") + "\n")) // a Builder never fails
	}
	_ = columns.Flush()
	return text.String()
}

// BriefModel is a model on one line, rounded.
func BriefModel(m *model.Model) string {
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
		label := []string{"space: ", "time: ", "joint: "}[i]
		if m.Type == model.Spatial && i == 0 {
			parts = append(parts, strings.Join(structures, " + "))
		} else if structures != nil {
			parts = append(parts, label+strings.Join(structures, " + "))
		}
	}
	if m.Noise > 0 {
		parts = append(parts, fmt.Sprintf("noise %.4g", m.Noise))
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
		text += fmt.Sprintf(", angle %.3g, ratio %.3g", s.Angle, cmp.Or(s.Ratio, 1))
	}
	if s.VerticalRatio != 0 {
		text += fmt.Sprintf(", vertical_ratio %.3g", s.VerticalRatio)
	}
	if s.Dip != 0 || s.Roll != 0 {
		text += fmt.Sprintf(", dip %.3g, roll %.3g", s.Dip, s.Roll)
	}
	return text + ")"
}

package report

import (
	"fmt"
	"html/template"
	"strings"

	"github.com/krigo/krigo/internal/fitting"
	"github.com/krigo/krigo/model"
)

// LevelSemivariance is the model's mean over the level directions, which is what a sample variogram shows.
func LevelSemivariance(m *model.Model, distance, lag float64) float64 {
	return allRound(m, distance, lag)
}

const figurePage = `<!DOCTYPE html><meta charset="utf-8"><style>{{template "style.css"}}
body { padding: 0 0.5rem; background: #fff; }
.row { grid-template-columns: repeat(auto-fill, minmax(min(100%, 20rem), 27rem)); }
</style><div class="row">{{range .}}{{template "plot.html" .}}{{end}}</div>`

// VariogramFigure is a page with only the report's plots of one variogram, for a notebook.
func VariogramFigure(v *fitting.Variogram) (string, error) {
	percent := func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }
	page, err := template.New("figure").Funcs(template.FuncMap{"percent": percent}).Parse(figurePage)
	if err != nil {
		return "", err
	}
	if _, err := page.ParseFS(assets, "assets/style.css", "assets/plot.html"); err != nil {
		return "", err
	}
	r := &Report{TimeUnit: v.Keys.TimeUnit}
	var text strings.Builder
	err = page.Execute(&text, r.variograms(&Layer{Bins: binsOf(v.Bins), Down: binsOf(v.Down), Model: &v.Model}))
	return text.String(), err
}

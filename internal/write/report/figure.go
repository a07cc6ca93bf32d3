package report

import (
	"html/template"
	"strings"

	"github.com/krigo/krigo/internal/steps/fitting"
)

const figurePage = `<!DOCTYPE html><meta charset="utf-8"><style>{{template "style.css"}}
body { padding: 0 0.5rem; background: #fff; }
.row { grid-template-columns: repeat(auto-fill, minmax(min(100%, 20rem), 27rem)); }
</style><div class="row">{{range .}}{{template "plot.html" .}}{{end}}</div>`

// VariogramFigure is a page with only the report's plots of one variogram, for a notebook.
func VariogramFigure(v *fitting.Variogram) (string, error) {
	page, err := template.New("figure").Funcs(templateFunctions).Parse(figurePage)
	if err != nil {
		return "", err
	}
	if _, err := page.ParseFS(assets, "assets/style.css", "assets/plot.html"); err != nil {
		return "", err
	}
	r := &Report{TimeUnit: v.Keys.TimeUnit}
	var text strings.Builder
	err = page.Execute(&text, r.variograms(&Layer{Bins: v.Bins, Down: v.Down, Model: &v.Model}))
	return text.String(), err
}

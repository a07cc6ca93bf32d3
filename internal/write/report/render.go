package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
)

//go:embed assets
var assets embed.FS

var templateFunctions = template.FuncMap{
	"percent": func(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) },
	"seconds": func(seconds float64) string { return fmt.Sprintf("%.3f s", seconds) },
}

// page is a Report made ready for the templates.
type page struct {
	*Report
	Stations  stations
	Omissions []string
	Articles  []article
	Stages    []stage
}

// article is all about one layer.
type article struct {
	*Layer
	Verdict    []Finding
	Own        []drawnSection
	Maps       *maps
	Validation *validation
	Variograms []*plot
	Statistics []Fact
	Histogram  *plot
}

type stage struct {
	Timing
	Share float64 // of the longest stage
}

// Render writes the page.
func (r *Report) Render(w io.Writer) error {
	templates, err := template.New("page.html").Funcs(templateFunctions).ParseFS(assets, "assets/*")
	if err != nil {
		return err
	}
	p := page{Report: r, Stages: r.stages()}
	if r.Maps != nil {
		p.Stations, p.Omissions = r.stations(), r.Maps.Omissions()
	}
	for i := range r.Layers {
		a, err := r.article(&r.Layers[i])
		if err != nil {
			return err
		}
		p.Articles = append(p.Articles, a)
	}
	return templates.Execute(w, p)
}

func (r *Report) article(layer *Layer) (a article, err error) {
	a = article{Layer: layer, Variograms: r.variograms(layer), Own: drawSections(layer.Sections)}
	a.Statistics, a.Histogram = summarise(layer)
	if a.Validation, err = compare(layer); err != nil {
		return a, err
	}
	a.Verdict = verdict(layer)
	a.Maps, err = r.maps(layer.Name)
	return a, err
}

func (r *Report) stages() []stage {
	longest := 1e-9
	for _, t := range r.Timings {
		longest = max(longest, t.Seconds)
	}
	var stages []stage
	for _, t := range r.Timings {
		stages = append(stages, stage{t, t.Seconds / longest})
	}
	return stages
}

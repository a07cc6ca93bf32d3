package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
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

// Render writes the page.
func (r *Report) Render(w io.Writer) error {
	templates, err := template.New("page.html").Funcs(templateFunctions).ParseFS(assets, "assets/*")
	if err != nil {
		return err
	}
	p := page{Report: r}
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
	if r.Zones != nil && r.Maps != nil {
		zones, err := r.zoneSection(layer)
		if err != nil {
			return a, err
		}
		a.Own = slices.Insert(a.Own, 0, zones)
	}
	a.Maps, err = r.maps(layer)
	return a, err
}

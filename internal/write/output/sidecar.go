package output

import (
	"fmt"
	"html"
	"os"
	"slices"
	"strings"
)

// addSidecar plans a small file beside an output.
func (p *plan) addSidecar(path, text string) {
	if p.sidecars == nil {
		p.sidecars = map[string]string{}
	}
	p.paths = append(p.paths, path)
	p.sidecars[path] = text
}

// addCategoryNames names the classes of some bands of a raster where GDAL looks for them, if there are any.
func (p *plan) addCategoryNames(path string, bands int, fieldOf func(band int) Field) {
	var xml strings.Builder
	for band := range bands {
		if fieldOf(band).Kind != Class {
			continue
		}
		fmt.Fprintf(&xml, "<PAMRasterBand band=\"%d\"><CategoryNames>\n", band+1)
		for _, class := range fieldOf(band).Classes {
			fmt.Fprintf(&xml, "<Category>%s</Category>\n", html.EscapeString(printable(class)))
		}
		xml.WriteString("</CategoryNames></PAMRasterBand>\n")
	}
	if xml.Len() > 0 {
		p.addSidecar(path+".aux.xml", "<PAMDataset>\n"+xml.String()+"</PAMDataset>\n")
	}
}

// tellOfStale warns of what lies beside an earlier raster and is not written anew: a GIS would go on trusting it.
func (p *plan) tellOfStale(path, content string) {
	if _, err := os.Stat(path); err == nil && !slices.Contains(p.paths, path) {
		p.notices = append(p.notices, fmt.Sprintf("%s holds the %s of an earlier map; delete it, or a GIS will use it for the new one", path, content))
	}
}

package output

import (
	"fmt"
	"os"
)

// staleSidecars warns of what a GIS noted beside an earlier raster: it would go on trusting that.
func staleSidecars(path string) []string {
	return append(staleSidecar(path+".ovr", "overviews"), staleSidecar(path+".aux.xml", "statistics")...)
}

func staleSidecar(path, content string) []string {
	if _, err := os.Stat(path); err != nil {
		return nil
	}
	return []string{fmt.Sprintf("%s holds the %s of an earlier map; delete it, or a GIS will use it for the new one", path, content)}
}

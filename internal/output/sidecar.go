package output

import (
	"fmt"
	"os"
)

// staleSidecars warns of the overviews that a GIS built for an earlier raster: it would go on drawing those.
func staleSidecars(path string) []string {
	if _, err := os.Stat(path + ".ovr"); err != nil {
		return nil
	}
	return []string{fmt.Sprintf("%s.ovr holds the overviews of an earlier map; delete it, or a GIS will show them", path)}
}

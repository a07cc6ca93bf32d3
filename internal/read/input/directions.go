package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/krigo/krigo/internal/base/spelling"
)

// directionWords name a column of compass directions.
const directionWords = "direction dir azimuth azi aspect bearing heading strike wd wdir winddir windrichtung richtung"

// DescribeWrap returns a warning if a layer seems to hold directions in degrees on both sides of north, and else the
// empty string. The mean of 350 and 10 is 180, so such a layer needs data.period.
func DescribeWrap(layer Column) string {
	const sectors, fewestValues = 12, 10
	var counts [sectors]int
	total := 0
	for _, value := range layer.Values {
		if value < 0 || value > 360 {
			return ""
		}
		if !math.IsNaN(value) {
			counts[min(int(value*sectors/360), sectors-1)]++
			total++
		}
	}
	// Unless its name says so, a layer must gather at both ends of the circle and leave the south nearly empty.
	named := slices.ContainsFunc(append(words(layer.Name), nameKey(layer.Name)), func(word string) bool { return hasWord(directionWords, word) })
	south := 0
	for _, count := range counts[sectors/3 : 2*sectors/3] {
		south += count
	}
	gathered := total >= fewestValues && 10*min(counts[0], counts[sectors-1]) >= total && 20*south <= total
	if counts[0] == 0 || counts[sectors-1] == 0 || !named && !gathered {
		return ""
	}
	return fmt.Sprintf("%s looks like directions on both sides of north, whose plain mean points south; if it is, set data.period = 360", spelling.Quote(layer.Name))
}

package output

import (
	"math"
	"strconv"

	"github.com/krigo/krigo/internal/read/raster"
)

// tidyGrid gives a grid's numbers as the user would type them: a cell of 0.1, and not of 0.09999999999999998.
type tidyGrid struct{ *raster.Grid }

func (g tidyGrid) slackX() float64 { return slack(g.XMin, g.XMax) }
func (g tidyGrid) slackY() float64 { return slack(g.YMin, g.YMax) }

func (g tidyGrid) west() float64        { return tidy(g.XMin, g.slackX()) }
func (g tidyGrid) south() float64       { return tidy(g.YMin, g.slackY()) }
func (g tidyGrid) north() float64       { return tidy(g.YMax, g.slackY()) }
func (g tidyGrid) width() float64       { return tidy(g.CellWidth(), g.slackX()/float64(g.Columns)) }
func (g tidyGrid) height() float64      { return tidy(g.CellHeight(), g.slackY()/float64(g.Rows)) }
func (g tidyGrid) x(column int) float64 { return tidy(g.X(column), g.slackX()) }
func (g tidyGrid) y(row int) float64    { return tidy(g.Y(row), g.slackY()) }

// slack bounds what a few sums and products do to the numbers between two ends.
func slack(from, to float64) float64 { return 0x1p-49 * max(math.Abs(from), math.Abs(to)) }

// tidy returns a much shorter decimal within the slack of a value, if there is one, and otherwise the value.
func tidy(value, slack float64) float64 {
	const leastDigitsSaved = 3
	if !(slack > 0) {
		return value
	}
	decimals := -int(math.Ceil(math.Log10(slack))) - leastDigitsSaved
	short, err := strconv.ParseFloat(strconv.FormatFloat(value, 'f', max(0, decimals), 64), 64)
	if err != nil || math.Abs(short-value) > slack {
		return value
	}
	return short + 0 // not -0
}

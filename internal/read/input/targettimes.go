package input

import (
	"math"
	"strconv"

	"github.com/krigo/krigo/config"
	"github.com/krigo/krigo/internal/base/spelling"
)

const maxTargetTimes = 1_000_000

// Times are those of target.times, in the order given. There are none if the key is left out.
func (c *Clock) Times(given config.Times) (times []float64, err error) {
	if given.IsZero() {
		return nil, nil
	}
	texts := given.At
	if len(texts) == 0 {
		texts = []string{given.From, given.To}
	}
	seen := map[float64]string{}
	for _, text := range texts {
		t, err := c.Parse(text)
		if err != nil {
			return nil, c.job.Errorf("target.times", "%s %w", spelling.Quote(text), err)
		}
		if twin, twice := seen[t]; twice && len(given.At) > 0 {
			return nil, c.job.Errorf("target.times", "%s and %s are the same time; give it once", spelling.Quote(twin), spelling.Quote(text))
		}
		times, seen[t] = append(times, t), text
	}
	if len(given.At) > 0 {
		return times, nil
	}
	if given.Step == 0 {
		given.Step = 1
	}
	return c.series(times[0], times[1], given.Step)
}

func (c *Clock) series(from, to, step float64) (times []float64, err error) {
	const slack = 1e-9 // so that rounding does not lose the last time
	steps := math.Floor((to-from)/step + slack)
	switch {
	case to < from:
		return nil, c.job.Errorf("target.times", "from is after to; exchange them")
	case steps >= maxTargetTimes:
		return nil, c.job.Errorf("target.times", "%.0f times, over the limit of %d; lengthen the step or shorten the range", steps+1, maxTargetTimes)
	}
	for i := range int(steps) + 1 {
		t := from + float64(float64(i)*step)
		if c.Dated() {
			t = c.number(float64(c.millis(t)))
		} else {
			t = roundedLike(t, max(math.Abs(from), math.Abs(to)))
		}
		if i > 0 && t <= times[i-1] {
			return nil, c.job.Errorf("target.times.step", "%g is too short to tell two times apart; lengthen it", step)
		}
		times = append(times, t)
	}
	return times, nil
}

// roundedLike keeps the decimals that a number of that size holds for sure, which makes 3 * 0.1 equal a written 0.3.
func roundedLike(t, size float64) float64 {
	decimals := 14 - int(math.Floor(math.Log10(max(size, 1e-300))))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(t, 'f', max(0, decimals), 64), 64)
	if rounded == 0 {
		return 0 // not -0
	}
	return rounded
}

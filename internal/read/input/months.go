package input

import (
	"math"
	"time"

	"github.com/krigo/krigo/internal/read/dates"
)

// monthScale counts months, each as 1 whatever its length. It is linear between knots, one for each month.
// The knots of a monthly series are its own times, so that one stamped at the middle or the end of each month
// is evenly spaced too. Other data has them at the months' starts.
type monthScale struct {
	first    int           // the month that counts as 0, as monthOf numbers them
	shift    int64         // of the knots from the start of their month; if negative, from its end
	observed map[int]int64 // knots by month
	step     int           // the months that all steps of the series are a multiple of; 0 if it is not monthly
}

func monthOf(millis int64) int {
	t := time.UnixMilli(millis).UTC()
	return 12*t.Year() + int(t.Month()) - 1
}

// newMonthScale takes distinct instants in order.
func newMonthScale(instants []int64) *monthScale {
	const leeway = 4 * dates.Day // the lengths of months and the offsets of zones differ by less
	first := monthOf(instants[0])
	s := &monthScale{first: first, shift: instants[0] - dates.MonthStart(first)}
	if toEnd := instants[0] - dates.MonthStart(first+1); toEnd >= -dates.Day || s.shift >= 28*dates.Day {
		s.shift = toEnd
	}
	observed, step := map[int]int64{}, 0
	for _, instant := range instants {
		month := s.monthBefore(instant + leeway)
		if _, twice := observed[month]; twice || instant-s.knot(month) > leeway {
			return &monthScale{first: first}
		}
		observed[month] = instant
		for rest := month - first; rest != 0; {
			step, rest = rest, step%rest
		}
	}
	s.observed, s.step = observed, step
	return s
}

func (s *monthScale) knot(month int) int64 {
	if instant, found := s.observed[month]; found {
		return instant
	}
	if s.shift < 0 {
		month++
	}
	return dates.MonthStart(month) + s.shift
}

// monthBefore is the last month whose knot is not after an instant.
func (s *monthScale) monthBefore(millis int64) int {
	month := monthOf(millis) + 1
	for s.knot(month) > millis {
		month--
	}
	return month
}

func (s *monthScale) number(millis int64) float64 {
	month := s.monthBefore(millis)
	start := s.knot(month)
	return float64(month-s.first) + float64(millis-start)/float64(s.knot(month+1)-start)
}

func (s *monthScale) millis(number float64) int64 {
	whole := math.Floor(number)
	month := s.first + int(whole)
	start := s.knot(month)
	return start + int64(math.Round((number-whole)*float64(s.knot(month+1)-start)))
}

// within is the series' knot in the month or the year of a stamp.
func (s *monthScale) within(stamp dates.Stamp) int64 {
	const widestZone = 14 * dates.Hour // a month may start on the day before, in UTC
	month := s.monthBefore(stamp.Millis-widestZone-1) + 1
	for stamp.Detail == dates.ToYear && s.step > 0 && s.step%12 == 0 && (month-s.first)%12 != 0 {
		month++
	}
	return s.knot(month)
}

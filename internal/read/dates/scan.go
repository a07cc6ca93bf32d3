package dates

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxDigits = 14

// number is a run of digits.
type number struct {
	value  int64
	digits int
}

// written is a date taken apart, before its numbers have their roles.
type written struct {
	numbers    [3]number
	count      int
	month      int  // from a name, or 0
	monthFirst bool // the name stands before every number
	hyphen     bool // parts the date
	hasClock   bool
	clock      int64 // milliseconds since midnight
	offset     int64 // milliseconds east of UTC
}

type scanner struct {
	rest string
	written
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func (s *scanner) atDigit(i int) bool { return i < len(s.rest) && isDigit(s.rest[i]) }

// takeBeforeDigit consumes one of the marks if a digit follows it.
func (s *scanner) takeBeforeDigit(marks string) bool {
	if !s.atDigit(1) || strings.IndexByte(marks, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) number() (n number) {
	for ; s.atDigit(0); s.rest = s.rest[1:] {
		n.digits++
		if n.digits <= maxDigits {
			n.value = 10*n.value + int64(s.rest[0]-'0')
		}
	}
	return n
}

func (s *scanner) word() string {
	end := strings.IndexFunc(s.rest, func(c rune) bool { return !unicode.IsLetter(c) })
	if end < 0 {
		end = len(s.rest)
	}
	word := s.rest[:end]
	s.rest = s.rest[end:]
	return strings.ToLower(word)
}

func (s *scanner) skipSpaces() { s.rest = strings.TrimLeftFunc(s.rest, unicode.IsSpace) }

func scan(text string) (written, error) {
	s := scanner{rest: text}
	for s.rest != "" {
		var err error
		switch c, size := utf8.DecodeRuneInString(s.rest); {
		case s.atDigit(0):
			err = s.numberOrClock()
		case c == 'T' && s.count > 0 && s.takeBeforeDigit("T"):
			err = s.timeOfDay(s.number())
		case unicode.IsLetter(c):
			err = s.name()
		case (c == '-' || c == '.') && len(s.rest) == len(text):
			err = ErrNoDate
		case unicode.IsSpace(c) || strings.ContainsRune("-/.,_'–", c) || c == ':' && s.dateComplete():
			s.hyphen = s.hyphen || c == '-'
			s.rest = s.rest[size:]
		default:
			err = ErrNoDate
		}
		if err != nil {
			return written{}, err
		}
	}
	return s.written, nil
}

func (w *written) dateComplete() bool {
	return w.count == 3 || w.count == 2 && w.month != 0 || w.count == 1 && w.numbers[0].digits == 8
}

func (s *scanner) numberOrClock() error {
	n := s.number()
	after := strings.TrimLeft(s.rest, " ")
	if s.dateComplete() || n.digits <= 2 && strings.HasPrefix(after, ":") {
		return s.timeOfDay(n)
	}
	s.numbers[s.count] = n
	s.count++
	return nil
}

// name reads a word of the date.
func (s *scanner) name() error {
	word := s.word()
	switch month := monthNamed(word); {
	case month != 0 && s.month == 0:
		s.month, s.monthFirst = month, s.count == 0
	case word == "q" && s.month == 0 && s.atDigit(0):
		quarter := s.number().value
		if quarter < 1 || quarter > 4 {
			return ErrNoDate
		}
		s.month = 3*int(quarter) - 2
	case !isFiller(word):
		return ErrNoDate
	}
	return nil
}

// timeOfDay reads the clock that starts with the number first, and the zone after it.
func (s *scanner) timeOfDay(first number) error {
	hour, minute, second, millis := first.value, int64(0), int64(0), int64(0)
	switch {
	case s.hasClock:
		return ErrNoDate
	case first.digits == 6:
		hour, minute, second = hour/10000, hour/100%100, hour%100
		millis = s.fraction()
	case first.digits == 4:
		hour, minute = hour/100, hour%100
	case first.digits > 2:
		return ErrNoDate
	case s.takeBeforeDigit(":.h"):
		minutes := s.number()
		minute = minutes.value
		if minutes.digits != 2 && (minutes.digits != 1 || !strings.HasPrefix(s.rest, ":")) {
			return ErrNoDate
		}
		if s.takeBeforeDigit(":.") {
			second, millis = s.number().value, s.fraction()
		}
	}
	hour, ok := s.halfOfDay(hour)
	s.hasClock, s.clock = true, ((hour*60+minute)*60+second)*1000+millis
	if !ok || hour > 24 || minute > 59 || second > 60 || hour == 24 && s.clock > Day {
		return ErrNoSuchTime
	}
	return s.zone()
}

// fraction reads the part of a second, to the nearest millisecond.
func (s *scanner) fraction() int64 {
	if !s.takeBeforeDigit(".,") {
		return 0
	}
	var tenThousandths int64
	for weight := int64(1000); s.atDigit(0); weight, s.rest = weight/10, s.rest[1:] {
		tenThousandths += weight * int64(s.rest[0]-'0')
	}
	return (tenThousandths + 5) / 10
}

func (s *scanner) halfOfDay(hour int64) (int64, bool) {
	s.skipSpaces()
	for _, mark := range [...]string{"am", "a.m.", "pm", "p.m."} {
		if len(s.rest) >= len(mark) && strings.EqualFold(s.rest[:len(mark)], mark) {
			s.rest = s.rest[len(mark):]
			if mark[0] == 'p' {
				return hour%12 + 12, hour <= 12
			}
			return hour % 12, hour <= 12
		}
	}
	return hour, true
}

func (s *scanner) zone() error {
	s.skipSpaces()
	before := s.rest
	if word := s.word(); word != "" {
		hours, known := zoneNamed(word)
		switch {
		case known:
			s.offset = int64(hours) * Hour
		case monthNamed(word) != 0 || isFiller(word):
			s.rest = before
			return nil
		default:
			return ErrZone
		}
		s.skipSpaces()
	}
	west := strings.HasPrefix(s.rest, "-")
	if !s.takeBeforeDigit("+-") {
		return nil
	}
	n := s.number()
	hours, minutes := n.value, int64(0)
	if n.digits == 4 {
		hours, minutes = hours/100, hours%100
	} else if s.takeBeforeDigit(":") {
		minutes = s.number().value
	}
	if hours > 14 || minutes > 59 || s.offset != 0 {
		return ErrZone
	}
	s.offset = hours*Hour + minutes*Minute
	if west {
		s.offset = -s.offset
	}
	// A name for the offset may follow, as in "+0100 CET" and "+01:00[Europe/Paris]".
	if s.skipSpaces(); !strings.ContainsAny(s.rest, "0123456789") {
		s.rest = ""
	}
	return nil
}

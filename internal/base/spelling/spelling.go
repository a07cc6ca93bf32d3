// Package spelling words the parts of messages that offer a choice.
package spelling

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	longestQuote = 60 // characters
	longestList  = 30
)

// Nearest returns the known word that word is most likely a slip for.
func Nearest(word string, known []string) (nearest string, found bool) {
	if len(word) > 4*longestQuote {
		return "", false
	}
	best := 1 + min(3, (utf8.RuneCountInString(word)+2)/3)
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < best && distance < utf8.RuneCountInString(candidate) {
			best, nearest, found = distance, candidate, true
		}
	}
	return nearest, found
}

// Or joins words as in "a, b or c".
func Or(words []string) string { return join(words, "or") }

// And joins words as in "a, b and c".
func And(words []string) string { return join(words, "and") }

func join(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}

// Quote makes a user's text safe and short enough for a one-line message.
func Quote(text string) string {
	if utf8.RuneCountInString(text) > longestQuote {
		return fmt.Sprintf("%.*q...", longestQuote, text)
	}
	return fmt.Sprintf("%q", text)
}

// List quotes and joins names, and counts those beyond what a message can hold.
func List(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), longestList)] {
		quoted = append(quoted, Quote(name))
	}
	if more := len(names) - longestList; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), more)
	}
	return strings.Join(quoted, ", ")
}

// Count gives a number with its regular noun, as in "1 row" and "2 rows".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Rounded writes a number to four digits, without an exponent where people would use none.
func Rounded(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 3, 64), 64)
	if size := math.Abs(rounded); size >= 1e-4 && size < 1e9 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

package spelling

import (
	"slices"
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"x", "value", "neighbours", "range"}
	for word, want := range map[string]string{"valeu": "value", "Neighbors": "neighbours", "X": "x", "q": "", "colour": ""} {
		if got, found := Nearest(word, known); got != want || found != (want != "") {
			t.Errorf("%q gives %q, want %q", word, got, want)
		}
	}
}

func TestListsStayShortAndOnOneLine(t *testing.T) {
	list := List(slices.Repeat([]string{"\n\x1b" + strings.Repeat("é", 999)}, 100))
	if strings.ContainsAny(list, "\n\x1b") || len(list) > 4500 || !strings.HasSuffix(list, " and 70 more") {
		t.Errorf("got %q", list)
	}
}

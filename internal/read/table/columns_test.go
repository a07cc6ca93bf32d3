package table

import (
	"fmt"
	"strings"
	"testing"

	"github.com/krigo/krigo/internal/dev/need"
)

func TestGSLIB(t *testing.T) {
	const read = "[Y location X (feet) Gold g/t] [7 8] [[1 2] [0.5 -1e+21]]"
	const names = "Y location\nX     feet\nGold g/t\n"
	for _, text := range []string{
		"Pit 3, bench 1 2 3\n3\n" + names + " 7  1 0.5\n 8  2 -1.0E21\n",
		"\r\n 3 10 10 1\r\n" + names + "\n7\t1\t.5\n8\t2\t-1.0D21",
		"\"An open quote\n3 - columns\n" + names + "7, 1, 0.5\n8, 2, -1e21\n",
	} {
		wantRead(t, text, Options{}, read, "")
	}
	wantRefusal(t, "Pit\n3\n"+names+"7 1 0.5\n8 2\n", Options{}, "t:7:", "2 cells")
	wantRead(t, "id v\n2 5\n3 6\n4 7\n5 8\n", Options{}, "[id v] [2 3 4 5] [[5 6 7 8]]", "")
}

func TestFixedWidth(t *testing.T) {
	const read = "[site x v] [Münster Bad Tölz C] [[1200 -3 4] [0.5 1234.25 NaN]]"
	for _, text := range []string{
		"site         x        v\nMünster   1200      0.5\nBad Tölz    -3  1234.25\nC            4\n",
		"site         x        v\nMünster  1200      0.5\nBad Tölz   -3  1234.25\nC            4       NA\n", // padded by bytes
		"site x v\n---- - -\nMünster   1200      0.5\nBad Tölz    -3  1234.25\nC            4       NA\n",
		"# site       x        v\nMünster   1200      0.5\nBad Tölz    -3  1234.25\nC            4       NA\n",
	} {
		wantRead(t, text, Options{}, read, "")
	}
	wantRead(t, "Site name   Mean x   v\nUpper Town      10   1\nOld Town             2\nFar Side        30   3\n", Options{},
		"[Site name Mean x v] [Upper Town Old Town Far Side] [[10 NaN 30] [1 2 3]]", "")
	wantRead(t, "Old Mill   1  2\nFord       3  4\nOld Mill   5  6\n", Options{}, "[1 2 3] [Old Mill Ford Old Mill] [[1 3 5] [2 4 6]]", "found no header")
	wantRefusal(t, "site x v\nOld Mill 1 2\nFord 3 4\nLee 5 6\n", Options{}, "t:2:", "4 cells")
}

func TestANameWithASpaceAfterTheSample(t *testing.T) {
	text := "site         x   v\n" + strings.Repeat("Ford        10   1\n", 20_000) + "Old Mill    20   2\n"
	_, body, _, err := readAll(t.Context(), save(t, text), Options{})
	need.NoError(t, err)
	if got := fmt.Sprint(body.Texts[0].rows()[20_000:], body.Numbers[0][20_000:]); got != "[Old Mill] [20]" {
		t.Errorf("got %s", got)
	}
}

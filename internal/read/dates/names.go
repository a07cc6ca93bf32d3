package dates

import (
	"strings"
	"sync"
)

// monthsByName holds the names in English, German, French, Spanish, Italian, Portuguese and Dutch, and every
// start of three letters or more that only one month has.
var monthsByName = sync.OnceValue(func() map[string]int {
	months := map[string]int{}
	for i, names := range [12]string{
		"january januar jänner janvier enero gennaio janeiro januari",
		"february februar février fevrier febrero febbraio fevereiro februari",
		"march märz maerz mrz mars marzo março maart mrt",
		"april avril abril aprile",
		"may mai mayo maggio maio mei",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august août aout agosto augustus",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december dezember décembre decembre diciembre dicembre dezembro",
	} {
		for name := range strings.FieldsSeq(names) {
			letters := []rune(name)
			for length := 3; length <= len(letters); length++ {
				start := string(letters[:length])
				if month, taken := months[start]; taken && month != i+1 {
					months[start] = 0
				} else {
					months[start] = i + 1
				}
			}
		}
	}
	return months
})

// monthNamed returns 0 for a word that names no month.
func monthNamed(word string) int { return monthsByName()[word] }

// isFiller reports whether a word may stand in a date without changing it.
func isFiller(word string) bool {
	switch word {
	case "st", "nd", "rd", "th", "er", "of", "de", "at", "h", "uhr", "m", "t", "年", "月", "日":
		return true
	}
	for _, weekday := range [...]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"} {
		if len(word) >= 3 && strings.HasPrefix(weekday, word) {
			return true
		}
	}
	return false
}

// zoneNamed leaves out the names that several zones share, such as CST, IST and BST.
func zoneNamed(word string) (hoursEast int, known bool) {
	switch word {
	case "z", "utc", "ut", "gmt", "wet":
		return 0, true
	case "cet", "mez", "west":
		return 1, true
	case "cest", "mesz", "eet":
		return 2, true
	case "eest", "msk":
		return 3, true
	case "jst", "kst":
		return 9, true
	case "aest":
		return 10, true
	case "aedt":
		return 11, true
	case "nzst":
		return 12, true
	case "nzdt":
		return 13, true
	case "edt":
		return -4, true
	case "est":
		return -5, true
	case "mdt":
		return -6, true
	case "mst", "pdt":
		return -7, true
	case "pst":
		return -8, true
	}
	return 0, false
}

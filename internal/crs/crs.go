// Package crs reads the name of a coordinate reference system, and tells degrees from plane coordinates.
package crs

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/spelling"
)

// WGS84 is the EPSG code of longitude and latitude as GPS gives them.
const WGS84 = 4326

// Parse returns the EPSG code in a name such as "EPSG:32632", or 0 for the empty name.
func Parse(name string) (epsg int, err error) {
	plain := strings.ToUpper(strings.ReplaceAll(name, " ", ""))
	if name == "" {
		return 0, nil
	}
	if plain == "WGS84" || strings.HasSuffix(plain, "CRS84") {
		return WGS84, nil
	}
	if strings.Contains(plain, "EPSG") {
		plain = plain[strings.LastIndexAny(plain, ":/G")+1:]
	}
	if epsg, err = strconv.Atoi(plain); err != nil || epsg < 1024 || epsg > 32766 {
		return 0, fmt.Errorf(`%s is no EPSG code; give one such as "EPSG:32632", or leave the key out`, spelling.Quote(name))
	}
	return epsg, nil
}

// Geographic reports whether the coordinates of an EPSG code are longitude and latitude.
func Geographic(epsg int) bool {
	for _, run := range geographicCodes {
		if epsg >= int(run[0]) && epsg <= int(run[1]) {
			return true
		}
	}
	return false
}

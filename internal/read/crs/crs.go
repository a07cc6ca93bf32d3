package crs

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// The EPSG codes of longitude and latitude as GPS gives them, and of web maps.
const (
	WGS84           = 4326
	webMercatorCode = 3857
)

// EPSG gives out no codes beyond these.
const minCode, maxCode = 1024, 32766

const maxTextBytes = 1 << 20

// CRS is a coordinate reference system. The zero value is an unknown one. Compare two with Same.
type CRS struct {
	code       int    // of EPSG
	text       string // WKT or a PROJ string, for a system without a code or with a shift of its own
	geographic bool
}

// FromEPSG is the system with a code, and unknown for 0. A code that is newer than the table counts as projected.
func FromEPSG(code int) CRS {
	if code == 0 {
		return CRS{}
	}
	return CRS{code: code, geographic: geographicTable.find(horizontalCode(code)) != nil}
}

// Read takes a code such as "EPSG:32632", WKT in any dialect, a PROJ string or PROJJSON. A definition gets the EPSG
// code that it matches. The empty text and a local system are unknown.
func Read(text string) (CRS, error) {
	text = strings.Trim(text, " \t\r\n\x00\ufeff")
	switch {
	case text == "":
		return CRS{}, nil
	case len(text) > maxTextBytes:
		return CRS{}, fmt.Errorf("%d bytes are too many for a CRS; %s", len(text), codeCure)
	case text[0] == '{':
		return readJSON(text)
	case strings.HasPrefix(text, "+init="): // R's sp writes a code, and then the terms that it stands for
		return readInit(text)
	case startsLikeWKT(text), strings.Contains(text, "proj="):
		return readDefinition(text)
	}
	return readCode(text)
}

const codeCure = `give a code such as "EPSG:32632"`

func readCode(name string) (CRS, error) {
	plain := strings.ToUpper(strings.ReplaceAll(name, " ", ""))
	if parts, isCompound := strings.CutPrefix(plain, "URN:OGC:DEF:CRS,"); isCompound {
		plain, _, _ = strings.Cut(parts, ",") // a vertical system follows
	}
	if plain == "WGS84" || strings.HasSuffix(plain, "CRS84") {
		return FromEPSG(WGS84), nil
	}
	if strings.HasPrefix(plain, "EPSG:") {
		plain, _, _ = strings.Cut(plain, "+") // a vertical system follows
	}
	digits := plain[len(strings.TrimRight(plain, "0123456789")):]
	code, err := strconv.Atoi(digits)
	isEPSG := digits == plain || strings.Contains(plain, "EPSG")
	switch {
	case err != nil:
	case code == 900913 || code == 102100 || code == 102113: // Web Mercator, before EPSG took it in
		return FromEPSG(webMercatorCode), nil
	case strings.Contains(plain, "ESRI"):
		return readThroughPROJ("ESRI:" + digits)
	case isEPSG && code >= minCode && code <= maxCode:
		return FromEPSG(code), nil
	case isEPSG && code > maxCode:
		return CRS{}, fmt.Errorf(`%s is no EPSG code, since those end at %d; if it is one of ESRI's, write "ESRI:%d"`,
			spelling.Quote(name), maxCode, code)
	}
	return CRS{}, fmt.Errorf("%s is no EPSG code, WKT or PROJ string; %s", spelling.Quote(name), codeCure)
}

// readInit refuses terms that change the code's system.
func readInit(text string) (CRS, error) {
	code, terms, _ := strings.Cut(strings.TrimPrefix(text, "+init="), " ")
	c, err := readCode(code)
	if err != nil || strings.TrimSpace(terms) == "" {
		return c, err
	}
	listed, _ := c.Definition()
	spelled, err := parsePROJString(terms)
	if err != nil || spelled.contradicts(listed) {
		return CRS{}, fmt.Errorf("the terms of %s change its code; give the code or the terms alone", spelling.Quote(text))
	}
	if spelled.Datum.hasDeclaredShift() {
		listed.Datum.declare(spelled.Datum.shift)
	}
	return listed.withCode(c.code, strings.TrimSpace(terms)), nil
}

func readJSON(text string) (CRS, error) {
	var document struct {
		Remarks string // where krigo repeats a system without a code in WKT
		ID      struct {
			Authority string
			Code      json.RawMessage
		}
	}
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		return CRS{}, fmt.Errorf("the CRS is damaged PROJJSON: %w; %s", err, codeCure)
	}
	if c, err := readCode(document.ID.Authority + ":" + strings.Trim(string(document.ID.Code), `"`)); err == nil {
		return c, nil
	}
	if startsLikeWKT(document.Remarks) {
		return readDefinition(document.Remarks)
	}
	return readThroughPROJ(text)
}

func readThroughPROJ(text string) (CRS, error) {
	library, err := loadPROJ()
	if err != nil {
		return CRS{}, fmt.Errorf("reading the CRS %s takes PROJ, and %w; install it, or give an EPSG code or WKT", spelling.Quote(text), err)
	}
	wkt, ok := library.wkt(text, projWKT1)
	if !ok {
		wkt, ok = library.wkt(text, projWKT2)
	}
	if !ok {
		return CRS{}, fmt.Errorf("PROJ does not know the CRS %s; %s", spelling.Quote(text), codeCure)
	}
	return readDefinition(wkt)
}

func readDefinition(text string) (CRS, error) {
	d, claimed, err := parseDefinition(text)
	if err != nil {
		return CRS{}, fmt.Errorf("the CRS %s cannot be read: %w; %s", spelling.Quote(text), err, codeCure)
	}
	if d == nil {
		return CRS{}, nil
	}
	// Programs and people change a definition and leave its code in.
	if listed, known := lookUp(claimed); claimed != 0 && (!known || !d.contradicts(listed)) {
		return d.withCode(claimed, text), nil
	}
	return d.asCRS(text), nil
}

// parseDefinition returns nil for a local system, and the EPSG code if the text claims one.
func parseDefinition(text string) (d *Definition, claimed int, err error) {
	if startsLikeWKT(text) {
		return parseWKT(text)
	}
	d, err = parsePROJString(text)
	return d, 0, err
}

func (d *Definition) asCRS(text string) CRS { return d.withCode(identify(d), text) }

// withCode keeps the text only if the code, which may be 0, does not say all that it does.
func (d *Definition) withCode(code int, text string) CRS {
	if code != 0 && !d.Datum.hasDeclaredShift() {
		text = ""
	}
	return CRS{code: code, text: text, geographic: d.Geographic}
}

// IsZero reports whether the system is unknown.
func (c CRS) IsZero() bool { return c == CRS{} }

// IsGeographic reports whether the coordinates are longitude and latitude.
func (c CRS) IsGeographic() bool { return c.geographic }

// EPSG is the system's code, or 0.
func (c CRS) EPSG() int { return c.code }

// Horizontal is the system without its heights.
func (c CRS) Horizontal() CRS {
	if c.code != 0 {
		c.code = horizontalCode(c.code)
	}
	return c
}

// UnitName is that of the coordinates, in the plural. It is empty if the unit is unknown or rare.
func (c CRS) UnitName() string {
	if c.geographic {
		return "degrees"
	}
	d, _ := c.Definition()
	return map[string]string{
		"metre": "metres", "kilometre": "kilometres", "foot": "feet", "US survey foot": "US survey feet",
	}[unitName(d.Unit, false)]
}

// Text is what Read takes to give the system again.
func (c CRS) Text() string {
	if c.text == "" && c.code != 0 {
		return c.String()
	}
	return c.text
}

// HasOwnShift reports whether the definition says how its datum lies to WGS 84, and EPSG does not say the same.
func (c CRS) HasOwnShift() bool {
	d, _ := c.Definition()
	return d.Datum.hasDeclaredShift()
}

// String names the system in a message.
func (c CRS) String() string {
	if c.IsZero() {
		return "an unknown CRS"
	}
	if c.code != 0 {
		return "EPSG:" + strconv.Itoa(c.code)
	}
	d, _ := c.Definition()
	switch {
	case !startsLikeWKT(c.text):
		return strconv.Quote(c.text)
	case !isPlaceholder(d.Name):
		return spelling.Quote(d.Name)
	}
	return fmt.Sprintf("a CRS without a name (%s, on the ellipsoid %s)", d.Method, spelling.Quote(cmp.Or(d.Datum.ellipsoid.ogc, "unknown")))
}

// Definition spells the system out. It is not known for the zero value, and for a code that the table lacks.
func (c CRS) Definition() (d Definition, known bool) {
	if c.text == "" {
		return lookUp(c.code)
	}
	parsed, _, err := parseDefinition(c.text)
	if err != nil || parsed == nil {
		return Definition{}, false
	}
	if listed, known := lookUp(c.code); known {
		listed.Datum.shift = parsed.Datum.shift
		return listed, true
	}
	return *parsed, true
}

// Same reports whether coordinates mean the same in two systems, however they are written.
func Same(a, b CRS) bool {
	if a == b || a.code != 0 && horizontalCode(a.code) == horizontalCode(b.code) {
		return true
	}
	first, firstKnown := a.Definition()
	second, secondKnown := b.Definition()
	return firstKnown && secondKnown && first.sameProjection(&second) && first.Datum.same(second.Datum)
}

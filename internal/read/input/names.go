package input

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// splitUnit parts a header such as "Rain (mm)" or "rain [mm]".
func splitUnit(header string) (name, unit string) {
	open := strings.IndexAny(header, "([")
	if open <= 0 || !strings.ContainsAny(header[len(header)-1:], ")]") {
		return header, ""
	}
	return strings.TrimRight(header[:open], " _"), header[open+1 : len(header)-1]
}

// words are the runs of letters and digits, in lower case and without accents.
func words(name string) []string {
	bare := strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFKD.String(name))
	return strings.FieldsFunc(bare, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
}

// nameKey is the same for names that differ only in case, accents, spacing and unit.
func nameKey(header string) string {
	name, _ := splitUnit(header)
	return fullKey(name)
}

// fullKey keeps numbers apart, so that PM2.5 is not PM25.
func fullKey(name string) string {
	var key strings.Builder
	afterDigit := false
	for _, word := range words(name) {
		if afterDigit && word[0] >= '0' && word[0] <= '9' {
			key.WriteByte('.')
		}
		key.WriteString(word)
		afterDigit = word[len(word)-1] >= '0' && word[len(word)-1] <= '9'
	}
	return key.String()
}

// role is what the name of a column suggests.
type role int

const (
	noRole role = iota
	easting
	northing
	longitude
	latitude
	stationRole
	labelRole // may name a station, or only number the rows
	timeRole
	yearRole
	monthRole
	dayRole
	hourRole
	minuteRole
	secondRole
	valueRole
	auxiliaryRole // a number that is seldom what is to be mapped
)

func (r role) marksHeader() bool { return r != noRole && r != auxiliaryRole }

func (r role) isDegrees() bool { return r == longitude || r == latitude }

// roleNames are keys, in several languages.
var roleNames = [...]string{
	easting:   "x east easting eastings xcoord xcoordinate coordx utmx xutm utme rechtswert ostwert este",
	northing:  "y north northing northings ycoord ycoordinate coordy utmy yutm utmn hochwert nordwert norte",
	longitude: "lon long lng longitude longitud longitudine lange laenge geolaenge langengrad decimallongitude 经度 経度 долгота",
	latitude:  "lat latitude latitud latitudine breite geobreite breitengrad decimallatitude 纬度 緯度 широта",
	stationRole: "station stations stationid stationsid stationcode stationname stationno stationnumber stn stnid site siteid sitecode " +
		"sitename siteno gauge gaugeid well wellid borehole boreholeid hole holeid bhid dhid drillhole platform platformnumber float buoy ship vehicle drifter " +
		"sensor sensorid location locationid estacion stazione messstelle",
	labelRole: "id code name fid objectid gid index row no nr number sample sampleid point pointid unnamed0 indexlevel0 ogcfid gmlid wmo",
	timeRole: "time t date datetime dateutc datetimeutc timeutc timestamp datum zeit uhrzeit messdatum fecha yearmonth period " +
		"timestep step week doy",
	yearRole:   "year yr yyyy jahr annee ano anno jaar",
	monthRole:  "month mon monat mois mes mese maand",
	dayRole:    "day dy tag jour dia giorno dag",
	hourRole:   "hour hr hh stunde heure hora ora uur",
	minuteRole: "minute minuto",
	secondRole: "second seconds sekunde",
	valueRole:  "value val wert messwert valeur valor valore measurement observation result resultvalue resultmeasurevalue",
	auxiliaryRole: "altitude alt elevation elev height hohe hoehe stationshoehe altitud altitudine elevationm altitudem elevm altm " +
		"flag qc qa quality qualityflag qcflag",
}

// remarkWords name a column that is often empty, and holds no measurements.
const remarkWords = "note notes remark remarks comment comments description address flag flags qualifier unit units " +
	"bemerkung bemerkungen kommentar remarque remarques commentaire observaciones opmerking"

// noNumberWords are the keys of what stands in a column of measurements in place of one.
const noNumberWords = "nd bdl bql lod loq dl mdl nn ns nm tr trace traces notdetected nondetect dry error err div0 value ref num"

// qualifiers say nothing of which coordinate a column holds.
const qualifiers = "properties geometry location utm coord coords coordinate coordinates point pos position centroid gps geo station site " +
	"wgs84 wgs 84 etrs89 nad83 dd deg degree degrees decimal m km ft"

func hasWord(list, word string) bool {
	for entry := range strings.SplitSeq(list, " ") {
		if entry == word {
			return true
		}
	}
	return false
}

func roleOfKey(key string) role {
	if key == "" {
		return noRole
	}
	return role(max(0, slices.IndexFunc(roleNames[:], func(list string) bool { return strings.Contains(list, key) && hasWord(list, key) })))
}

func roleOf(header string) role {
	if found := roleOfKey(nameKey(header)); found != noRole {
		return found
	}
	name, _ := splitUnit(header)
	core := slices.DeleteFunc(words(name), func(word string) bool { return hasWord(qualifiers, word) })
	if len(core) == 2 && roleOfKey(core[0]).isDegrees() && hasWord("e east n north", core[1]) {
		core = core[:1]
	}
	if found := roleOfKey(strings.Join(core, "")); found >= easting && found <= latitude {
		return found
	}
	return noRole
}

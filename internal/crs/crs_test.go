package crs

import "testing"

func TestParse(t *testing.T) {
	for name, want := range map[string]int{
		"": 0, "EPSG:32632": 32632, "epsg: 4326": 4326, "28992": 28992, "WGS 84": 4326,
		"urn:ogc:def:crs:EPSG::25832": 25832, "urn:ogc:def:crs:OGC:1.3:CRS84": 4326, "http://www.opengis.net/def/crs/EPSG/0/3035": 3035,
	} {
		if got, err := Parse(name); got != want || err != nil {
			t.Errorf("%q gives %d, %v; want %d", name, got, err, want)
		}
	}
	for _, name := range []string{"UTM 32", "EPSG:", "EPSG:32", "ESRI:102100", "+proj=longlat"} {
		if got, err := Parse(name); err == nil {
			t.Errorf("%q gives %d", name, got)
		}
	}
}

// Both kinds occur inside and outside the 4000s.
func TestGeographic(t *testing.T) {
	for epsg, want := range map[int]bool{
		4326: true, 4258: true, 4269: true, 4979: true, 6318: true, 6668: true, 7844: true,
		0: false, 3857: false, 4087: false, 4547: false, 4839: false, 7855: false, 28992: false, 32632: false,
	} {
		if Geographic(epsg) != want {
			t.Errorf("EPSG:%d: want %t", epsg, want)
		}
	}
}

package crs

import (
	"math"
	"math/cmplx"
)

// transverseMercator follows Krüger's series in the third flattening n, to the fourth power, as given by Karney
// (2011), "Transverse Mercator with an accuracy of a few nanometers". That of wroge/wgs84 is off by 8 m at the edge
// of a zone of UTM.
type transverseMercator struct {
	eccentricity, radius float64
	alpha, beta          series  // from the conformal sphere's plane to the ellipsoid's, and back
	delta                series  // from the conformal latitude to the geodetic one
	originNorthing       float64 // from the equator
}

// Further east or west than this many radii, the series are no longer good to a millimetre.
const maxEasting = 1.0

// series holds the coefficients of sin 2z, sin 4z, and so on.
type series [4]float64

// at sums by Clenshaw's recurrence.
func (s *series) at(z complex128) complex128 {
	twiceCosine := 2 * cmplx.Cos(2*z)
	var last, before complex128
	for i := len(s) - 1; i >= 0; i-- {
		last, before = complex(s[i], 0)+twiceCosine*last-before, last
	}
	return last * cmplx.Sin(2*z)
}

func newTransverseMercator(datum Datum, originLatitude float64) *transverseMercator {
	n := 1 / (2*datum.InverseFlattening - 1)
	n2, n3, n4 := n*n, n*n*n, n*n*n*n
	t := &transverseMercator{
		eccentricity: 2 * math.Sqrt(n) / (1 + n),
		radius:       datum.SemiMajorAxis / (1 + n) * (1 + n2/4 + n4/64),
		alpha:        series{n/2 - 2*n2/3 + 5*n3/16 + 41*n4/180, 13*n2/48 - 3*n3/5 + 557*n4/1440, 61*n3/240 - 103*n4/140, 49561 * n4 / 161280},
		beta:         series{n/2 - 2*n2/3 + 37*n3/96 - n4/360, n2/48 + n3/15 - 437*n4/1440, 17*n3/480 - 37*n4/840, 4397 * n4 / 161280},
		delta:        series{2*n - 2*n2/3 - 2*n3 + 116*n4/45, 7*n2/3 - 8*n3/5 - 227*n4/45, 56*n3/15 - 136*n4/35, 4279 * n4 / 630},
	}
	_, t.originNorthing = t.forward(0, originLatitude)
	return t
}

func (t *transverseMercator) forward(longitude, latitude float64) (x, y float64) {
	sinLongitude, cosLongitude := math.Sincos(longitude * radiansPerDegree)
	sinLatitude, cosLatitude := math.Sincos(latitude * radiansPerDegree)
	isometric := math.Asinh(sinLatitude/cosLatitude) - t.eccentricity*math.Atanh(t.eccentricity*sinLatitude)
	tanConformal := math.Sinh(isometric)
	z := complex(math.Atan2(tanConformal, cosLongitude), math.Asinh(sinLongitude/math.Hypot(tanConformal, cosLongitude)))
	if math.Abs(imag(z)) > maxEasting {
		return math.NaN(), math.NaN()
	}
	z += t.alpha.at(z)
	return t.radius * imag(z), t.radius*real(z) - t.originNorthing
}

func (t *transverseMercator) inverse(x, y float64) (longitude, latitude float64) {
	z := complex((y+t.originNorthing)/t.radius, x/t.radius)
	if math.Abs(imag(z)) > maxEasting || math.Abs(real(z)) > math.Pi {
		return math.NaN(), math.NaN()
	}
	z -= t.beta.at(z)
	sine, cosine := math.Sincos(real(z))
	sinh := math.Sinh(imag(z))
	conformal := math.Atan2(sine, math.Hypot(sinh, cosine))
	return math.Atan2(sinh, cosine) / radiansPerDegree, (conformal + real(t.delta.at(complex(conformal, 0)))) / radiansPerDegree
}

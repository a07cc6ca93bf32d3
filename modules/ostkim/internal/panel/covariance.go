package panel

import (
	"github.com/krigo/krigo/internal/numeric/variogram"
	"github.com/krigo/krigo/model"
)

// covariance is a model as one product: unit * ((spaceSill - space(h)) (timeSill - time(u)) - excess).
// The sums of a product-sum model become constants in the two factors, whose product is the excess. An unknown mean
// absorbs that.
type covariance struct {
	space               *variogram.Variogram // with a sill of 1
	time                variogram.Sum        // likewise
	spaceSill, timeSill float64
	unit                float64
	exactSpace          model.Model // without tables, for the check
}

func newCovariance(m *model.Model) *covariance {
	c := &covariance{spaceSill: 1, timeSill: 1, unit: m.K1 * m.Space.Sill() * m.Time.Sill()}
	c.exactSpace = model.Model{Type: model.Spatial, Space: m.Space}
	c.space = variogram.Compile(&c.exactSpace)
	c.time = variogram.CompileSum(m.Time, m.Time.Sill())
	if m.Type == model.ProductSum {
		c.spaceSill += m.K3 * m.Time.Sill() / c.unit
		c.timeSill += m.K2 * m.Space.Sill() / c.unit
	}
	return c
}

func (c *covariance) excess() float64 { return (c.spaceSill - 1) * (c.timeSill - 1) }

func (c *covariance) inSpace(a, b variogram.Lag) float64 {
	return c.spaceSill - c.space.Space.At(a[0]-b[0], a[1]-b[1], a[2]-b[2])
}

func (c *covariance) exactlyInSpace(a, b variogram.Lag) float64 {
	lag := model.Lag{East: a[0] - b[0], North: a[1] - b[1], Up: a[2] - b[2]}
	return c.spaceSill - c.exactSpace.Variogram(lag)/c.space.Unit
}

func (c *covariance) inTime(a, b float64) float64 { return c.timeSill - c.time.After(a-b) }

package iterative

import "gonum.org/v1/gonum/floats"

// Conjugate is the recurrence of preconditioned conjugate gradients (Hestenes and Stiefel 1952), for one right-hand
// side. The caller takes the products, so that several sides can share them on a device, and decides when to stop.
type Conjugate struct {
	Residual  []float64
	Direction []float64 // empty at a start
	Energy    float64   // the residual times its preconditioned form
}

// Restart forgets the earlier directions, as a new residual or preconditioner requires.
func (c *Conjugate) Restart() { c.Direction = c.Direction[:0] }

// Turn takes the next direction, from the preconditioned residual.
func (c *Conjugate) Turn(preconditioned []float64) {
	energy := floats.Dot(c.Residual, preconditioned)
	if len(c.Direction) == 0 {
		c.Direction = append(c.Direction, preconditioned...)
	} else {
		floats.AddScaledTo(c.Direction, preconditioned, energy/c.Energy, c.Direction)
	}
	c.Energy = energy
}

// Step moves a solution along the direction, given the matrix times that direction, and returns by what multiple.
// It does nothing where rounding has made the matrix indefinite.
func (c *Conjugate) Step(solution, product []float64) (length float64, descends bool) {
	curvature := floats.Dot(c.Direction, product)
	if !(curvature > 0) {
		return 0, false
	}
	length = c.Energy / curvature
	floats.AddScaled(solution, length, c.Direction)
	floats.AddScaled(c.Residual, -length, product)
	return length, true
}

package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// survey is generated measurements of an invented place. Coordinates are metres.
type survey struct {
	name  string            // of its job
	value string            // the column that is mapped
	files map[string]string // the text of each, by its name in examples/recipes
	truth func(x, y, depth float64) float64
}

func generateSurveys() []survey { return []survey{rain(), lake(), aquifer(), nitrate()} }

// rain is a year's total in mm, which rises with altitude. As in real networks, most gauges stand in the valleys.
func rain() survey {
	const width, height, cell = 80_000, 50_000, 500
	random := rand.New(rand.NewPCG(1, 1))
	relief, weather := newField(random, 2, 6_000, 1), newField(random, 2, 15_000, 1)
	altitude := func(x, y float64) float64 {
		fromRidge := (y - 12_000 - 0.35*x) / 14_000
		mountains := 0.15 + math.Exp(-fromRidge*fromRidge)
		return 200 + 900*mountains*math.Exp(0.35*relief.at(x, y, 0))
	}
	truth := func(x, y, _ float64) float64 { return (650 + 0.6*altitude(x, y)) * math.Exp(0.1*weather.at(x, y, 0)) }

	var gauges, terrain strings.Builder
	gauges.WriteString("station,x,y,altitude,rain\n")
	for count := 0; count < 80; {
		x, y := width*random.Float64(), height*random.Float64()
		if random.Float64() > math.Exp(-altitude(x, y)/1200) {
			continue
		}
		count++
		caught := truth(x, y, 0) * (1 + 0.03*random.NormFloat64())
		fmt.Fprintf(&gauges, "G%02d,%.0f,%.0f,%.0f,%.0f\n", count, x, y, altitude(x, y), caught)
	}
	fmt.Fprintf(&terrain, "ncols %d\nnrows %d\nxllcorner 0\nyllcorner 0\ncellsize %d\n", width/cell, height/cell, cell)
	for y := height - cell/2.0; y > 0; y -= cell {
		var row []string
		for x := cell / 2.0; x < width; x += cell {
			row = append(row, fmt.Sprintf("%.0f", altitude(x, y)))
		}
		terrain.WriteString(strings.Join(row, " ") + "\n")
	}
	return survey{"rain", "rain", map[string]string{"rain.csv": gauges.String(), "terrain.asc": terrain.String()}, truth}
}

// lake is depths in metres from an echo sounder, every 10 m along wavering lines that lie 200 m apart.
func lake() survey {
	const middleX, middleY, halfWidth, halfHeight = 1_500, 900, 1_300, 700
	random := rand.New(rand.NewPCG(2, 1))
	bed := newField(random, 2, 250, 1)
	shore := func(angle float64) float64 { return 1 + 0.12*math.Sin(3*angle+1) + 0.06*math.Cos(5*angle) }
	// outward is 0 in the middle and 1 on the shore.
	outward := func(x, y float64) float64 {
		east, north := (x-middleX)/halfWidth, (y-middleY)/halfHeight
		return math.Hypot(east, north) / shore(math.Atan2(north, east))
	}
	truth := func(x, y, _ float64) float64 {
		r := outward(x, y)
		return max(0, 1-r*r) * 18 * math.Exp(0.2*bed.at(x, y, 0))
	}

	var soundings strings.Builder
	soundings.WriteString("line,x,y,depth\n")
	for line := 1; line <= 14; line++ {
		phase := 2 * math.Pi * random.Float64()
		for y := 0.0; y < 2*middleY; y += 10 {
			x := 100 + 200*float64(line) + 15*math.Sin(y/150+phase)
			if outward(x, y) < 0.98 {
				fmt.Fprintf(&soundings, "L%02d,%.1f,%.1f,%.2f\n", line, x, y, truth(x, y, 0)+0.1*random.NormFloat64())
			}
		}
	}
	const corners = 120
	var ring []string
	for corner := range corners + 1 {
		angle := 2 * math.Pi * float64(corner%corners) / corners
		x, y := middleX+halfWidth*shore(angle)*math.Cos(angle), middleY+halfHeight*shore(angle)*math.Sin(angle)
		ring = append(ring, fmt.Sprintf("[%.0f,%.0f]", x, y))
	}
	outline := `{"type":"Polygon","coordinates":[[` + strings.Join(ring, ",") + "]]}\n"
	return survey{"lake", "depth", map[string]string{"lake.csv": soundings.String(), "shore.geojson": outline}, truth}
}

// aquifer is the share of clay in percent, every metre down holes of uneven length. Thin beds dip to the east.
func aquifer() survey {
	random := rand.New(rand.NewPCG(3, 1))
	beds := newField(random, 2, 400, 2.5)
	truth := func(x, y, depth float64) float64 {
		return 60 / (1 + math.Exp(0.7-beds.at(x, y, depth-0.01*x)))
	}

	var samples strings.Builder
	samples.WriteString("hole,x,y,depth,clay\n")
	for hole := range 24 {
		x := 160 * (float64(hole%6) + 0.15 + 0.7*random.Float64())
		y := 160 * (float64(hole/6) + 0.15 + 0.7*random.Float64())
		length := 24 + random.IntN(8)
		for depth := 1; depth <= length; depth++ {
			clay := truth(x, y, float64(depth)) * (1 + 0.04*random.NormFloat64())
			fmt.Fprintf(&samples, "H%02d,%.0f,%.0f,%d,%.1f\n", hole+1, x, y, depth, clay)
		}
	}
	return survey{"aquifer", "clay", map[string]string{"aquifer.csv": samples.String()}, truth}
}

// nitrate is a lognormal concentration in mg/l, in wells that lie at random.
func nitrate() survey {
	const width, height = 20_000, 14_000
	random := rand.New(rand.NewPCG(4, 1))
	regional, local := newField(random, 2, 2_000, 1), newField(random, 1, 300, 1)
	truth := func(x, y, _ float64) float64 { return 28 * math.Exp(0.7*regional.at(x, y, 0)+0.2*local.at(x, y, 0)) }

	var wells strings.Builder
	wells.WriteString("well,x,y,nitrate\n")
	for well := 1; well <= 180; well++ {
		x, y := width*random.Float64(), height*random.Float64()
		fmt.Fprintf(&wells, "W%03d,%.0f,%.0f,%.1f\n", well, x, y, truth(x, y, 0)*(1+0.03*random.NormFloat64()))
	}
	return survey{"nitrate", "nitrate", map[string]string{"nitrate.csv": wells.String()}, truth}
}

package panel

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gapRoot gives what the unknowns add to the variance at one time.
//
// With λ the weights that a full table would give them and S their system, that is λ' S⁻¹ λ: the maximum of
// 2 λ'x - x'Sx. The root takes the maximum over the x that follow one profile in time at each station. That is exact
// where the stations share their gaps, or are independent, or the times are; otherwise it is too small, and
// the window's draws may add the remainder. At a station, shortfallAt does.
type gapRoot struct {
	members []int32   // the stations that have a profile
	shares  []float64 // by member and band: what turns the band's weight of the station into that of its profile
	lower   []float64 // the rows, each up to its diagonal, of the inverse Cholesky factor of S among the profiles

	remainder *mat.Dense // nil without draws

	// For a target at a station.
	step     int         // the first that is not before the time
	profiles []profile   // by member
	byBand   [][]float64 // what each band makes of the target's covariances in time
}

func (r *gapRoot) row(i int) []float64 { return r.lower[i*(i+1)/2:][:i+1] }

func (r *gapRoot) Bytes() int {
	bytes := 4*len(r.members) + 8*(len(r.shares)+len(r.lower)+len(r.byBand)*len(r.byBand[0])) + bytesOf(r.remainder)
	for _, p := range r.profiles {
		bytes += 16 * cap(p.steps)
	}
	return bytes
}

// minWeight is the least weight in time that counts.
const minWeight = 1e-7

// profile is how a station's error at the target's time runs through its unknowns.
type profile struct {
	station     int
	unknowns    []int32 // ascending
	steps       []int32 // theirs
	values      []float64
	noiseEnergy float64 // its energy in the further noise
	gain        float64 // the variance that the unknowns add to kriging in time at the station
}

func (p *profile) dot(series []float64) (sum float64) {
	for i, step := range p.steps {
		sum += p.values[i] * series[step]
	}
	return sum
}

// newGapRoot takes the typical weights in time of a station, what each band makes of the target's covariances in
// time, and the variance in time that even a full table leaves.
func (w *window) newGapRoot(time float64, weights []float64, byBand [][]float64, floor float64) (*gapRoot, error) {
	profiles := w.profiles(weights, floor)
	root := &gapRoot{profiles: profiles, byBand: byBand}
	root.step, _ = slices.BinarySearch(w.times, time)
	var system *mat.Dense
	if len(profiles) > 0 {
		system = w.systemAmong(profiles)
		if !invertRoot(system) {
			return nil, ErrSingular
		}
	}
	root.lower = make([]float64, len(profiles)*(len(profiles)+1)/2)
	for j, p := range profiles {
		root.members = append(root.members, int32(p.station))
		for _, series := range byBand {
			root.shares = append(root.shares, p.dot(series))
		}
		for i, v := range system.RawRowView(j)[j:] {
			root.row(j + i)[j] = v
		}
	}
	if w.draws.count() > 0 {
		root.remainder = w.remainder(root, profiles, system, byBand)
	}
	return root, nil
}

// profiles leaves out the stations whose unknowns hardly matter at this time.
func (w *window) profiles(weights []float64, floor float64) []profile {
	const minShareOfFloor, minShareOfGain = 5e-3, 1e-4
	var all, kept []profile
	var most float64
	scratch := make([]float64, len(w.times))
	for station, block := range w.unknowns.blocks {
		if block == nil {
			continue
		}
		if p := w.profileOf(station, weights, scratch); len(p.steps) > 0 {
			all = append(all, p)
			most = max(most, p.gain)
		}
	}
	for _, p := range all {
		if p.gain > max(minShareOfFloor*floor, minShareOfGain*most) {
			kept = append(kept, p)
		}
	}
	return kept
}

// profileOf leaves out the unknowns that hold next to none of the profile's energy.
func (w *window) profileOf(station int, weights, scratch []float64) profile {
	const minShareOfEnergy = 1e-5
	u, p := w.unknowns, profile{station: station}
	first := u.first[station]
	steps := u.step[first:u.first[station+1]]
	values := scratch[:len(steps)]
	clear(values)
	for i, step := range steps {
		if weight := weights[step]; weight > minWeight || weight < -minWeight {
			floats.AddScaled(values, weight, u.blocks[station].RawRowView(i))
		}
	}
	var energy float64
	for i, step := range steps {
		energy += values[i] * weights[step]
	}
	if energy <= 0 {
		return p
	}
	for i, v := range values {
		if v*v*u.diagonal[first+i] > minShareOfEnergy*energy {
			p.unknowns = append(p.unknowns, int32(first+i))
			p.steps = append(p.steps, steps[i])
			p.values = append(p.values, v)
			p.noiseEnergy += v * v * u.noisePrecision[first+i]
		}
	}
	p.gain = energy * w.q.stationScale[station]
	return p
}

// systemAmong returns the upper triangle of S among the profiles.
func (w *window) systemAmong(profiles []profile) *mat.Dense {
	from, to := len(w.times), 0
	for _, p := range profiles {
		from, to = min(from, int(p.steps[0])), max(to, int(p.steps[len(p.steps)-1])+1)
	}
	system, image := mat.NewDense(len(profiles), len(profiles), nil), make([]float64, len(w.times))
	for band, inTime := range w.bands.inTime {
		for i, p := range profiles {
			clear(image[from:to])
			for k, step := range p.steps {
				floats.AddScaled(image[from:to], p.values[k], inTime.RawRowView(int(step))[from:to])
			}
			row, inSpace := system.RawRowView(i), w.bands.inSpace[band].RawRowView(p.station)
			for j := i; j < len(profiles); j++ {
				row[j] += inSpace[profiles[j].station] * profiles[j].dot(image)
			}
		}
	}
	for i, p := range profiles {
		system.RawRowView(i)[i] += p.noiseEnergy
	}
	return system
}

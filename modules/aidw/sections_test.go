package aidw

import (
	"fmt"
	"testing"

	"github.com/krigo/krigo/host"
	"github.com/krigo/krigo/internal/dev/enginetest"
	"github.com/krigo/krigo/internal/dev/need"
	"github.com/krigo/krigo/internal/dev/reference"
	"github.com/krigo/krigo/modules/astpsm"
)

// openCut opens an Interpolator on a device that takes short loops only, and is filled by so many work-items.
func (s survey) openCut(t *testing.T, session *host.Session, options Options, longestLoop, itemsToFill int) *Interpolator {
	t.Helper()
	p := s.open(t, session, options)
	e := p.engine.(*deviceEngine)
	e.longestLoop, e.itemsToFill = longestLoop, itemsToFill
	return p
}

func TestKernelSectionsAddUp(t *testing.T) {
	need.Time(t)
	s := noisySurvey(t, joined(scattered(1, sized(501, 41)), clustered(2, sized(302, 20))))
	targets := joined(scattered(3, sized(70, 5)), reference.Places{X: s.places.X[:3], Y: s.places.Y[:3]})
	observations, rows := s.leftOut(sized(29, 20))
	var around astpsm.Groups
	need.NoError(t, astpsm.New(s.set, astpsm.Rule{MaxDistance: side / 2}).Search(t.Context(), s.targets(targets), &around))
	papers, local := adaptive(), adaptive()
	papers.Kernel, papers.Search, local.Neighbourhoods = Tiled, Brute, true
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		for i, options := range []Options{exact(Options{}), adaptive(), papers, local} {
			for _, cut := range [][2]int{{1, 1}, {7, 200}, {23, 1 << 20}}[sized(0, 1):sized(3, 2)] {
				t.Run(fmt.Sprint(i, cut), func(t *testing.T) {
					p, oracle := s.openCut(t, engine.Session, options, cut[0], cut[1]), s.oracle(options)
					var groups *astpsm.Groups
					if options.Neighbourhoods {
						groups, oracle.Neighbours.MaxDistance = &around, side/2
					} else {
						got, err := p.LeaveOneOut(t.Context(), observations, nil)
						need.NoError(t, err)
						s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted { return oracle.LeaveOneOut(s.places, values, rows) })
					}
					got, err := p.Predict(t.Context(), s.targets(targets), groups)
					need.NoError(t, err)
					s.agree(t, got, rounding(engine), func(values []float64) reference.Weighted { return oracle.Predict(s.places, values, targets) })
				})
			}
		}
	})
}

func TestSectionsShareOutTheProxies(t *testing.T) {
	s := noisySurvey(t, clustered(1, 2*fewestForBulk))
	targets := s.targets(joined(scattered(3, 40), clustered(4, 20)))
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		weigh := func(longestLoop, itemsToFill int) *means {
			p := s.openCut(t, engine.Session, Options{Adaptive: true}, longestLoop, itemsToFill)
			q := p.queriesFor(targets, nil, nil)
			need.NoError(t, p.adaptPowers(t.Context(), q, s.set.Len(), p.blankResult(q.len())))
			m, err := p.engine.weigh(t.Context(), q, 1)
			need.NoError(t, err)
			return m
		}
		whole, cut := weigh(1<<20, 1), weigh(50, 200)
		closeTo(t, "mean", cut.values[0], whole.values[0], 1, rounding(engine))
		closeTo(t, "share in bulk", cut.bulkShares, whole.bulkShares, 1, rounding(engine))
	})
}

// Mesa's llvmpipe would cut one loop over these points short.
func TestKernelSumsMorePointsThanOneLoopMay(t *testing.T) {
	need.Time(t)
	s, targets := noisySurvey(t, scattered(1, 70_000)), scattered(2, 1)
	enginetest.OnDevices(t, func(t *testing.T, engine enginetest.Engine) {
		if enginetest.Emulated() && !engine.Session.Device.CutsLoopsShort(s.set.Len()) {
			t.Skip("too slow for this emulator")
		}
		papers := adaptive()
		papers.Kernel, papers.Search = Naive, Brute
		s.agreeAt(t, engine, papers, targets)
		s.agreeAt(t, engine, adaptive(), targets)
	})
}

func TestSectionsBoundTheLoopsAndFillALargeGPU(t *testing.T) {
	gpu := &host.Session{Device: host.Device{Units: 82}, Width: 1, Group: 64}
	e := &deviceEngine{
		programs: programs{weigh: &host.Program{Group: 64}, width: 1}, options: Options{Kernel: Tuned},
		longestLoop: longestLoop(gpu.Device), itemsToFill: itemsToFill(gpu),
	}
	for _, work := range [][2]int{{32, 1_000_000}, {32, 500_000_000}, {9600, 102_400}, {131_072, 10_240}, {1_000_000, 5_000_000}} {
		targets, points := work[0], work[1]
		s := e.sectionsOf(targets, points, points)
		if s.size > 1<<16 || s.size*s.count < points || s.together*s.items < 126_000 || s.slots()*targets > 2*max(targets, e.itemsToFill) {
			t.Errorf("%d targets and %d points: %+v", targets, points, s)
		}
	}
}

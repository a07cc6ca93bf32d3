package method

import (
	"fmt"
	"slices"
	"sync"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
)

// mostIdle is how many problems a Pool keeps open that no call is using.
const mostIdle = 4

// Pool keeps the Predictors of one Method, so that a later call repeats no indexing, factorising or solving.
// The zero Pool is ready, and it is safe for concurrent use.
type Pool struct {
	mutex sync.Mutex
	open  []*pooled // the most recently used last
}

type pooled struct {
	key        string
	predictors []Predictor
	users      int
}

// Open is Problem.Open, unless a problem that differs in nothing but its targets is open already.
// The caller must call release once it is done with the Predictors.
func (p *Pool) Open(problem Problem, engines engine.Engines, log *notes.Log) (predictors []Predictor, release func()) {
	if _, holdsTargets := problem.(Ensemble); holdsTargets {
		predictors = problem.Open(engines, log)
		return predictors, func() { closeAll(predictors) }
	}
	key := fmt.Sprint(problem.Choices(), problem.Blocks(), engines.Labels())
	for _, field := range problem.Fields() {
		key += "\n" + field.Name()
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	entry := &pooled{key: key}
	if i := slices.IndexFunc(p.open, func(other *pooled) bool { return other.key == key }); i >= 0 {
		entry = p.open[i]
		p.open = slices.Delete(p.open, i, i+1)
	} else {
		entry.predictors = problem.Open(engines, log)
	}
	entry.users++
	p.open = append(p.open, entry)
	return entry.predictors, func() { p.release(entry) }
}

// release closes the problems that have been idle longest.
func (p *Pool) release(entry *pooled) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	entry.users--
	idle := 0
	for i, other := range slices.Backward(p.open) {
		if other.users > 0 {
			continue
		}
		if idle++; idle > mostIdle {
			closeAll(other.predictors)
			p.open = slices.Delete(p.open, i, i+1)
		}
	}
}

// Close closes all the Predictors. None may be in use.
func (p *Pool) Close() {
	for _, entry := range p.open {
		closeAll(entry.predictors)
	}
	p.open = nil
}

func closeAll(predictors []Predictor) {
	for _, predictor := range predictors {
		predictor.Close()
	}
}

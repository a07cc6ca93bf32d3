package method

import (
	"fmt"
	"sync"

	"github.com/krigo/krigo/internal/base/notes"
	"github.com/krigo/krigo/internal/run/engine"
)

// Pool keeps the Predictors of one Method, so that a later call repeats no indexing, factorising or solving.
// The zero Pool is ready, and it is safe for concurrent use.
type Pool struct {
	mutex sync.Mutex
	open  map[string][]Predictor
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
	if p.open == nil {
		p.open = map[string][]Predictor{}
	}
	if p.open[key] == nil {
		p.open[key] = problem.Open(engines, log)
	}
	return p.open[key], func() {}
}

// Close closes all the Predictors. None may be in use.
func (p *Pool) Close() {
	for _, predictors := range p.open {
		closeAll(predictors)
	}
	p.open = nil
}

func closeAll(predictors []Predictor) {
	for _, predictor := range predictors {
		predictor.Close()
	}
}

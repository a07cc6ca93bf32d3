package config

import (
	"math"
	"slices"
	"strings"

	"github.com/krigo/krigo/internal/base/spelling"
)

// checker keeps the first fault that it finds in a job.
type checker struct {
	*Job
	layer string // whose table under [models] stands in the job's Model, if any
	err   error
}

func (c *checker) require(ok bool, key, format string, args ...any) {
	if !ok && c.err == nil {
		if rest, ofModel := strings.CutPrefix(key, "model."); ofModel && c.layer != "" {
			key = "models." + c.layer + "." + rest
		}
		c.err = c.Errorf(key, format, args...)
	}
}

// refuse fails on the first of the keys that the job gives.
func (c *checker) refuse(why string, keys ...string) {
	for _, key := range keys {
		c.require(!c.has(key), key, "%s", why)
	}
}

// excludes fails if the job gives both key and one of the others.
func (c *checker) excludes(key string, others ...string) {
	for _, other := range others {
		c.require(!c.has(key) || !c.has(other), key,
			"cannot go with %s; remove one of them (on the command line: --set %s=)", other, other)
	}
}

func (c *checker) oneOf(key, value string, choices ...string) {
	if value == "" || slices.Contains(choices, value) {
		return
	}
	cure := "use " + spelling.Or(choices)
	if meant, found := spelling.Nearest(value, choices); found {
		cure = "did you mean " + meant + "? Otherwise " + cure
	}
	c.require(false, key, "%s is unknown; %s", spelling.Quote(value), cure)
}

func (c *checker) inRange(key string, value float64, ok bool, want string) {
	c.require(ok && !math.IsInf(value, 0) && !math.IsNaN(value), key, "%g is out of range; give a number %s", value, want)
}

// positive passes 0, which stands for a key that is left out.
func (c *checker) positive(key string, value float64) { c.inRange(key, value, value >= 0, "above 0") }

// allPositive checks a list that is left out or has a fixed length.
func (c *checker) allPositive(key string, values []float64, length int, form string) {
	c.require(len(values) == 0 || len(values) == length, key, "has %s; give %s", spelling.Count(len(values), "number"), form)
	for _, value := range values {
		c.inRange(key, value, value > 0, "above 0")
	}
}

func (c *checker) distinct(key string, names []string) {
	seen := map[string]bool{}
	for _, name := range names {
		c.require(name != "", key, "a name is empty; give one, or remove it")
		c.require(!seen[name], key, "%s appears twice; give it once", spelling.Quote(name))
		seen[name] = true
	}
}

func (c *checker) distinctNumbers(key string, numbers []float64) {
	seen := map[float64]bool{}
	for _, number := range numbers {
		c.inRange(key, number, true, "that is finite")
		c.require(!seen[number], key, "%g appears twice; give it once", number)
		seen[number] = true
	}
}

package config

import (
	"cmp"
	"reflect"
)

// SetKeys sets the keys of a tree, such as a decoder of JSON or TOML gives, and keeps the job's other keys. Tables are
// map[string]any, lists []any, and numbers int64 or float64. Paths are relative to the working folder.
// A change of method removes the keys that a job file gave for the other one, as in [Job.Set]. SetKeys does not validate.
func (j *Job) SetKeys(tree map[string]any) error {
	if j.source != nil {
		j.source = &source{setAside: j.source.setAside} // the file's lines no longer tell where a key came from
		if method, given := tree["method"].(string); given && method != cmp.Or(j.Method, "kriging") {
			j.Method = method
			j.setAsideForeignKeys()
		}
	}
	d := decoder{job: j}
	return d.table("", reflect.ValueOf(j).Elem(), tree)
}

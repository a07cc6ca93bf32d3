package config

import "reflect"

// SetKeys sets the keys of a tree, such as a decoder of JSON or TOML gives, and keeps the job's other keys. Tables are
// map[string]any, lists []any, and numbers int64 or float64. Paths are relative to the working folder.
// SetKeys does not validate.
func (j *Job) SetKeys(tree map[string]any) error {
	if j.source != nil {
		j.source = &source{setAside: j.source.setAside} // the file's lines no longer tell where a key came from
	}
	d := decoder{job: j}
	return d.table("", reflect.ValueOf(j).Elem(), tree)
}

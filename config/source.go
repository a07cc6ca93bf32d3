package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/krigo/krigo/internal/base/fault"
)

// source is where a job's keys came from.
type source struct {
	name       string // of the job file; empty if there is none
	text       string
	overridden []string // keys
	setAside   []string // keys
}

// Errorf returns an input error about a key, as in "job.toml:12: target.cell: " and then the message,
// which should read "what is wrong; the cure".
func (j *Job) Errorf(key, format string, args ...any) error {
	return fault.Inputf("%s%s: %w", j.source.place(key), key, fmt.Errorf(format, args...))
}

// Locate adds the file and line to an error about a key, as those of package model are. It returns any other
// error unchanged.
func (j *Job) Locate(err error) error {
	about, found := errors.AsType[*fault.KeyError](err)
	if !found {
		return err
	}
	return j.Errorf(about.Key, "%w", about.Err)
}

// place is what precedes a key in a message.
func (s *source) place(key string) string {
	if s == nil {
		return ""
	}
	path := strings.Split(regexp.MustCompile(`\[\d+\].*`).ReplaceAllString(key, ""), ".")
	for _, set := range s.overridden {
		if within(key, set) || within(set, key) && (len(path) > 1 || !isKey(key)) {
			return "--set "
		}
	}
	if s.name == "" {
		return ""
	}
	if line := lineOf(s.text, path); line > 0 {
		return fmt.Sprintf("%s:%d: ", s.name, line)
	}
	return s.name + ": "
}

func within(key, table string) bool {
	return key == table || strings.HasPrefix(key, table+".") || strings.HasPrefix(key, table+"[")
}

// lineProbe refuses every value, because the decoder tells a key's position only in an error.
type lineProbe struct{}

func (*lineProbe) UnmarshalTOML(any) error { return errors.ErrUnsupported }

// lineOf finds the line of a key, or else of the nearest table around it. It returns 0 if there is none.
func lineOf(text string, path []string) int {
	var table map[string]toml.Primitive
	meta, err := toml.Decode(text, &table)
	line := 0
	for ; err == nil && len(path) > 0; path = path[1:] {
		value, found := table[path[0]]
		if !found {
			break
		}
		if refusal, ok := errors.AsType[toml.ParseError](meta.PrimitiveDecode(value, &lineProbe{})); ok {
			line = max(line, refusal.Position.Line)
		}
		table = nil
		err = meta.PrimitiveDecode(value, &table)
	}
	return line
}

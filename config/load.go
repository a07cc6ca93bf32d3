package config

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"

	"github.com/krigo/krigo/internal/base/fault"
)

const (
	formatVersion = 1
	maxJobBytes   = 4 << 20
)

// Load reads a job file, applies the overrides as [Job.Set] does, and validates the result.
func Load(path string, overrides ...string) (*Job, error) {
	text, err := readAtMost(path, maxJobBytes+1)
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return nil, fault.Inputf("%s: %w; give the path of a job file", path, err)
	}
	return Parse(path, text, overrides...)
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(file, limit))
	return text, errors.Join(err, file.Close())
}

// Parse is Load for a job in memory. Errors cite name, and the job's paths are relative to name's folder.
func Parse(name string, text []byte, overrides ...string) (*Job, error) {
	if len(text) > maxJobBytes {
		return nil, fault.Inputf("%s: over %d MiB, the limit for a job; is it a data file?", name, maxJobBytes>>20)
	}
	job := &Job{source: &source{name: name, text: literalPaths(toUTF8(text))}}
	tree, err := job.source.parse()
	if err != nil {
		return nil, err
	}
	// A newer job is refused for its version, not for the first key that this one lacks.
	if version, ok := tree["version"].(int64); ok && version > formatVersion {
		return nil, job.newerVersion(version)
	}
	d := decoder{job: job, folder: filepath.Dir(name)}
	if err := d.table("", reflect.ValueOf(job).Elem(), tree); err != nil {
		return nil, err
	}
	if err := job.Set(overrides...); err != nil {
		return nil, err
	}
	if err := job.Validate(); err != nil {
		return nil, err
	}
	return job, nil
}

func (j *Job) newerVersion(version int64) error {
	return j.Errorf("version", "%d is newer than this krigo, which reads version %d; install a newer krigo", version, formatVersion)
}

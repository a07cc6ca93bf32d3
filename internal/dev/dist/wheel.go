package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
)

// wheeler packs the Python package around programs that are already built.
type wheeler struct {
	scratch string
	python  string // of a virtual environment that has the package's build tool
}

// newWheeler needs python3. The caller removes the scratch folder.
func newWheeler(scratch string) (*wheeler, error) {
	venv := filepath.Join(scratch, "venv")
	w := &wheeler{scratch: scratch, python: filepath.Join(venv, "bin", "python")}
	if runtime.GOOS == "windows" {
		w.python = filepath.Join(venv, "Scripts", "python.exe")
	}
	if _, err := lines(nil, "python3", "-m", "venv", venv); err != nil {
		return nil, err
	}
	_, err := lines(nil, w.python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", "python/requirements.txt", "hatchling")
	return w, err
}

// pack returns a platform's wheel. python/hatch_build.py reads the variables.
func (w *wheeler) pack(version, platform string, built []member) (name string, wheel []byte, err error) {
	prebuilt, err := os.MkdirTemp(w.scratch, "")
	if err != nil {
		return "", nil, err
	}
	for _, m := range built {
		if err := os.WriteFile(filepath.Join(prebuilt, m.path), m.content, m.mode); err != nil {
			return "", nil, err
		}
	}
	environment := []string{"KRIGO_PREBUILT=" + prebuilt, "KRIGO_PLATFORM=" + platform, "KRIGO_VERSION=" + version, "PYTHONDONTWRITEBYTECODE=1"}
	packed := prebuilt + "-wheel"
	if _, err := lines(environment, w.python, "-m", "hatchling", "build", "--target", "wheel", "--directory", packed); err != nil {
		return "", nil, err
	}
	paths, _ := filepath.Glob(filepath.Join(packed, "*.whl"))
	if len(paths) != 1 {
		return "", nil, fmt.Errorf("hatchling made %d wheels for %s", len(paths), platform)
	}
	wheel, err = os.ReadFile(paths[0])
	return filepath.Base(paths[0]), wheel, err
}

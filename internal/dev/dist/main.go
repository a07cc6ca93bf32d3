// Command dist builds the release archives, the wheels and their checksums into dist/. Run it from the root of a git checkout.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

const (
	folder       = "dist"
	command      = "./cmd/krigo"
	allPlatforms = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

func main() {
	version := flag.String("version", "", "what \"krigo version\" prints, and a part of each archive's name")
	platforms := flag.String("platforms", allPlatforms, "what to build for")
	flag.Parse()
	log.SetFlags(0)
	if *version == "" {
		log.Fatal("dist: give a -version")
	}
	if err := release(*version, strings.Split(*platforms, ",")); err != nil {
		log.Fatal("dist: ", err)
	}
}

func release(version string, platforms []string) error {
	manual, err := documents()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "krigo-dist-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	wheels, err := newWheeler(scratch)
	if err != nil {
		return err
	}
	var sums []byte
	save := func(name string, content []byte) error {
		fmt.Println(filepath.Join(folder, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(content), name)
		return os.WriteFile(filepath.Join(folder, name), content, 0o666)
	}
	for _, platform := range platforms {
		system, processor, _ := strings.Cut(platform, "/")
		name, suffix, program, pack := fmt.Sprintf("krigo-%s-%s-%s", version, system, processor), ".tar.gz", "krigo", packTar
		if system == "windows" {
			suffix, program, pack = ".zip", "krigo.exe", packZip
		}
		built, err := build(program, version, "GOOS="+system, "GOARCH="+processor, "CGO_ENABLED=0")
		if err != nil {
			return err
		}
		archive, err := pack(name, slices.Concat(built, manual))
		if err != nil {
			return err
		}
		wheelName, wheel, err := wheels.pack(version, platform, built)
		if err != nil {
			return err
		}
		if err := errors.Join(save(name+suffix, archive), save(wheelName, wheel)); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums, 0o666)
}

// lines runs a program, and returns the lines that it prints.
func lines(environment []string, program string, args ...string) ([]string, error) {
	run := exec.Command(program, args...)
	run.Env, run.Stderr = append(os.Environ(), environment...), os.Stderr
	output, err := run.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", run, err)
	}
	return strings.FieldsFunc(string(output), func(r rune) bool { return r == '\n' }), nil
}

// documents leaves out what git does not track, such as the examples' outputs, and code, which needs the checkout.
func documents() ([]member, error) {
	paths, err := lines(nil, "git", "-c", "core.quotePath=false", "ls-files", "LICENSE", "README.md", "docs", "examples", ":!*.go")
	if err != nil {
		return nil, err
	}
	if !slices.Contains(paths, "README.md") {
		return nil, errors.New("git does not track README.md; run this in a whole checkout")
	}
	var members []member
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		members = append(members, member{path, 0o644, content})
	}
	return members, nil
}

// build returns the program, and the licences of what is linked into it.
func build(program, version string, environment ...string) ([]member, error) {
	path := filepath.Join(folder, program)
	defer os.Remove(path)
	if _, err := lines(environment, "go", "build", "-trimpath", "-ldflags", "-s -w -X github.com/krigo/krigo/internal/base/version.stamped="+version, "-o", path, command); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	notices, err := licences(environment)
	return []member{{program, 0o755, binary}, {"THIRD_PARTY_LICENSES", 0o644, notices}}, err
}

func licences(environment []string) ([]byte, error) {
	const format = "{{if .Standard}}Go {{context.GOROOT}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Dir}}{{end}}"
	modules, err := lines(environment, "go", "list", "-deps", "-f", format, command)
	if err != nil {
		return nil, err
	}
	slices.Sort(modules)
	var text []byte
	for _, module := range slices.Compact(modules) {
		name, home, _ := strings.Cut(module, " ")
		paths, _ := filepath.Glob(filepath.Join(home, "[Ll][Ii][Cc][Ee][Nn][CcSs][Ee]*"))
		if len(paths) == 0 {
			paths = []string{filepath.Join(home, "COPYING")}
		}
		licence, err := os.ReadFile(paths[0])
		if err != nil {
			return nil, fmt.Errorf("the licence of %s: %w", name, err)
		}
		text = fmt.Appendf(text, "==== %s ====\n\n%s\n", name, licence)
	}
	return text, nil
}

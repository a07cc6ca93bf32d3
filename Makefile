VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LDFLAGS = -X github.com/krigo/krigo/internal/base/version.stamped=$(VERSION)
MPICC ?= mpicc
LINTER_VERSION = v2.15.0
LINTER ?= bin/golangci-lint-$(LINTER_VERSION)/golangci-lint

APIDIFF_VERSION = v0.0.0-20261121134650-e1094eeca1b5
APIDIFF ?= bin/apidiff-$(APIDIFF_VERSION)/apidiff
# The commits whose exported names must keep working.
RELEASES = 17568f3 b145573

# What the tests need from PyPI is listed in scripts/test-requirements.txt, and goes here.
VENV ?= bin/venv
export KRIGO_TEST_VENV = $(abspath $(VENV))

# What the tests need, as Debian packages.
MPI_PACKAGES = gcc libc6-dev pkgconf openmpi-bin libopenmpi-dev
TEST_PACKAGES = pocl-opencl-icd ocl-icd-libopencl1 oclgrind mesa-opencl-icd r-cran-gstat r-cran-spacetime r-cran-sp \
	gdal-bin netcdf-bin python3-xarray python3-netcdf4 chromium python3-venv clang-15 libclc-15 $(MPI_PACKAGES)

.PHONY: build demo mpi test packages test-go test-race test-mpi test-kernels test-python test-r test-intel test-platforms lint check-api bench bench-intel scaling experiments dist check-dist clean
.NOTPARALLEL:

build:
	CGO_ENABLED=0 go build -ldflags '$(LDFLAGS)' -o bin/krigo ./cmd/krigo

demo: build
	@scripts/offer-opencl
	bin/krigo run examples/pm10.toml --device all -o out/pm10.tif -o out/pm10.html
	@echo "The map is out/pm10.tif. Open out/pm10.html in a browser for the report."

# MPI's own compiler knows its flags, whichever MPI it is. Without one, cgo asks pkg-config for mpi-c.
BUILD_MPI = CGO_ENABLED=1 $(if $(shell command -v $(MPICC)),CC=$(MPICC) go build -tags 'mpi mpicc',go build -tags mpi)
mpi:
	$(BUILD_MPI) -ldflags '$(LDFLAGS)' -o bin/krigo-mpi ./cmd/krigo

test: packages $(VENV)/ready test-go test-race test-mpi test-kernels test-python test-r

packages:
	@scripts/install-packages $(TEST_PACKAGES)

$(VENV)/ready: scripts/test-requirements.txt
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/install-packages python3-venv
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement $<
	touch $@

test-go:
	KRIGO_TEST_ALL=1 go test -timeout 60m ./...

# What promises to be safe for concurrent use. The detector slows code tenfold, so of the large packages it gets only
# the tests with "Concurrent" in their names.
TEST_RACE = KRIGO_TEST_ALL=1 CGO_ENABLED=1 go test -race -timeout 10m
test-race:
	$(TEST_RACE) ./internal/run/schedule ./internal/run/serve
	$(TEST_RACE) -run Concurrent . ./internal/run/pipeline

# Of the command's tests, test-go has run all but these.
MPI_TESTS = $(shell grep -o '^func Test[[:alnum:]_]*' cmd/krigo/mpi_test.go | cut -c 6- | paste -s -d '|' -)
TEST_MPI = KRIGO_TEST_ALL=1 CGO_ENABLED=1 go test -timeout 10m -tags mpi
test-mpi:
	$(TEST_MPI) ./internal/run/cluster/...
	$(TEST_MPI) -run '$(MPI_TESTS)' ./cmd/krigo

test-kernels: $(VENV)/ready
	scripts/test-kernels oclgrind
	scripts/test-kernels rusticl
	scripts/compile-kernels

# These two are not part of "test": they install a gigabyte or more.
test-intel:
	scripts/test-kernels intel

test-platforms:
	scripts/test-platforms

test-python:
	scripts/test-python

test-r:
	scripts/test-r

lint: $(LINTER)
	@pkg-config --exists mpi-c 2>/dev/null || scripts/install-packages $(MPI_PACKAGES)
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "gofmt would change:" $$unformatted; exit 1; }
	go vet ./...
	CGO_ENABLED=1 go vet -tags mpi ./...
	$(LINTER) run
	CGO_ENABLED=1 $(LINTER) run --build-tags mpi
	scripts/test-python lint

$(LINTER):
	GOBIN='$(abspath $(@D))' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

check-api: $(APIDIFF)
	scripts/check-api $(APIDIFF) $(RELEASES)

$(APIDIFF):
	GOBIN='$(abspath $(@D))' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

bench:
	@scripts/install-peers
	go run ./internal/dev/bench $(ARGS)

bench-intel:
	scripts/with-intel go run ./internal/dev/bench -peers none $(ARGS)

scaling: mpi
	$(BUILD_MPI) -o bin/scaling ./internal/dev/scaling
	bin/scaling $(ARGS)

experiments:
	go run ./examples/experiments $(ARGS)

dist:
	@python3 -c 'import ensurepip' 2>/dev/null || scripts/install-packages python3-venv
	go run ./internal/dev/dist -version '$(VERSION)' $(ARGS)

check-dist: dist
	scripts/check-dist '$(VERSION)'

clean:
	rm -rf bin dist out

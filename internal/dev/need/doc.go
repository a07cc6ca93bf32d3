// Package need lets a test depend on something outside Go, such as GDAL or an OpenCL driver.
//
// A missing component skips the test, so that a plain "go test" works with nothing installed. With CI=true or
// KRIGO_TEST_ALL=1 in the environment it fails the test instead.
package need

//go:build !mpi

package cluster

func connect(l launch) (world, error) {
	return world{}, l.refuse(`this krigo is built without MPI; start one process, or build bin/krigo-mpi with "make mpi"`)
}

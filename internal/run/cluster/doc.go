// Package cluster spreads a run over the ranks of an MPI job. Only the build with the "mpi" tag talks to MPI.
//
// Every process calls Join first and Leave last. Rank 0 runs the command: it calls Watch, and Workers to send the
// problem and get each device of the other ranks as a tile.Worker. The other ranks call Serve, and print nothing.
//
// A device that fails is the scheduler's business. A rank that fails, or falls silent, ends the job.
package cluster

//go:build mpi

#define _GNU_SOURCE
#include "calls.h"

#include <mpi.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static MPI_Request *requests;
static int *tickets;
static int pending, room;
static atomic_int woken;

// Network libraries install signal handlers as MPI starts, in place of those that Go needs.
static void start_keeping_signals(void) {
    struct sigaction before[32];
    for (int s = 1; s < 32; s++) sigaction(s, NULL, &before[s]);
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    for (int s = 1; s < 32; s++) sigaction(s, &before[s], NULL);
}

static void bound_cores(unsigned char *cores, int length) {
#ifdef __linux__
    if (sched_getaffinity(0, length, (cpu_set_t *)cores) == 0) return;
#endif
    for (long core = 0; core < sysconf(_SC_NPROCESSORS_ONLN) && core < 8 * length; core++) cores[core / 8] |= 1 << core % 8;
}

struct place link_start(int length) {
    start_keeping_signals();
    struct place p;
    MPI_Comm machine;
    MPI_Comm_rank(MPI_COMM_WORLD, &p.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &p.size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, p.rank, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &p.local);
    MPI_Comm_size(machine, &p.locals);
    if (!(p.machine = calloc(p.locals, length))) link_abort(1);
    bound_cores((unsigned char *)p.machine + p.local * length, length);
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, p.machine, length, MPI_BYTE, machine);
    MPI_Comm_free(&machine);
    return p;
}

static MPI_Request *new_request(int ticket) {
    if (pending == room) {
        room = 2 * room + 16;
        requests = realloc(requests, room * sizeof *requests);
        tickets = realloc(tickets, room * sizeof *tickets);
        if (!requests || !tickets) link_abort(1);
    }
    tickets[pending] = ticket;
    return &requests[pending++];
}

void link_send(int ticket, void *buffer, int length, int to) {
    MPI_Isend(buffer, length, MPI_BYTE, to, 0, MPI_COMM_WORLD, new_request(ticket));
}

void link_receive(int ticket, void *buffer, int length, int from) {
    MPI_Irecv(buffer, length, MPI_BYTE, from, 0, MPI_COMM_WORLD, new_request(ticket));
}

void link_broadcast(int ticket, void *buffer, int length) {
    MPI_Ibcast(buffer, length, MPI_BYTE, 0, MPI_COMM_WORLD, new_request(ticket));
}

static struct event look(void) {
    if (atomic_exchange(&woken, 0)) return (struct event){.kind = LINK_WOKEN};
    int found, index;
    MPI_Status status;
    MPI_Testany(pending, requests, &index, &found, &status);
    if (found && index != MPI_UNDEFINED) {
        struct event done = {.kind = LINK_DONE, .ticket = tickets[index]};
        pending--;
        requests[index] = requests[pending];
        tickets[index] = tickets[pending];
        return done;
    }
    // A probe may miss the very message that it takes off the network.
    for (int try = 0; try < 2; try++) {
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
        if (found) {
            struct event message = {.kind = LINK_MESSAGE, .from = status.MPI_SOURCE};
            MPI_Get_count(&status, MPI_BYTE, &message.length);
            return message;
        }
    }
    return (struct event){.kind = -1};
}

// MPI's own waiting spins, on the core that should compute. This naps instead, for longer as nothing happens, but only
// briefly during a transfer, which moves just while both ends look.
struct event link_wait(void) {
    for (int nap = 100;; nap *= 2) {
        struct event e = look();
        if (e.kind >= 0) return e;
        int longest = pending ? 400 : 3000; // microseconds
        if (nap > longest) nap = longest;
        usleep(nap);
    }
}

void link_wake(void) { atomic_store(&woken, 1); }
void link_finish(void) { MPI_Finalize(); }
void link_abort(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

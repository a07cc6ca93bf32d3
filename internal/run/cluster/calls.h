// The calls to MPI, behind plain types: its handles are pointers in Open MPI and integers in MPICH.
// All but link_wake are for one thread. An error in MPI ends the job.

// link_start also gathers, for each rank of this machine, `length` bytes with a bit for each core that it may run on.
// The caller frees that memory.
struct place { int rank, size, local, locals; void *machine; };
struct place link_start(int length);

// A transfer is known by its ticket, and holds its buffer until link_wait reports that.
void link_send(int ticket, void *buffer, int length, int to);
void link_receive(int ticket, void *buffer, int length, int from);
void link_broadcast(int ticket, void *buffer, int length);

// link_wait sleeps until a transfer is done, a message is there to receive, or link_wake is called.
enum { LINK_WOKEN, LINK_DONE, LINK_MESSAGE };
struct event { int kind, ticket, from, length; };
struct event link_wait(void);
void link_wake(void);

void link_finish(void);
void link_abort(int status);

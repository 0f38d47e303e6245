#define _POSIX_C_SOURCE 200809L
#include "sockets.h"
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <stddef.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { MAX_SIZE_DIGITS = 10, PATIENCE_MS = 100 };
static const double AWAKE_SECONDS = 80e-6, QUICK_SECONDS = 300e-6;

static double read_clock(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

double seconds_now(void) {
    return read_clock(CLOCK_MONOTONIC);
}

static void trace(const lethe_table *t, const char *direction, int position, const char *line,
                  ptrdiff_t size) {
    if (t->trace >= 0)
        dprintf(t->trace, "%s %d at %.6f %.*s\n", direction, seat_at(t, position) + 1,
                read_clock(CLOCK_REALTIME), (int)size, line);
}

static char *put_message(char *out, const lethe_table *t, int position) {
    unsigned shown_to_all = t->state.showdown ? ~(unsigned)t->state.folded : 0;
    out = put_number(put_text(out, "MATCHSTATE:", 11), position);
    return put_hand(out, t, shown_to_all | 1u << position);
}

/* Sends what it can without waiting, and says whether that was all. */
static bool flush(lethe_seat *seat) {
    ssize_t sent = seat->unsent_size ? send(seat->socket, seat->unsent, seat->unsent_size, 0) : 0;
    if (sent > 0) {
        seat->unsent_size -= (int)sent;
        memmove(seat->unsent, seat->unsent + sent, seat->unsent_size);
    }
    return !seat->unsent_size;
}

/* Flushes each seat that has more than `bytes` queued, and says whether all of that went out. */
static bool flush_above(lethe_table *t, int bytes) {
    bool all = true;
    for (int seat = 0; seat < t->game->players; seat++)
        if (t->seats[seat].unsent_size > bytes)
            all &= flush(&t->seats[seat]);
    return all;
}

bool show_state(lethe_table *t) {
    for (int position = 0; position < t->game->players; position++) {
        lethe_seat *seat = &t->seats[seat_at(t, position)];
        bool waits = !t->state.finished && position != t->state.actor;
        if (seat->kind != LETHE_SOCKET || (seat->tells_time && waits))
            continue;
        char *message = seat->unsent + seat->unsent_size;
        if (seat->tells_time && !t->state.finished)
            message += sprintf(message, "# seconds_left %.6g\r\n",
                               lethe_table_budget(t, seat_at(t, position)));
        char *end = put_message(message, t, position);
        trace(t, "TO", position, message, end - message);
        seat->unsent_size = (int)(put_text(end, "\r\n", 2) - seat->unsent);
    }
    return t->state.finished || flush_above(t, LETHE_TABLE_HELD);
}

static bool try_receive(lethe_table *t, int socket) {
    ssize_t size = recv(socket, t->received, LETHE_TABLE_LINE, 0);
    t->received_size = size > 0 ? (int)size : 0;
    return size > 0;
}

/* Going to sleep and being woken takes longer than a quick bot does. So one whose last answer was
 * quick is first awaited awake, while any other process may have the core. */
static bool receive(lethe_table *t, const lethe_seat *seat, double seconds) {
    for (double end = seconds_now() + AWAKE_SECONDS; seat->is_quick && seconds_now() < end;) {
        sched_yield();
        if (try_receive(t, seat->socket))
            return true;
    }
    struct pollfd reply = {.fd = seat->socket, .events = POLLIN};
    int ready = poll(&reply, 1, LETHE_TABLE_HOLD_MS);
    if (!ready) {
        flush_above(t, 0);
        ready = poll(&reply, 1, (int)fmin(fmax(1000 * seconds, 0), PATIENCE_MS));
    }
    return ready > 0 && try_receive(t, seat->socket);
}

/* If all that was received is one line with the prompt, a colon and a legal action, gives the
 * action and returns the line's length without its ending. Otherwise returns 0. */
static int read_reply(const lethe_table *t, lethe_action *action) {
    char prompt[LETHE_TABLE_LINE];
    ptrdiff_t prompt_size = put_message(prompt, t, t->state.actor) - prompt;
    const char *reply = t->received, *end = reply + t->received_size;
    if (t->received_size < prompt_size + 3 || *--end != '\n')
        return 0;
    end -= end[-1] == '\r';
    const char *letter = reply + prompt_size + 1, *next = letter + 1;
    if (memcmp(reply, prompt, prompt_size) || letter[-1] != ':' || !memchr("fcr", *letter, 3))
        return 0;
    lethe_action_kind kind = *letter == 'f'   ? LETHE_FOLD
                             : *letter == 'c' ? LETHE_CALL
                                              : LETHE_RAISE;
    int64_t size = 0;
    for (; next < end && next - letter <= MAX_SIZE_DIGITS && *next >= '0' && *next <= '9'; next++)
        size = 10 * size + (*next - '0');
    *action = (lethe_action){kind, (int32_t)size};
    return next == end && lethe_is_legal(t->game, &t->state, kind, size) ? (int)(end - reply) : 0;
}

bool write_file(lethe_table *t, int file, const char *text, const char *end) {
    while (text < end) {
        ssize_t written = write(file, text, end - text);
        if (written < 0 && errno != EINTR) {
            t->error = errno;
            t->failed_file = file;
            return false;
        }
        text += written > 0 ? written : 0;
    }
    return true;
}

static bool write_transaction(lethe_table *t, lethe_action action) {
    char line[LETHE_TABLE_LINE], *end = put_action(line, t->game, action.kind, action.size);
    double received = read_clock(CLOCK_REALTIME);
    end = put_number(put_text(end, " ", 1), t->hand);
    end += sprintf(end, " %.6f %.6f\n", received - t->waited, received);
    return write_file(t, t->transactions, line, end);
}

bool hear_action(lethe_table *t, lethe_action *action) {
    int number = seat_at(t, t->state.actor);
    lethe_seat *seat = &t->seats[number];
    double allowance = lethe_table_allowance(t, number), start = seconds_now();
    bool heard = !seat->read_ahead && flush(seat) && receive(t, seat, allowance);
    int length = heard ? read_reply(t, action) : 0;
    t->waited = seconds_now() - start;
    seat->is_quick = t->waited < QUICK_SECONDS;
    if (!length || t->waited > allowance ||
        (t->transactions >= 0 && !write_transaction(t, *action)))
        return false;
    trace(t, "FROM", t->state.actor, t->received, length);
    return true;
}

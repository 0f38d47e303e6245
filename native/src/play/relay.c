#define _POSIX_C_SOURCE 200809L
#include "relay.h"
#include "rules/notation.h"
#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { LOG_LINE = LETHE_RELAY_LINE + LETHE_MAX_PLAYERS * LETHE_RELAY_NAME, MAX_SIZE_DIGITS = 10 };

/* The hand in play. */
typedef struct {
    const lethe_game *game;
    lethe_relay *relay;
    double deadline;
    uint64_t hand;
    const uint8_t *deal;
    lethe_state state;
    char *betting, *betting_end;
    char prompt[LETHE_RELAY_LINE]; /* the actor's message, which its reply repeats */
    int prompt_size;
} table;

static double now(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int seat_number(const table *t, int position) {
    return t->relay->fixed_seats ? position : (int)((t->hand + position) % t->game->players);
}

static lethe_relay_seat *seat_of(const table *t, int position) {
    return &t->relay->seats[seat_number(t, position)];
}

static bool write_file(lethe_relay *relay, int file, const char *text, const char *end) {
    while (text < end) {
        ssize_t written = write(file, text, end - text);
        if (written < 0 && errno != EINTR) {
            relay->failed_file = file;
            relay->error = errno;
            return false;
        }
        text += written > 0 ? written : 0;
    }
    return true;
}

static void trace(const table *t, const char *direction, int position, const char *line, int size) {
    if (t->relay->trace >= 0)
        dprintf(t->relay->trace, "%s %d at %.6f %.*s\n", direction, seat_number(t, position) + 1,
                now(CLOCK_REALTIME), size, line);
}

/* `:hand:betting:cards`, which messages and log lines share. */
static char *put_hand(char *out, const table *t, unsigned shown) {
    *out++ = ':';
    out = put_number(out, t->hand);
    *out++ = ':';
    out = put_text(out, t->betting, t->betting_end - t->betting);
    *out++ = ':';
    return put_deal(out, t->game, t->deal, shown, t->state.round);
}

static void queue_state(table *t) {
    unsigned shown_to_all = t->state.showdown ? ~(unsigned)t->state.folded : 0;
    for (int position = 0; position < t->game->players; position++) {
        lethe_relay_seat *seat = seat_of(t, position);
        char *message = seat->unsent + seat->unsent_size;
        char *end = put_number(put_text(message, "MATCHSTATE:", 11), position);
        end = put_hand(end, t, shown_to_all | 1u << position);
        int size = (int)(end - message);
        if (position == t->state.actor)
            memcpy(t->prompt, message, t->prompt_size = size);
        trace(t, "TO", position, message, size);
        seat->unsent_size = (int)(put_text(end, "\r\n", 2) - seat->unsent);
    }
}

/* Sends what it can without waiting, and says whether that was all. */
static bool flush(lethe_relay_seat *seat) {
    ssize_t sent = seat->unsent_size ? send(seat->socket, seat->unsent, seat->unsent_size, 0) : 0;
    if (sent > 0) {
        seat->unsent_size -= (int)sent;
        memmove(seat->unsent, seat->unsent + sent, seat->unsent_size);
    }
    return !seat->unsent_size;
}

/* Flushes each seat that has more than `bytes` queued, and says whether all of that went out. */
static bool flush_above(table *t, int bytes) {
    bool all = true;
    for (int seat = 0; seat < t->game->players; seat++)
        if (t->relay->seats[seat].unsent_size > bytes)
            all &= flush(&t->relay->seats[seat]);
    return all;
}

static bool receive(table *t, int socket) {
    struct pollfd reply = {.fd = socket, .events = POLLIN};
    int ready = poll(&reply, 1, LETHE_RELAY_HOLD_MS);
    if (!ready) {
        flush_above(t, 0);
        double left = t->deadline - now(CLOCK_MONOTONIC);
        ready = poll(&reply, 1, left > 0 ? (int)(1000 * left) : 0);
    }
    ssize_t size = ready > 0 ? recv(socket, t->relay->received, LETHE_RELAY_LINE, 0) : 0;
    t->relay->received_size = size > 0 ? (int)size : 0;
    return size > 0;
}

/* If all that was received is one line with the prompt, a colon and a legal action, gives the
 * action and returns the line's length without its ending. Otherwise returns 0. */
static int read_reply(const table *t, lethe_action_kind *kind, int64_t *size) {
    const char *reply = t->relay->received, *end = reply + t->relay->received_size;
    if (t->relay->received_size < t->prompt_size + 3 || *--end != '\n')
        return 0;
    end -= end[-1] == '\r';
    const char *action = reply + t->prompt_size + 1, *next = action + 1;
    if (memcmp(reply, t->prompt, t->prompt_size) || action[-1] != ':')
        return 0;
    if (*action != 'f' && *action != 'c' && *action != 'r')
        return 0;
    *kind = *action == 'f' ? LETHE_FOLD : *action == 'c' ? LETHE_CALL : LETHE_RAISE;
    for (*size = 0; next < end && next - action <= MAX_SIZE_DIGITS; next++) {
        if (*next < '0' || *next > '9')
            return 0;
        *size = 10 * *size + (*next - '0');
    }
    return next == end && lethe_is_legal(t->game, &t->state, *kind, *size) ? (int)(end - reply) : 0;
}

static bool write_transaction(const table *t, lethe_action_kind kind, int32_t size) {
    if (t->relay->transactions < 0)
        return true;
    char line[LETHE_RELAY_LINE], *end = put_action(line, t->game, kind, size);
    double received = now(CLOCK_REALTIME);
    *end++ = ' ';
    end = put_number(end, t->hand);
    end += sprintf(end, " %.6f %.6f\n", received - t->relay->waited, received);
    return write_file(t->relay, t->relay->transactions, line, end);
}

static bool write_log(const table *t, const double *payoffs) {
    if (t->relay->log < 0)
        return true;
    char line[LOG_LINE], *end = put_hand(put_text(line, "STATE", 5), t, ~0u);
    for (int position = 0; position < t->game->players; position++) {
        *end++ = position ? '|' : ':';
        end = put_chips(end, payoffs[position]);
    }
    for (int position = 0; position < t->game->players; position++) {
        *end++ = position ? '|' : ':';
        end = stpcpy(end, seat_of(t, position)->name);
    }
    *end++ = '\n';
    return write_file(t->relay, t->relay->log, line, end);
}

static bool play_turn(table *t) {
    lethe_relay *relay = t->relay;
    lethe_relay_seat *seat = seat_of(t, t->state.actor);
    lethe_action_kind kind = LETHE_CALL;
    int64_t size = 0;

    queue_state(t);
    relay->waited = relay->received_size = 0;
    if (!flush_above(t, LETHE_RELAY_HELD))
        return false;
    double start = now(CLOCK_MONOTONIC);
    int length = flush(seat) && receive(t, seat->socket) ? read_reply(t, &kind, &size) : 0;
    double end = now(CLOCK_MONOTONIC);
    relay->waited = end - start;
    if (!length || end > t->deadline || !write_transaction(t, kind, (int32_t)size))
        return false;
    trace(t, "FROM", t->state.actor, relay->received, length);
    seat->hand_seconds += relay->waited;

    int round = t->state.round;
    lethe_apply(t->game, &t->state, kind, (int32_t)size);
    t->betting_end = put_action(t->betting_end, t->game, kind, (int32_t)size);
    for (; round < t->state.round; round++)
        *t->betting_end++ = '/';
    return true;
}

static bool play_hand(table *t, double *payoffs) {
    t->betting = t->betting_end;
    for (lethe_start(t->game, &t->state); !t->state.finished;)
        if (!play_turn(t))
            return false;
    lethe_payoffs(t->game, &t->state, t->deal, payoffs);
    if (!write_log(t, payoffs))
        return false;
    queue_state(t);
    *t->betting_end++ = '\n';
    for (int seat = 0; seat < t->game->players; seat++) {
        t->relay->seats[seat].seconds += t->relay->seats[seat].hand_seconds;
        t->relay->seats[seat].hand_seconds = 0;
    }
    return true;
}

int lethe_relay_hands(const lethe_game *game, lethe_relay *relay, uint64_t hand,
                      const uint8_t *deals, int count, double seconds, char *betting,
                      double *payoffs) {
    int deal_size = lethe_deal_size(game);
    table t = {.game = game, .relay = relay, .hand = hand, .deal = deals, .betting_end = betting};
    t.deadline = now(CLOCK_MONOTONIC) + seconds;
    relay->failed_file = -1;
    relay->error = 0;
    for (int seat = 0; seat < game->players; seat++)
        relay->seats[seat].seconds = relay->seats[seat].hand_seconds = 0;

    /* No hand starts in the second half of the time, so that few are cut off by its end. */
    int finished = 0;
    do {
        relay->in_turn = !play_hand(&t, payoffs + finished * game->players);
        t.hand++;
        t.deal += deal_size;
    } while (!relay->in_turn && ++finished < count &&
             now(CLOCK_MONOTONIC) < t.deadline - seconds / 2);
    *t.betting_end = '\0';
    return finished;
}

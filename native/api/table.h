/* The hand loop, which every match goes through.
 *
 * It plays for native players, and speaks the protocol to socket bots for as long as they answer
 * promptly, legally and to the letter. At any other turn it stops, and the caller acts.
 */
#pragma once
#include "decision.h"

enum {
    LETHE_TABLE_LINE = 4096,    /* bytes, which is more than any message, reply or betting */
    LETHE_TABLE_HELD = 4096,    /* bytes that may be held back for a seat when a turn starts */
    LETHE_TABLE_UNSENT = 12288, /* that and two lines */
    LETHE_TABLE_NAME = 1024,
    LETHE_TABLE_TEXT = 65536,
    LETHE_TABLE_HOLD_MS = 1 /* how long the others' states wait for the actor's reply */
};

typedef enum {
    LETHE_ASKED,
    LETHE_SOCKET,
    LETHE_SCRIPTED,
    LETHE_FIXED,
    LETHE_EQUITY,
    LETHE_STRATEGY
} lethe_seat_kind;

/* What a player chose, legal or not, and how long it took. */
typedef struct {
    float seconds;
    int32_t kind;
    int64_t size;
} lethe_answer;

typedef struct {
    lethe_seat_kind kind;
    char name[LETHE_TABLE_NAME];
    double chips, seconds, hand_seconds; /* won and taken so far, and taken in this hand */

    uint64_t seed; /* of a native player */
    double fold_chance, raise_chance;
    lethe_strategy_hand strategy; /* the caller sets only its policy */
    const uint32_t *buckets;      /* [hand][position][LETHE_MAX_ROUNDS] */

    const lethe_answer *answers, *answers_end; /* that a scripted seat has yet to give */

    int socket;      /* non-blocking */
    bool read_ahead; /* the caller holds some of its input, and so must take its turns */
    bool is_quick;   /* its last answer was */
    bool tells_time; /* it gets a comment with its budget, and no state of another's turn */
    char unsent[LETHE_TABLE_UNSENT];
    int unsent_size;
} lethe_seat;

/* Lines that the caller takes, and empties, whenever the loop has stopped. */
typedef struct {
    bool wanted;
    int size;
    char text[LETHE_TABLE_TEXT];
} lethe_lines;

/* In hand h, seat s has position (s - h) mod players, or s if the seats are fixed. */
typedef struct {
    const lethe_game *game;
    bool fixed_seats;
    bool avx2;
    bool hand_by_hand; /* stop after each */
    bool unseen;       /* stop at each turn, and show, log and record nothing */
    double response_limit, hand_limit, limit_per_hand, match_limit; /* seconds */
    int log_file, transactions, trace;                              /* file descriptors, or -1 */
    lethe_seat seats[LETHE_MAX_PLAYERS];

    uint64_t next, end;   /* the hands still to start */
    const uint8_t *deals; /* of those hands; this and `payoffs` advance */
    double *payoffs;      /* [hand][seat] */
    lethe_lines log,
        kept; /* each hand's STATE line, unless there is a `log_file`, and its betting */

    /* The last hand to have started. Before the first, the caller marks its state finished. */
    uint64_t hand;
    int first_seat; /* the one in position 0 */
    const uint8_t *deal;
    lethe_state state;
    char betting[LETHE_TABLE_LINE];
    int betting_size;

    /* At a turn, whose state is queued or sent for every socket. */
    bool clogged; /* the caller is not to act, but to wait for a socket that is slow to read */
    double waited;
    char received[LETHE_TABLE_LINE];
    int received_size;
    int error, failed_file; /* the errno of a failure to write a file, and its descriptor */
} lethe_table;

/* Plays on, for a fraction of a second at most. True if it stopped at a turn for the caller. */
bool lethe_table_play(lethe_table *table);

/* Takes the actor's action, which must be legal, and settles the hand if that ends it. */
void lethe_table_act(lethe_table *table, lethe_action action, double seconds);

/* The seconds after which a seat's present decision breaks a limit. */
double lethe_table_allowance(const lethe_table *table, int seat);

/* The part of the allowance that leaves every later hand its share of the match's time. */
double lethe_table_budget(const lethe_table *table, int seat);

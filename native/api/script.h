/* The hand loop inside a Python player's own process.
 *
 * The player's answers go into a script, in memory that outlives the process. The dealer then plays
 * the same hands again from the script, so it trusts nothing but the answers and their times.
 */
#pragma once
#include "table.h"

enum { LETHE_SCRIPT_NOTES = 20, LETHE_SCRIPT_NOTE = 80 };

/* Beside the kinds of action. The size of a non-action is the number of the note that quotes it. */
enum { LETHE_NOT_AN_ACTION = 3, LETHE_GO_ON = 4 };

/* An answer that was drawn may follow one for each action on offer, whose kind is this much more,
 * and whose size has the action's chance in its upper half. */
enum { LETHE_OFFERED = 8 };

/* What `lethe_script_answer` returns where it is not the player's turn. */
enum { LETHE_HAND_OVER = -1, LETHE_ILLEGAL = -2, LETHE_SEATING_OVER = -3 };

typedef struct {
    double asked, deadline; /* of the player's present work, on the monotonic clock */
    double taken;           /* since its last answer */
    int stage;              /* for the caller's use */
    uint64_t count;
    char notes[LETHE_SCRIPT_NOTES][LETHE_SCRIPT_NOTE];
    lethe_answer answers[];
} lethe_script;

/* Records and takes the seat's answer, or LETHE_GO_ON, and plays on. At the seat's next turn it
 * returns the budget. After LETHE_ILLEGAL the caller acts for it. A late answer ends the seating.
 */
double lethe_script_answer(lethe_table *table, lethe_script *script, int seat, int kind,
                           int64_t size);

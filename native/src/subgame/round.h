/* The kernel of kernel.h. A file that includes it defines the function attribute TARGET, the name
 * PLAY_ROUND, the lane-wise LARGER and SMALLER, and how to convert halves and to transpose.
 *
 * Decisions want a hand in each lane, and sweeps want a leaf in each. So the other's reach goes
 * down the tree a tile of hands at a time, and is transposed at the leaves. After the sweeps,
 * values are transposed back and go up the tree, again a tile at a time. */
#include "subgame/decisions.h"

typedef lanes weight;
#define WIDTH SWEEP_WIDTH
#include "ranges/sweeps.h"

/* The rows of SWEEP_LANES leaves, both [hand][leaf]: `shown`, and after it `values`. */
typedef struct {
    card_sums sums;
    lanes shown[];
} sweep;

static inline size_t sweep_bytes(int row_length) {
    return sizeof(sweep) + 2 * row_length * WIDTH * sizeof(lanes);
}

typedef struct {
    const pass *pass;
    const visit *visit;
    const part *part;
    const side *own, *other;
    int row_length;
    const float *live; /* 1 for each of the other's hands that the board leaves, and otherwise 0 */
    tile *rows;
    tile *masses; /* by row of reach, in warming */
    char *sweeps;
} context;

KERNEL sweep *sweep_of(const context *c, int leaf) {
    return (sweep *)(c->sweeps + leaf / SWEEP_LANES * sweep_bytes(c->row_length));
}

KERNEL lanes *values_of(const context *c, const sweep *of) {
    return (lanes *)of->shown + c->row_length * WIDTH;
}

KERNEL lanes *tile_in(const context *c, const float *rows, int row, int number) {
    return (lanes *)(rows + (size_t)row * c->row_length + number * TILE);
}

KERNEL void run_split(const context *c, const split *s, int number, int actions, bool is_free,
                      const averaging *by) {
    decision d = decision_at(c->visit->board, &s->sums, number, actions, is_free);
    const half *sums = c->pass->purpose <= WARM ? d.regrets : d.average;
    for (int action = 0; action < actions; action++) {
        __builtin_prefetch(sums + s->sums.stride + action * TILE);
        if (by)
            __builtin_prefetch(d.average + s->sums.stride + action * TILE);
    }
    split_reach(d, sums, by, c->rows[s->reach], c->rows + s->first_child);
}

/* Constant counts of actions let the compiler unroll the loops. */
KERNEL void descend(const context *c, int number, const averaging *by) {
    const part *part = c->part;
    for (const entry *e = part->entries; e < part->entries + part->entry_count; e++)
        EACH_VECTOR(v)
            c->rows[e->reach][v] = tile_in(c, c->visit->reach, e->number, number)[v] *
                                   tile_in(c, c->live, 0, number)[v];
    for (const split *s = part->splits, *end = s + part->split_count; s < end; s++)
        if (s->actions == 2 && !s->sums.fixed)
            run_split(c, s, number, 2, true, by);
        else if (s->actions == 3 && !s->sums.fixed)
            run_split(c, s, number, 3, true, by);
        else
            run_split(c, s, number, s->actions, false, by);
}

KERNEL void hand_on_reach(const context *c, int number) {
    for (const leaf *l = c->part->leaves; l < c->part->leaves + c->part->leaf_count; l++)
        if (l->exit != NO_EXIT)
            memcpy(tile_in(c, c->visit->exit_reach, l->exit, number), c->rows[l->reach],
                   sizeof(tile));
}

/* A leaf's reach times its stake, and the sum of its terms. Returns the next leaf's terms. */
KERNEL const term *weigh_leaf(const context *c, const leaf *l, const term *t, lanes *shown,
                              lanes *sure) {
    tile sum = {0};
    for (const term *end = t + l->terms; t < end; t++)
        EACH_VECTOR(v)
            sum[v] += t->chips * c->rows[t->reach][v];
    EACH_VECTOR(v)
        shown[v] = l->stake * c->rows[l->reach][v], sure[v] = sum[v];
    return t;
}

/* Neighbouring hands mostly share their first card, whose sums stay in registers meanwhile. */
KERNEL void add_tile(const context *c, sweep *to, int number) {
    const lanes *shown = to->shown + number * TILE * WIDTH;
    const lanes *sure = values_of(c, to) + number * TILE * WIDTH;
    const uint8_t (*cards)[2] = c->other->cards + number * TILE;
    for (int i = 0; i < TILE;) {
        int shared = cards[i][0];
        lanes sums[WIDTH];
        EACH_COLUMN(k)
            sums[k] = to->sums.with_card[shared][k];
        for (; i < TILE && cards[i][0] == shared; i++) {
            lanes *second_card = to->sums.with_card[cards[i][1]];
            EACH_COLUMN(k) {
                lanes met = sure[i * WIDTH + k] - shown[i * WIDTH + k];
                second_card[k] += met, sums[k] += met;
            }
        }
        EACH_COLUMN(k)
            to->sums.with_card[shared][k] = sums[k];
    }
}

/* A hand's value at a leaf is its points against `shown`, plus what it meets of `sure - shown`. The
 * second part is where the sweep's sums start. A hand's own weight in it, which card removal must
 * put back, is where its value starts: a hand that both positions have is in the same place. */
KERNEL void fill_sweeps(const context *c, int number) {
    const part *part = c->part;
    const term *terms = part->terms;
    size_t start = number * TILE * WIDTH;
    for (int first = 0; first < part->leaf_count; first += LANES) {
        tile shown[LANES], sure[LANES];
        for (int lane = 0; lane < LANES; lane++)
            if (first + lane < part->leaf_count)
                terms = weigh_leaf(c, &part->leaves[first + lane], terms, shown[lane], sure[lane]);
            else
                EACH_VECTOR(v)
                    shown[lane][v] = sure[lane][v] = (lanes){0};
        sweep *to = sweep_of(c, first);
        size_t at = start + first / LANES % WIDTH;
        EACH_VECTOR(v) {
            transpose(&shown[0][v], TILE_VECTORS, to->shown + at + v * LANES * WIDTH, WIDTH);
            transpose(&sure[0][v], TILE_VECTORS, values_of(c, to) + at + v * LANES * WIDTH, WIDTH);
        }
    }
    for (int first = 0; first < part->leaf_count; first += SWEEP_LANES)
        add_tile(c, sweep_of(c, first), number);
}

/* Points read the sums twice, so they start at half. Each hand has been added for two cards. */
KERNEL void finish_sums(card_sums *sums, int cards) {
    lanes all[WIDTH] = {0};
    for (int card = 0; card < cards; card++)
        EACH_COLUMN(k)
            all[k] += sums->with_card[card][k] *= 0.5f;
    EACH_COLUMN(k)
        sums->all[k] = 0.5f * all[k];
}

KERNEL void run_sweeps(const context *c) {
    const board *on = c->visit->board;
    int own = c->pass->traverser, shared = c->pass->subgame->shared_hands;
    matchup hands = {on->ranked[own], on->ranked[!own], on->level_ends[own], on->level_ends[!own],
                     on->levels};
    for (int first = 0; first < c->part->leaf_count; first += SWEEP_LANES) {
        sweep *one = sweep_of(c, first);
        memset(values_of(c, one) + shared * WIDTH, 0,
               (c->own->tiles * TILE - shared) * WIDTH * sizeof(lanes));
        finish_sums(&one->sums,
                    c->pass->subgame->inputs.deck->hole_cards == 2 ? LETHE_DECK : CARD_SLOTS);
        sweep_points(hands, one->shown, values_of(c, one), &one->sums, true);
    }
}

KERNEL void read_sweeps(const context *c, int number) {
    const part *part = c->part;
    for (int first = 0; first < part->leaf_count; first += LANES) {
        const lanes *values =
            values_of(c, sweep_of(c, first)) + number * TILE * WIDTH + first / LANES % WIDTH;
        EACH_VECTOR(v)
            transpose(values + v * LANES * WIDTH, WIDTH, &c->rows[FIRST_LEAF_ROW + first][v],
                      TILE_VECTORS);
    }
    for (int i = 0; c->visit->exit_values && i < part->leaf_count; i++)
        if (part->leaves[i].exit != NO_EXIT)
            EACH_VECTOR(v)
                c->rows[FIRST_LEAF_ROW + i][v] +=
                    tile_in(c, c->visit->exit_values, part->leaves[i].exit, number)[v];
}

KERNEL void run_join(const context *c, const join *j, int number, int actions, bool is_free,
                     purpose why) {
    const lanes *children[LETHE_MAX_BRANCHES];
    children[0] = c->rows[j->children[0]];
    for (int action = 1; action < actions; action++)
        children[action] = c->rows[j->children[action]];
    lanes *values = c->rows[j->value];
    if (!j->chooses) {
        EACH_VECTOR(v) {
            lanes sum = children[0][v];
            for (int action = 1; action < actions; action++)
                sum += children[action][v];
            values[v] = sum;
        }
        return;
    }
    decision d = decision_at(c->visit->board, &j->sums, number, actions, is_free);
    for (int action = 0; why == LEARN && action < actions; action++)
        __builtin_prefetch(d.regrets + j->sums.stride + action * TILE);
    if (why == LEARN)
        learn(d, c->pass->discount, children, values);
    else
        evaluate(d, why == RESPOND, children, values);
}

KERNEL void ascend(const context *c, int number, purpose why) {
    const part *part = c->part;
    read_sweeps(c, number);
    for (const join *j = part->joins, *end = j + part->join_count; j < end; j++)
        if (j->actions == 2 && !j->sums.fixed)
            run_join(c, j, number, 2, true, why);
        else if (j->actions == 3 && !j->sums.fixed)
            run_join(c, j, number, 3, true, why);
        else
            run_join(c, j, number, j->actions, false, why);
    for (const entry *e = part->entries; e < part->entries + part->entry_count; e++)
        EACH_VECTOR(v)
            tile_in(c, c->visit->values, e->number, number)[v] +=
                c->visit->weight * c->rows[e->value][v];
}

/* Play where the other never comes is what keeps it away, so that is held to as well. */
#define LEAST_MASS 0.01f

/* Regrets that are earned grow with the pot and with the other's reach. These are made to match. */
KERNEL void warm_part(const context *c, const averaging *by) {
    const part *part = c->part;
    memset(c->masses, 0, part->reach_rows * sizeof *c->masses);
    for (int number = 0; number < c->other->tiles; number++) {
        descend(c, number, by);
        for (int row = 0; row < part->reach_rows; row++)
            EACH_VECTOR(v)
                c->masses[row][v] += c->rows[row][v];
    }
    for (const join *j = part->joins; j < part->joins + part->join_count; j++) {
        float mass = LEAST_MASS;
        for (int hand = 0; hand < TILE; hand++)
            mass += c->masses[j->reach][hand / LANES][hand % LANES];
        for (int number = 0; j->chooses && number < c->own->tiles; number++)
            scale_regrets(decision_at(c->visit->board, &j->sums, number, j->actions, true),
                          mass * j->pot * c->pass->discount.positive);
    }
}

KERNEL void play_part(const context *c, const averaging *by) {
    purpose why = c->pass->purpose;
    for (int first = 0; first < c->part->leaf_count; first += SWEEP_LANES)
        memset(&sweep_of(c, first)->sums, 0, sizeof(card_sums));
    for (int number = 0; number < c->other->tiles; number++) {
        if (why == LEARN && by->added)
            descend(c, number, by);
        else
            descend(c, number, NULL);
        fill_sweeps(c, number);
    }
    run_sweeps(c);
    memset(c->rows[ZERO_ROW], 0, sizeof(tile));
    for (int number = 0; number < c->own->tiles; number++)
        if (why == LEARN)
            ascend(c, number, LEARN);
        else
            ascend(c, number, why);
}

TARGET void PLAY_ROUND(const pass *p, const visit *v) {
    const lethe_subgame *s = p->subgame;
    const plan *plan = &p->walk->plan;
    const stage *now = &plan->stages[v->round];
    float live[ROW_LENGTH];
    tile *rows = v->room;
    context c = {p,
                 v,
                 NULL,
                 &s->sides[p->traverser],
                 &s->sides[!p->traverser],
                 s->row_length,
                 live,
                 rows,
                 rows + plan->most_rows + MOST_LANES,
                 (char *)rows[2 * plan->most_rows + MOST_LANES]};
    uint64_t dealt = card_set(v->board->cards, s->inputs.board_sizes[v->round]);
    for (int place = 0; place < c.other->tiles * TILE; place++)
        live[place] = !(c.other->sets[place] & dealt);
    averaging by = {p->discount.kept, p->discount.added * c.other->per_reach,
                    p->discount.added * LEAST_REACH};
    for (int i = 0; i < now->part_count[p->traverser]; i++) {
        c.part = &now->parts[p->traverser][i];
        if (v->exit_reach)
            for (int number = 0; number < c.other->tiles; number++)
                descend(&c, number, NULL), hand_on_reach(&c, number);
        else if (p->purpose == WARM)
            warm_part(&c, &by);
        else
            play_part(&c, &by);
    }
}

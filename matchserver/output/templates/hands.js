"use strict";
const all = (within, query) => [...within.querySelectorAll(query)];

// A seating that ended sooner than the others stays at its result.
function draw(seating, step) {
  const lines = all(seating, ".story button");
  const now = Math.min(step, lines.length - 1);
  const table = JSON.parse(lines[now].dataset.table);
  lines.forEach((line, index) => {
    line.classList.toggle("later", index > now);
    line.setAttribute("aria-current", index === now);
  });
  all(seating, ".board .card").forEach((card, index) => (card.hidden = index >= table.board));
  seating.querySelector(".pot").textContent = `pot ${table.pot}`;
  all(seating, ".bet").forEach((bet, position) => (bet.textContent = table.bets[position]));
  all(seating, ".seat").forEach((seat, position) => {
    const note = seat.querySelector("small");
    note.textContent = table.says[position] || note.dataset.position;
    seat.classList.toggle("folded", table.folded[position]);
    seat.classList.toggle("acting", table.actor === position);
  });
}

for (const deal of all(document, ".deal")) {
  const seatings = all(deal, ".seating");
  const last = Math.max(...seatings.map(seating => all(seating, ".story li").length)) - 1;
  let step = 0;
  const go = wanted => {
    step = Math.max(0, Math.min(wanted, last));
    seatings.forEach(seating => draw(seating, step));
    deal.querySelector("output").textContent = `${step + 1} / ${last + 1}`;
  };
  const targets = {
    first: () => 0,
    back: () => step - 1,
    next: () => step + 1,
    last: () => last,
    parting: () => Number(deal.dataset.parting),
  };
  for (const button of all(deal, "[data-go]")) {
    button.onclick = () => go(targets[button.dataset.go]());
  }
  for (const seating of seatings) {
    all(seating, ".story button").forEach((line, index) => (line.onclick = () => go(index)));
  }
  deal.onkeydown = event => {
    const target = targets[{ ArrowLeft: "back", ArrowRight: "next" }[event.key]];
    if (target && !event.altKey) {
      event.preventDefault();
      go(target());
    }
  };
  go(targets.parting());
}

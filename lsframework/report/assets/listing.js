// Gives each list a filter. Only the first rows that match are shown, which keeps thousands quick.
// Each row is a body of its own, since it may have a second line.
const MORE_ROWS = 200, MOST_KINDS = 8;

// At phone width the header is hidden, and each cell shows its own heading.
function labelCells(table, rows) {
  const headings = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  for (const body of rows) [...body.rows[0].cells].forEach((cell, at) => { cell.dataset.heading = headings[at]; });
}

function filterable(listing) {
  const table = listing.querySelector("table"), rows = [...table.tBodies];
  const kindOf = (row) => row.rows[0].cells[0].textContent;
  const what = listing.dataset.what, atFirst = rows.filter((row) => !row.hidden).length;
  const find = html("input", { type: "search", placeholder: "Filter", "aria-label": `Filter ${what}` });
  const kinds = [...new Set(rows.map(kindOf))];
  const kind = html("select", { "aria-label": `Kind of ${what}` },
    html("option", { value: "" }, `all ${what}`), kinds.slice(0, MOST_KINDS).map((name) => html("option", { value: name }, name)));
  const count = html("span", { class: "quiet" }), more = html("button", {}, "Show more");
  let most = atFirst, texts;
  function redraw() {
    const words = find.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length) texts ??= rows.map((row) => [...row.querySelectorAll("td")].map((cell) => cell.textContent).join(" ").toLowerCase());
    const found = rows.filter((row, at) =>
      (!kind.value || kindOf(row) === kind.value) && words.every((word) => texts[at].includes(word)));
    const shown = new Set(found.slice(0, most));
    for (const row of rows) if (row.hidden === shown.has(row)) row.hidden = !row.hidden;
    labelCells(table, shown);
    more.hidden = found.length <= most;
    count.textContent = !found.length ? "Nothing matches" : shown.size < rows.length ? `${exact(shown.size)} of ${exact(found.length)} shown` : "";
  }
  const showing = (number) => () => { most = number(); redraw(); };
  find.oninput = kind.onchange = showing(() => atFirst);
  more.onclick = showing(() => most + MORE_ROWS);
  // Paper has no button, so it gets every row that matches.
  addEventListener("beforeprint", showing(() => rows.length));
  addEventListener("afterprint", showing(() => atFirst));
  const choice = kinds.length > 1 && kinds.length <= MOST_KINDS ? kind : null;
  listing.prepend(html("div", { class: "controls" }, find, choice, count));
  listing.append(more);
  redraw();
}

document.querySelectorAll(".listing").forEach(filterable);

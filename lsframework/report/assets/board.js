// Resources by periods, with the runs of each in order and its load below them.
function boardTable(data, rows, choose) {
  const hours = (value) => exact(value < 1 ? value : Math.round(10 * value) / 10);
  const card = ([item, quantity, setup, running, firm]) => {
    const row = data.items.indexOf(item);
    const title = `${item}\nsetup ${exact(setup)} h, run ${exact(running)} h${firm ? ", firm" : ""}`;
    const node = html(row < 0 ? "div" : "a", { class: firm || !quantity ? "run fixed" : "run", title },
      html("strong", {}, item), `${quantity ? exact(quantity) : "setup"} · ${hours(setup + running)} h`);
    if (row >= 0) Object.assign(node, { href: "#stock", onclick: () => choose(row) });
    return node;
  };
  const runs = (row) => data.periods.map((_, t) => {
    const [count, shown] = data.board[row][t] ?? [0, []];
    return html("td", {}, shown.map(card),
      count > shown.length ? html("span", { class: "quiet" }, `and ${exact(count - shown.length)} more`) : null);
  });
  const loads = (row) => data.periods.map((_, t) => {
    const load = data.loads.load[row][t] ?? 0, capacity = data.loads.capacity[row][t] ?? 0;
    const width = load ? Math.min(100, (100 * load) / capacity) : 0;
    return html("td", { class: data.loads.overtime[row][t] ? "amber" : "blue" },
      html("div", { class: "gauge" }, html("i", { style: `width: ${width}%` })), `${hours(load)} of ${hours(capacity)} h`);
  });
  return [html("div", { class: "scroll" }, html("table", { class: "board" },
    html("thead", {}, html("tr", {}, html("td"), data.periods.map((label) => html("th", {}, label)))),
    rows.map((row) => html("tbody", {},
      html("tr", {}, html("th", { rowspan: 2 }, data.resources[row]), runs(row)),
      html("tr", { class: "load" }, loads(row))))))];
}

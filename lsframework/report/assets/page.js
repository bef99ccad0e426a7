const data = JSON.parse(document.getElementById("lsframework-charts").textContent);
const { periods, items } = data;
const byId = (id) => document.getElementById(id);
// Rows are stored without their trailing zeros.
const full = (row) => periods.map((_, t) => (t < row.length ? row[t] : 0));
const anyOf = (...series) => series.filter(({ values }) => values.some(Boolean));

const byLevel = range(items.length).sort((a, b) => data.level[a] - data.level[b]);
let chosen = byLevel[0];

function selectable(row, ...shapes) {
  const group = svg("g", { class: row === chosen ? "item chosen" : "item" }, tip(items[row]), shapes);
  group.onclick = () => choose(row);
  return group;
}

function scheduleChart(rows, room) {
  const left = 20 + 7.5 * Math.min(24, largest(rows.map((row) => items[row].length), 4));
  const step = Math.max(38, (room - left) / periods.length), pitch = 30, top = 20;
  const width = left + step * periods.length, height = top + pitch * rows.length;
  const chart = canvas(width, height, "Schedule");
  chart.append(...periodLabels(periods, left, step, 12));
  periods.forEach((_, t) => chart.append(
    svg("line", { class: "rule", x1: left + t * step, x2: left + t * step, y1: top, y2: height })));
  rows.forEach((row, index) => {
    const y = top + index * pitch, lead = data.leadTime[row], shapes = [];
    for (const [line, colour] of [["firm lots", "grey"], ["lots starting", "blue"]]) {
      data.grid[line][row].forEach((amount, t) => {
        if (!amount) return;
        const x = left + t * step, arrival = periods[t + lead] ?? "after the calendar";
        const end = Math.min(width - 4, x + (lead + 0.5) * step);
        shapes.push(svg("g", { class: colour },
          tip(`${exact(amount)} of ${items[row]}\nstarts ${periods[t]}, arrives ${arrival}`),
          lead ? svg("path", { class: "line", opacity: 0.5, d: `M${x + step / 2} ${y + 20}v5H${end}` }) : null,
          lead ? svg("circle", { class: "bar", cx: end, cy: y + 25, r: 2.5 }) : null,
          svg("rect", { class: "bar", x: x + 1.5, y: y + 3, width: step - 3, height: 18, rx: 4 }),
          svg("text", { class: "on-bar", x: x + step / 2, y: y + 16, "text-anchor": "middle" },
            step < 56 ? brief(Number(amount.toPrecision(amount < 1000 ? 3 : 2))) : brief(amount))));
      });
    }
    chart.append(selectable(row,
      svg("rect", { class: "back", x: 0, y, width, height: pitch, opacity: 0.7 }),
      svg("text", { class: "name", x: 6, y: y + 17 }, clipped(items[row], 24)), shapes));
  });
  const firm = data.grid["firm lots"].some((row) => row.length);
  const kinds = [{ name: "new lot, with a dot where it arrives", colour: "blue" }];
  if (firm) kinds.push({ name: "firm lot", colour: "grey" });
  return [legend(kinds), html("div", { class: "scroll" }, chart)];
}

const halved = (charts, room) => (charts.length > 1 && room >= 854 ? (room - 14) / 2 : room);

function loadCharts(rows, room) {
  const width = halved(rows, room);
  return [html("div", { class: "pair" }, rows.map((row) => {
    const line = (name, colour) => ({ name, colour, values: full(data.loads[name][row]) });
    const capacity = line("capacity", "red"), extra = line("overtime limit").values;
    const lines = [capacity];
    if (extra.some(Boolean) && !extra.includes(null)) {
      const values = capacity.values.map((value, t) => value + extra[t]);
      lines.push({ name: "with all overtime", colour: "amber", values });
    }
    const overtime = data.loads.overtime[row].reduce((sum, value) => sum + value, 0);
    const peak = usage(row) < Infinity ? `peak ${Math.round(100 * usage(row))}%` : "loaded when closed";
    const facts = `${peak}, ${overtime ? `overtime ${exact(overtime)}` : "no overtime"}`;
    const bars = anyOf(line("run time", "blue"), line("setup time", "pale"));
    return html("div", {},
      html("h3", {}, data.resources[row], " ", html("span", { class: "quiet" }, facts)),
      periodChart(width, `Load of ${data.resources[row]}`, periods, bars, lines));
  }))];
}

// What a plugin's rule shows: a title, its values and perhaps their limit.
function figureCharts(rows, room) {
  return [html("div", { class: "pair" }, rows.map((row) => {
    const [title, values, limit] = data.figures[row];
    const lines = limit && !limit.includes(null) ? [{ name: "limit", colour: "red", values: full(limit) }] : [];
    return html("div", {}, html("h3", {}, title),
      periodChart(halved(rows, room), title, periods, [{ name: title, colour: "blue", values: full(values) }], lines));
  }))];
}

function usage(row) {
  const capacity = full(data.loads.capacity[row]);
  return largest(data.loads.load[row].map((load, t) => (load ? load / capacity[t] : 0)));
}

function stockView(row, room) {
  const line = (name) => full(data.grid[name][row]), end = data.checked[row];
  const floor = line("safety stock");
  const chart = periodChart(room, `Stock of ${items[row]}`, periods.slice(0, end),
    [{ name: `stock at the end of the period, from ${exact(data.opening[row])}`, colour: "green",
       values: line("stock") }],
    anyOf({ name: "safety stock", colour: "amber", values: floor.slice(0, end) },
      { name: "demand still open", colour: "red", values: line("open").slice(0, end) }));
  const names = data.lines[row];
  const cell = (name) => (value, t) => {
    if (name !== "stock") return html("td", {}, value ? exact(value) : "");
    const short = value < floor[t] - 0.002 ? "short-of" : "";
    return html("td", { class: short }, t < end ? exact(value) : "");
  };
  const table = html("table", { class: "grid" },
    html("thead", {}, html("tr", {}, html("th"), periods.map((label) => html("th", {}, label)))),
    html("tbody", {}, names.map((name) => html("tr", {}, html("th", {}, name), line(name).map(cell(name))))));
  const stocked = data.product[row] === row;
  const about = stocked ? chart : [html("p", {}, `This is a further way to get ${items[data.product[row]]}.`)];
  return [...about, html("div", { class: "scroll" }, table), ...lotList(row)];
}

// The lots of every way that makes an item, with what each serves.
function lotList(row) {
  const ways = range(items.length).filter((way) => way === row || data.product[way] === row);
  const lots = ways.flatMap((way) => (data.lots[way] ?? []).map((lot) => [items[way], ...lot]));
  if (!lots.length) return [];
  lots.sort((a, b) => periods.indexOf(a[1]) - periods.indexOf(b[1]));
  const headings = ["lot of", ...data.lotColumns];
  const kind = { quantity: "number", good: "number", serves: "prose" };
  const cells = (tag, texts) => html("tr", {}, texts.map((text, at) => html(tag, { class: kind[headings[at]] ?? "" }, text)));
  const table = html("table", {}, html("thead", {}, cells("th", headings)), lots.map((lot) => html("tbody", {}, cells("td", lot))));
  labelCells(table, table.tBodies);
  return [html("div", { class: "listing scroll short" }, table)];
}

function convergenceChart(width) {
  const series = [["best plan", "blue"], ["proved bound", "green"]].map(([name, colour], index) => {
    const points = data.trace.map((point) => [point[0], point[index + 1]]);
    // The bound of 0 that a search begins with would only stretch the axis.
    const last = points.at(-1)[1];
    return { name, colour, points: points.filter(([, value]) => value || (value === 0 && last === 0)) };
  });
  const values = series.flatMap(({ points }) => points.map(([, value]) => value));
  // A poor first plan would flatten all that follows, so the axis stops at twice the last cost.
  const high = Math.min(largest(values), 2 * data.trace.at(-1)[1]);
  const { chart, y, left } = frame(width, 190, -largest(values.map((v) => -v), -high), high, "Convergence");
  const marks = ticks(0, data.trace.at(-1)[0]);
  const x = (seconds) => left + (seconds / marks.at(-1)) * (width - left - 18);
  chart.append(...marks.map((mark) => svg("text", { x: x(mark), y: 185, "text-anchor": "middle" }, brief(mark))));
  for (const { name, colour, points } of series.filter((line) => line.points.length)) {
    const at = (value) => Math.max(-2, y(value)), [seconds, last] = points.at(-1);
    const d = points.map(([s, v], k) => (k ? `H${x(s)}V${at(v)}` : `M${x(s)} ${at(v)}`)).join("");
    chart.append(svg("g", { class: colour }, tip(`${name}: ${exact(last)}`),
      svg("path", { class: "line", d }), svg("circle", { class: "bar", cx: x(seconds), cy: at(last), r: 3.5 })));
  }
  return [legend(series), chart];
}

function panel(id, draw) {
  const body = html("div");
  byId(id)?.append(body);
  return () => body.isConnected && body.replaceChildren(...draw(roomIn(body)));
}

const ofChosen = [
  paged(byId("schedule"), byLevel, items, 20, scheduleChart),
  panel("stock", (room) => stockView(chosen, room)),
  panel("bom", (room) => bomChart(data, chosen, room, selectable)),
];
const costColours = ["blue", "pale", "green", "amber", "violet", "red", "grey", "teal"];
const ofPlan = [
  panel("costs", (room) => periodChart(room, "Cost by period", periods, anyOf(
    ...Object.entries(data.costs).map(([name, values], index) =>
      ({ name: name.replaceAll("_", " "), colour: costColours[index % costColours.length], values: full(values) }))))),
  panel("convergence", convergenceChart),
];
if (data.resources.length) {
  const peaks = range(data.resources.length).map((row) => Math.min(usage(row), 1e9));
  const busiest = range(peaks.length).sort((a, b) => peaks[b] - peaks[a]);
  ofPlan.push(paged(byId("board"), range(peaks.length), data.resources, 4, (rows) => boardTable(data, rows, choose)));
  ofPlan.push(paged(byId("load"), busiest, data.resources, 4, loadCharts));
}
if (data.figures.length) {
  const titles = data.figures.map(([title]) => title);
  ofPlan.push(paged(byId("figures"), range(titles.length), titles, 4, figureCharts));
}

function choose(row) {
  chosen = row;
  byId("chosen").value = items[row];
  ofChosen.forEach((redraw) => redraw());
}

function drawAll() {
  choose(chosen);
  ofPlan.forEach((redraw) => redraw());
}

filled(byId("items"), {}, items.map((value) => html("option", { value })));
// While it has the focus the box is empty, or its list would offer only the chosen item.
byId("chosen").onfocus = ({ target }) => { target.placeholder = target.value; target.value = ""; };
byId("chosen").onblur = ({ target }) => { target.value = items[chosen]; };
byId("chosen").oninput = ({ target }) => items.includes(target.value) && choose(items.indexOf(target.value));
let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnWidth) drawAll();
  drawnWidth = innerWidth;
});
drawAll();

// Small builders. Text only ever becomes a text node, so an id cannot turn into markup.
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(3)) if (child !== null) node.append(child);
  return node;
}
const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const canvas = (width, height, label) =>
  svg("svg", { width, height, role: "img", "aria-label": label });
const roomIn = (node) => Math.max(240, node.clientWidth);
const tip = (text) => svg("title", {}, text);

const decimals = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const exact = (value) => (value && Math.abs(value) < 0.01 ? String(value) : decimals.format(value));
const brief = (value) => compact.format(value);
const clipped = (text, most) => (text.length > most ? text.slice(0, most - 1) + "…" : text);
const largest = (values, floor = 0) => values.reduce((a, b) => Math.max(a, b), floor);
const range = (count) => Array.from({ length: count }, (_, index) => index);

const legend = (series) =>
  html("div", { class: "legend" },
    series.map(({ name, colour }) => html("span", {}, html("i", { class: colour }), name)));

// Round values that enclose low..high.
function ticks(low, high) {
  const rough = (high - low || Math.abs(high) || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return range(Math.max(2, Math.ceil(high / step) - first + 1)).map((k) => (first + k) * step);
}

// A chart with its value axis drawn, and the function that places a value on it.
function frame(width, height, low, high, label) {
  const marks = ticks(low, high), left = 54, bottom = height - 22;
  const y = (value) => bottom - ((value - marks[0]) / (marks.at(-1) - marks[0])) * (bottom - 8);
  const chart = canvas(width, height, label);
  for (const mark of marks) {
    chart.append(
      svg("line", { class: "rule", x1: left, x2: width, y1: y(mark), y2: y(mark) }),
      svg("text", { x: left - 6, y: y(mark) + 4, "text-anchor": "end" }, brief(mark)));
  }
  return { chart, y, left };
}

// As many period labels as fit.
function periodLabels(labels, left, step, y) {
  const shown = labels.map((label) => clipped(label, 14));
  const needs = 6.6 * largest(shown.map((label) => label.length)) + 10;
  const every = Math.ceil(needs / step), end = left + step * labels.length;
  return shown.flatMap((label, t) => {
    const x = left + (t + 0.5) * step;
    const fits = t % every === 0 && (t === 0 || x + needs / 2 - 6 <= end);
    return fits ? [svg("text", { x, y, "text-anchor": "middle" }, label)] : [];
  });
}

// Stacked bars and stepped lines over the periods. A series is {name, colour, values}.
function periodChart(width, label, labels, bars, lines = []) {
  const totals = labels.map((_, t) => bars.reduce((sum, { values }) => sum + values[t], 0));
  const high = largest([...totals, ...lines.flatMap(({ values }) => values)]);
  const { chart, y, left } = frame(width, 190, -largest(totals.map((v) => -v)), high, label);
  const step = (width - left) / labels.length, thickness = Math.min(0.72 * step, 60);
  labels.forEach((period, t) => {
    const figures = [...bars, ...lines].map(({ name, values }) => `${name}: ${exact(values[t])}`);
    const column = svg("g", {}, tip([period, ...figures].join("\n")),
      svg("rect", { class: "back", x: left + t * step, y: 0, width: step, height: 170 }));
    let base = 0;
    for (const { colour, values } of bars.filter((series) => series.values[t])) {
      const ends = [y(base), y((base += values[t]))];
      column.append(svg("rect", {
        class: `bar ${values[t] < 0 ? "red" : colour}`, x: left + (t + 0.5) * step - thickness / 2,
        y: Math.min(...ends), width: thickness, height: Math.abs(ends[0] - ends[1]),
      }));
    }
    chart.append(column);
  });
  for (const { colour, values } of lines) {
    const path = values.map((v, t) => `${t ? "L" : "M"}${left + t * step} ${y(v)}h${step}`);
    chart.append(svg("path", { class: `line ${colour}`, d: path.join("") }));
  }
  chart.append(...periodLabels(labels, left, step, 185));
  return [legend([...bars, ...lines]), chart];
}

// Draws one page of `rows` at a time, which keeps thousands of them quick. Returns its redraw.
function paged(section, rows, names, size, draw) {
  const filter = html("input", { type: "search", placeholder: "Find", "aria-label": "Find" });
  const back = html("button", {}, "Previous"), on = html("button", {}, "Next");
  const count = html("span", { class: "quiet" }), body = html("div");
  let first = 0;
  function redraw() {
    const wanted = filter.value.toLowerCase();
    const found = rows.filter((row) => names[row].toLowerCase().includes(wanted));
    const page = found.slice(first, first + size);
    count.textContent = page.length
      ? `${first + 1} to ${first + page.length} of ${exact(found.length)}` : "Nothing matches";
    back.disabled = first === 0;
    on.disabled = first + size >= found.length;
    body.replaceChildren(...draw(page, roomIn(body)));
  }
  filter.oninput = () => { first = 0; redraw(); };
  back.onclick = () => { first -= size; redraw(); };
  on.onclick = () => { first += size; redraw(); };
  if (rows.length > size) section.append(html("div", { class: "controls" }, filter, back, on, count));
  section.append(body);
  return redraw;
}

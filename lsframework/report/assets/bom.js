// The bill of materials, from end items on the left. A large one is shown around one item.
const WHOLE_BOM = 40, NEIGHBOURS = 12;

// Columns of items: every level, or two steps up and two down from the chosen item.
function bomColumns(data, chosen) {
  if (data.items.length <= WHOLE_BOM) {
    const rows = range(data.items.length);
    return range(largest(data.level) + 1).map((level) =>
      ({ rows: rows.filter((row) => data.level[row] === level), hidden: 0 }));
  }
  const seen = new Set([chosen]);
  function beyond({ rows }, from, to) {
    const arcs = data.arcs.filter((arc) => rows.includes(arc[from]) && !seen.has(arc[to]));
    const found = [...new Set(arcs.map((arc) => arc[to]))], kept = found.slice(0, NEIGHBOURS);
    kept.forEach((row) => seen.add(row));
    return { rows: kept, hidden: found.length - kept.length };
  }
  const centre = { rows: [chosen], hidden: 0 };
  const up = beyond(centre, 1, 0), down = beyond(centre, 0, 1);
  return [beyond(up, 1, 0), up, centre, down, beyond(down, 0, 1)].filter(({ rows }) => rows.length);
}

function bomChart(data, chosen, room, selectable) {
  if (!data.arcs.length) return [html("p", { class: "quiet" }, "No item has components.")];
  const columns = bomColumns(data, chosen), box = 140, pitch = 50;
  const gap = Math.min(300, Math.max(box + 60, (room - box - 4) / Math.max(1, columns.length - 1)));
  const height = pitch * largest(columns.map(({ rows }) => rows.length)) + 16;
  const place = new Map();
  columns.forEach(({ rows }, column) => {
    // Beside their parents, so that few lines cross.
    const pull = (row) => {
      const above = data.arcs.filter((arc) => arc[1] === row && place.has(arc[0]));
      return above.reduce((sum, arc) => sum + place.get(arc[0]).y, 0) / (above.length || 1);
    };
    const top = (height - 16 - pitch * rows.length) / 2 + pitch / 2;
    rows.map((row) => [pull(row), row]).sort((a, b) => a[0] - b[0]).forEach(([, row], index) =>
      place.set(row, { x: 2 + column * gap, y: top + index * pitch }));
  });
  const chart = canvas((columns.length - 1) * gap + box + 4, height, "Bill of materials");
  const amounts = [];
  for (const [parent, component, each] of data.arcs) {
    const from = place.get(parent), to = place.get(component);
    if (!from || !to || from.x >= to.x) continue;
    const x = from.x + box, middle = (x + to.x) / 2;
    // A line that skips a column bows, so that it does not seem to pass through a box.
    const bow = to.x - from.x > 1.5 * gap ? 0.62 * pitch : 0;
    const d = `M${x} ${from.y}C${middle} ${from.y + bow} ${middle} ${to.y + bow} ${to.x} ${to.y}`;
    // An arc with no amount leads to a further way.
    const [upper, lower] = [data.items[parent], data.items[component]], way = each === null;
    chart.append(svg("path", { class: way ? "arc way" : "arc", d },
      tip(way ? `${lower} is a further way to get ${upper}` : `One ${upper} takes ${exact(each)} of ${lower}`)));
    if (each !== 1) {
      const y = 0.3 * from.y + 0.7 * to.y + 0.69 * bow + 4;
      amounts.push(svg("text", { class: "halo", x: x + 0.61 * (to.x - x), y, "text-anchor": "middle" },
        way ? "or by" : `× ${brief(each)}`));
    }
  }
  for (const [row, { x, y }] of place) {
    chart.append(selectable(row,
      svg("rect", { class: "box", x, y: y - 18, width: box, height: 36, rx: 6 }),
      svg("text", { class: "name", x: x + 9, y: y - 2 }, clipped(data.items[row], 17)),
      svg("text", { x: x + 9, y: y + 12 }, `lead time ${data.leadTime[row]}`)));
  }
  chart.append(...amounts);
  columns.forEach(({ hidden }, column) => {
    if (hidden) chart.append(svg("text", { x: 11 + column * gap, y: height - 4 }, `and ${hidden} more`));
  });
  const part = data.items.length > WHOLE_BOM ? ` Shown around ${data.items[chosen]}.` : "";
  return [
    html("p", { class: "quiet" }, `Components are to the right of what they go into.${part}`),
    html("div", { class: "scroll" }, chart),
  ];
}

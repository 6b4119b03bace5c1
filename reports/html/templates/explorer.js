// The report's explorer: linked views of the designs, as a scatter plot, parallel coordinates with brushing, and a
// sortable table. reports/html/explorer.py makes its data.
// Both plots are SVG: Plotly's own parallel coordinates need WebGL, which many office machines lack.
(() => {
  "use strict";
  const $ = (id) => document.getElementById(id);
  const data = JSON.parse($("explorer-data").textContent);
  const { columns, designs } = data;
  const [BLUE, VERMILION, PALE, INK] = ["#0072B2", "#D55E00", "#d3d8de", "#1c2430"];
  const CONFIG = { displayModeBar: false, responsive: true, showTips: false };
  const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK };

  const all = designs.map((_, i) => i);
  const rows = [...$("designs").tBodies[0].rows];
  const axes = data.table.map((k) => withRange(columns[k]));
  const brushes = new Map(); // an axis's position to the range kept, from 0 to 1
  let picked = data.featured;

  // Plotly reads a few HTML tags in its labels, so a user's text is escaped.
  function plain(text) {
    return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  }

  // Return an axis's title: the column's name, with its unit unless it is a choice.
  function title(column) {
    return plain(column.choices.length ? column.name : `${column.name} [${column.unit || "–"}]`);
  }

  // Break a long name over lines, after its underscores and spaces.
  function broken(name) {
    return name.length > 11 ? name.replace(/[_ ](?=.{3})/g, "$&\n") : name;
  }

  // Return a column with each value's share of its range, from 0 to 1, and the texts of that range's ends.
  function withRange(column) {
    const known = all.filter((i) => column.values[i] !== null).sort((a, b) => column.values[a] - column.values[b]);
    const [least, most] = [known[0], known.at(-1)];
    const [low, span] = [column.values[least], column.values[most] - column.values[least]];
    const shares = column.values.map((value) => (value === null ? null : span ? (value - low) / span : 0.5));
    return { ...column, shares, ends: [column.texts[least] ?? "–", column.texts[most] ?? "–"] };
  }

  // Return whether design i lies within every range that the reader has brushed.
  function isKept(i) {
    return [...brushes].every(([k, [low, high]]) => axes[k].shares[i] !== null && axes[k].shares[i] >= low && axes[k].shares[i] <= high);
  }

  // Return Plotly's settings that label the axis of a choice with its names.
  function ticks(column) {
    const used = [...new Set(column.values)];
    return column.choices.length ? { tickvals: used, ticktext: used.map((v) => plain(column.choices[v])) } : {};
  }

  // Draw the scatter plot: the kept designs in colour, the others pale, and a ring round the picked one.
  function drawScatter(kept) {
    const [x, y, colour] = ["x", "y", "colour"].map((name) => columns[$(`axis-${name}`).value]);
    const dots = (indices, marker) => ({
      x: indices.map((i) => x.values[i]),
      y: indices.map((i) => y.values[i]),
      customdata: indices,
      text: indices.map((i) => plain(`${designs[i].name}: ${x.texts[i]}, ${y.texts[i]}`)),
      hoverinfo: "text",
      mode: "markers",
      marker: { size: 8, symbol: indices.map((i) => (designs[i].failure ? "x" : "circle")), ...marker },
    });
    const shade = colour && {
      color: kept.map((i) => colour.values[i]),
      colorscale: "Viridis",
      colorbar: { title: { text: title(colour), side: "right" }, thickness: 12, ...ticks(colour) },
    };
    const axis = (column) => ({ title: { text: title(column), standoff: 8 }, automargin: true, zeroline: false, exponentformat: "e", ...ticks(column) });
    const traces = [
      dots(all.filter((i) => !isKept(i)), { color: PALE }),
      dots(kept, shade || { color: BLUE }),
      dots([picked], { size: 17, symbol: "circle-open", color: VERMILION, line: { width: 3 } }),
    ];
    const layout = { xaxis: axis(x), yaxis: axis(y), font: FONT, showlegend: false, hovermode: "closest", dragmode: false };
    Plotly.react("scatter", traces, { ...layout, margin: { l: 10, r: 10, t: 10, b: 10 } }, CONFIG);
  }

  // Draw the parallel coordinates: an axis for each column of the table, and a line for each design.
  function drawParallel(kept) {
    const lines = (indices, line, marker = { size: 1, color: line.color }) => ({
      x: indices.flatMap(() => [...axes.keys(), null]),
      y: indices.flatMap((i) => [...axes.map((axis) => axis.shares[i]), null]),
      customdata: indices.flatMap((i) => Array(axes.length + 1).fill(i)),
      mode: "lines+markers",
      hoverinfo: "none",
      line,
      marker,
    });
    const label = (k, y, yanchor, text) => ({ x: k, y, yanchor, text, showarrow: false, font: { size: 11 } });
    const heading = (axis) => `<b>${plain(broken(axis.name)).replaceAll("\n", "<br>")}</b><br>${axis.choices.length ? "" : `[${plain(axis.unit || "–")}]`}`;
    const short = (text) => plain(text.length > 14 ? `${text.slice(0, 13)}…` : text);
    const layout = {
      xaxis: { visible: false, range: [-0.5, axes.length - 0.5], fixedrange: true },
      yaxis: { visible: false, range: [-0.1, 1.1] },
      annotations: axes.flatMap((axis, k) => [
        { ...label(k, 1, "bottom", heading(axis)), yref: "paper" },
        label(k, 1.01, "bottom", short(axis.ends[1])),
        label(k, -0.01, "top", short(axis.ends[0])),
      ]),
      shapes: [
        ...axes.map((_, k) => ({ type: "line", x0: k, x1: k, y0: 0, y1: 1, line: { color: INK, width: 1 } })),
        ...[...brushes].map(([k, [y0, y1]]) => ({ type: "line", x0: k, x1: k, y0, y1, opacity: 0.55, line: { color: INK, width: 10 } })),
      ],
      margin: { l: 0, r: 0, b: 4, t: 24 + 14 * Math.max(...axes.map((axis) => broken(axis.name).split("\n").length)) },
      selections: [],
      dragmode: "select",
      selectdirection: "any",
      hovermode: "closest",
      showlegend: false,
      font: FONT,
    };
    const traces = [
      lines(all.filter((i) => !isKept(i)), { color: "#e8ebef", width: 1 }),
      lines(kept, { color: "rgba(0, 114, 178, 0.4)", width: 1 }),
      lines([picked], { color: VERMILION, width: 3 }, { size: 7, color: VERMILION }),
    ];
    Plotly.react("parallel", traces, layout, CONFIG);
  }

  function element(tag, text, ...children) {
    const node = Object.assign(document.createElement(tag), { textContent: text });
    node.append(...children);
    return node;
  }

  // List the picked design's values and limits.
  function drawPicked() {
    const design = designs[picked];
    $("picked-name").textContent = `${design.name} ${design.failure ? "fails" : "meets every limit"}`;
    $("picked-values").replaceChildren(
      ...axes.map((axis) => element("div", "", element("dt", axis.name), element("dd", `${axis.texts[picked]} ${axis.unit}`.trim()))),
    );
    $("picked-limits").replaceChildren(
      ...design.limits.map(([name, value, limit, margin, verdict, note]) => {
        const tag = Object.assign(element("span", verdict), { className: "tag" });
        tag.dataset.verdict = verdict;
        const cell = (text) => Object.assign(element("td", text), { className: text.length > 13 ? "long" : "" });
        const first = element("td", name.replaceAll("_", "_\u200b"), element("small", note));
        return element("tr", "", first, cell(value), cell(limit), element("td", margin), element("td", "", tag));
      }),
    );
  }

  // Bring every view up to date with the brushed ranges and the picked design.
  function draw() {
    const kept = all.filter(isKept);
    rows.forEach((row, i) => {
      row.hidden = !isKept(i);
      row.classList.toggle("picked", i === picked);
    });
    $("kept").textContent = `${kept.length} of ${all.length} designs are in range.`;
    $("clear").hidden = !brushes.size;
    drawScatter(kept);
    drawParallel(kept);
    drawPicked();
  }

  function pick(i) {
    picked = i;
    draw();
  }

  // Keep only the range that the reader has dragged along the nearest axis.
  function brush(event) {
    if (!event?.range) return;
    const { x, y } = event.range;
    const k = Math.min(axes.length - 1, Math.max(0, Math.round((x[0] + x[1]) / 2)));
    brushes.set(k, [Math.max(0, Math.min(...y)), Math.min(1, Math.max(...y))]);
    setTimeout(draw); // Plotly is still busy with the selection
  }

  // Sort the table by a column, rising, or falling if it already rises. Missing values go last.
  function sortBy(header, position) {
    const rising = header.getAttribute("aria-sort") !== "ascending";
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const sign = rising ? 1 : -1;
    const key = (i) => (position ? (axes[position - 1].values[i] ?? sign * Infinity) : i);
    $("designs").tBodies[0].append(...[...all].sort((a, b) => sign * (key(a) - key(b)) || a - b).map((i) => rows[i]));
  }

  // Save the picked design as a study file, made of the shared template and the design's own lines.
  function download() {
    const [[head, middle, tail], { lines, index }] = [data.template, designs[picked]];
    const file = new Blob([head, lines[0], middle, lines[1], tail], { type: "application/toml" });
    Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `design-${index}.toml` }).click();
  }

  for (const [name, chosen] of Object.entries(data.axes)) {
    const select = $(`axis-${name}`);
    if (name === "colour") select.add(new Option("none", -1));
    columns.forEach((column, k) => select.add(new Option(column.name, k)));
    select.value = chosen;
    select.onchange = draw;
  }
  rows.forEach((row, i) => {
    row.onclick = () => pick(i);
    row.onkeydown = (event) => event.key === "Enter" && pick(i);
  });
  $("designs").querySelectorAll("th button").forEach((button, position) => {
    button.onclick = () => sortBy(button.parentNode, position);
  });
  $("download").onclick = download;
  $("clear").onclick = () => {
    brushes.clear();
    draw();
  };
  $("parallel").style.minWidth = `${85 * axes.length}px`;
  draw();
  for (const id of ["scatter", "parallel"]) $(id).on("plotly_click", (event) => pick(event.points[0].customdata));
  $("parallel").on("plotly_selected", brush);
})();

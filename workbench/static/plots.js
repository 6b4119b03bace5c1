// The plots of a design's curves and of the Pareto front. Plotly is large, so it is loaded only when a front is shown.

import { $, make, shape } from "./dom.js";

const BLUE = "#0072b2", VERMILION = "#d55e00";
let loading;

const plotly = () => (loading ??= new Promise((done) => document.head.append(make("script", { src: "plotly.js", onload: done }))));

const named = ({ name, unit }) => (unit ? `${name}, ${unit}` : name);

// An axis's title is escaped, as Plotly reads some HTML tags.
const title = (axis) => named(axis).replaceAll("&", "&amp;").replaceAll("<", "&lt;");

const layout = (x, y) => ({
  margin: { l: 62, r: 12, t: 8, b: 42 }, height: 320, showlegend: false, hovermode: "closest",
  font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
  xaxis: { title: { text: title(x) }, zeroline: false }, yaxis: { title: { text: title(y) }, zeroline: false },
});

// Plot two objectives, and a third as colour, with a ring around the design `picked`. A click calls pick(index).
export async function showFront([x, y, third], picked, pick) {
  await plotly();
  const colour = third ? { color: third.values, colorscale: "Viridis", colorbar: { title: { text: title(third), side: "right" }, thickness: 10 } } : { color: BLUE };
  const ring = { size: 17, color: "rgba(0,0,0,0)", line: { color: VERMILION, width: 3 } };
  const traces = [
    { x: x.values.filter((_, k) => k === picked), y: y.values.filter((_, k) => k === picked), mode: "markers", marker: ring, hoverinfo: "skip" },
    { x: x.values, y: y.values, mode: "markers", marker: { size: 9, ...colour }, hoverinfo: "x+y" },
  ];
  const plot = await window.Plotly.react($("#scatter"), traces, layout(x, y), { displayModeBar: false, responsive: true });
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", (event) => pick(event.points[0].pointIndex));
}

// Plot the curves as plain SVG, as Plotly is too slow to follow a slider.
export function showCurves(curves) {
  $("#curves").replaceChildren(...curves.map(curve));
}

// Return round ticks for the values, and the function that places a value between two SVG coordinates.
function axis(values, from, to) {
  const known = values.filter((value) => value != null);
  let [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  if (high - low <= 1e-9 * Math.abs(high)) [low, high] = [low - (Math.abs(low) / 100 || 1), high + (Math.abs(high) / 100 || 1)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 5.5);
  const ticks = [];
  for (let k = Math.ceil(low / step); k <= high / step + 1e-9; k++) ticks.push(+(k * step).toPrecision(10));
  return { ticks, place: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function curve({ x, y }) {
  const across = axis(x.values, 52, 288), up = axis(y.values, 132, 8);
  const path = y.values.map((value, k) => value == null ? "" :
    `${y.values[k - 1] == null ? "M" : "L"}${across.place(x.values[k]).toFixed(1)} ${up.place(value).toFixed(1)}`);
  return make("figure", {}, make("figcaption", {}, named(y)),
    shape("svg", { viewBox: "0 0 300 168", role: "img", "aria-label": `A curve of ${y.name}` },
      up.ticks.flatMap((tick) => [
        shape("path", { class: "grid", d: `M52 ${up.place(tick)}H288` }),
        shape("text", { x: 46, y: up.place(tick) + 4, "text-anchor": "end" }, String(tick)),
      ]),
      across.ticks.map((tick) => shape("text", { x: across.place(tick), y: 147, "text-anchor": "middle" }, String(tick))),
      shape("text", { x: 170, y: 163, "text-anchor": "middle" }, named(x)),
      shape("path", { class: "curve", d: path.join("") })));
}

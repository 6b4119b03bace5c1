// Draws a machine's sketch as SVG, and plays the frames of one cycle in slow motion.
// A point is [x, y] in metres, with y up.

import { $, shape } from "./dom.js";

const CYCLE_MS = 3000, WIDTH = 600, HEIGHT = 440, FONT = 12;
let frames = [], shown = -1, playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;

const displaced = ([x, y], length, angle) => [x + length * Math.cos(angle), y + length * Math.sin(angle)];
const heading = ({ start, end }) => Math.atan2(end[1] - start[1], end[0] - start[0]);
const shifted = (item, point) => displaced(point, item.offset, heading(item) + Math.PI / 2);
const arc = ({ corner, start, end, radius }) =>
  Array.from({ length: 21 }, (_, k) => displaced(corner, radius, start + ((end - start) * k) / 20));

// For each kind of item, the points that bound it.
const EXTENT = {
  Line: (item) => item.points,
  Circle: ({ centre, radius }) => [0, 1, 2, 3].map((k) => displaced(centre, radius, (k * Math.PI) / 2)),
  Joint: (item) => [item.at],
  Note: (item) => [item.at],
  Length: (item) => [shifted(item, item.start), shifted(item, item.end)],
  Angle: arc,
  Ordinate: (item) => item.points,
};

const ANCHORS = { left: "start", center: "middle", right: "end" };

// Return the SVG elements of one item, at `scale` pixels to the metre.
function drawn(item, scale) {
  const at = ([x, y]) => [x * scale, -y * scale];
  const line = (points, kind) => shape("polyline", { points: points.map(at).join(" "), class: kind });
  const label = ([x, y], kind, anchor = "middle", turn = 0) => {
    const lines = item.text.split("\n");
    const place = { transform: `translate(${x} ${y}) rotate(${turn})`, "text-anchor": anchor, class: kind };
    return shape("text", place, lines.map((text, k) => shape("tspan", { x: 0, y: (k - (lines.length - 1) / 2) * 1.25 * FONT + 4 }, text)));
  };
  const round = (centre, r, kind) => shape("circle", { cx: at(centre)[0], cy: at(centre)[1], r: Math.abs(r), class: kind });
  if (item.kind === "Line") return line(item.points, item.role);
  if (item.kind === "Circle") return round(item.centre, item.radius * scale, item.role);
  if (item.kind === "Joint") return round(item.at, 3.5, "joint");
  if (item.kind === "Note") return label(at(item.at), "note", ANCHORS[item.align]);
  if (item.kind === "Ordinate") {
    const axis = item.upright ? 1 : 0, isAhead = item.end[axis] > item.at[axis];
    const beyond = displaced(item.end, (isAhead ? 3 : -3) / scale, (axis * Math.PI) / 2);
    return [line(item.points, "dimension"), label(at(beyond), "dimension", isAhead ? "start" : "end", -90 * axis)];
  }
  if (item.kind === "Angle") {
    const bisector = (item.start + item.end) / 2, across = Math.cos(bisector);
    const anchor = Math.abs(across) < 0.35 ? "middle" : across > 0 ? "start" : "end";
    return [line(arc(item), "dimension"), label(at(displaced(item.corner, item.radius + 8 / scale, bisector)), "dimension", anchor)];
  }
  const [from, to] = EXTENT.Length(item), slant = (heading(item) * 180) / Math.PI;
  const middle = displaced([(from[0] + to[0]) / 2, (from[1] + to[1]) / 2], (Math.sign(item.offset) * 10) / scale, heading(item) + Math.PI / 2);
  const upright = 90 - ((((90 - slant) % 180) + 180) % 180);
  return [line([item.start, from, to, item.end], "dimension"), label(at(middle), "dimension", "middle", -upright)];
}

// Show the frames of a drawing: one while the design is being changed, and then a whole cycle.
export function showDrawing(sketches) {
  const svg = $("#drawing svg");
  $("#drawing").hidden = !sketches[0];
  [frames, shown] = [[], -1];
  if (!sketches[0]) return;
  const moves = sketches.some((sketch) => JSON.stringify(sketch) !== JSON.stringify(sketches[0]));
  const points = sketches[0].items.flatMap((item) => EXTENT[item.kind](item));
  const span = (axis) => Math.max(...points.map((p) => p[axis])) - Math.min(...points.map((p) => p[axis]));
  const scale = Math.min((WIDTH - 90) / span(0), (HEIGHT * sketches[0].views - 50) / span(1), 1e9);
  svg.classList.toggle("tall", sketches[0].views > 1);
  frames = (moves ? sketches : sketches.slice(0, 1)).map(({ items }) => shape("g", {}, items.flatMap((item) => drawn(item, scale))));
  svg.replaceChildren(...frames);
  const box = svg.getBBox(); // it bounds all the frames, with their texts
  svg.setAttribute("viewBox", [box.x - 8, box.y - 8, box.width + 16, box.height + 16].join(" "));
  svg.replaceChildren(frames[0]);
  $("#drawing figcaption span").textContent = sketches[0].caption;
  if (sketches.length > 1) $("#play").hidden = !moves;
}

function animate(time) {
  const frame = Math.floor(((time % CYCLE_MS) / CYCLE_MS) * frames.length);
  if (playing && frames.length > 1 && frame !== shown) $("#drawing svg").replaceChildren(frames[(shown = frame)]);
  requestAnimationFrame(animate);
}

const labelButton = () => ($("#play").textContent = playing ? "Pause" : "Play");
$("#play").onclick = () => ((playing = !playing), labelButton());
labelButton();
requestAnimationFrame(animate);

// Moves the trucks over the map. They are elements of their own, so the roads are not redrawn.
"use strict";

const map = document.getElementById("chart-map");
const stage = map.closest(".replay");
const slider = document.getElementById("time");
const playButton = document.getElementById("play");
const pickedRoute = document.getElementById("picked-route");

const DAY_MIN = 1440;
const PLAY_SECONDS = 25;
const FEW_TRUCKS = 8;
const MOST_NUMBERED = 100;

let replay, places, trucks, picked, playing;

function element(tag, className, text = "", ...children) {
  const made = Object.assign(document.createElement(tag), { className, textContent: text });
  made.append(...children);
  return made;
}

function textColourOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 130 ? "black" : "white";
}

// A truck's activities from left to right, over the slider's span.
function stripOf(activities) {
  const [first, last] = replay.span_min;
  const at = (time) => `${(100 * (time - first)) / (last - first || 1)}%`;
  const bands = activities.map(({ start, end, kind }) => (
    `transparent 0 ${at(start)}, ${replay.colours[kind]} 0 ${at(end)}`
  ));
  return `linear-gradient(90deg, ${bands.join(", ")}, transparent 0), var(--paper)`;
}

function makeTruck({ name, colour, summary, depot, deep_soc, has_pack, trace, activities, home_min }, traces) {
  const truck = {
    colour,
    depot,
    deepSoc: deep_soc,
    hasPack: has_pack,
    homeMin: home_min,
    line: traces[trace],
    activities: activities.map(([start, end, startSoc, endSoc, from, to, kind, site]) => (
      { start, end, startSoc, endSoc, from, to, kind, site }
    )),
    marker: element("div", "truck", "", element("span", "badge", name)),
    doing: element("span", "doing"),
    soc: element("span", "soc"),
  };
  const parts = [element("span", "badge", name), truck.doing, element("span", "gauge"), truck.soc];
  const strip = element("span", "strip");
  strip.style.background = stripOf(truck.activities);
  truck.button = element("button", "", "", ...parts, strip, element("span", "summary", summary));
  truck.row = element("li", "", "", truck.button);
  truck.marker.dataset.truck = name;
  for (const view of [truck.marker, truck.row]) {
    view.style.setProperty("--colour", colour);
    view.style.setProperty("--on-colour", textColourOn(colour));
    view.addEventListener("click", () => pick(truck === picked ? undefined : truck));
  }
  return truck;
}

// The point at `share` of the way between two points of a line.
function along({ x, y }, from, to, share) {
  const lengths = [];
  for (let at = from; at < to; at++) lengths.push(Math.hypot(x[at + 1] - x[at], y[at + 1] - y[at]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [step, length] of lengths.entries()) {
    const at = from + step, part = left / length;
    if (part < 1) return [x[at] + part * (x[at + 1] - x[at]), y[at] + part * (y[at + 1] - y[at])];
    left -= length;
  }
  return [x[to], y[to]];
}

function stateAt(truck, time) {
  const [first] = truck.activities;
  const activity = truck.activities.findLast(({ start }) => start <= time) ?? first;
  const share = time >= activity.end ? 1 : Math.max((time - activity.start) / (activity.end - activity.start), 0);
  const isHome = time < first.start || time >= truck.homeMin;
  const isIdle = time < activity.start || time >= activity.end;
  const isMoving = activity.kind === "Driving" || activity.kind === "Being towed";
  const where = isHome ? truck.depot : places.get(activity.site);
  return {
    point: isHome
      ? along(truck.line, first.from, first.from, 0)
      : along(truck.line, activity.from, activity.to, share),
    soc: activity.startSoc + share * (activity.endSoc - activity.startSoc),
    doing: isIdle ? `At ${where}` : `${activity.kind} ${isMoving ? "to" : "at"} ${where}`,
  };
}

// The map has no margins, so its axes span the whole element.
function pixelsOf([east, north]) {
  const { xaxis, yaxis, width, height } = map.layout;
  const share = (value, [low, high]) => (value - low) / (high - low);
  return [share(east, xaxis.range) * width, (1 - share(north, yaxis.range)) * height];
}

function clockText(time) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const daysOn = Math.floor(time / DAY_MIN) - dayChoice.value + 1;
  return `${two((time % DAY_MIN) / 60)}:${two(time % 60)}${daysOn > 0 ? ` +${daysOn} d` : ""}`;
}

function show(time = slider.valueAsNumber) {
  document.getElementById("clock").value = slider.ariaValueText = clockText(time);
  stage.style.setProperty("--now", `${(100 * (time - slider.min)) / (slider.max - slider.min || 1)}%`);
  for (const truck of trucks) {
    const { point, soc, doing } = stateAt(truck, time);
    const [left, top] = pixelsOf(point);
    Object.assign(truck.marker.style, { left: `${left}px`, top: `${top}px` });
    truck.doing.textContent = doing;
    truck.soc.textContent = truck.hasPack ? `${Math.round(100 * soc)}%` : "fuel";
    truck.marker.title = `${doing}, ${truck.soc.textContent}`;
    for (const view of [truck.marker, truck.row]) {
      view.style.setProperty("--soc", `${100 * soc}%`);
      view.classList.toggle("is-deep", soc < truck.deepSoc - 1e-4);
    }
  }
}

function pick(truck) {
  picked = truck;
  stage.classList.toggle("has-pick", Boolean(truck));
  for (const each of trucks) {
    each.marker.classList.toggle("picked", each === truck);
    each.button.ariaPressed = each === truck;
  }
  const points = [];
  if (truck) {
    const { x, y } = truck.line;
    for (let at = truck.activities[0].from; at <= truck.activities.at(-1).to; at++) points.push(pixelsOf([x[at], y[at]]));
    pickedRoute.style.stroke = truck.colour;
  }
  pickedRoute.setAttribute("points", points.join(" "));
}

function pause() {
  cancelAnimationFrame(playing);
  playing = undefined;
  playButton.textContent = "Play";
}

function play() {
  const [start, end] = [Number(slider.min), Number(slider.max)];
  const from = slider.valueAsNumber < end ? slider.valueAsNumber : start;
  const began = performance.now();
  const frame = () => {
    const share = (performance.now() - began) / 1000 / PLAY_SECONDS;
    const time = Math.min(from + share * (end - start), end);
    slider.value = time;
    show(time);
    if (time < end) playing = requestAnimationFrame(frame);
    else pause();
  };
  playButton.textContent = "Pause";
  frame();
}

function keyOf([kind, colour]) {
  const key = element("span", "", kind);
  key.style.setProperty("--colour", colour);
  return key;
}

function loadDay() {
  const chosen = payload("replays")[dayChoice.selectedIndex];
  if (chosen === replay) return;
  pause();
  replay = chosen;
  places = new Map(replay.places);
  trucks?.forEach(({ marker }) => marker.remove());
  const { data } = figureOf(map);
  trucks = replay.trucks.map((truck) => makeTruck(truck, data));
  picked = undefined;
  stage.classList.toggle("is-crowded", trucks.length > FEW_TRUCKS);
  stage.classList.toggle("is-swarming", trucks.length > MOST_NUMBERED);
  document.getElementById("trucks").append(...trucks.map(({ marker }) => marker));
  document.getElementById("roster").replaceChildren(...trucks.map(({ row }) => row));
  const seen = new Set(trucks.flatMap(({ activities }) => activities.map(({ kind }) => kind)));
  const keys = Object.entries(replay.colours).filter(([kind]) => seen.has(kind));
  document.getElementById("key").replaceChildren(...keys.map(keyOf));
  const [start, end] = replay.span_min;
  // It opens part of the way in, when the trucks have spread out from the depot.
  Object.assign(slider, { min: Math.floor(start), max: Math.ceil(end) });
  slider.value = start + 0.35 * (end - start);
}

function follow() {
  show();
  pick(picked);
}

map.addEventListener("drawn", () => {
  loadDay();
  follow();
  const overlay = document.getElementById("trucks");
  map.on("plotly_relayouting", () => (overlay.hidden = true));
  map.on("plotly_relayout", () => {
    overlay.hidden = false;
    follow();
  });
});
slider.addEventListener("input", () => {
  pause();
  show();
});
playButton.addEventListener("click", () => (playing ? pause() : play()));
dayChoice.addEventListener("change", () => draw(map));
draw(map);

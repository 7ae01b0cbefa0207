"use strict";

// Plays what report/scene.py has laid out. A moment is a frame, and a share of the way to the next.

function shape(parent, tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.textContent = text;
  return parent.appendChild(restyled(element, attributes));
}

function restyled(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function momentAt(times, time) {
  const next = times.findIndex((at) => at > time);
  if (next < 1) return { frame: next ? times.length - 1 : 0, share: 0 };
  return { frame: next - 1, share: (time - times[next - 1]) / (times[next] - times[next - 1]) };
}

function between(value, { frame, share }) {
  return share ? value(frame) + share * (value(frame + 1) - value(frame)) : value(frame);
}

function structurePanel(svg, scene) {
  const { ink, grey, pale, grid } = scene.colours, [width, height] = scene.size;
  restyled(svg, { viewBox: `0 0 ${width} ${height}`, "stroke-linecap": "round", "stroke-linejoin": "round" });
  const placer = (moment) => (point) => [0, 1].map((axis) => between((frame) => scene.places[frame][2 * point + axis], moment) / 10);
  const outline = (place, lines, end = "") => lines.map((points) => `M${points.map(place).join("L")}${end}`).join("");
  const bars = (place, points, half) => points.map(place).map(([x, y]) => `M${x - half},${y}h${2 * half}`).join("");

  const atRest = placer({ frame: 0, share: 0 });
  shape(svg, "rect", { x: 0, y: scene.level, width, height: 9, fill: grid });
  shape(svg, "path", { d: `M0,${scene.level}H${width}`, stroke: pale });
  shape(svg, "path", { d: outline(atRest, scene.members), stroke: grid, "stroke-width": scene.line });
  shape(svg, "path", { d: bars(atRest, scene.supports, 3 * scene.line), stroke: ink, "stroke-width": 1.3 * scene.line });
  const leaning = shape(svg, "path", { stroke: grey, "stroke-width": 1, "stroke-dasharray": "4 4" });
  const panels = shape(svg, "path", { fill: pale, stroke: ink, "stroke-width": scene.line / 2 });
  const members = shape(svg, "path", { class: "members", stroke: ink, "stroke-width": scene.line });
  const masses = shape(svg, "path", { stroke: grey, "stroke-width": 2.6 * scene.line });
  const hinges = scene.hinges.map(() => shape(svg, "circle", { "stroke-width": 0.8 }));

  return (moment) => {
    const place = placer(moment);
    leaning.setAttribute("d", outline(place, scene.leaning));
    panels.setAttribute("d", outline(place, scene.panels, "Z"));
    members.setAttribute("d", outline(place, scene.members));
    masses.setAttribute("d", bars(place, scene.masses, 8 * scene.line));
    hinges.forEach((circle, hinge) => {
      const [cx, cy] = place(scene.hinges[hinge]), [, fill, stroke] = scene.looks[scene.state[moment.frame][hinge]];
      restyled(circle, { cx, cy, fill, stroke, r: scene.radii[moment.frame][hinge] / 10 });
    });
  };
}

function historyPanel(svg, scene) {
  const { ink, grey, pale, grid, input, gravity } = scene.colours, times = scene.time;
  const [left, right, top, bottom, middle, swing, foot] = [34, 368, 22, 182, 234, 22, 260];
  restyled(svg, { viewBox: "0 0 380 292", fill: grey, "stroke-linejoin": "round" });
  const across = (time) => left + (right - left) * (time - times[0]) / (times.at(-1) - times[0] || 1);
  const [least, most] = [scene.energy_ticks[0], scene.energy_ticks.at(-1)];
  const energy = (value) => bottom - (bottom - top) * (value - least) / (most - least);
  const strongest = Math.max(...scene.ground.map(Math.abs));
  const shaking = (value) => middle - swing * value / (strongest || 1);

  shape(svg, "text", { x: 0, y: 10, fill: ink }, "Work per unit mass (J/kg)");
  shape(svg, "text", { x: 0, y: middle - swing - 6, fill: ink }, `Ground acceleration, up to ${strongest.toPrecision(2)} g`);
  shape(svg, "text", { x: (left + right) / 2, y: foot + 29, fill: ink, "text-anchor": "middle" }, "Time (s)");
  for (const tick of scene.energy_ticks) {
    shape(svg, "path", { d: `M${left},${energy(tick)}H${right}`, stroke: tick ? grid : grey });
    shape(svg, "text", { x: left - 5, y: energy(tick) + 4, "text-anchor": "end" }, tick);
  }
  shape(svg, "path", { d: `M${left},${foot}H${right}${scene.time_ticks.map((tick) => `M${across(tick)},${foot}v3`).join("")}`, stroke: grey });
  for (const tick of scene.time_ticks) shape(svg, "text", { x: across(tick), y: foot + 15, "text-anchor": "middle" }, tick);
  const cursor = shape(svg, "path", { stroke: pale });

  const curves = [[scene.ground, shaking, grey, 0.9], [scene.input_energy, energy, input, 2], [scene.gravity_energy, energy, gravity, 2.4, "7 3"]]
    .map(([values, up, stroke, width, dash = "none"]) => {
      const points = values.map((value, frame) => [across(times[frame]), up(value)]);
      const look = { fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dash };
      shape(svg, "path", { ...look, d: `M${points.join("L")}`, opacity: 0.2 });
      return { points, look, line: shape(svg, "path", look), dot: shape(svg, "circle", { r: up === energy ? 3.5 : 0, fill: stroke }) };
    });
  [[curves[1], "EQ"], [curves[2], "G"]].forEach(([{ look }, name], place) => {
    const x = right - 112 + 64 * place;
    shape(svg, "path", { ...look, d: `M${x},6h24` });
    shape(shape(svg, "text", { x: x + 29, y: 10, fill: ink }, "E"), "tspan", { dy: 3, "font-size": "75%" }, name);
  });

  return (moment) => {
    for (const { points, line, dot } of curves) {
      const [cx, cy] = [0, 1].map((axis) => between((frame) => points[frame][axis], moment));
      line.setAttribute("d", `M${points.slice(0, moment.frame + 1).join("L")}L${cx},${cy}`);
      restyled(dot, { cx, cy });
      cursor.setAttribute("d", `M${cx},${top}V${bottom}M${cx},${middle - swing}V${foot}`);
    }
  };
}

function readings(list, scene) {
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(scene.energy_ticks.at(-1) * 0.999)));
  const work = (value) => `${Number(value.toFixed(decimals)).toFixed(decimals)} J/kg`;  // never "-0.0"
  const forms = [
    [scene.time, (time) => `${time.toFixed(1)} s`],
    [scene.drift, (drift) => `${(100 * drift).toFixed(1)}%`],
    [scene.input_energy, work],
    [scene.gravity_energy, work],
  ];
  const cells = list.querySelectorAll("dd");
  return (moment) => forms.forEach(([values, form], place) => {
    cells[place].textContent = form(between((frame) => values[frame], moment));
  });
}

function setUpPlayer(figure) {
  const part = (selector) => figure.querySelector(selector);
  const scene = JSON.parse(part("script").textContent), [button, slider] = [part("button"), part("input")];
  const panels = [structurePanel(part(".structure"), scene), historyPanel(part(".histories"), scene), readings(part("dl"), scene)];
  const [start, end, steps] = [scene.time[0], scene.time.at(-1), 1000];
  let request = 0;

  function show(progress) {
    const moment = momentAt(scene.time, progress < 1 ? start + progress * (end - start) : end);
    panels.forEach((draw) => draw(moment));
    slider.value = Math.round(steps * progress);
    slider.setAttribute("aria-valuetext", part("dd").textContent);
  }

  function pause() {
    cancelAnimationFrame(request);
    request = 0;
    button.textContent = "Play";
  }

  function play() {
    const [from, began] = [slider.valueAsNumber < steps ? slider.valueAsNumber / steps : 0, performance.now()];
    button.textContent = "Pause";
    (function advance() {
      const progress = Math.min(1, from + scene.speed * (performance.now() - began) / 1000 / (end - start));
      show(progress);
      if (progress < 1) request = requestAnimationFrame(advance);
      else pause();
    })();
  }

  Object.assign(slider, { min: 0, max: steps });
  slider.addEventListener("input", () => { pause(); show(slider.valueAsNumber / steps); });
  button.addEventListener("click", () => request ? pause() : play());
  show(1);  // the page opens, and prints, with the mechanism
}

document.querySelectorAll(".player").forEach(setUpPlayer);

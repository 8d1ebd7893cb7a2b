// The 3-D view. It fills its own depth buffer, so it works where WebGL is switched off.
"use strict";

const WIDTH = 900, HEIGHT = 680;
const BACKGROUND = [244, 246, 248], METAL = [176, 190, 208], LATTICE = [11, 98, 196], WAVE = [217, 72, 15];
const scene = JSON.parse(document.getElementById("scene").textContent);
const control = (name) => document.getElementById(name);
const unpack = (text) => new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const eye = { theta: scene.eye[0], phi: scene.eye[1] };
const depth = new Float32Array(WIDTH * HEIGHT), image = new ImageData(WIDTH, HEIGHT);

// Right, up and outward, for an eye toward (theta, phi).
function camera(theta, phi) {
  const t = theta * Math.PI / 180, p = phi * Math.PI / 180, { sin, cos } = Math;
  return [[-sin(p), cos(p), 0], [-cos(t) * cos(p), -cos(t) * sin(p), sin(t)], [sin(t) * cos(p), sin(t) * sin(p), cos(t)]];
}

function onScreen(points) {
  const axes = camera(eye.theta, eye.phi), scale = 0.5 * HEIGHT * control("zoom").value, result = [];
  for (let n = 0; n < points.length; n += 3) {
    const [x, y, z] = axes.map((a) => scale * (a[0] * points[n] + a[1] * points[n + 1] + a[2] * points[n + 2]));
    result.push([WIDTH / 2 + x, HEIGHT / 2 - y, z]);
  }
  return result;
}

function plot(x, y, z, colour, light) {
  const at = y * WIDTH + x;
  if (x < 0 || x >= WIDTH || !(z >= depth[at])) return;
  depth[at] = z;
  for (let c = 0; c < 3; c++) image.data[4 * at + c] = light * colour[c];
}

function fillTriangle(a, b, c, colour) {
  const u = b.map((value, n) => value - a[n]), v = c.map((value, n) => value - a[n]);
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  const light = 0.4 + 0.6 * Math.abs(-0.3 * normal[0] - 0.4 * normal[1] + 0.866 * normal[2]) / Math.hypot(...normal);
  const right = Math.min(WIDTH - 1, Math.max(a[0], b[0], c[0])), bottom = Math.min(HEIGHT - 1, Math.max(a[1], b[1], c[1]));
  for (let y = Math.max(0, Math.ceil(Math.min(a[1], b[1], c[1]))); y <= bottom; y++) {
    for (let x = Math.max(0, Math.ceil(Math.min(a[0], b[0], c[0]))); x <= right; x++) {
      const s = ((x - a[0]) * v[1] - (y - a[1]) * v[0]) / normal[2], t = ((y - a[1]) * u[0] - (x - a[0]) * u[1]) / normal[2];
      if (s > -1e-6 && t > -1e-6 && s + t < 1 + 1e-6) plot(x, y, a[2] + s * u[2] + t * v[2], colour, light);
    }
  }
}

function drawLine(a, b, colour, firstRadius, lastRadius) {
  const steps = Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1])) + 1;
  for (let step = 0; step <= steps; step++) {
    const [x, y, z] = a.map((value, n) => value + (b[n] - value) * step / steps);
    const radius = firstRadius + (lastRadius - firstRadius) * step / steps;
    for (let j = Math.ceil(y - radius); j <= y + radius; j++) {
      for (let i = Math.ceil(x - radius); i <= x + radius; i++) {
        if (Math.hypot(i - x, j - y) <= radius) plot(i, j, z + 1, colour, 1);
      }
    }
  }
}

// A function from a triangle's number to its colour.
function painter(body, field) {
  if (!field) return () => METAL;
  const phase = control("phase").value * Math.PI / 180, { colours } = scene.fields[field], [low, high] = body.limits[field];
  const current = (t) => body.current.subarray(6 * t, 6 * t + 6);
  const atInstant = (j) => [0, 1, 2].map((n) => j[n] * Math.cos(phase) - j[n + 3] * Math.sin(phase));
  const value = {
    magnitude: (t) => Math.hypot(...current(t)),
    instant: (t) => Math.hypot(...atInstant(current(t))),
    sensitivity: (t) => body.sensitivity[t],
  }[field];
  return (t) => colours[Math.round((colours.length - 1) * Math.min(1, Math.max(0, (value(t) - low) / (high - low))))];
}

function drawBody(body, field) {
  depth.fill(-Infinity);
  new Uint32Array(image.data.buffer).fill(new Uint32Array(Uint8Array.of(...BACKGROUND, 255).buffer)[0]);
  const points = onScreen(body.vertices), corners = body.triangles, colourOf = painter(body, field);
  for (let n = 0; n < corners.length; n += 3) {
    fillTriangle(points[corners[n]], points[corners[n + 1]], points[corners[n + 2]], colourOf(n / 3));
  }
  const ends = control("lattice").checked ? onScreen(body.lattice) : [];
  for (let n = 0; n < ends.length; n += 2) drawLine(ends[n], ends[n + 1], LATTICE, 0.8, 0.8);
  for (const end of ends) drawLine(end, end, LATTICE, 3.5, 3.5);
  if (scene.radar) {
    const radar = camera(...scene.radar)[2];
    const [tail, neck, tip] = onScreen([1.3, 1.1, 1.0].flatMap((reach) => radar.map((value) => reach * value)));
    drawLine(tail, neck, WAVE, 2.5, 2.5);
    drawLine(neck, tip, WAVE, 9, 0);
  }
  body.canvas.getContext("2d").putImageData(image, 0, 0);
}

function draw() {
  const field = control("field").value;
  control("phase").disabled = field !== "instant";
  for (const body of scene.bodies) {
    drawBody(body, field);
    const limits = field && body.limits[field].map((value) => +value.toPrecision(3)).join(" to ");
    body.caption.textContent = field ? `${body.label}: ${limits} ${scene.fields[field].label}` : body.label;
    const stops = field && scene.fields[field].colours.map((colour) => `rgb(${colour.slice(0, 3)})`);
    body.scale.style.background = field && `linear-gradient(to right, ${stops})`;
  }
}

function turn(right, down) {
  eye.phi -= right;
  eye.theta = Math.min(180, Math.max(0, eye.theta - down));
  draw();
}

function listen(canvas) {
  let last = null;
  canvas.addEventListener("pointerdown", (event) => { last = event; });
  window.addEventListener("pointerup", () => { last = null; });
  window.addEventListener("pointermove", (event) => {
    if (!last) return;
    turn(0.5 * (event.clientX - last.clientX), 0.5 * (event.clientY - last.clientY));
    last = event;
  });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] }[event.key];
    if (!step) return;
    event.preventDefault();
    turn(...step);
  });
}

for (const body of scene.bodies) {
  for (const name of ["vertices", "triangles", "lattice", "current", "sensitivity"]) body[name] = unpack(body[name]);
  const figure = control("views").appendChild(document.createElement("figure"));
  const add = (tag, properties) => figure.appendChild(Object.assign(document.createElement(tag), properties));
  body.canvas = add("canvas", { width: WIDTH, height: HEIGHT, tabIndex: 0, ariaLabel: body.label });
  body.scale = add("div", { className: "scale" });
  body.caption = add("figcaption", {});
  listen(body.canvas);
}
control("lattice").disabled = !scene.bodies[0].lattice.length;
control("controls").addEventListener("input", draw);
draw();

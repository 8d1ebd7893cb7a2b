// The 3-D view. It fills its own depth buffer, so it works where WebGL is switched off.
"use strict";

const WIDTH = 900, HEIGHT = 680;
const BACKGROUND = [244, 246, 248], METAL = [176, 190, 208], UNCOATED = [154, 154, 154];
const LATTICE = [11, 98, 196], WAVE = [217, 72, 15];
const scene = JSON.parse(document.getElementById("scene").textContent);
const control = (name) => document.getElementById(name);
const eye = { theta: scene.eye[0], phi: scene.eye[1] };
const depth = new Float32Array(WIDTH * HEIGHT), image = new ImageData(WIDTH, HEIGHT), pixels = new Uint32Array(image.data.buffer);
const pixel = ([red, green, blue], light) => 255 << 24 | (light * blue) << 16 | (light * green) << 8 | light * red;

function unpack({ type, unit, bytes }) {
  const values = new window[type](Uint8Array.from(atob(bytes), (c) => c.charCodeAt(0)).buffer);
  return unit ? Float32Array.from(values, (value) => unit * value) : values;
}

// Right, up and outward, for an eye toward (theta, phi).
function camera(theta, phi) {
  const t = theta * Math.PI / 180, p = phi * Math.PI / 180, { sin, cos } = Math;
  return [[-sin(p), cos(p), 0], [-cos(t) * cos(p), -cos(t) * sin(p), sin(t)], [sin(t) * cos(p), sin(t) * sin(p), cos(t)]];
}

// Flat lists of x, y and z, in the scene and on the screen.
function onScreen(points) {
  const [right, up, out] = camera(eye.theta, eye.phi), scale = 0.5 * HEIGHT * control("zoom").value;
  const result = new Float32Array(points.length);
  for (let n = 0; n < points.length; n += 3) {
    const x = scale * points[n], y = scale * points[n + 1], z = scale * points[n + 2];
    result[n] = WIDTH / 2 + right[0] * x + right[1] * y + right[2] * z;
    result[n + 1] = HEIGHT / 2 - up[0] * x - up[1] * y - up[2] * z;
    result[n + 2] = out[0] * x + out[1] * y + out[2] * z;
  }
  return result;
}

function plot(x, y, z, colour) {
  const at = y * WIDTH + x;
  if (x < 0 || x >= WIDTH || !(z >= depth[at])) return;
  depth[at] = z;
  pixels[at] = colour;
}

// a, b and c are the corners' places in the list. Nothing is allocated here, which keeps the turning smooth.
function fillTriangle(p, a, b, c, colour) {
  const ax = p[a], ay = p[a + 1], az = p[a + 2];
  const ux = p[b] - ax, uy = p[b + 1] - ay, uz = p[b + 2] - az, vx = p[c] - ax, vy = p[c + 1] - ay, vz = p[c + 2] - az;
  const nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx, inverse = 1 / nz;
  const lit = pixel(colour, 0.4 + 0.6 * Math.abs(-0.3 * nx - 0.4 * ny + 0.866 * nz) / Math.sqrt(nx * nx + ny * ny + nz * nz));
  const left = Math.max(0, Math.ceil(ax + Math.min(0, ux, vx))), right = Math.min(WIDTH - 1, ax + Math.max(0, ux, vx));
  const top = Math.max(0, Math.ceil(ay + Math.min(0, uy, vy))), bottom = Math.min(HEIGHT - 1, ay + Math.max(0, uy, vy));
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const s = ((x - ax) * vy - (y - ay) * vx) * inverse, t = ((y - ay) * ux - (x - ax) * uy) * inverse;
      if (s > -1e-5 && t > -1e-5 && s + t < 1 + 1e-5) plot(x, y, az + s * uz + t * vz, lit);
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
        if ((i - x) ** 2 + (j - y) ** 2 <= radius ** 2) plot(i, j, z + 1, pixel(colour, 1));
      }
    }
  }
}

// Each triangle's colour.
function coloured(body, field) {
  const each = (colourOf) => Array.from({ length: body.triangles.length / 3 }, (_, t) => colourOf(t));
  if (!field) return each(() => METAL);
  const phase = control("phase").value * Math.PI / 180, { colours } = scene.fields[field], [low, high] = body.limits[field];
  const places = body.materials[field];
  if (places) return each((t) => places[t] < 0 ? UNCOATED : colours[Math.round((colours.length - 1) * places[t])]);
  const current = (t) => body.current.subarray(6 * t, 6 * t + 6);
  const atInstant = (j) => [0, 1, 2].map((n) => j[n] * Math.cos(phase) - j[n + 3] * Math.sin(phase));
  const value = {
    magnitude: (t) => Math.hypot(...current(t)),
    instant: (t) => Math.hypot(...atInstant(current(t))),
    sensitivity: (t) => body.sensitivity[t],
  }[field];
  return each((t) => colours[Math.round((colours.length - 1) * Math.min(1, Math.max(0, (value(t) - low) / (high - low))))]);
}

function drawBody(body) {
  depth.fill(-Infinity);
  pixels.fill(pixel(BACKGROUND, 1));
  const points = onScreen(body.vertices), corners = body.triangles;
  for (let n = 0; n < corners.length; n += 3) {
    fillTriangle(points, 3 * corners[n], 3 * corners[n + 1], 3 * corners[n + 2], body.colours[n / 3]);
  }
  const triples = (list) => Array.from({ length: list.length / 3 }, (_, n) => Array.from(list.subarray(3 * n, 3 * n + 3)));
  const ends = control("lattice").checked ? triples(onScreen(body.lattice)) : [];
  for (let n = 0; n < ends.length; n += 2) drawLine(ends[n], ends[n + 1], LATTICE, 0.8, 0.8);
  for (const end of ends) drawLine(end, end, LATTICE, 3.5, 3.5);
  if (body.radar) {
    const radar = camera(...body.radar)[2];
    const [tail, neck, tip] = triples(onScreen([1.3, 1.1, 1.0].flatMap((reach) => radar.map((value) => reach * value))));
    drawLine(tail, neck, WAVE, 2.5, 2.5);
    drawLine(neck, tip, WAVE, 9, 0);
  }
  body.canvas.getContext("2d").putImageData(image, 0, 0);
}

function draw() {
  const field = control("field").value;
  control("phase").disabled = field !== "instant";
  for (const body of scene.bodies) {
    body.colours = coloured(body, field);
    drawBody(body);
    const limits = field && body.limits[field].map((value) => +value.toPrecision(3)).join(" to ");
    body.caption.textContent = field ? `${body.label}: ${limits} ${scene.fields[field].label}` : body.label;
    const stops = field && scene.fields[field].colours.map((colour) => `rgb(${colour.slice(0, 3)})`);
    body.scale.style.background = field && `linear-gradient(to right, ${stops})`;
  }
}

function turn(right, down) {
  eye.phi -= right;
  eye.theta = Math.min(180, Math.max(0, eye.theta - down));
  scene.bodies.forEach(drawBody);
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
  for (const name in body.materials) body.materials[name] = unpack(body.materials[name]);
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

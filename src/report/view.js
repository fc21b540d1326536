// Draws the mesh with a depth buffer of its own, so that the view needs no graphics card.
(() => {
  "use strict";
  const canvas = document.getElementById("view");
  if (!canvas) return;
  const control = (id) => document.getElementById(id);
  const decode = (id, Type) => {
    const text = atob(control(id).textContent);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Type(bytes.buffer);
  };
  const points = decode("points", Int16Array);
  // Three vertices and a region each; -1 is no region and -2 a cap.
  const faces = decode("faces", Int32Array);
  // Curvature and roughness in 127ths of the strongest, and a cell; -1 is none of the last two.
  const shades = decode("shades", Int8Array);
  const { width, height } = canvas;
  const context = canvas.getContext("2d");
  const image = context.createImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const depths = new Float32Array(width * height);
  const screen = new Float32Array(points.length);
  const home = { azimuth: 0.6, elevation: 0.45, zoom: 1, x: 0, y: 0 };
  const camera = { ...home };

  let radius = 1;
  for (let i = 0; i < points.length; i += 3) {
    radius = Math.max(radius, Math.hypot(points[i], points[i + 1], points[i + 2]));
  }
  const normals = new Float32Array((faces.length / 4) * 3);
  for (let f = 0; f < faces.length / 4; f++) {
    const edge = (to) => [0, 1, 2].map((k) => points[3 * faces[4 * f + to] + k] - points[3 * faces[4 * f] + k]);
    const [u, v] = [edge(1), edge(2)];
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const length = Math.hypot(...normal) || 1;
    normals.set(normal.map((c) => c / length), 3 * f);
  }

  function regionChannel(region, phase) {
    if (region < 0) return region === -2 ? 0.5 : 0.75;
    const depth = 0.18 + 0.14 * ((region * 0.414) % 1);
    return 0.66 + depth * Math.cos(region * 2.39996 + phase);
  }

  const RED = [0.85, 0.16, 0.12], BLUE = [0.13, 0.38, 0.8];
  const tint = (share, k) => 0.93 + Math.abs(share) * ((share > 0 ? RED : BLUE)[k] - 0.93);
  // Channel k of face f, for each way of colouring.
  const colourings = {
    region: (f, k) => regionChannel(faces[4 * f + 3], 2.094 * k),
    normal: (f, k) => 0.55 + 0.45 * normals[3 * f + k],
    curvature: (f, k) => tint(shades[3 * f] / 127, k),
    roughness: (f, k) => (shades[3 * f + 1] < 0 ? 0.65 : tint(shades[3 * f + 1] / 127, k)),
    cell: (f, k) => regionChannel(shades[3 * f + 2], 2.094 * k),
  };

  function fill(a, b, c, colour) {
    const ax = screen[a], ay = screen[a + 1], az = screen[a + 2];
    const bx = screen[b] - ax, by = screen[b + 1] - ay, bz = screen[b + 2] - az;
    const cx = screen[c] - ax, cy = screen[c + 1] - ay, cz = screen[c + 2] - az;
    const inverse = 1 / (bx * cy - by * cx);
    if (!Number.isFinite(inverse)) return;
    const left = Math.max(0, Math.ceil(ax + Math.min(0, bx, cx)));
    const right = Math.min(width - 1, ax + Math.max(0, bx, cx));
    const bottom = Math.min(height - 1, ay + Math.max(0, by, cy));
    for (let y = Math.max(0, Math.ceil(ay + Math.min(0, by, cy))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s = ((x - ax) * cy - (y - ay) * cx) * inverse;
        const t = ((y - ay) * bx - (x - ax) * by) * inverse;
        if (s < -1e-5 || t < -1e-5 || s + t > 1.00001) continue;
        const z = az + s * bz + t * cz, at = y * width + x;
        if (z > depths[at]) {
          depths[at] = z;
          pixels[at] = colour;
        }
      }
    }
  }

  function drawAxes(right, up) {
    context.font = "14px sans-serif";
    ["x", "y", "z"].forEach((name, k) => {
      context.strokeStyle = context.fillStyle = ["#c33", "#282", "#36c"][k];
      context.beginPath();
      context.moveTo(55, height - 50);
      context.lineTo(55 + 30 * right[k], height - 50 - 30 * up[k]);
      context.stroke();
      context.fillText(name, 51 + 40 * right[k], height - 46 - 40 * up[k]);
    });
  }

  function draw() {
    const [sa, ca] = [Math.sin(camera.azimuth), Math.cos(camera.azimuth)];
    const [se, ce] = [Math.sin(camera.elevation), Math.cos(camera.elevation)];
    const right = [-sa, ca, 0], up = [-ca * se, -sa * se, ce], out = [ca * ce, sa * ce, se];
    const light = out.map((c, k) => 0.86 * c + 0.42 * up[k] - 0.29 * right[k]);
    const along = (way, values, i) => way[0] * values[i] + way[1] * values[i + 1] + way[2] * values[i + 2];
    const scale = (0.49 * height * camera.zoom) / radius;
    for (let i = 0; i < points.length; i += 3) {
      screen[i] = width / 2 + camera.x + scale * along(right, points, i);
      screen[i + 1] = height / 2 + camera.y - scale * along(up, points, i);
      screen[i + 2] = along(out, points, i);
    }
    pixels.fill(0);
    depths.fill(-Infinity);
    const channel = colourings[control("colouring").value], caps = control("caps").checked;
    control("key").textContent = control("colouring").selectedOptions[0].dataset.key;
    for (let f = 0; f < faces.length / 4; f++) {
      const region = faces[4 * f + 3];
      if (region === -2 && !caps) continue;
      const shade = 255 * (0.45 + 0.55 * Math.abs(along(light, normals, 3 * f)));
      let colour = 0xff000000;
      for (let k = 0; k < 3; k++) {
        const level = region === -2 ? regionChannel(region, 0) : channel(f, k);
        colour |= (shade * level) << (8 * k);
      }
      fill(3 * faces[4 * f], 3 * faces[4 * f + 1], 3 * faces[4 * f + 2], colour);
    }
    context.putImageData(image, 0, 0);
    drawAxes(right, up);
  }

  let pending = false;
  function redraw() {
    if (pending) return;
    pending = true;
    requestAnimationFrame(() => {
      pending = false;
      draw();
    });
  }

  let last = null;
  canvas.addEventListener("pointerdown", (event) => {
    last = event;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    last = event;
    if (event.shiftKey) {
      camera.x += (dx * width) / canvas.clientWidth;
      camera.y += (dy * width) / canvas.clientWidth;
    } else {
      camera.azimuth -= dx / 150;
      camera.elevation = Math.max(-1.57, Math.min(1.57, camera.elevation + dy / 150));
    }
    redraw();
  });
  canvas.addEventListener("pointerup", () => (last = null));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const zoom = Math.max(0.3, Math.min(60, camera.zoom * Math.exp(-Math.sign(event.deltaY) / 7)));
    Object.assign(camera, { zoom, x: (camera.x * zoom) / camera.zoom, y: (camera.y * zoom) / camera.zoom });
    redraw();
  }, { passive: false });
  canvas.addEventListener("dblclick", () => {
    Object.assign(camera, home);
    redraw();
  });
  for (const id of ["colouring", "caps"]) control(id).addEventListener("change", redraw);
  draw();
})();

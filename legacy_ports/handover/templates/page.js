"use strict";

const MOST_ZOOM = 64;
const LABEL_ZOOMS = [2, 4, 8, 16, 32];
const REACH = 7; // pixels within which the pointer finds a thin pipe
const natural = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const isNumber = heading.classList.contains("n");
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  const compare = isNumber
    ? (a, b) => a.replaceAll(",", "") - b.replaceAll(",", "")
    : natural.compare;
  const rows = Array.from(body.rows, (row) => [row.cells[heading.cellIndex].textContent, row]);
  // Empty cells go last either way.
  rows.sort(([a], [b]) => (a && b ? (ascending ? compare(a, b) : compare(b, a)) : !a - !b));
  body.replaceChildren();
  for (const [, row] of rows) body.append(row);
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
}

function makeSortable(heading) {
  heading.tabIndex = 0;
  heading.title = "Sort by this column";
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
}

function makeZoomable(frame) {
  const svg = frame.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const onMap = (event) =>
    new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  let left = 0, top = 0, zoom = 1, grabbed = null;

  function show(newLeft, newTop, newZoom) {
    zoom = newZoom;
    left = clamp(newLeft, 0, width - width / zoom);
    top = clamp(newTop, 0, height - height / zoom);
    svg.setAttribute("viewBox", `${left} ${top} ${width / zoom} ${height / zoom}`);
    svg.style.setProperty("--shrink", 1 / zoom);
    frame.classList.toggle("zoomed", zoom > 1);
    for (const level of LABEL_ZOOMS) frame.classList.toggle(`at${level}`, zoom >= level);
  }

  function zoomAbout(point, factor) {
    const newZoom = clamp(zoom * factor, 1, MOST_ZOOM);
    const shrink = zoom / newZoom;
    show(point.x - (point.x - left) * shrink, point.y - (point.y - top) * shrink, newZoom);
  }

  const middle = () => ({ x: left + width / zoom / 2, y: top + height / zoom / 2 });
  const reset = () => show(0, 0, 1);
  const controls = frame.appendChild(document.createElement("div"));
  controls.className = "controls";
  for (const [sign, name, action] of [
    ["+", "Zoom in", () => zoomAbout(middle(), 2)],
    ["\u2212", "Zoom out", () => zoomAbout(middle(), 0.5)],
    ["All", "Show the whole network", reset],
  ]) {
    const button = controls.appendChild(document.createElement("button"));
    button.textContent = sign;
    button.title = button.ariaLabel = name;
    button.addEventListener("click", action);
  }

  svg.addEventListener("dblclick", (event) => zoomAbout(onMap(event), 2));
  svg.addEventListener("wheel", (event) => {
    if (!(event.ctrlKey || event.metaKey)) return; // the plain wheel scrolls the page
    event.preventDefault();
    zoomAbout(onMap(event), 2 ** clamp(-event.deltaY / 100, -0.5, 0.5));
  }, { passive: false });
  svg.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    grabbed = onMap(event);
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!grabbed) return;
    const point = onMap(event);
    show(left + grabbed.x - point.x, top + grabbed.y - point.y, zoom);
  });
  svg.addEventListener("lostpointercapture", () => (grabbed = null));
  window.addEventListener("beforeprint", reset);
}

function makeNamed(svg, tip) {
  // Without this script, the browser shows these titles itself.
  for (const title of svg.querySelectorAll("title")) {
    title.parentNode.dataset.tip = title.textContent;
    title.remove();
  }
  let pointed = null;

  function nearest(x, y) {
    for (const radius of [0, REACH / 2, REACH]) {
      for (let turn = 0; turn < (radius ? 8 : 1); turn++) {
        const angle = (turn * Math.PI) / 4;
        const found = document.elementFromPoint(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
        if (found?.dataset.tip) return found;
      }
    }
    return null;
  }

  function name(element, event) {
    pointed?.classList.remove("pointed");
    pointed = element;
    tip.hidden = !element;
    if (!element) return;
    element.classList.add("pointed");
    tip.textContent = element.dataset.tip;
    const page = document.documentElement;
    const fitsBelow = event.clientY + 16 + tip.offsetHeight < page.clientHeight;
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, page.clientWidth - tip.offsetWidth), 0)}px`;
    tip.style.top = `${event.clientY + (fitsBelow ? 16 : -8 - tip.offsetHeight)}px`;
  }

  for (const type of ["pointermove", "pointerdown"]) {
    svg.addEventListener(type, (event) => name(nearest(event.clientX, event.clientY), event));
  }
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || name(null));
  window.addEventListener("scroll", () => name(null));
}

const tip = document.body.appendChild(document.createElement("div"));
tip.className = "tip";
tip.hidden = true;
document.body.classList.add("scripted");
document.querySelectorAll("thead th").forEach(makeSortable);
for (const frame of document.querySelectorAll(".view")) {
  makeZoomable(frame);
  makeNamed(frame.querySelector("svg"), tip);
}

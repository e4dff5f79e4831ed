"use strict";
const part = (id) => document.getElementById(id);
const stops = JSON.parse(part("stops").textContent);
const slider = part("slider");
let timer = null;

function show() {
  const stop = stops[slider.valueAsNumber];
  document.querySelectorAll(".map image").forEach((image, view) => image.setAttribute("href", stop.pictures[view]));
  for (const name of ["date", "weed", "cover"]) part(name).textContent = stop[name];
  for (const cursor of document.querySelectorAll(".cursor")) cursor.style.left = `${stop.along}%`;
  slider.setAttribute("aria-valuetext", stop.date);
}

function pause() {
  clearInterval(timer);
  timer = null;
  part("play").textContent = "Play";
}

function play() {
  if (slider.value === slider.max) slider.value = 0;
  show();
  part("play").textContent = "Pause";
  timer = setInterval(() => {
    slider.stepUp();
    show();
    if (slider.value === slider.max) pause();
  }, Math.min(500, 8000 / stops.length));
}

slider.addEventListener("input", () => {
  pause();
  show();
});
part("play").addEventListener("click", () => (timer === null ? play() : pause()));
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));

// A mail program's preview runs no scripts. There the controls stay hidden, and the last map stands.
for (const element of document.querySelectorAll(".controls, .cursor")) element.hidden = false;
show();

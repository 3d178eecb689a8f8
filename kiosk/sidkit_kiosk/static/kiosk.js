// The server draws every screen and keeps the visit for as long as this socket is open.
// This shows what it sends, and tells it what was pressed. Nothing is stored here.

import { camera } from "./camera.js";
import { fields, paint, showProgress } from "./chip.js";

const screen = document.getElementById("screen");
const chooser = document.getElementById("file");
const find = (selector) => screen.querySelector(selector);
const RECONNECT_MS = 1000;

let socket;
let lastSign = 0;

function connect() {
  socket = new WebSocket(`ws://${location.host}/visit`);
  socket.onmessage = (event) => receive(JSON.parse(event.data));
  socket.onclose = () => {
    wipe();
    setTimeout(connect, RECONNECT_MS);
  };
}

function wipe() {
  const { innerHTML: html, lang, dir } = document.getElementById("offline");
  if (!find("[data-screen=offline]")) show({ html, lang, dir });
}

function send(message) {
  if (socket.readyState === WebSocket.OPEN) socket.send(message);
}

// While the server works, presses are dropped, so that impatience never costs a try.
function request(message) {
  if (screen.ariaBusy === "true") return;
  screen.ariaBusy = "true";
  send(message);
}

function receive(message) {
  if (message.html) show(message);
  if (message.signal === "working") screen.ariaBusy = "true";
  if (message.signal === "idle") find("dialog").showModal();
  if (message.signal === "progress") showProgress(find(".progress"), message.percent);
  if (message.signal === "next-frame") camera.next();
}

function show({ html, lang, dir }) {
  const pressed = document.activeElement.dataset.send;
  const before = find("h1").textContent;
  Object.assign(document.documentElement, { lang, dir });
  screen.innerHTML = html;
  screen.ariaBusy = "false";
  document.title = find("h1").textContent;

  // Focus stays on a tab, and on a button whose screen has not changed. Otherwise the heading is read out.
  const same = [...screen.querySelectorAll("[data-send]")].find((button) => button.dataset.send === pressed);
  const stays = same && (same.closest("nav") || before === document.title);
  (find("#pin") ?? (stays ? same : find("h1"))).focus();
  camera.show(find("video"), send);
  fields.show(screen);
  screen.querySelectorAll("[data-picture]").forEach(paint);
}

function press(button) {
  const { send: message, key, file } = button.dataset;
  const pin = find("#pin");
  const typed = { unlock: pin?.value, enter: fields.text() }[message];
  if (message) request(typed === undefined ? message : `${message} ${typed}`);
  if (key !== undefined && pin) pin.value = key ? pin.value + key : pin.value.slice(0, -1);
  else if (key !== undefined) fields.press(key);
  if (file !== undefined) chooser.click();
  button.closest("dialog")?.close();
}

screen.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  // The second tap of a double would land on whatever the next screen has in that place.
  if (button && !(button.dataset.send && event.detail > 1)) press(button);
});

screen.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input")) find("footer .primary").click();
});

chooser.addEventListener("change", () => {
  const [file] = chooser.files;
  if (file) request(file.size > document.body.dataset.uploadLimit ? "report too-large" : file);
  chooser.value = "";
});

// Any sign of life puts off the wiping.
for (const kind of ["click", "keydown", "wheel", "touchmove"]) {
  addEventListener(kind, (event) => {
    if (event.timeStamp - lastSign < 1000 && !find("dialog[open]")) return;
    lastSign = event.timeStamp;
    send("stay");
  }, { capture: true, passive: true });
}

// A page that the browser keeps for its back button must hold nothing.
addEventListener("pagehide", () => {
  socket.close();
  wipe();
});

connect();

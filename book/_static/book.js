"use strict";

/* The numbers that a reader may mean. A comma marks the decimals, or the thousands. */
function readings(text) {
  const plain = text.trim().replace(/[−–]/g, "-");
  const forms = [plain.replace(",", ".")];
  if (/^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain)) {
    forms.push(plain.replaceAll(",", ""));
  }
  const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
  return forms.filter((form) => number.test(form)).map(Number);
}

function setUpAnswerBox(form) {
  const input = form.querySelector("input");
  const output = form.querySelector("output");
  const decimals = Number(form.dataset.decimals);
  const accepted = JSON.parse(form.dataset.accepted);
  const say = (verdict, text) => {
    output.className = verdict;
    output.value = text;
  };
  const isRight = (x) =>
    accepted.some((units) => Math.abs(x * 10 ** decimals - units) <= 0.5);

  input.addEventListener("input", () => say("", ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const numbers = readings(input.value);
    const places = `${decimals} decimal${decimals === 1 ? "" : "s"}`;
    if (!numbers.length) say("", "Type a number, with no units.");
    else if (numbers.some(isRight)) say("right", "Right.");
    else say("wrong", `Not right to ${places}. Try again.`);
  });
}

/* Plotly's slider answers only to a mouse or a finger, so an unseen one of the
   browser's own takes the focus and the keys, and moves it. */
function addKeys(chart) {
  const slider = chart.layout.sliders[0];
  const input = document.createElement("input");
  Object.assign(input, { type: "range", className: "slider-keys", min: 0 });
  input.max = slider.steps.length - 1;
  input.setAttribute("aria-label", slider.currentvalue.prefix.replace(/ = $/, ""));
  const show = (position) => {
    input.value = position;
    input.setAttribute("aria-valuetext", slider.steps[position].label);
  };
  show(slider.active);
  input.addEventListener("input", () => {
    const position = Number(input.value);
    show(position);
    Plotly.update(chart, slider.steps[position].args[0], {
      "sliders[0].active": position,
    });
  });
  chart.on("plotly_sliderchange", (event) => show(event.slider.active));
  chart.closest("[role=group]").append(input);
}

/* A browser may break the line between a formula and the punctuation after it. */
function keepPunctuation(formula) {
  const text = formula.nextSibling;
  const marks = text?.nodeType === Node.TEXT_NODE && text.data.match(/^[.,;:?!)]+/);
  if (!marks) return;
  text.splitText(marks[0].length);
  const pair = document.createElement("span");
  pair.style.whiteSpace = "nowrap";
  formula.before(pair);
  pair.append(formula, text);
}

function markSidebar() {
  for (const caption of document.querySelectorAll(".bd-sidebar-primary .caption")) {
    caption.classList.toggle("part", caption.textContent.startsWith("Part "));
  }
}

/* The theme restores the sidebar's last position, which may hide this page's entry. */
function showCurrentPage() {
  const sidebar = document.querySelector(".bd-sidebar-primary");
  const link = sidebar?.querySelector("a.current");
  if (!link) return;
  const top = link.getBoundingClientRect().top - sidebar.getBoundingClientRect().top;
  if (top < 0 || top > sidebar.clientHeight - 100) {
    sidebar.scrollTop += top - sidebar.clientHeight / 2;
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("form.answer").forEach(setUpAnswerBox);
  document.querySelectorAll(".plotly-graph-div").forEach(addKeys);
  document.querySelectorAll("article span.math").forEach(keepPunctuation);
  markSidebar();
});
window.addEventListener("load", showCurrentPage);

"use strict";
// Lists the elements whose name or label holds the text. The report is complete without this.
const MOST = 12;
const box = document.getElementById("find");
const found = document.getElementById("found");
const elements = Array.from(document.querySelectorAll("#elements tbody tr"), (row) => {
  const name = row.cells[0].firstElementChild;
  const text = row.cells[0].textContent.toLowerCase();
  return { name: name.textContent, text, target: name.hash || `#${row.id}` };
});

function matches(wanted) {
  const all = elements.filter((element) => element.text.includes(wanted));
  const isExact = (element) => element.name.toLowerCase() === wanted;
  return [...all.filter(isExact), ...all.filter((element) => !isExact(element))];
}

function link(element) {
  const anchor = document.createElement("a");
  anchor.href = element.target;
  anchor.textContent = element.name;
  return anchor;
}

box.addEventListener("input", () => {
  const wanted = box.value.trim().toLowerCase();
  const all = wanted ? matches(wanted) : [];
  found.replaceChildren(...all.slice(0, MOST).map(link));
  if (all.length > MOST) found.append(`and ${all.length - MOST} more`);
  if (wanted && !all.length) found.append("No such element");
});
box.addEventListener("keydown", (event) => {
  if (event.key === "Enter") found.querySelector("a")?.click();
});
box.parentElement.hidden = false;

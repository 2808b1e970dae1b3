// Rows that can be added and removed, confirmations, and the account menu.

import "../submissions/once.js";

function addRow(rows) {
  const total = rows.querySelector("[name$=TOTAL_FORMS]");
  const list = rows.querySelector("[data-list]");
  const blank = rows.querySelector("template").innerHTML;
  list.insertAdjacentHTML("beforeend", blank.replaceAll("__prefix__", total.value++));
  list.lastElementChild.querySelector("input, select").focus();
}

function removeRow(row) {
  row.querySelector("[name$=DELETE]").checked = true;
  row.hidden = true;
  // A half-typed value in a hidden field would stop the browser from sending the form.
  for (const input of row.querySelectorAll("input:invalid")) input.value = "";
  row.closest("[data-rows]").querySelector("[data-add]").focus();
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-add]")) addRow(target.closest("[data-rows]"));
  if (target.closest("[data-remove]")) removeRow(target.closest(".row"));
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
});

document.addEventListener("keydown", ({ key, target }) => {
  const menu = target.closest(".menu[open]");
  if (key !== "Escape" || !menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// On a phone, a list with sentences in it becomes a stack of labelled cells.
export function stack(root) {
  for (const table of root.querySelectorAll("table:has(.prose):not(.figures, .inputs, .kpis)")) {
    if (table.tHead?.rows.length !== 1) continue;
    const labels = [...table.tHead.rows[0].cells].map((cell) =>
      [...cell.childNodes].map((node) => node.textContent.trim()).find(Boolean),
    );
    table.classList.add("stacked");
    for (const row of table.querySelectorAll(":scope > tbody > tr")) {
      let column = 0;
      for (const cell of row.cells) {
        if (!cell.children.length && !cell.textContent.trim()) cell.replaceChildren();
        if (labels[column] && cell.colSpan === 1) cell.dataset.label = labels[column];
        column += cell.colSpan;
      }
    }
  }
}
stack(document);

// A table that is wider than the screen must be reachable by keyboard to be scrolled.
const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});
export function watchWidth(root) {
  for (const box of root.querySelectorAll(".scroll, pre")) watcher.observe(box);
}
watchWidth(document);

document.querySelector("[aria-invalid=true]")?.focus();

// Keeps a part of the page current for as long as the server marks it with data-refresh.
// Its value is the address to ask, by default the page's own, and data-every the pause in seconds.
// The part is patched in place, so that focus, typed text and open <details> stay as they are.

import { stack, watchWidth } from "./forms.js";

const TIMEOUT_MS = 15000;
const SET_IN_THE_BROWSER = ["open", "tabindex"];

const part = document.querySelector("[data-refresh]");
const lost = document.querySelector("[data-lost]");

function holdsTypedText(node) {
  const inputs = node.querySelectorAll?.("input[type=text], textarea") ?? [];
  return [...inputs].some((input) => input.value !== input.defaultValue);
}

function patch(shown, fresh) {
  if (shown.isEqualNode(fresh)) return shown;
  if (shown.nodeType !== Node.ELEMENT_NODE) {
    shown.nodeValue = fresh.nodeValue;
    return shown;
  }
  for (const name of new Set([...shown.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (SET_IN_THE_BROWSER.includes(name) || value === shown.getAttribute(name)) continue;
    if (value === null) shown.removeAttribute(name);
    else shown.setAttribute(name, value);
  }
  patchChildren(shown, fresh);
  return shown;
}

function patchChildren(shown, fresh) {
  const unmatched = [...shown.childNodes];
  const wanted = [...fresh.childNodes].map((node) => {
    const at = unmatched.findIndex((old) => old.nodeName === node.nodeName && old.id === node.id);
    return at < 0 ? node : patch(unmatched.splice(at, 1)[0], node);
  });
  for (const node of unmatched) if (!holdsTypedText(node)) node.remove();
  // A node loses the focus when it is moved, so the others move around that one.
  let next = shown.firstChild;
  for (const node of wanted) {
    if (node === next || node.contains(document.activeElement)) next = node.nextSibling;
    else shown.insertBefore(node, next);
  }
}

async function fetchPart() {
  const response = await fetch(part.dataset.refresh || location.href, {
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  stack(page);
  return page.getElementById(part.id);
}

// Ends early when the tab is looked at again, or the network is back.
function pause(seconds) {
  const ended = new AbortController();
  return new Promise((resolve) => {
    setTimeout(resolve, 1000 * seconds);
    document.addEventListener("visibilitychange", resolve, { signal: ended.signal });
    addEventListener("online", resolve, { signal: ended.signal });
  }).then(() => ended.abort());
}

while (part?.matches("[data-refresh]")) {
  await pause(part.dataset.every ?? 2);
  if (document.hidden) continue;
  // An error page and the sign-in page lack the part too.
  const fresh = await fetchPart().catch(() => null);
  if (lost) lost.hidden = Boolean(fresh);
  if (fresh) watchWidth(patch(part, fresh));
}
